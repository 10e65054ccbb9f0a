// SPDX-License-Identifier: GPL-2.0
/* Barriers: nobody leaves before all have arrived, and all that came before is over by then. */
#include "check/kinds/kinds.h"

static struct invocation call_wait(const struct image *image, const struct call *call)
{
	return operation(image, wait, call->thread);
}

static bool has_one_episode(const struct image *image)
{
	return image->algorithm->traits->one_episode;
}

static enum op_kind after_wait(const struct image *image, const struct call *call, u64 result)
{
	return has_one_episode(image) ? OP_DONE : OP_IDLE;
}

static struct label words(enum moment moment, int role, u64 result)
{
	return label_of("%s", moment == MOMENT_START ? "arrives" : "LEAVES THE BARRIER");
}

/* How many arrivals each thread is ahead of the slowest. */
static size_t state_size(const struct image *image)
{
	return image->threads;
}

static int lead(const u8 *own, int thread)
{
	return own[thread];
}

static void arrive(struct move *move)
{
	int threads = move->space->image->threads;

	move->own[move->memory.thread]++;
	if (!memchr(move->own, 0, threads))
		for (int i = 0; i < threads; i++)
			move->own[i]--;
}

static void depart(struct move *move)
{
	const u8 *slowest = memchr(move->own, 0, move->space->image->threads);

	if (!move->own[move->memory.thread])
		return;
	conclude(move->step, STEP_UNSAFE | STEP_CUT, EARLY_EXIT, move->memory.thread,
		 (int)(slowest - move->own));
	/* From here on the threads could drift apart without end. */
	move->space->sightings.truncated = true;
}

const struct kind barrier_kind = {
	.protocol = { .enter = call_wait, .after = after_wait },
	.once = has_one_episode,
	.all_take_part = true,
	.sections = BIT(OP_IDLE) | BIT(OP_DONE),
	.episodes = true,
	.words = words,
	.state_size = state_size,
	.lead = lead,
	.start = arrive,
	.enter = depart,
};
