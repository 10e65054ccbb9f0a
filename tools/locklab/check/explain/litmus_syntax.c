// SPDX-License-Identifier: GPL-2.0
/* The operands of each machine's accesses, as herd7 takes them. */
#include <linux/kernel.h>
#include <linux/log2.h>

#include "base/patterns.h"
#include "check/explain/listing.h"

static bool has_result(const struct op *op)
{
	return op->order != LOCKLAB_VOID && op->failure != LOCKLAB_VOID;
}

/* The register of a load, or of a store of @value. */
static int moved_by(struct listing *l, const struct act *act, s64 value)
{
	return act_reads(act) ? result_for(l, act) : value_for(l, act, value);
}

/* The scratch registers come last, to leave the low numbers to those that a test asks about. */
static struct label arm_register(int number, int size)
{
	return label_of("%c%d", size == sizeof(u64) ? 'X' : 'W',
			(number + MAX_REGISTERS - 1 - SCRATCH_REGISTERS) % (MAX_REGISTERS - 1));
}

static void store_exclusively_on_arm(struct listing *l, const struct act *act, const char *mnemonic,
				     const char *address)
{
	int value = value_for(l, act, with_sign(written_by(act), act->op.size));

	words_add(&l->line, "%s %s,%s,[%s]", mnemonic,
		  arm_register(status_for(l), sizeof(u32)).text,
		  arm_register(value, act->op.size).text, address);
}

/* A cas has what it expects in the register of its result. */
static void update_on_arm(struct listing *l, const struct act *act, const char *mnemonic,
			  const char *address)
{
	const struct op *op = &act->op;
	int value =
		value_for(l, act,
			  with_sign(op->what == LOCKLAB_AND ? ~op->value : op->value, op->size));
	struct label operand = arm_register(value, op->size),
		     result = label_of("%cZR", *operand.text);

	if (has_result(op)) {
		int number = result_for(l, act);

		result = arm_register(number, op->size);
		if (op->what == LOCKLAB_CMPXCHG)
			set_register(l, number, with_sign(op->expected, op->size));
	}
	if (op->what == LOCKLAB_CMPXCHG)
		words_add(&l->line, "%s %s,%s,[%s]", mnemonic, result.text, operand.text, address);
	else if (!strncmp(mnemonic, "st", 2))
		words_add(&l->line, "%s %s,[%s]", mnemonic, operand.text, address);
	else
		words_add(&l->line, "%s %s,%s,[%s]", mnemonic, operand.text, result.text, address);
}

static void write_for_arm(struct listing *l, const struct act *act, const struct sequence *as)
{
	const struct label address = arm_register(address_for(l, act), sizeof(u64));
	const char *mnemonic = as->access.text;
	const struct op *op = &act->op;
	s64 value = with_sign(op->value, op->size);

	if (is_store_exclusive(op))
		store_exclusively_on_arm(l, act, mnemonic, address.text);
	else if (op->kind == OP_RMW && !strstr(mnemonic, "xr"))
		update_on_arm(l, act, mnemonic, address.text);
	else
		words_add(&l->line, "%s %s,[%s]", mnemonic,
			  arm_register(moved_by(l, act, value), op->size).text, address.text);
	if (*as->store.text)
		store_exclusively_on_arm(l, act, as->store.text, address.text);
}

static struct label riscv_register(int number, int size)
{
	return label_of("x%d", 1 + (number + MAX_REGISTERS - SCRATCH_REGISTERS) % MAX_REGISTERS);
}

/* On RISC-V a branch on the status depends on the store, so that is the step's result. */
static void store_conditionally(struct listing *l, const struct act *act, const char *mnemonic,
				const char *address)
{
	int value = value_for(l, act, written_by(act)), status = status_for(l);

	words_add(&l->line, "%s %s,%s,(%s)", mnemonic, riscv_register(status, 0).text,
		  riscv_register(value, 0).text, address);
	if (is_store_exclusive(&act->op))
		l->result_at[act->step] = status;
}

