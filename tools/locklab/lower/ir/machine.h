/* SPDX-License-Identifier: GPL-2.0 */
/* The accesses and fences of lifted assembly. */
#ifndef LOCKLAB_LOWER_MACHINE_H
#define LOCKLAB_LOWER_MACHINE_H

#include "lower/ir/ir.h"
#include "lowered/lowered.h"

/**
 * struct machine_operation - what IR cannot say of an access or a fence
 * @name: the instruction
 * @serial: how many of that name come before it in its block or function
 * @arch: whose it is
 * @order: an &enum locklab_order
 * @failure: as in &struct instruction
 * @fence: an &enum locklab_fence, or one of those that follow
 * @exclusive: it is one of an exclusive pair
 * @negates: it is an atomic negation, which IR has as an exchange
 * @unfenced: as in &struct instruction
 */
struct machine_operation {
	const char *name;
	u32 serial;
	u8 arch;
	u8 order;
	u8 failure;
	u8 fence;
	bool exclusive;
	bool negates;
	bool continues;
	u8 unfenced;
};

/* Give @made, an access or a fence, that description. */
void tag_machine_operation(LLVMValueRef made, struct machine_operation how);
/* NULL unless @instruction has been lifted from assembly */
const struct machine_operation *machine_operation_of(LLVMValueRef instruction);

#endif
