// SPDX-License-Identifier: GPL-2.0
/* The calls that make up each kind of lock, and how the options state them. */
#include <ctype.h>
#include <string.h>

#include <linux/kernel.h>

#include "harness/names.h"
#include "source/duties.h"

#define LOCKERS (BIT(DUTY_LOCK) | BIT(DUTY_UNLOCK))
#define WRITERS (BIT(DUTY_WRITE_LOCK) | BIT(DUTY_WRITE_UNLOCK))

/* Without options, the first whose functions are all there is meant. */
static const struct shape shapes[] = {
	{ "LOCKLAB_LOCK", LOCKERS, DUTY_LOCK },
	{ "LOCKLAB_TRYLOCK", LOCKERS | BIT(DUTY_TRYLOCK), DUTY_LOCK },
	{ "LOCKLAB_RWLOCK", WRITERS | BIT(DUTY_READ_LOCK) | BIT(DUTY_READ_UNLOCK), DUTY_WRITE_LOCK,
	  BIT(DUTY_READ_TRYLOCK) | BIT(DUTY_WRITE_TRYLOCK) },
	{ "LOCKLAB_SEQLOCK", WRITERS | BIT(DUTY_READ_BEGIN) | BIT(DUTY_READ_RETRY),
	  DUTY_WRITE_LOCK },
	{ "LOCKLAB_BARRIER", BIT(DUTY_BARRIER), DUTY_BARRIER },
};

static const struct side {
	enum duty opener;
	enum duty closer;
	enum duty try;
} sides[] = {
	{ DUTY_LOCK, DUTY_UNLOCK, DUTY_TRYLOCK },
	{ DUTY_READ_LOCK, DUTY_READ_UNLOCK, DUTY_READ_TRYLOCK },
	{ DUTY_WRITE_LOCK, DUTY_WRITE_UNLOCK, DUTY_WRITE_TRYLOCK },
	{ DUTY_READ_BEGIN, DUTY_READ_RETRY, DUTIES },
};

const char *usual_name(enum duty duty)
{
	static char names[DUTIES][LOCKLAB_NAME_SIZE];

	locklab_normalise(names[duty], duty_options[duty]);
	return names[duty];
}

static struct side side_of(enum duty duty)
{
	for (const struct side *side = sides; side < sides + ARRAY_SIZE(sides); side++)
		if (duty == side->opener || duty == side->closer || duty == side->try)
			return *side;
	return (struct side){ duty, duty, DUTIES };
}

enum duty opener_of(enum duty duty)
{
	return duty == side_of(duty).closer ? side_of(duty).opener : duty;
}

enum duty closer_of(enum duty duty)
{
	return side_of(duty).closer;
}

enum duty try_beside(enum duty duty)
{
	return side_of(duty).try;
}

static bool has_all(const struct shape *shape, unsigned long named)
{
	return !(named & OPERATIONS & ~(shape->duties | shape->optional));
}

const struct shape *first_shape(unsigned long named, unsigned long present)
{
	const struct shape *shape, *fitting = NULL;

	for (shape = shapes; shape < shapes + ARRAY_SIZE(shapes); shape++) {
		if (!has_all(shape, named))
			continue;
		if (!(shape->duties & ~named & ~present))
			return shape;
		if (!fitting ||
		    hweight64(shape->duties & present) > hweight64(fitting->duties & present))
			fitting = shape;
	}
	if (!fitting)
		fail(STATUS_USAGE,
		     "--%s and --%s are for different kinds of lock; one with readers takes --write-lock, --write-unlock and --write-trylock",
		     duty_options[__ffs(named)], duty_options[__fls(named & OPERATIONS)]);
	return fitting;
}

/* A type that has half of a reader's calls is not to pass for one without readers. */
const struct shape *fullest_shape(unsigned long named, unsigned long present)
{
	const unsigned long marks = BIT(DUTY_TRYLOCK) | BIT(DUTY_READ_LOCK) | BIT(DUTY_READ_BEGIN);

	for (const struct shape *shape = shapes + ARRAY_SIZE(shapes); shape-- > shapes;)
		if (has_all(shape, named) && shape->duties & marks & (present | named))
			return shape;
	return first_shape(named, present);
}

unsigned long duties_beside(unsigned long named)
{
	unsigned long all = first_shape(named, 0)->duties;

	for (const struct shape *shape = shapes; shape < shapes + ARRAY_SIZE(shapes); shape++)
		all |= has_all(shape, named) ? shape->duties | shape->optional : 0;
	return all;
}

/* In C++ and Rust it can be such as a::b<c, d>. */
static bool is_name_in(enum language language, const char *text)
{
	const char *at = text, *signs = language == LANGUAGE_C ? "_$" : "_:<>, ";

	while (isalnum(*at) || (*at && strchr(signs, *at)) || *at & 0x80)
		at++;
	return *text && !isdigit(*text) && !*at;
}

struct duties read_duties(const struct calls *calls, enum language language)
{
	struct duties duties = {};

	for (int duty = 0; duty < DUTIES; duty++) {
		const char *call = calls->call[duty];

		if (!call)
			continue;
		duties.used |= BIT(duty);
		if (!is_name_in(language, call + (*call == '!'))) {
			duties.stated |= BIT(duty);
			continue;
		}
		if (*call == '!' && !(ANSWERS & BIT(duty)))
			fail(STATUS_USAGE,
			     "--%s %s: only a try and --read-retry have an answer to turn round",
			     duty_options[duty], call);
		duties.negated |= *call == '!' ? BIT(duty) : 0;
		duties.name[duty] = call + (*call == '!');
	}
	return duties;
}

/* An owner's mark; flags, a node or an amount; or how many a barrier waits for. */
const char *const *other_numbers(const struct duties *duties)
{
	static const char *const numbers[] = { "n", "me + 1", "0", "1", NULL };

	return numbers + (duties->shape->first != DUTY_BARRIER);
}

bool may_have_one_writer(const struct duties *duties)
{
	return duties->used & BIT(DUTY_READ_BEGIN) && !(duties->stated & BIT(DUTY_WRITE_LOCK));
}
