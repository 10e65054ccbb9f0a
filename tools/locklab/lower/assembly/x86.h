/* SPDX-License-Identifier: GPL-2.0 */
/* The operands of x86-64, in Intel's syntax. */
#ifndef LOCKLAB_LOWER_X86_H
#define LOCKLAB_LOWER_X86_H

#include "lower/assembly/lifter.h"

enum { RAX, RCX, RDX, RBX, RSP, RBP };

/*
 * A register, or @bits of it from @shift on; memory at @address; or a @number, which has no @bits.
 * The thread pointer is such a number too. An address of 32 bits @is_narrow.
 */
struct x86_operand {
	int bits;
	int reg;
	int shift;
	LLVMValueRef address;
	bool on_stack;
	bool is_narrow;
	LLVMValueRef number;
};

int x86_register_named(const char *name);
struct x86_operand x86_operand(struct lifter *m, int index);
/* A number gets as many @bits. */
LLVMValueRef x86_read(struct lifter *m, const struct x86_operand *from, int bits);
void x86_write(struct lifter *m, const struct x86_operand *to, LLVMValueRef value);

static inline struct x86_operand x86_register(int reg, int bits)
{
	return (struct x86_operand){ bits, reg };
}

#endif
