// SPDX-License-Identifier: GPL-2.0
/* A state from which the lanes can set out, in place of the initial one. */
#include <stdlib.h>

#include "check/code/outset.h"

u64 value_at_outset(const struct outset *outset, const struct image *image, const u8 *address,
		    int size)
{
	const struct op access = { .size = size, .address = (u8 *)address };
	u64 value = initial_value(image->storage, address, size);

	for (int i = 0; outset && i < outset->stores; i++)
		value = overlay(&access, value, &outset->store[i], outset->store[i].value);
	return value;
}

void outset_free(struct outset *outset)
{
	for (int lane = 0; lane < MAX_LANES; lane++)
		free(outset->frame[lane]);
	free(outset->store);
}
