/* SPDX-License-Identifier: GPL-2.0 */
/* The algorithm's memory: one region for each segment of its addresses. */
#ifndef LOCKLAB_CHECK_REGIONS_H
#define LOCKLAB_CHECK_REGIONS_H

#include "base/set.h"
#include "check/run/op.h"

/* init() has thread-local variables of its own, as in a run, and so has a node's step. */
#define DIRECT_COPY MAX_ALL_THREADS
#define THREAD_COPIES (MAX_ALL_THREADS + 1)
/* How often a function with a variable in memory can be under way in one thread. */
#define CALL_COPIES (MAX_COPIES / THREAD_COPIES)

/* The first are those of &enum storage_class. */
enum region_kind {
	REGION_CONSTANT,
	REGION_GLOBAL,
	REGION_THREAD_LOCAL,
	REGION_PER_CPU,
	REGION_LOCAL,
	REGION_UNDEFINED,
	REGION_STATE,
	/* What threads allocate with one size; one block that init() has allocated. */
	REGION_NODES,
	REGION_BLOCK,
	/* It follows each of those two, and says which copies are allocated. */
	REGION_TAKEN,
	/* The threads that sleep on a word. */
	REGION_QUEUE,
};

/* What has been learnt of a byte, in all copies. */
enum { MAY_BE_UNWRITTEN = 1, IS_WIDE = 2 };

struct piece {
	u32 offset;
	u32 size;
};

/**
 * struct region - a variable, a state, or a part of the heap
 * @kind: an &enum region_kind
 * @start: the address of the first copy
 * @size: of each
 * @copies: how many
 * @object: the file that it belongs to, or NULL
 * @number: of the variable in that; or else of the region among its kind, for its name
 * @bytes: all copies; then, for each bit of those, whether it has been written
 * @initial: the same as the threads first find it, or NULL if all is unwritten then
 * @traits: for each byte of a copy
 * @has_unwritten: one of those is MAY_BE_UNWRITTEN
 * @shared: it is a local variable that other threads can reach
 * @freed: a thread has called free() on it
 * @lent: in a program, it is thread-local and another thread has used it
 * @is_private: of a queue, as in &struct meeting
 * @word: of a queue, the address that they sleep on; @number is the size of that
 * @flags: in a program, those of a shared local variable, once they are needed
 * @piece: of one whose life can end, the parts that threads touch
 * @pieces: how many
 */
struct region {
	enum region_kind kind;
	u64 start;
	u32 size;
	u32 copies;
	const struct object *object;
	u32 number;
	u8 *bytes;
	u8 *initial;
	u8 *traits;
	bool has_unwritten;
	bool shared;
	bool freed;
	bool lent;
	bool is_private;
	u64 word;
	struct region *flags;
	struct piece *piece;
	int pieces;
};

/* Some bytes that lie within one copy. @region is NULL if there are none such. */
struct slice {
	struct region *region;
	u32 copy;
	u32 offset;
};

/* A pointer to a local variable or into the heap has been stored at @holder, which has a type. */
struct pointee {
	u64 address;
	u64 holder;
};

/* All zero for a value that is no mark. */
struct mark {
	u8 bits;
	u8 unwritten;
};

/**
 * struct storage - all regions
 * @region: for each segment; NULL for one of functions
 * @segments: how many are in use
 * @mark: for each value that stands for a byte with unwritten bits, that byte. None is of @stored.
 * @stored: the values that the code has put into bytes which may be unwritten
 * @lessons: how often something has been learnt that makes void all that was worked out before
 * @pointee: in the order of their coming
 * @pointees: how many
 * @forward: stores that earlier rounds have made, so that the threads set out from those
 * @forwards: how many
 * @foreign_from: the last function of the C library that has given init() memory of its own
 */
struct storage {
	struct region *region[MAX_SEGMENTS];
	u32 segments;
	struct mark mark[256];
	set stored;
	unsigned int lessons;
	struct pointee *pointee;
	int pointees;
	const struct op *forward;
	int forwards;
	const char *foreign_from;
};

#define for_each_region(r, storage)                                  \
	for (u32 r##_at = 0; r##_at < (storage)->segments; r##_at++) \
		for ((r) = (storage)->region[r##_at]; (r); (r) = NULL)

/* regions.c */
void storage_clear(struct storage *storage);
/* It takes the next segment, and starts unwritten. */
struct region *add_region(struct storage *storage, enum region_kind kind, u32 size, u32 alignment,
			  u32 copies);
/* The region that @address is in or near; or NULL. */
struct region *region_near(const struct storage *storage, u64 address);
struct slice slice_at(const struct storage *storage, u64 address, u64 size);
/* With NULL, zeroes. */
void write_slice(struct slice at, const void *bytes, size_t size);
/* These give false, or NULL, unless all lies in one region. */
bool peek(const struct storage *storage, u64 address, void *to, size_t size);
const char *peek_text(const struct storage *storage, u64 address);
/* The threads set out from what the memory holds now; and again from that. */
void keep_region(struct storage *storage, struct region *region);
void keep_as_initial(struct storage *storage);
void restore_initial(struct storage *storage);
/* What they first find in the bytes of an access. */
u64 initial_value(struct storage *storage, const u8 *address, size_t size);
/* Carry out a thread's access on this memory, at once. Gives the old value. */
u64 perform(struct storage *storage, const struct op *op);

#define NO_MARK_LEFT "a byte that takes some 256 values, and is unwritten too at times"

/* lessons.c */
void learn_piece(struct storage *storage, struct slice at, u32 size);
void learn_wide(struct storage *storage, struct slice at);
void learn_shared(struct storage *storage, struct region *local);
void learn_unwritten(struct storage *storage, struct region *region, u32 offset, u32 size);
/* The code puts @bits there. They become what the models hold. False if no mark is left. */
bool learn_stored(struct storage *storage, struct slice at, u32 size, u128 *bits, u128 unwritten);
/* What the models hold for a byte; -1 if no mark is left. */
int mark_for(struct storage *storage, u8 bits, u8 unwritten);
/* @value, which may be a pointer, has been stored at @holder. */
void learn_pointer(struct storage *storage, u64 value, u64 holder);
/* The other way: give the bits of @found that are unwritten, and leave the others in it. */
u128 take_marks(const struct storage *storage, struct slice at, u32 size, u128 *found);

static inline size_t bytes_in(const struct region *region)
{
	return (size_t)region->size * region->copies;
}

static inline u64 alignment_of(const struct region *region)
{
	return region->start & -region->start;
}

static inline size_t index_of(struct slice at)
{
	return (size_t)at.copy * at.region->size + at.offset;
}

static inline u8 *bytes_at(struct slice at)
{
	return at.region->bytes + index_of(at);
}

static inline u8 *written_at(struct slice at)
{
	return bytes_at(at) + bytes_in(at.region);
}

static inline u64 address_of_copy(u64 first, u32 copy)
{
	return first + ((u64)copy << COPY_SHIFT);
}

static inline u64 in_first_copy(u64 address)
{
	return address & ~address_of_copy(0, MAX_COPIES - 1);
}

static inline bool is_on_heap(const struct region *region)
{
	return region->kind == REGION_NODES || region->kind == REGION_BLOCK;
}

static inline bool is_wide(struct slice at)
{
	return at.region->traits[at.offset] & IS_WIDE;
}

#endif
