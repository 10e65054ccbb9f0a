// SPDX-License-Identifier: GPL-2.0
/* Each operation of lifted assembly has a number, for what the IR cannot say of it. */
#include "lower/ir/machine.h"

static struct machine_operation *operation;
static u32 operations;

const struct machine_operation *machine_operation_of(LLVMValueRef instruction)
{
	LLVMValueRef node = LLVMIsAInstruction(instruction) ?
				    LLVMGetMetadata(instruction, kind_of_tag(TAG_MACHINE)) :
				    NULL;

	return node ? &operation[LLVMConstIntGetZExtValue(LLVMGetOperand(node, 0))] : NULL;
}

void tag_machine_operation(LLVMValueRef made, struct machine_operation how)
{
	LLVMMetadataRef number =
		LLVMValueAsMetadata(LLVMConstInt(integer_type(32), operations, false));

	array_append(operation, operations, how);
	LLVMSetMetadata(made, kind_of_tag(TAG_MACHINE),
			LLVMMetadataAsValue(ir_context(),
					    LLVMMDNodeInContext2(ir_context(), &number, 1)));
}
