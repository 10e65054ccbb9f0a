// SPDX-License-Identifier: GPL-2.0
/*
 * Queue nodes on stacks. Nothing says which bytes of a stack are shared, so that is learnt from the
 * accesses, and the check starts again whenever there are more. When a call returns it overwrites
 * them, as the next call would. So a thread that uses a node too late races with that.
 */
#include <sys/mman.h>

#include "check/code/thread.h"

#define GUARD_SIZE (4 * STACK_SIZE)
#define STRIDE ((size_t)GUARD_SIZE + STACK_SIZE)

static u8 *stacks;

static void map_stacks(void)
{
	stacks = mmap(NULL, STACKS * STRIDE + GUARD_SIZE, PROT_NONE,
		      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	for (int i = 0; i < STACKS; i++)
		if (stacks == MAP_FAILED ||
		    mprotect(stacks + GUARD_SIZE + i * STRIDE, STACK_SIZE, PROT_READ | PROT_WRITE))
			fail(STATUS_CANNOT, "no memory for the threads' stacks");
}

u8 *stack_bottom(int stack)
{
	if (!stacks)
		map_stacks();
	return stacks + GUARD_SIZE + stack * STRIDE;
}

int stack_of(const void *address)
{
	size_t offset = (uintptr_t)address - (uintptr_t)stacks;

	return stacks && offset < STACKS * STRIDE && offset % STRIDE >= GUARD_SIZE ?
		       offset / STRIDE :
		       -1;
}

static bool touches(const struct pieces *pieces, int offset, int size)
{
	for (const struct piece *p = pieces->piece; p < pieces->piece + pieces->count; p++)
		if (p->offset < offset + size && offset < p->offset + p->size)
			return true;
	return false;
}

/* Accesses are aligned, so of two that overlap, one contains the other. The wider one is kept. */
static void learn(struct pieces *pieces, int offset, int size)
{
	for (int i = pieces->count; i--;) {
		struct piece *p = &pieces->piece[i];

		if (p->offset <= offset && offset + size <= p->offset + p->size)
			return;
		if (offset <= p->offset && p->offset < offset + size)
			*p = pieces->piece[--pieces->count];
	}
	array_append(pieces->piece, pieces->count, (struct piece){ offset, size });
	machine.image->storage->lessons++;
}

/* Until some node has been published, a volatile local variable is just that. */
bool is_shared_on_stack(const u8 *address, size_t size, bool marked)
{
	const struct storage *storage = machine.image->storage;
	int stack = stack_of(address), own = stack_for(&machine.frame->call);

	if (is_direct())
		return false;
	if (stack != own && stack / 2 == own / 2)
		thread_fail(ERROR_STACK, address);
	return stack != own || (marked && storage->stacks_escape) ||
	       touches(&storage->on_stack[stack % 2], address - stack_bottom(stack), size);
}

void note_pointee(const struct image *image, const u8 *address, const u8 *holder)
{
	struct storage *storage = image->storage;

	for (int i = 0; i < storage->pointees; i++)
		if (storage->pointee[i].address == address && storage->pointee[i].holder == holder)
			return;
	array_append(storage->pointee, storage->pointees, (struct pointee){ address, holder });
}

void note_access(const struct op *op)
{
	const struct image *image = machine.image;
	int stack = stack_of(op->address), offset = offset_in_node(image, op->address);
	const u8 *pointer = (const u8 *)op->value;
	struct storage *storage = image->storage;

	if (stack >= 0)
		learn(&storage->on_stack[stack % 2], op->address - stack_bottom(stack), op->size);
	if (offset >= 0)
		learn(&storage->on_heap, offset, op->size);
	if (stack_of(pointer) >= 0 || offset_in_node(image, pointer) >= 0)
		note_pointee(image, pointer, op->address);
	if (stack_of(pointer) >= 0 && !storage->stacks_escape) {
		storage->stacks_escape = true;
		storage->lessons++;
	}
}

void fill_pieces(const struct pieces *pieces, u8 *base, u64 value, const void *pc)
{
	for (int i = 0; i < pieces->count; i++) {
		const struct piece piece = pieces->piece[i];
		const struct op op = { OP_STORE,
				       piece.size,
				       .plain = true,
				       .expires = value == POISON,
				       .address = base + piece.offset,
				       .value = value & mask_of(piece.size) };

		machine.frame->pc = pc;
		thread_suspend(&op, NULL);
	}
}

void retire_stack(void)
{
	int stack = stack_for(&machine.frame->call);

	fill_pieces(&machine.image->storage->on_stack[stack % 2], stack_bottom(stack), POISON,
		    machine.frame->pc);
}
