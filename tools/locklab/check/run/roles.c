// SPDX-License-Identifier: GPL-2.0
/* Which roles each thread may take. Its list has them in ascending order. */
#include <linux/bitops.h>

#include "check/run/calls.h"

#define READING_ROLES (BIT(ROLE_READS) | BIT(ROLE_READS | ROLE_TRIES))
#define TYPICAL_GROUPS 2

static u64 set_of(const struct image *image, int thread)
{
	u64 all = image->protocol->roles ? image->protocol->roles(image) : BIT(ROLE_LOCKS);

	if (is_own_handler(image, thread))
		return BIT(ROLE_LOCKS);
	if (!image->config.writers)
		return all;
	return all &
	       (cpu_of(image, thread) < image->config.writers ? ~READING_ROLES : READING_ROLES);
}

int roles_of(const struct image *image, int thread)
{
	return __builtin_popcountll(set_of(image, thread));
}

int role_at(const struct image *image, int thread, int answer)
{
	u64 roles = set_of(image, thread);

	while (answer--)
		roles &= roles - 1;
	return __builtin_ctzll(roles);
}

int first_in_role(const struct image *image, int role)
{
	for (int thread = 0; thread < image->threads; thread++)
		if (set_of(image, thread) & BIT(role))
			return thread;
	return -1;
}

int answer_for_role(const struct image *image, int thread, int role)
{
	return __builtin_popcountll(set_of(image, thread) & (BIT(role) - 1));
}

bool is_typical_role(const struct image *image, int role)
{
	return (image->protocol->sides || role < TYPICAL_GROUPS) && first_in_role(image, role) >= 0;
}

bool has_tries(const struct image *image)
{
	return image->protocol->sides &&
	       (set_of(image, 0) | set_of(image, threads_proper(image) - 1)) >= BIT(ROLE_TRIES);
}

int readers_of(const struct image *image)
{
	return threads_proper(image) - image->config.writers;
}

bool roles_differ(const struct image *image)
{
	return image->config.writers && readers_of(image);
}

/* The first reader comes right after the first writer. */
bool is_among(const struct image *image, int thread, int count)
{
	thread = cpu_of(image, thread);
	if (!roles_differ(image) || !thread || thread > image->config.writers)
		return thread < count;
	return (thread == image->config.writers ? 1 : thread + 1) < count;
}
