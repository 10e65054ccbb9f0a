// SPDX-License-Identifier: GPL-2.0
/*
 * malloc() and free() with finitely many states. Each thread has a few nodes of each size, and
 * takes the first that is free. Their flags are shared variables, since any thread can free any
 * node. As C promises, that synchronises with the next allocation, and orders nothing else. What
 * init() allocates is a block of its own, which is never given out again.
 */
#include <string.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "check/run/posix.h"

#define NODES_OF_THREAD 6
#define NODES (MAX_ALL_THREADS * NODES_OF_THREAD)
#define MAX_NODE_SIZE (64 << 10)
#define MAX_SIZES 32
#define MAX_BLOCK_SIZE (256 << 20)
#define LEAST_ALIGNMENT 16

static struct slice flag_of(const struct thread *t, struct slice node)
{
	return (struct slice){ t->storage->region[(node.region->start >> SEGMENT_SHIFT) + 1],
			       node.copy };
}

static struct region *add_to_heap(struct thread *t, enum region_kind kind, u64 size, u64 alignment,
				  u32 number)
{
	u32 copies = kind == REGION_NODES ? NODES : 1;
	struct region *region, *taken;

	if (t->storage->segments + 2 > MAX_SEGMENTS)
		thread_fail(t, ERROR_REFUSED, "thousands of allocations");
	region = add_region(t->storage, kind, size, alignment, copies);
	region->number = number;
	taken = add_region(t->storage, REGION_TAKEN, sizeof(bool), sizeof(bool), copies);
	write_slice((struct slice){ taken }, kind == REGION_NODES ? NULL : &(bool){ true }, copies);
	if (kind == REGION_NODES)
		keep_region(t->storage, taken);
	return region;
}

/* Its number is where it would lie if all followed each other. */
static u64 allocate_for_good(struct thread *t, u64 size, u64 alignment, bool zeroed)
{
	struct region *region;
	u64 before = 0;

	if (!t->initialising)
		thread_fail(t, ERROR_REFUSED, "an allocation in a message algorithm");
	for_each_region(region, t->storage)
		before += region->kind == REGION_BLOCK ? round_up(region->size, LEAST_ALIGNMENT) :
							 0;
	if (size > MAX_BLOCK_SIZE || before + size > MAX_BLOCK_SIZE)
		thread_fail(t, ERROR_REFUSED, "a heap of more than 256 MiB");
	region = add_to_heap(t, REGION_BLOCK, size, alignment, before);
	if (zeroed)
		write_slice((struct slice){ region }, NULL, size);
	return region->start;
}

static struct region *nodes_for(struct thread *t, u64 size, u64 alignment)
{
	struct region *region;
	u32 sizes = 0;

	if (size > MAX_NODE_SIZE)
		thread_fail(t, ERROR_REFUSED, "a thread's allocation of more than 64 KiB");
	for_each_region(region, t->storage) {
		if (region->kind != REGION_NODES)
			continue;
		if (region->size == size && alignment_of(region) == alignment)
			return region;
		sizes++;
	}
	if (sizes == MAX_SIZES)
		thread_fail(t, ERROR_REFUSED, "allocations of more than 32 sizes");
	return add_to_heap(t, REGION_NODES, size, alignment, sizes * NODES);
}

static bool access_flag(struct thread *t, struct slice node, enum op_kind kind,
			enum locklab_order order, const struct value *address)
{
	const struct op how = { kind, sizeof(bool), order, .dialect = DIALECT_ALLOCATOR };
	const struct value value = known(kind == OP_STORE);

	return shared_step(t, how, flag_of(t, node), (struct sources){ address, &value }).bits;
}

/* A write that is ordered after the free() is no race, and may show only here. */
static void expect_untouched(struct thread *t, struct slice node)
{
	for (int i = 0; i < node.region->pieces; i++) {
		const struct piece piece = node.region->piece[i];

		node.offset = piece.offset;
		if (shared_step(t, plainly(OP_LOAD, piece.size), node, (struct sources){})
			    .unwritten != low_bits(8 * piece.size))
			thread_fail(t, ERROR_WRITTEN_WHEN_FREE, NULL);
	}
}

