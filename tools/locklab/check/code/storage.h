/* SPDX-License-Identifier: GPL-2.0 */
/* Memory that threads share although it is no variable of the file: their stacks, and the heap. */
#ifndef LOCKLAB_CHECK_STORAGE_H
#define LOCKLAB_CHECK_STORAGE_H

#include "check/code/op.h"

#define STACK_SIZE (256 << 10)
/* A lane has one for the call that leaves a section, and one for all others. */
#define STACKS (2 * MAX_LANES)
#define HEAP_NODE_SIZE 1024
#define HEAP_NODES 6
/* What memory holds before a thread has written it, and after its life. */
#define POISON_BYTE 0xaa
#define POISON (POISON_BYTE * 0x0101010101010101ULL)

struct image;

/* Some bytes, at an offset in each stack of one sort or in each node of the heap. */
struct piece {
	int offset;
	int size;
};

struct pieces {
	struct piece *piece;
	int count;
};

/* A pointer into a stack or the heap has been stored at @holder, whose type tells what is there. */
struct pointee {
	const u8 *address;
	const u8 *holder;
};

/**
 * struct storage - what has been learnt of it
 * @on_stack: what other lanes touch of each sort of stack; the rest is no part of the model
 * @on_heap: what is touched of nodes that threads allocate
 * @stacks_escape: the address of a local variable has been stored in shared memory
 * @lessons: how often those three have changed. All that was worked out before is then void.
 * @pointee: in the order of their coming
 * @pointees: how many
 */
struct storage {
	struct pieces on_stack[2];
	struct pieces on_heap;
	bool stacks_escape;
	unsigned int lessons;
	struct pointee *pointee;
	int pointees;
};

/* storage.c */
u8 *stack_bottom(int stack);
/* -1 if @address lies in none. */
int stack_of(const void *address);
/* Whether the model has to see this access to a stack. */
bool is_shared_on_stack(const u8 *address, size_t size, bool marked);
/* @op is about to be made. */
void note_access(const struct op *op);
void note_pointee(const struct image *image, const u8 *address, const u8 *holder);
/* Store @value into each of @pieces of the object at @base. With POISON, that ends its life. */
void fill_pieces(const struct pieces *pieces, u8 *base, u64 value, const void *pc);
/* The thread's call has returned. */
void retire_stack(void);

/* heap.c: an empty one; then, once init() has run, the pointers into it */
void lay_out_heap(struct image *image);
void note_heap_pointers(const struct image *image);
/* The offset of @address in a node that a thread can allocate, or -1. */
int offset_in_node(const struct image *image, const void *address);
void *heap_allocate(size_t size, size_t alignment, bool zeroed, const void *pc);
void heap_free(void *memory, const void *pc);

static inline int stack_for(const struct call *call)
{
	/* A count of costs can have more lanes than a check. They take turns on the stacks. */
	return 2 * (call->lane % MAX_LANES) + (call->entry == CALL_EXIT);
}

#endif
