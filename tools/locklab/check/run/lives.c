// SPDX-License-Identifier: GPL-2.0
/*
 * The lives of a program's nodes and shared local variables. No node is given out twice, so the
 * allocator orders nothing. Each has a flag, which orders nothing either.
 *
 * The end of a life overwrites the object, and so races with each access that is not ordered with
 * it. One that is ordered after it, or not after the beginning, can find the flag so. A read needs
 * to look only if it has found nothing written.
 *
 * A thread and its handler never race, so their shared local variables have such flags too.
 */
#include <linux/kernel.h>

#include "check/run/posix.h"

#define NODES_OF_THREAD (MAX_COPIES / MAX_PROGRAM_THREADS)
#define MAX_ALLOCATIONS 256
#define MAX_NODE_SIZE (1024 << 10)

/* The flag of what a constructor has allocated is a truth. */
enum life { UNBORN, ALIVE, DEAD };

static struct region *add_with_room(struct thread *t, enum region_kind kind, u32 size,
				    u32 alignment, u32 copies)
{
	if (t->storage->segments == MAX_SEGMENTS)
		thread_fail(t, ERROR_REFUSED, "thousands of allocations");
	return add_region(t->storage, kind, size, alignment, copies);
}

static struct region *add_flags(struct thread *t, u32 copies)
{
	struct region *flags = add_with_room(t, REGION_TAKEN, 1, 1, copies);

	write_slice((struct slice){ flags }, NULL, copies);
	keep_region(t->storage, flags);
	return flags;
}

static struct slice flag_of(struct thread *t, struct slice at)
{
	struct region *region = at.region;

	if (is_on_heap(region))
		return (struct slice){ t->storage->region[(region->start >> SEGMENT_SHIFT) + 1],
				       at.copy };
	region->flags = region->flags ?: add_flags(t, region->copies);
	return (struct slice){ region->flags, at.copy };
}

static enum life access_flag(struct thread *t, struct slice at, enum deed deed, enum op_kind kind,
			     enum life life, const struct value *address)
{
	const struct value value = known(life);

	return shared_step(t, deed_of(deed, kind, 1, LOCKLAB_RELAXED), flag_of(t, at),
			   (struct sources){ address, &value })
		.bits;
}

/* A node's number says who has allocated it, and after how many others. */
static struct region *nodes_for(struct thread *t, u64 size, u64 alignment)
{
	u32 number = t->is.allocations / NODES_OF_THREAD * MAX_COPIES;
	struct region *region;

	for_each_region(region, t->storage)
		if (region->kind == REGION_NODES && region->size == size &&
		    alignment_of(region) == alignment && region->number == number)
			return region;
	if (t->storage->segments + 2 > MAX_SEGMENTS)
		thread_fail(t, ERROR_REFUSED, "thousands of allocations");
	region = add_region(t->storage, REGION_NODES, size, alignment, MAX_COPIES);
	region->number = number;
	add_flags(t, MAX_COPIES);
	return region;
}

u64 allocate_once(struct thread *t, u64 size, u64 alignment, bool zeroed)
{
	struct slice node = { .copy = t->copy * NODES_OF_THREAD +
				      t->is.allocations % NODES_OF_THREAD };

	if (size > MAX_NODE_SIZE)
		thread_fail(t, ERROR_REFUSED, "an allocation of more than 1 MiB");
	if (t->is.allocations == MAX_ALLOCATIONS)
		thread_fail(t, ERROR_REFUSED, "more than 256 allocations in one thread");
	node.region = nodes_for(t, size, alignment);
	access_flag(t, node, DEED_ALLOCATE, OP_STORE, ALIVE, NULL);
	if (zeroed)
		fill_pieces(t, node, known(0));
	t->is.allocations++;
	return address_of_copy(node.region->start, node.copy);
}

static void expect_alive(struct thread *t, struct slice at, enum life life)
{
	if (life == ALIVE)
		return;
	if (life == UNBORN && at.region->kind != REGION_BLOCK)
		thread_fail(t, ERROR_MISUSE,
			    "uses memory whose allocation is not ordered before that; "
			    "publish the pointer with a release, and read it with an acquire");
	thread_fail(t, is_on_heap(at.region) ? ERROR_FREED : ERROR_STACK, NULL);
}

