/* SPDX-License-Identifier: GPL-2.0 */
/* From simplified IR to a &struct lowered. */
#ifndef LOCKLAB_LOWER_LOWERING_H
#define LOCKLAB_LOWER_LOWERING_H

#include "base/intern.h"
#include "lower/passes.h"
#include "lowered/lowered.h"

#define MAX_LEAVES 64
/* The room of a local array whose length is not known until it is reached. */
#define DYNAMIC_SIZE 4096

/* A register holds one number. A struct, an array or a vector takes one for each leaf. */
struct leaves {
	int count;
	struct {
		u32 offset;
		u32 bits;
	} at[MAX_LEAVES];
};

/**
 * struct lowering - the work under way
 * @out: the result so far
 * @layout: of the target's types
 * @texts: numbers those of @out
 * @text_at: their offsets
 * @constants: numbers those of @out
 * @origins: the same
 * @sites: numbers the variables that are a &struct locklab_site
 * @routines: the LLVMValueRef of each in @out
 * @variables: the same
 * @labels: numbers the blocks whose address is taken
 * @values: numbers the values of the function at hand
 * @first_register: of each of those
 * @registers: how many that function has so far
 * @further_arguments: if it is variadic, the register with the address of those
 * @blocks: numbers its blocks
 * @at: the instruction at hand
 * @origin: its place
 * @problem: why it cannot be lowered, or NULL
 * @is_thread_local: the constant at hand points into such a variable
 */
struct lowering {
	struct lowered out;
	LLVMTargetDataRef layout;
	struct intern texts;
	u32 *text_at;
	struct intern constants;
	struct intern origins;
	struct intern sites;
	struct intern routines;
	struct intern variables;
	struct intern labels;
	struct intern values;
	u32 *first_register;
	u32 registers;
	u32 further_arguments;
	struct intern blocks;
	LLVMValueRef at;
	u32 origin;
	char *problem;
	bool is_thread_local;
};

/* module.c */
void lower_module(struct lowering *l, LLVMModuleRef module);
u32 text_for(struct lowering *l, const char *text);
/* What these are asked for is lowered in its turn. */
u32 routine_for(struct lowering *l, LLVMValueRef function);
u32 variable_for(struct lowering *l, LLVMValueRef variable);

/* constants.c */
struct leaves leaves_of(struct lowering *l, LLVMTypeRef type);
int bits_of(struct lowering *l, LLVMValueRef value);
/* How many the parts of a composite @type have, up to that one. */
int leaves_before(struct lowering *l, LLVMTypeRef type, u64 index);
u64 label_of_block(struct lowering *l, LLVMBasicBlockRef block);
struct constant evaluate(struct lowering *l, LLVMValueRef constant, int leaf);
void write_constant(struct lowering *l, LLVMValueRef constant, u8 *bytes);
/* The constant part of a getelementptr. @each is called for the other indexes. */
u64 offset_of_element(struct lowering *l, LLVMValueRef element,
		      void (*each)(struct lowering *l, LLVMValueRef index, u64 stride, u32 *sum),
		      u32 *sum);

/* places.c */
u32 origin_of(struct lowering *l, LLVMValueRef instruction, const char *primitive, u32 serial);

/* emit.c: all that give a u32 give an operand */
struct instruction *emit(struct lowering *l, enum opcode opcode, u32 result, u32 a, u32 b, u32 c);
void emit_failure(struct lowering *l, enum op_error error, const char *text);
u32 compute(struct lowering *l, enum opcode opcode, int bits, u32 a, u32 b);
u32 convert(struct lowering *l, enum opcode opcode, int bits, u32 a, int from_bits);
u32 choose(struct lowering *l, int bits, u32 condition, u32 yes, u32 no);
u32 number(struct lowering *l, u128 value);
u32 unwritten(struct lowering *l, int bits);
u32 register_of(struct lowering *l, LLVMValueRef value);
u32 leaf_of(struct lowering *l, LLVMValueRef value, int leaf);
/* The first leaf of that operand of the instruction at hand. */
u32 operand(struct lowering *l, int index);
/* Make @value that leaf of its result. */
void give(struct lowering *l, int leaf, u32 value);
/* It cannot be lowered, because of @what. */
void not_understood(struct lowering *l, const char *what);

/* routines.c */
void lower_routine(struct lowering *l, LLVMValueRef function, u32 number);
void begin_life(struct lowering *l, LLVMValueRef local);
LLVMValueRef make_local(struct lowering *l, LLVMTypeRef type);
/* These give false if the instruction at hand is none of theirs. arithmetic.c, accesses.c */
bool lower_arithmetic(struct lowering *l);
bool lower_arithmetic_intrinsic(struct lowering *l, const char *name);
bool lower_access(struct lowering *l);
void lower_machine_fence(struct lowering *l);
void store_plainly(struct lowering *l, u32 address, u64 offset, int bits, u32 value);
enum locklab_order order_of(LLVMAtomicOrdering ordering);
/* variadic.c: put the arguments from @first on into memory, and give its address */
u32 pack_arguments(struct lowering *l, int first);
bool lower_variadic_intrinsic(struct lowering *l, const char *name);
/* vocabulary.c */
bool lower_hook(struct lowering *l, const char *name);
/* calls.c */
void lower_call(struct lowering *l);
void lower_own_address(struct lowering *l);
u32 list_of_leaves(struct lowering *l, const LLVMValueRef *values, int count);

#define NONE3 ABSENT, ABSENT, ABSENT

#endif
