// SPDX-License-Identifier: GPL-2.0
/* The intrinsics that stand for one instruction become blocks of assembly. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "lower/assembly/lifter.h"

static const struct {
	const char *name;
	const char *text;
	const char *constraints;
} intrinsics[] = {
	{ "llvm.aarch64.hint", "hint $0", "i" },
	{ "llvm.aarch64.dmb", "dmb $0", "i" },
	{ "llvm.aarch64.dsb", "dsb $0", "i" },
	{ "llvm.aarch64.isb", "isb $0", "i" },
	{ "llvm.aarch64.clrex", "clrex", "" },
	{ "llvm.aarch64.ldxp", "ldxp $0, $1, [$2]", "=r,=r,r" },
	{ "llvm.aarch64.ldaxp", "ldaxp $0, $1, [$2]", "=r,=r,r" },
	{ "llvm.aarch64.stxp", "stxp ${0:w}, $1, $2, [$3]", "=&r,r,r,r" },
	{ "llvm.aarch64.stlxp", "stlxp ${0:w}, $1, $2, [$3]", "=&r,r,r,r" },
	{ "llvm.riscv.pause", "pause", "" },
	{ "llvm.x86.rdpid", "rdpid ${0:q}", "=r" },
};

static void spell_out(LLVMValueRef call, const char *text, const char *constraints)
{
	char *all = xasprintf("%s%s~{memory}", constraints, *constraints ? "," : "");

	LLVMSetOperand(call, LLVMGetNumOperands(call) - 1,
		       LLVMGetInlineAsm(LLVMGetCalledFunctionType(call), text, strlen(text), all,
					strlen(all), true, false, LLVMInlineAsmDialectATT, false));
	free(all);
}

/* These take or give a whole register, and have the size as an attribute of the address. */
static void spell_out_exclusive(LLVMValueRef call, const char *name)
{
	int address = LLVMGetNumArgOperands(call);
	LLVMAttributeRef type = type_in_memory(call, address - 1);
	int bits = LLVMGetIntTypeWidth(LLVMGetTypeAttributeValue(type));
	char *text = xasprintf("%.*s%s %s${%d:%c}, $%d", (int)strcspn(name, "."), name,
			       bits == 8  ? "b" :
			       bits == 16 ? "h" :
					    "",
			       address > 1 ? "${0:w}, " : "", address - 1, bits < 64 ? 'w' : 'x',
			       address);

	spell_out(call, text, address > 1 ? "=&r,r,*Q" : "=r,*Q");
	free(text);
}

/* Arm's __arm_rsr64() and __arm_wsr64(). The name is metadata, which a block cannot take. */
static void spell_out_system(LLVMValueRef call, const char *name)
{
	LLVMValueRef value = LLVMGetOperand(call, 1), block;
	bool writes = LLVMGetNumArgOperands(call) > 1;
	char *text = xasprintf(writes ? "msr %s, $0" : "mrs $0, %s", name);
	LLVMTypeRef word = integer_type(64);
	LLVMTypeRef type = LLVMFunctionType(LLVMTypeOf(call), &word, writes, false);

	block = LLVMBuildCall2(builder_before(call), type, LLVMGetCalledValue(call), &value, writes,
			       "");
	spell_out(block, text, writes ? "r" : "=r");
	if (!writes)
		LLVMReplaceAllUsesWith(call, block);
	erase(call);
	free(text);
}

static bool is_output(LLVMValueRef value)
{
	return assembly_of(LLVMIsAExtractValueInst(value) ? LLVMGetOperand(value, 0) : value);
}

static void spell_out_intrinsic(LLVMValueRef call)
{
	const char *reg =
		register_of_call(call, "llvm.read_volatile_register.i64 llvm.write_register.i64");
	const char *name = external_callee(call);

	for (size_t i = 0; i < ARRAY_SIZE(intrinsics); i++)
		if (!strcmp(name, intrinsics[i].name))
			spell_out(call, intrinsics[i].text, intrinsics[i].constraints);
	if (is_named(name, "llvm.aarch64.ld*xr.* llvm.aarch64.st*xr.*"))
		spell_out_exclusive(call, name + strlen("llvm.aarch64."));
	if (!*reg)
		return;
	/*
	 * A block that makes a call has the stack pointer as an operand, and leaves it as it was.
	 */
	if (is_named(reg, STACK_POINTERS) && is_output(LLVMGetOperand(call, 1)))
		erase(call);
	else if (arch_of_triple(LLVMGetTarget(module_of(call))) == ARCH_ARM64)
		spell_out_system(call, reg);
}

void spell_out_intrinsics(LLVMModuleRef module)
{
	for_each_function(function, module)
		for_each_instruction(at, function)
			spell_out_intrinsic(at);
}
