// SPDX-License-Identifier: GPL-2.0
/* The operands of x86-64. Each load of that machine acquires, and each store releases. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "lower/assembly/x86.h"

#define OLD_REGISTERS 8

/* The names of each, for 64, 32, 16 and 8 bits, and for the second byte. */
static const char *const names[OLD_REGISTERS][5] = {
	{ "rax", "eax", "ax", "al", "ah" }, { "rcx", "ecx", "cx", "cl", "ch" },
	{ "rdx", "edx", "dx", "dl", "dh" }, { "rbx", "ebx", "bx", "bl", "bh" },
	{ "rsp", "esp", "sp", "spl", "" },  { "rbp", "ebp", "bp", "bpl", "" },
	{ "rsi", "esi", "si", "sil", "" },  { "rdi", "edi", "di", "dil", "" },
};

static struct x86_operand find_register(const char *name)
{
	static const char suffixes[] = "dwb";
	char *end;
	long reg;

	for (reg = 0; reg < OLD_REGISTERS && *name; reg++)
		for (int form = 0; form < ARRAY_SIZE(*names); form++)
			if (!strcmp(name, names[reg][form]))
				return (struct x86_operand){ max(64 >> form, 8), reg,
							     8 * (form == 4) };
	if (!is_named(name, "r[89] r[89][dwb] r1[0-5] r1[0-5][dwb]"))
		return x86_register(NO_REGISTER, 0);
	reg = strtol(name + 1, &end, 10);
	return x86_register(reg, *end ? 32 >> (strchr(suffixes, *end) - suffixes) : 64);
}

int x86_register_named(const char *name)
{
	return find_register(name).reg;
}

/* Such as "4*rcx", "rdi", "rip" or "8". */
static LLVMValueRef term_of(struct lifter *m, const char *text, struct x86_operand *whole)
{
	const char *star = strchr(text, '*');
	struct x86_operand found = find_register(star ? star + 1 : text);

	if (found.reg == NO_REGISTER)
		return constant_of(64, number_in(m, text));
	whole->is_narrow |= found.bits < 64;
	whole->on_stack |= found.reg == RSP;
	return with_number(m, LLVMMul, read_register(m, found.reg, 64), star ? *text - '0' : 1);
}

/* An instruction can have one for its address and one for its number, which comes last. */
static const struct relocation *relocation_of(struct lifter *m, bool of_number)
{
	const char *last = m->at.operand[max(m->at.operands - 1, 0)];
	u32 tail = strcmp(m->at.name, "movabs") ? sizeof(u32) : sizeof(u64);

	if ((!isdigit(*last) && *last != '-') || m->at.size <= tail)
		return of_number ? NULL : relocation_in(m->code, m->at.address, m->at.size);
	if (of_number)
		return relocation_in(m->code, m->at.address + m->at.size - tail, 1);
	return relocation_in(m->code, m->at.address, m->at.size - tail);
}

/* A relocation counts from its own place, and the machine from the end of the instruction. */
static LLVMValueRef relative_address(struct lifter *m, const char *rest)
{
	const struct relocation *found = relocation_of(m, false);
	s64 offset = *rest ? number_in(m, rest + strlen(" + ")) : 0;

	if (found)
		return relocated(m, found, m->at.address + m->at.size - found->at);
	return nearby_address(m, m->at.size + (*rest && rest[1] == '-' ? -offset : offset));
}

static LLVMValueRef address_in_brackets(struct lifter *m, char *text, struct x86_operand *whole)
{
	LLVMOpcode how = LLVMAdd;
	LLVMValueRef sum;

	if (!strncmp(text, "rip", strlen("rip")))
		return relative_address(m, text + strlen("rip"));
	sum = relocated(m, relocation_of(m, false), 0);
	for (char *word; (word = strsep(&text, " "));) {
		if (is_named(word, "+ -"))
			how = *word == '+' ? LLVMAdd : LLVMSub;
		else
			sum = sum ? binary(m, how, sum, term_of(m, word, whole)) :
				    term_of(m, word, whole);
	}
	return sum;
}

static struct x86_operand memory_operand(struct lifter *m, const char *text)
{
	static const char *const sizes[] = { "byte *", "word *", "dword *", "qword *",
					     "xmmword *" };
	struct x86_operand found = x86_register(NO_REGISTER, 64);
	char inside[MAX_SPELLING];

	for (int i = 0; i < ARRAY_SIZE(sizes); i++)
		if (!strncmp(text, sizes[i], strlen(sizes[i]) - 1))
			found.bits = 8 << i;
	if (!strcmp(text, "qword ptr fs:[0]")) {
		found.number = thread_pointer(m);
		return found;
	}
	if (is_named(text, "*[fg]s:*"))
		refuse(m);
	strscpy(inside, strchr(text, '[') + 1, sizeof(inside));
	*strchrnul(inside, ']') = '\0';
	found.address = address_in_brackets(m, inside, &found);
	if (found.is_narrow)
		found.address = with_number(m, LLVMAnd, found.address, U32_MAX);
	return found;
}

struct x86_operand x86_operand(struct lifter *m, int index)
{
	const char *text = m->at.operand[index];
	struct x86_operand found = find_register(text);

	if (strchr(text, '['))
		return memory_operand(m, text);
	if (found.reg != NO_REGISTER)
		return found;
	found.number = relocated(m, relocation_of(m, true), 0);
	found.number = found.number ?: constant_of(64, number_in(m, text));
	return found;
}

LLVMValueRef x86_read(struct lifter *m, const struct x86_operand *from, int bits)
{
	if (from->address)
		return load_from(m, from->address, from->bits,
				 (struct machine_operation){ .order = LOCKLAB_ACQUIRE });
	if (from->number)
		return resized(m, from->number, bits ?: 64);
	if (!from->shift)
		return read_register(m, from->reg, from->bits);
	return upper_half(m, read_register(m, from->reg, 16));
}

/* Less than 32 bits leave the rest of the register as it is. */
void x86_write(struct lifter *m, const struct x86_operand *to, LLVMValueRef value)
{
	LLVMValueRef rest;

	if (to->number) {
		refuse(m);
	} else if (to->address) {
		store_to(m, to->address, value,
			 (struct machine_operation){ .order = LOCKLAB_RELEASE });
	} else if (to->bits >= 32) {
		write_register(m, to->reg, value);
	} else {
		rest = with_number(m, LLVMAnd, read_register(m, to->reg, 64),
				   ~(low_bits(to->bits) << to->shift));
		write_register(m, to->reg,
			       binary(m, LLVMOr, rest,
				      with_number(m, LLVMShl, resized(m, value, 64), to->shift)));
	}
}