static void update_on_riscv(struct listing *l, const struct act *act, const char *mnemonic,
			    const char *address)
{
	int value = value_for(l, act,
			      act->op.what == LOCKLAB_ADD ? written_by(act) - act->found :
							    act->op.value);

	words_add(&l->line, "%s %s,%s,(%s)", mnemonic, riscv_register(result_for(l, act), 0).text,
		  riscv_register(value, 0).text, address);
}

static void write_for_riscv(struct listing *l, const struct act *act, const struct sequence *as)
{
	bool has_parts = variable_of(l->test, &act->op)->is_mixed;
	const struct label address = riscv_register(address_for(l, act), 0);
	const char *mnemonic = as->access.text;
	const struct op *op = &act->op;

	if (is_store_exclusive(op))
		store_conditionally(l, act, mnemonic, address.text);
	else if (!strncmp(mnemonic, "amo", 3))
		update_on_riscv(l, act, mnemonic, address.text);
	else
		words_add(&l->line, "%s%s %s,0(%s)", mnemonic,
			  has_parts && is_named(mnemonic, "l[bhw]") ? "u" : "",
			  riscv_register(moved_by(l, act, op->value), 0).text, address.text);
	if (*as->store.text)
		store_conditionally(l, act, as->store.text, address.text);
}

static struct label x86_register(int number, int size)
{
	static const char *const first[][4] = {
		{ "al", "ax", "eax", "rax" },  { "bl", "bx", "ebx", "rbx" },
		{ "cl", "cx", "ecx", "rcx" },  { "dl", "dx", "edx", "rdx" },
		{ "sil", "si", "esi", "rsi" }, { "dil", "di", "edi", "rdi" },
	};
	static const char *const sizes[] = { "b", "w", "d", "" };

	if (number < ARRAY_SIZE(first))
		return label_of("%s", first[number][ilog2(size)]);
	return label_of("r%d%s", 8 + number - (int)ARRAY_SIZE(first), sizes[ilog2(size)]);
}

/* herd7 lacks most locked instructions. Each orders as an xchg does, even a cmpxchg that fails. */
static void write_for_x86(struct listing *l, const struct act *act, const struct sequence *as)
{
	const struct op *op = &act->op;
	const struct variable *variable = variable_of(l->test, op);
	struct label address = label_of("(%s)", variable->name.text), result = {};
	u64 value = act_writes(act) ? written_by(act) : act->found;
	char size = "bwlq"[ilog2(op->size)];

	if (op->address != variable->op.address)
		address = label_of("%td(%%%s)", op->address - variable->op.address,
				   x86_register(base_of(l, variable), sizeof(u64)).text);
	if (is_read(op))
		result = label_of("%%%s", x86_register(result_for(l, act), op->size).text);
	if (op->kind == OP_LOAD)
		words_add(&l->line, "mov%c %s,%s", size, address.text, result.text);
	else
		words_add(&l->line, "mov%c $%lld,%s", size, (s64)value,
			  is_read(op) ? result.text : address.text);
	if (op->kind == OP_RMW)
		words_add(&l->line, "xchg%c %s,%s", size, result.text, address.text);
}

const struct syntax syntaxes[ARCHES] = {
	[ARCH_X86_64] = {
		.language = "X86_64",
		.registers = 14,
		.name = x86_register,
		.write_access = write_for_x86,
	},
	[ARCH_ARM64] = {
		.language = "AArch64",
		.scratch = SCRATCH_REGISTERS,
		.registers = MAX_REGISTERS - 1,
		.name = arm_register,
		.constant = "mov %s,#%lld",
		.offset = "add %s,%s,#%d",
		.cancel = "eor %s,%s,%s",
		.add = "add %s,%s,%s",
		.branch = "cbnz %s,%s",
		.write_access = write_for_arm,
	},
	[ARCH_RISCV64] = {
		.language = "RISCV",
		.scratch = SCRATCH_REGISTERS,
		.registers = MAX_REGISTERS,
		.name = riscv_register,
		.constant = "li %s,%lld",
		.offset = "addi %s,%s,%d",
		.cancel = "xor %s,%s,%s",
		.add = "add %s,%s,%s",
		.branch = "bne %s,x0,%s",
		.write_access = write_for_riscv,
	},
};
