// SPDX-License-Identifier: GPL-2.0
/* Try locks: in each round a thread locks or tries, and a try that fails ends the round. */
#include "check/kinds/kinds.h"

static u64 roles(const struct image *image)
{
	return BIT(ROLE_LOCKS) | BIT(ROLE_TRIES);
}

struct invocation always_entering(struct invocation lock)
{
	lock.usual_result = true;
	return lock;
}

static struct invocation call_enter(const struct image *image, const struct call *call)
{
	if (call->role & ROLE_TRIES)
		return operation(image, trylock, call->thread);
	return always_entering(call_lock(image, call));
}

enum op_kind after_attempt(const struct image *image, const struct call *call, u64 entered)
{
	return entered ? OP_CRITICAL : OP_IDLE;
}

struct label attempt_words(enum moment moment, int role, u64 result)
{
	if (moment == MOMENT_START && role & ROLE_TRIES)
		return label_of("tries to enter");
	if (moment == MOMENT_ENTER && !result)
		return label_of("its try fails");
	return usual_words(moment, role, result);
}

const struct kind trylock_kind = {
	.protocol = { .roles = roles,
		      .enter = call_enter,
		      .after = after_attempt,
		      .leave = call_unlock,
		      .sides = true,
		      .takes_handlers = true },
	.sections = BIT(OP_CRITICAL),
	.words = attempt_words,
};
