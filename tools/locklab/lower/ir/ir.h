/* SPDX-License-Identifier: GPL-2.0 */
/* Small questions about LLVM IR, and the changes to it that many passes need. */
#ifndef LOCKLAB_LOWER_IR_H
#define LOCKLAB_LOWER_IR_H

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>

#include "base/patterns.h"

#define DESCRIPTOR "locklab_file_algorithm"
#define CONSTRUCTORS "llvm.global_ctors"

/* Metadata: the source has the access as volatile. For the others see &struct instruction. */
#define TAG_VOLATILE "locklab.volatile"
#define TAG_LIFTABLE "locklab.liftable"
#define TAG_ENDLESS "locklab.endless"
#define TAG_ASKS_ANEW "locklab.asks_anew"
#define TAG_TRUE_LEAVES "locklab.true_leaves"
#define TAG_FALSE_LEAVES "locklab.false_leaves"
/* Of lifted assembly: an access or a fence; its stack; its call, if that is no compiler barrier. */
#define TAG_MACHINE "locklab.machine"
#define TAG_STACK "locklab.stack"
#define TAG_UNCLOBBERED "locklab.unclobbered"
/* As &instruction.unfenced, for an access in C beside assembly. */
#define TAG_OPEN_BEFORE "locklab.open_before"
#define TAG_OPEN_AFTER "locklab.open_after"

/* To turn a branch into arithmetic would turn a control dependency into a stronger one. */
#define TIDY "simplifycfg<no-speculate-blocks>"

#define for_each_function(f, module) \
	for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
#define for_each_block(b, function)                                     \
	for (LLVMBasicBlockRef b = LLVMGetFirstBasicBlock(function); b; \
	     b = LLVMGetNextBasicBlock(b))
/* The body may remove @i. What it puts after @i is passed over. */
#define for_each_in_block(i, block)                                     \
	for (LLVMValueRef i = LLVMGetFirstInstruction(block), i##_next; \
	     i && (i##_next = LLVMGetNextInstruction(i), true); i = i##_next)
#define for_each_instruction(i, function)   \
	for_each_block(i##_block, function) \
		for_each_in_block(i, i##_block)
#define for_each_use(use, value) \
	for (LLVMUseRef use = LLVMGetFirstUse(value); use; use = LLVMGetNextUse(use))

typedef bool instruction_test(LLVMValueRef instruction);

/* ir.c */
LLVMContextRef ir_context(void);
/* With 0 bits, void. */
LLVMTypeRef integer_type(int bits);
const char *name_of_value(LLVMValueRef value);
/* The name of the function that @instruction calls, if the module lacks that; else "". */
const char *external_callee(LLVMValueRef instruction);
/* The variable, or whatever else, that @pointer is an offset from. */
LLVMValueRef base_of(LLVMValueRef pointer);
/* Of a struct, an array or a vector. */
LLVMTypeRef type_of_part(LLVMTypeRef type, u64 index);
u64 offset_of_part(LLVMTargetDataRef layout, LLVMTypeRef type, u64 index);
/* The text that @pointer points to, if that is a constant; or NULL. */
char *constant_text(LLVMValueRef pointer);
LLVMModuleRef module_of(LLVMValueRef instruction);
/* The inline assembly that @instruction calls, or NULL. */
LLVMValueRef assembly_of(LLVMValueRef instruction);
unsigned int kind_of_tag(const char *tag);
bool has_tag(LLVMValueRef instruction, const char *tag);
void set_tag(LLVMValueRef instruction, const char *tag);
/* It stands before @instruction, and has its place. There is only one. */
LLVMBuilderRef builder_before(LLVMValueRef instruction);
bool has_attribute(LLVMValueRef function, const char *name);
void add_attribute(LLVMValueRef function, const char *name);
void remove_attribute(LLVMValueRef function, const char *name);
/* Call the function @name, which is declared if need be, where @builder stands. */
LLVMValueRef build_call(LLVMBuilderRef builder, const char *name, LLVMTypeRef result,
			LLVMValueRef *argument, int count);
/* Put a call of the function @name before @instruction. It is declared if need be. */
LLVMValueRef call_before(LLVMValueRef instruction, const char *name, LLVMTypeRef result,
			 LLVMValueRef argument);
/* Whatever has used it gets zero. */
void erase(LLVMValueRef instruction);
void run_passes(LLVMModuleRef module, const char *passes);

/* locals.c, in this order. The third gives whether it has removed the instruction. */
void prepare_local(LLVMValueRef local);
void promote_locals(LLVMModuleRef module);
bool finish_marking(LLVMValueRef instruction);
void drop_unread_locals(LLVMValueRef function);
/* inlining.c */
void inline_all(LLVMModuleRef module);

#endif
