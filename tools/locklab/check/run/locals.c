// SPDX-License-Identifier: GPL-2.0
/*
 * Local variables that have stayed in memory. One is part of the frame until its address is seen in
 * shared memory. From then on it is shared too, and is overwritten when its life ends, as the next
 * call would. So a thread that uses a queue node too late races with that.
 */
#include <string.h>

#include "check/run/posix.h"

/* Each state keeps all of them. */
#define MAX_OCTETS (32 << 10)

struct local *find_local(struct thread *t, u64 address)
{
	for (int i = t->is.locals; i--;)
		if (t->local[i].address == address)
			return &t->local[i];
	return NULL;
}

static void forget(struct thread *t, struct local *local)
{
	const struct local gone = *local;
	struct octet *first = &t->octet[gone.first_octet];

	t->is.octets -= gone.octets;
	if (gone.octets)
		memmove(first, first + gone.octets,
			(t->is.octets - gone.first_octet) * sizeof(*first));
	for (t->is.locals--; local < t->local + t->is.locals; local++) {
		*local = local[1];
		local->first_octet -= gone.octets;
	}
}

void begin_local(struct thread *t, u64 address, u64 size)
{
	struct slice at = slice_at(t->storage, address, size);
	struct local local = { address, size, t->is.depth };

	if (!at.region)
		thread_fail(t, ERROR_REFUSED, "a local array of a variable length above 4 KiB");
	note_life(t, at, true);
	if (find_local(t, address))
		forget(t, find_local(t, address));
	local.first_octet = t->is.octets;
	local.octets = is_direct(t) || at.region->shared ? 0 : size;
	if (is_direct(t))
		memset(written_at(at), 0, size);
	if (t->is.octets + local.octets > MAX_OCTETS)
		thread_fail(t, ERROR_REFUSED, "more than 32 KiB of local variables");
	t->octet = grown(t->octet, &t->octets, t->is.octets + local.octets, sizeof(*t->octet));
	for (u32 i = 0; i < local.octets; i++)
		t->octet[t->is.octets++] = (struct octet){ .unwritten = 0xff };
	t->local = grown(t->local, &t->locals, t->is.locals + 1, sizeof(*t->local));
	t->local[t->is.locals++] = local;
}

static bool is_meant(const struct thread *t, const struct local *local, u64 address)
{
	return address ? local->address == address : local->depth == t->is.depth;
}

void expire_local(struct thread *t, const struct local *local)
{
	struct slice at = slice_at(t->storage, local->address, 0);

	note_life(t, at, false);
	fill_pieces(t, at, UNWRITTEN);
}

void end_locals(struct thread *t, u64 address)
{
	for (int i = t->is.locals; i-- && !is_direct(t);)
		if (is_meant(t, &t->local[i], address))
			expire_local(t, &t->local[i]);
	for (int i = t->is.locals; i--;)
		if (is_meant(t, &t->local[i], address))
			forget(t, &t->local[i]);
}
