// SPDX-License-Identifier: GPL-2.0
/* Locks: one thread at a time is inside. */
#include "check/kinds/kinds.h"

u64 call_lock(const struct image *image, const struct call *call)
{
	image->algorithm->ops->lock(image->state, call->lane, image->threads);
	return 0;
}

bool call_unlock(const struct image *image, const struct call *call)
{
	image->algorithm->ops->unlock(image->state, call->lane, image->threads);
	return false;
}

const struct kind lock_kind = {
	.protocol = { .enter = call_lock, .leave = call_unlock },
	.sections = BIT(OP_CRITICAL),
};
