// SPDX-License-Identifier: GPL-2.0
/* Reader-writer locks: in each round a thread reads or writes, or tries to. Only readers share. */
#include "check/kinds/kinds.h"

static u64 roles(const struct image *image)
{
	const struct locklab_traits *traits = image->algorithm->traits;

	return BIT(ROLE_LOCKS) | BIT(ROLE_READS) | (traits->write_trylock ? BIT(ROLE_TRIES) : 0) |
	       (traits->read_trylock ? BIT(ROLE_READS | ROLE_TRIES) : 0);
}

static struct invocation call_try(const struct image *image, const struct call *call)
{
	const struct locklab_traits *traits = image->algorithm->traits;

	return (struct invocation){
		(uintptr_t)(call->role & ROLE_READS ? traits->read_trylock : traits->write_trylock),
		{ state_of(image, lock_of(image, call->thread)), call->thread, image->contenders },
	};
}

static struct invocation call_enter(const struct image *image, const struct call *call)
{
	if (call->role & ROLE_TRIES)
		return call_try(image, call);
	if (call->role & ROLE_READS)
		return always_entering(operation(image, lock_shared, call->thread));
	return always_entering(call_lock(image, call));
}

static struct invocation call_leave(const struct image *image, const struct call *call)
{
	if (call->role & ROLE_READS)
		return operation(image, unlock_shared, call->thread);
	return call_unlock(image, call);
}

static struct label words(enum moment moment, int role, u64 result)
{
	const char *side = role & ROLE_READS ? "read" : "write";

	if (moment == MOMENT_START)
		return label_of("%s to %s", role & ROLE_TRIES ? "tries" : "wants", side);
	if (moment == MOMENT_ENTER && result)
		return label_of("ENTERS to %s", side);
	return attempt_words(moment, role, result);
}

const struct kind rwlock_kind = {
	.protocol = { .roles = roles,
		      .enter = call_enter,
		      .after = after_attempt,
		      .leave = call_leave,
		      .sides = true,
		      .takes_handlers = true },
	.sections = BIT(OP_CRITICAL),
	.has_readers = true,
	.sharing = "two readers are inside together",
	.words = words,
};