static u32 key_of(struct slice node)
{
	return address_of_copy(node.region->start, node.copy) >> COPY_SHIFT;
}

/* Take @node out of those that the call has freed. */
static void forget_freed(struct thread *t, struct slice node)
{
	u32 *freed = t->is.freed, at = 0;

	while (at < MAX_FREED && freed[at] != key_of(node))
		at++;
	if (at < MAX_FREED) {
		memmove(freed + at, freed + at + 1, (MAX_FREED - 1 - at) * sizeof(*freed));
		freed[MAX_FREED - 1] = 0;
	}
}

u64 heap_allocate(struct thread *t, u64 size, u64 alignment, bool zeroed)
{
	struct slice node = { .copy = t->copy * NODES_OF_THREAD };

	if (alignment > MAX_NODE_SIZE << 5 || !is_power_of_2(alignment))
		thread_fail(t, ERROR_CRASH, "it asks for an alignment that there is not");
	alignment = max_t(u64, alignment, LEAST_ALIGNMENT);
	if (is_direct(t))
		return allocate_for_good(t, size, alignment, zeroed);
	if (is_program(t->image))
		return allocate_once(t, size, alignment, zeroed);
	node.region = nodes_for(t, size, alignment);
	for (int tries = 0; access_flag(t, node, OP_LOAD, LOCKLAB_ACQUIRE, NULL); node.copy++)
		if (++tries == NODES_OF_THREAD)
			thread_fail(t, ERROR_LEAK, NULL);
	access_flag(t, node, OP_STORE, LOCKLAB_RELAXED, NULL);
	expect_untouched(t, node);
	if (zeroed)
		fill_pieces(t, node, known(0));
	forget_freed(t, node);
	return address_of_copy(node.region->start, node.copy);
}

static void learn_freed(struct storage *storage, struct region *region)
{
	if (region->kind != REGION_BLOCK || region->freed)
		return;
	region->freed = true;
	storage->lessons++;
}

void heap_free(struct thread *t, const struct value *address)
{
	struct slice node = slice_at(t->storage, address->bits, 0);

	if (address->unwritten)
		thread_fail(t, ERROR_WILD, UNSET_POINTER);
	/* What the C library has given init() is not ours to check. */
	if (!address->bits || (t->initialising && !node.region))
		return;
	if (!node.region || !is_on_heap(node.region) || node.offset)
		thread_fail(t, ERROR_BAD_FREE, NULL);
	if (is_direct(t)) {
		if (!*bytes_at(flag_of(t, node)))
			thread_fail(t, ERROR_FREED, NULL);
		*bytes_at(flag_of(t, node)) = false;
		memset(written_at(node), 0, node.region->size);
		return;
	}
	if (is_program(t->image)) {
		free_for_good(t, node, address);
		return;
	}
	learn_freed(t->storage, node.region);
	fill_pieces(t, node, UNWRITTEN);
	if (!access_flag(t, node, OP_RMW, LOCKLAB_RELEASE, address))
		thread_fail(t, ERROR_FREED, NULL);
	forget_freed(t, node);
	memmove(t->is.freed + 1, t->is.freed, (MAX_FREED - 1) * sizeof(*t->is.freed));
	t->is.freed[0] = key_of(node);
}

bool has_freed(const struct thread *t, struct slice at)
{
	for (int i = 0; i < MAX_FREED; i++)
		if (t->is.freed[i] == key_of(at))
			return true;
	return false;
}

void expect_allocated(struct thread *t, struct slice at, const struct value *address)
{
	if (!access_flag(t, at, OP_LOAD, LOCKLAB_RELAXED, address))
		thread_fail(t, ERROR_FREED, NULL);
}
