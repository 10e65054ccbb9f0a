// SPDX-License-Identifier: GPL-2.0
/* Reader-writer locks: in each round a thread reads or writes, and only readers share. */
#include "check/kinds/kinds.h"

static struct invocation call_enter(const struct image *image, const struct call *call)
{
	if (call->role == FIRST_SIDE)
		return call_lock(image, call);
	return operation(image, lock_shared, call->thread);
}

static struct invocation call_leave(const struct image *image, const struct call *call)
{
	if (call->role == FIRST_SIDE)
		return call_unlock(image, call);
	return operation(image, unlock_shared, call->thread);
}

static struct label words(enum moment moment, int role, u64 result)
{
	if (moment == MOMENT_LEAVE)
		return usual_words(moment, role, result);
	return label_of("%s to %s", moment == MOMENT_START ? "wants" : "ENTERS",
			role == FIRST_SIDE ? "write" : "read");
}

const struct kind rwlock_kind = {
	.protocol = { .enter = call_enter, .leave = call_leave, .sides = true },
	.sections = BIT(OP_CRITICAL),
	.second_reads = true,
	.sharing = "two readers are inside together",
	.words = words,
};
