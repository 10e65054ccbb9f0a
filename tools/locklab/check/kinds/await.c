// SPDX-License-Identifier: GPL-2.0
/*
 * Awaits: a thread enters only while its condition holds, and tests that under the lock.
 * In a state, even threads fill a buffer of one item and odd ones empty it; a lone one does both.
 */
#include "check/kinds/kinds.h"

static struct invocation call_when(const struct image *image, const struct call *call)
{
	return operation(image, when, call->thread, CONDITION);
}

/* Whether the buffer is full. */
static size_t state_size(const struct image *image)
{
	return 1;
}

static bool is_ready(struct move *move)
{
	return move->space->image->threads == 1 || *move->own == move->memory.thread % 2;
}

static void enter(struct move *move)
{
	if (!is_ready(move))
		conclude(move->step, STEP_UNSAFE, "thread %d enters while its condition is false",
			 move->memory.thread);
}

static void leave(struct move *move)
{
	*move->own = !*move->own;
}

const struct kind await_kind = {
	.protocol = { .enter = call_when, .leave = call_unlock },
	.all_take_part = true,
	.sections = BIT(OP_CRITICAL) | BIT(OP_READY),
	.state_size = state_size,
	.test = is_ready,
	.enter = enter,
	.leave = leave,
};
