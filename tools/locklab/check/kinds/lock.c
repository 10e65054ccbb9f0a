// SPDX-License-Identifier: GPL-2.0
/* Locks: one thread at a time is inside. */
#include "check/kinds/kinds.h"

struct invocation call_lock(const struct image *image, const struct call *call)
{
	return operation(image, lock, call->thread);
}

struct invocation call_unlock(const struct image *image, const struct call *call)
{
	return operation(image, unlock, call->thread);
}

const struct kind lock_kind = {
	.protocol = { .enter = call_lock, .leave = call_unlock, .takes_handlers = true },
	.sections = BIT(OP_CRITICAL),
};
