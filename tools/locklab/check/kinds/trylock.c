// SPDX-License-Identifier: GPL-2.0
/* Try locks: in each round a thread locks or tries, and a try that fails ends the round. */
#include "check/kinds/kinds.h"

static struct invocation call_enter(const struct image *image, const struct call *call)
{
	struct invocation lock = call_lock(image, call);

	if (call->role == SECOND_SIDE)
		return operation(image, trylock, call->thread);
	lock.usual_result = true;
	return lock;
}

static enum op_kind after_enter(const struct image *image, const struct call *call, u64 entered)
{
	return entered ? OP_CRITICAL : OP_IDLE;
}

static struct label words(enum moment moment, int role, u64 result)
{
	if (moment == MOMENT_START && role == SECOND_SIDE)
		return label_of("tries to enter");
	if (moment == MOMENT_ENTER && !result)
		return label_of("its try fails");
	return usual_words(moment, role, result);
}

const struct kind trylock_kind = {
	.protocol = { .enter = call_enter,
		      .after = after_enter,
		      .leave = call_unlock,
		      .sides = true,
		      .second_may_fail = true },
	.sections = BIT(OP_CRITICAL),
	.words = words,
};
