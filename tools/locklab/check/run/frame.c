// SPDX-License-Identifier: GPL-2.0
/* A thread as a string of bytes. Threads that can only go on alike get the same one. */
#include <string.h>

#include "check/run/thread.h"

/* Most values are known, and small. These say which further parts follow. */
enum { HAS_HIGH_HALF = 1, HAS_UNWRITTEN = 2, HAS_TAINT = 4, IS_STEERED = 8 };

/* There is room. */
static void put(struct thread *t, const void *data, size_t size)
{
	if (size)
		memcpy(t->frame->live + t->frame->size, data, size);
	t->frame->size += size;
}

static void get(const u8 **from, void *to, size_t size)
{
	if (size)
		memcpy(to, *from, size);
	*from += size;
}

static void put_value(struct thread *t, const struct value *value)
{
	u8 parts = (value->bits >> 64 ? HAS_HIGH_HALF : 0) |
		   (value->unwritten ? HAS_UNWRITTEN : 0) | (value->tainted ? HAS_TAINT : 0) |
		   (value->steered ? IS_STEERED : 0);

	put(t, &parts, sizeof(parts));
	if (!parts) {
		put(t, &value->bits, sizeof(u64));
		return;
	}
	put(t, &value->bits, sizeof(u128));
	put(t, &value->unwritten, parts & HAS_UNWRITTEN ? sizeof(u128) : 0);
	put(t, &value->tainted, parts & HAS_TAINT ? sizeof(u128) : 0);
	t->outcome.still_depends |= depends(value);
}

static void get_value(const u8 **from, struct value *value)
{
	u8 parts = *(*from)++;

	*value = (struct value){ .steered = parts & IS_STEERED };
	if (!parts) {
		get(from, &value->bits, sizeof(u64));
		return;
	}
	get(from, &value->bits, sizeof(u128));
	get(from, &value->unwritten, parts & HAS_UNWRITTEN ? sizeof(u128) : 0);
	get(from, &value->tainted, parts & HAS_TAINT ? sizeof(u128) : 0);
}

/* A call below the last keeps what is live after it, but for what it is going to get. */
static void for_live_registers(struct thread *t, u32 depth, const u8 **from)
{
	const struct activation *call = &t->activation[depth];
	const struct instruction *at = &call->callee->object->lowered.instruction[call->at];
	bool waits = depth + 1 < t->is.depth;
	const struct station *station =
		&call->callee->station[call->at - call->callee->routine->first + waits];

	for (const u32 *live = station->live; live < station->live + station->lives; live++) {
		if (waits && *live - at->result < results_of(at))
			continue;
		if (from)
			get_value(from, &t->reg[call->registers + *live]);
		else
			put_value(t, &t->reg[call->registers + *live]);
	}
}

void save_thread(struct thread *t)
{
	size_t most = sizeof(t->is) + sizeof(t->activation) + sizeof(t->held) +
		      sizeof(t->reservation) + t->locals * sizeof(*t->local) +
		      t->octets * sizeof(*t->octet) + t->is.answers * sizeof(*t->answer) +
		      t->regs * sizeof(*t->reg);

	t->frame = grown(t->frame, &t->room, sizeof(*t->frame) + most, 1);
	put(t, &t->is, sizeof(t->is));
	put(t, t->activation, t->is.depth * sizeof(*t->activation));
	put(t, t->held, t->is.holds * sizeof(*t->held));
	put(t, &t->reservation, t->is.reserves * sizeof(t->reservation));
	put(t, t->local, t->is.locals * sizeof(*t->local));
	put(t, t->octet, t->is.octets * sizeof(*t->octet));
	put(t, t->answer, t->is.answers * sizeof(*t->answer));
	for (u32 depth = 0; depth < t->is.depth; depth++)
		for_live_registers(t, depth, NULL);
	t->outcome.still_depends |= t->is.steering;
	for (u32 i = 0; i < t->is.octets; i++)
		t->outcome.still_depends |= t->octet[i].tainted || t->octet[i].steered;
	for (u32 i = 0; i < t->is.answers; i++)
		t->outcome.still_depends |= t->answer[i].is_followed;
}

/* The lists have had room for this frame once, and never shrink. */
void restore_thread(struct thread *t, const struct frame *frame)
{
	const u8 *from = frame->live;

	get(&from, &t->is, sizeof(t->is));
	get(&from, t->activation, t->is.depth * sizeof(*t->activation));
	get(&from, t->held, t->is.holds * sizeof(*t->held));
	get(&from, &t->reservation, t->is.reserves * sizeof(t->reservation));
	get(&from, t->local, t->is.locals * sizeof(*t->local));
	get(&from, t->octet, t->is.octets * sizeof(*t->octet));
	get(&from, t->answer, t->is.answers * sizeof(*t->answer));
	for (u32 depth = 0; depth < t->is.depth; depth++)
		for_live_registers(t, depth, &from);
}
