// SPDX-License-Identifier: GPL-2.0
/*
 * malloc() and free() with finitely many states. Each lane has a few nodes, and takes the first
 * that is free. Their flags are shared variables, since any lane can free any node. As C promises,
 * that synchronises with the next allocation, and orders nothing else. What init() allocates
 * follows the nodes, and stays.
 */
#include <string.h>

#include <linux/kernel.h>

#include "check/code/plain.h"
#include "check/code/thread.h"

#define HEAP_SIZE (16 << 20)

struct heap {
	u8 node[MAX_LANES * HEAP_NODES][HEAP_NODE_SIZE];
	bool taken[MAX_LANES * HEAP_NODES];
};

static struct heap *heap_of(const struct image *image)
{
	return (struct heap *)image->object->region[REGION_HEAP].start;
}

void lay_out_heap(struct image *image)
{
	struct region *region = &image->object->region[REGION_HEAP];

	if (!image->allocates)
		return;
	region->start = region->start ?: map_area(HEAP_SIZE);
	region->size = sizeof(struct heap);
	memset(region->start, POISON_BYTE, sizeof(struct heap));
	memset(heap_of(image)->taken, false, sizeof(heap_of(image)->taken));
}

void note_heap_pointers(const struct image *image)
{
	const struct region *heap = &image->object->region[REGION_HEAP], *region;
	const struct object *object;

	for_each_region(region, object, image) {
		u8 **word = (u8 **)round_up((uintptr_t)region->start, sizeof(*word));

		for (; heap->size && (u8 *)(word + 1) <= region->start + region->size; word++)
			if (*word >= heap->start && *word < heap->start + heap->size)
				note_pointee(image, *word, (u8 *)word);
	}
}

int offset_in_node(const struct image *image, const void *address)
{
	size_t offset = (uintptr_t)address - (uintptr_t)heap_of(image);

	return heap_of(image) && offset < offsetof(struct heap, taken) ? offset % HEAP_NODE_SIZE :
									 -1;
}

static u64 access_flag(int node, enum op_kind kind, enum locklab_order order, bool value,
		       const void *pc)
{
	const struct op op = { kind,
			       sizeof(bool),
			       order,
			       .dialect = DIALECT_ALLOCATOR,
			       .address = (u8 *)&heap_of(machine.image)->taken[node],
			       .value = value };

	machine.frame->pc = pc;
	return thread_access(&op, NULL);
}

static void *allocate_for_good(size_t size, size_t alignment, bool zeroed)
{
	struct region *region = (struct region *)&machine.image->object->region[REGION_HEAP];
	size_t offset = round_up(region->size, max(alignment, __alignof__(max_align_t)));

	if (size > HEAP_SIZE || offset > HEAP_SIZE - size)
		thread_refuse("a heap of more than 16 MiB");
	region->size = offset + size;
	return memset(region->start + offset, zeroed ? 0 : POISON_BYTE, size);
}

/* A thread's use of a node that it has freed itself is no race, and shows only here. */
static void expect_untouched(u8 *node, const void *pc)
{
	const struct pieces *pieces = &machine.image->storage->on_heap;

	for (int i = 0; i < pieces->count; i++) {
		const struct op op = { OP_LOAD, pieces->piece[i].size, .plain = true,
				       .address = node + pieces->piece[i].offset };

		machine.frame->pc = pc;
		if (thread_suspend(&op, NULL) != (POISON & mask_of(op.size)))
			thread_fail(ERROR_FREED, NULL);
	}
}

void *heap_allocate(size_t size, size_t alignment, bool zeroed, const void *pc)
{
	int first = machine.frame->call.lane * HEAP_NODES;
	struct heap *heap = heap_of(machine.image);

	if (is_direct())
		return allocate_for_good(size, alignment, zeroed);
	flush_plain_write();
	machine.frame->pc = pc;
	if (max(size, alignment) > HEAP_NODE_SIZE)
		thread_refuse("the allocation of more than 1024 bytes");
	for (int node = first; node < first + HEAP_NODES; node++) {
		if (access_flag(node, OP_LOAD, LOCKLAB_ACQUIRE, 0, pc))
			continue;
		access_flag(node, OP_STORE, LOCKLAB_RELAXED, true, pc);
		expect_untouched(heap->node[node], pc);
		if (zeroed)
			fill_pieces(&machine.image->storage->on_heap, heap->node[node], 0, pc);
		return heap->node[node];
	}
	machine.frame->pc = pc;
	thread_fail(ERROR_LEAK, NULL);
}

void heap_free(void *memory, const void *pc)
{
	struct heap *heap = heap_of(machine.image);
	int node;

	if (is_direct() || !memory)
		return;
	flush_plain_write();
	machine.frame->pc = pc;
	if (region_of(machine.image, memory, 1) != &machine.image->object->region[REGION_HEAP] ||
	    offset_in_node(machine.image, memory) > 0)
		thread_fail(ERROR_WILD, memory);
	if (offset_in_node(machine.image, memory))
		return;
	node = ((u8 *)memory - heap->node[0]) / HEAP_NODE_SIZE;
	fill_pieces(&machine.image->storage->on_heap, memory, POISON, pc);
	if (!access_flag(node, OP_RMW, LOCKLAB_RELEASE, false, pc))
		thread_fail(ERROR_FREED, NULL);
}