void free_for_good(struct thread *t, struct slice node, const struct value *address)
{
	t->storage->lessons += !node.region->freed;
	node.region->freed = true;
	expect_alive(t, node, access_flag(t, node, DEED_QUIET, OP_LOAD, UNBORN, address));
	access_flag(t, node, DEED_FREE, OP_STORE, DEAD, address);
	fill_pieces(t, node, UNWRITTEN);
}

void note_life(struct thread *t, struct slice local, bool alive)
{
	if ((is_program(t->image) || t->image->cpus) && !is_direct(t) && local.region->shared)
		access_flag(t, local, DEED_QUIET, OP_STORE, alive ? ALIVE : DEAD, NULL);
}

/* A thread knows the lives of its own local variables. */
static bool is_in_doubt(const struct thread *t, struct slice at)
{
	if (at.region->kind == REGION_LOCAL)
		return at.copy / CALL_COPIES != t->copy;
	if (at.region->kind == REGION_NODES && at.copy / NODES_OF_THREAD != t->copy)
		return true;
	return at.region->freed;
}

static void check_life(struct thread *t, struct slice at, const struct value *address)
{
	if (address && is_in_doubt(t, at))
		expect_alive(t, at, access_flag(t, at, DEED_QUIET, OP_LOAD, UNBORN, address));
}

void check_partners_local(struct thread *t, struct slice at, const struct value *address)
{
	if (t->image->cpus && !is_direct(t) && at.region->kind == REGION_LOCAL &&
	    at.copy / CALL_COPIES == partner_of(t->image, t->copy))
		check_life(t, at, address);
}

static bool is_of_other_thread(const struct thread *t, struct slice at)
{
	return at.region->kind == REGION_THREAD_LOCAL && at.copy != t->copy &&
	       at.region != t->storage->region[SEGMENT_THREADS];
}

/* The flag is plain, so a use that is not ordered with the thread's end races with it. */
static void check_owner(struct thread *t, struct slice at)
{
	t->storage->lessons += !at.region->lent;
	at.region->lent = true;
	if (read_word(t, plain_deed(DEED_QUIET, OP_LOAD), record_field(t, at.copy, gone)))
		thread_fail(t, ERROR_MISUSE, ENDED_THREAD_LOCAL);
}

void end_thread_locals(struct thread *t)
{
	struct region *region;
	bool lent = false;

	for_each_region(region, t->storage)
		lent |= region->lent;
	if (lent)
		write_word(t, plain_deed(DEED_QUIET, OP_STORE), record_field(t, t->copy, gone),
			   true);
}

void check_before(struct thread *t, const struct op *how, struct slice at,
		  const struct value *address)
{
	if (is_of_other_thread(t, at))
		check_owner(t, at);
	if (how->kind == OP_STORE)
		check_life(t, at, address);
}

/* The load at hand may be of the word around a bit-field, if its bits are masked. */
static bool is_bare_load(struct thread *t)
{
	const struct callee *callee = last_call(t)->callee;
	const struct instruction *code = callee->object->lowered.instruction;
	const struct instruction *load = &code[last_call(t)->at],
				 *at = &code[callee->routine->first];

	for (u32 left = callee->routine->length; left; left--, at++)
		if ((at->opcode == DO_AND || at->opcode == DO_OR) &&
		    (at->operand[0] == load->result || at->operand[1] == load->result))
			return false;
	return load->opcode == DO_LOAD;
}

/* A plain read of a part of an object may belong to a copy, and so be harmless. */
void check_after(struct thread *t, const struct op *how, struct slice at,
		 const struct value *address, const struct value *found)
{
	if (found->unwritten != low_bits(8 * how->size))
		return;
	check_life(t, at, address);
	if (how->dialect == DIALECT_C11)
		thread_fail(t, ERROR_MISUSE, "reads an atomic variable that is not initialised");
	if (how->size == at.region->size && is_bare_load(t))
		thread_fail(t, ERROR_MISUSE, "reads a variable that is not initialised");
}
