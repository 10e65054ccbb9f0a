/* SPDX-License-Identifier: GPL-2.0 */
/* The loops of a function. */
#ifndef LOCKLAB_LOWER_LOOPS_H
#define LOCKLAB_LOWER_LOOPS_H

#include "base/intern.h"
#include "lower/passes.h"

/* One way back, from @latch to @head. @body has a flag for each block. */
struct loop {
	u32 head;
	u32 latch;
	u32 size;
	bool *body;
};

enum visit { UNSEEN, OPEN, CLOSED, STOPS };

/*
 * Inner loops come first. @claimed marks the blocks whose pauses belong to an inner wait. @delays
 * marks the head of a loop that is sure to make a turn, with a barrier in each.
 */
struct flow {
	struct intern blocks;
	u8 *visit;
	bool *claimed;
	bool *delays;
	struct loop *loop;
	int loops;
};

void open_flow(struct flow *f, LLVMValueRef function);
void close_flow(struct flow *f);
u32 number_of(struct flow *f, LLVMBasicBlockRef block);
LLVMBasicBlockRef block_at(const struct flow *f, u32 number);
LLVMValueRef end_of(const struct flow *f, u32 number);
bool is_inside(struct flow *f, const struct loop *loop, LLVMValueRef value);
bool is_spin(LLVMValueRef instruction);
bool touches_memory(LLVMValueRef instruction);
/* Whether each turn works out @phi from what it was. */
bool is_counter(struct flow *f, const struct loop *loop, LLVMValueRef phi);
bool counts(struct flow *f, const struct loop *loop);
/* @except has a flag for each block, or is NULL. */
bool has_such(const struct flow *f, const struct loop *loop, const bool *except,
	      instruction_test *is_such);

/* Add to @found all that @value is worked out from within the loop, and itself. */
void gather_sources(struct flow *f, const struct loop *loop, LLVMValueRef value,
		    struct intern *found);
LLVMValueRef source_at(const struct intern *sources, u32 number);
typedef bool source_test(struct flow *f, const struct loop *loop, LLVMValueRef source);
bool has_source(struct flow *f, const struct loop *loop, LLVMValueRef value, source_test *is_such);

#endif
