// SPDX-License-Identifier: GPL-2.0
/* A state from which the threads can set out, in place of the initial one. */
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
	for (int thread = 0; thread < MAX_ALL_THREADS; thread++)
		free(outset->frame[thread]);
	free(outset->store);
}
