// SPDX-License-Identifier: GPL-2.0
/* What the instructions of arm64 do, but for those that touch memory. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "lower/assembly/arm64.h"

#define STACK_POINTER 31
#define DAIF_SHIFT 6
#define DAIF_IRQ (2 << DAIF_SHIFT)
#define DAIF_MASK (15 << DAIF_SHIFT)
#define MPIDR_RES1 BIT(31)
/* That of Armv8.6 and later. */
#define COUNTER_HZ 1000000000

enum { SUBTRACTS = 1, SETS_FLAGS = 2, WITH_CARRY = 4, INVERTS = 0x100, TESTS = 0x200 };
enum { KEEPS, INCREMENTS, COMPLEMENTS, NEGATES };

static int register_named(const char *name)
{
	if (is_named(name, "sp wsp"))
		return STACK_POINTER;
	return is_named(name, "[wx][0-9] [wx][0-9][0-9]") ? atoi(name + 1) : NO_REGISTER;
}

LLVMValueRef arm64_read(struct lifter *m, const char *name, int bits)
{
	if (*name == '#')
		return resized(m, referred_address(m, 0) ?: constant_of(64, number_in(m, name)),
			       bits);
	if (is_named(name, "[wx]zr"))
		return constant_of(bits, 0);
	return resized(m, read_register(m, register_of_name(m, name), arm64_width(name)), bits);
}

void arm64_write(struct lifter *m, const char *name, LLVMValueRef value)
{
	if (!is_named(name, "[wx]zr"))
		write_register(m, register_of_name(m, name), resized(m, value, arm64_width(name)));
}

static LLVMValueRef shifted_by_name(struct lifter *m, const char *name, LLVMValueRef value,
				    LLVMValueRef count)
{
	if (*name == 'r')
		return rotated_right(m, value, count);
	return shifted(m,
		       *name == 'a'	      ? LLVMAShr :
		       is_named(name, "lsr*") ? LLVMLShr :
						LLVMShl,
		       value, count);
}

LLVMValueRef arm64_modified(struct lifter *m, const char *name, const char *modifier, int bits)
{
	static const char sizes[] = "bhwx";
	LLVMValueRef value = arm64_read(m, name, bits);
	const char *amount = strchr(modifier, '#');

	if (is_named(modifier, "[su]xt[bhwx]*")) {
		value = resized(m, value, min(8 << (strchr(sizes, modifier[3]) - sizes), bits));
		value = (*modifier == 's' ? sign_extended : resized)(m, value, bits);
	}
	return amount ? shifted_by_name(m, modifier, value, like(value, number_in(m, amount))) :
			value;
}

static int width(const struct lifter *m)
{
	return arm64_width(*m->at.operand);
}

static LLVMValueRef source(struct lifter *m, int index)
{
	return arm64_read(m, m->at.operand[index], width(m));
}

static LLVMValueRef last_source(struct lifter *m)
{
	return arm64_modified(m, m->at.operand[2], m->at.operand[3], width(m));
}

static int number_at(struct lifter *m, int index)
{
	return number_in(m, m->at.operand[index]);
}

static void put(struct lifter *m, LLVMValueRef value)
{
	arm64_write(m, *m->at.operand, value);
}

/* Arm's carry is the opposite of a borrow. */
static LLVMValueRef sum_with_flags(struct lifter *m, bool subtracts, LLVMValueRef a, LLVMValueRef b,
				   LLVMValueRef carry)
{
	LLVMValueRef result;

	if (!subtracts)
		return add_with_flags(m, a, b, carry);
	result = subtract_with_flags(m, a, b, carry ? inverse(m, carry) : NULL);
	write_register(m, FLAG_CARRY, inverse(m, flag(m, FLAG_CARRY)));
	return result;
}

/* The flags that are read back here have just been written, so they add no source. */
static void add(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1), b = last_source(m);
	LLVMValueRef carry = how & WITH_CARRY ? flag(m, FLAG_CARRY) : NULL;
	LLVMValueRef result = binary(m, how & SUBTRACTS ? LLVMSub : LLVMAdd, a, b);

	if (carry)
		result = binary(m, LLVMAdd, result,
				with_number(m, LLVMSub, resized(m, carry, width(m)),
					    how & SUBTRACTS));
	put(m, how & SETS_FLAGS ? sum_with_flags(m, how & SUBTRACTS, a, b, carry) : result);
}

static void logical(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1), b = last_source(m);
	LLVMValueRef result = binary(m, how & (INVERTS - 1), a, how & INVERTS ? inverse(m, b) : b);

	put(m, how & TESTS ? set_logical_flags(m, result) : result);
}

static void move(struct lifter *m, int inverts)
{
	LLVMValueRef value = arm64_modified(m, m->at.operand[1], m->at.operand[2], width(m));

	/* A part of an address would need the others. */
	if (relocation_in(m->code, m->at.address, m->at.size))
		refuse(m);
	put(m, inverts ? inverse(m, value) : value);
}

static void move_and_keep(struct lifter *m, int unused)
{
	LLVMValueRef mask = arm64_modified(m, "#0xffff", m->at.operand[2], width(m));
	LLVMValueRef rest = binary(m, LLVMAnd, source(m, 0), inverse(m, mask));

	move(m, false);
	put(m, binary(m, LLVMOr, rest, source(m, 0)));
}

static void take_address(struct lifter *m, int of_page)
{
	LLVMValueRef address = referred_address(m, 0);

	if (!address && of_page)
		refuse(m);
	put(m, address ?: nearby_address(m, number_at(m, 1)));
}

static void shift(struct lifter *m, int unused)
{
	LLVMValueRef value = source(m, 1);

	put(m, shifted_by_name(m, m->at.name, value, source(m, 2)));
}

static void extend(struct lifter *m, int unused)
{
	put(m, arm64_modified(m, m->at.operand[1], m->at.name, width(m)));
}

static void multiply(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1), product = binary(m, LLVMMul, a, source(m, 2));

	put(m, binary(m, how, source(m, 3), product));
}

static void divide(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1);

	put(m, divided(m, how, a, source(m, 2), like(a, 0)));
}

static void count(struct lifter *m, int unused)
{
	const char *name = *m->at.name == 'c'	? "ctlz" :
			   m->at.name[1] == 'e' ? "bswap" :
						  "bitreverse";

	put(m, counted(m, name, source(m, 1)));
}

/* A field is taken from its place, or with @inserts put there. "bf" keeps the other bits. */
static void move_field(struct lifter *m, int inserts)
{
	int first = number_at(m, 2), bits = number_at(m, 3), to = inserts ? first : 0;
	LLVMValueRef field = with_number(m, LLVMShl, source(m, 1), width(m) - bits - first + to);

	field = with_number(m, *m->at.name == 's' ? LLVMAShr : LLVMLShr, field, width(m) - bits);
	field = with_number(m, LLVMShl, field, to);
	if (*m->at.name == 'b')
		field = binary(m, LLVMOr, field,
			       with_number(m, LLVMAnd, source(m, 0), ~(low_bits(bits) << to)));
	put(m, field);
}

/* In the machine's own order, in which each is followed by its opposite; but for the last. */
static LLVMValueRef condition(struct lifter *m, const char *name)
{
	static const char *const names[] = { "eq", "ne", "hs", "lo", "mi", "pl", "vs",
					     "vc", "hi", "ls", "ge", "lt", "gt", "le" };
	const LLVMValueRef values[] = {
		flag(m, FLAG_ZERO),
		flag(m, FLAG_CARRY),
		flag(m, FLAG_SIGN),
		overflow_flag(m),
		binary(m, LLVMAnd, flag(m, FLAG_CARRY), inverse(m, flag(m, FLAG_ZERO))),
		inverse(m, flag(m, FLAG_LESS)),
		inverse(m, binary(m, LLVMOr, flag(m, FLAG_LESS), flag(m, FLAG_ZERO))),
	};

	for (int i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcmp(name, names[i]))
			return i % 2 ? inverse(m, values[i / 2]) : values[i / 2];
	return constant_of(1, true);
}

/* The result depends on the register that is taken, and on the flags only by that choice. */
static void select_register(struct lifter *m, int how)
{
	bool is_short = m->at.operands == 3;
	LLVMValueRef holds = condition(m, m->at.operand[m->at.operands - 1]);
	LLVMValueRef choice = take_as_choice(m), yes = source(m, 1), of_yes = take_sources(m);
	LLVMValueRef no = source(m, 2 - is_short);

	if (how == INCREMENTS)
		no = with_number(m, LLVMAdd, no, 1);
	else if (how != KEEPS)
		no = with_number(m, LLVMAdd, inverse(m, no), how == NEGATES);
	holds = is_short ? inverse(m, holds) : holds;
	m->sources = binary(m, LLVMOr, choice, either(m, holds, of_yes, m->sources));
	put(m, either(m, holds, yes, no));
}

/* The flags are N, Z, C and V from the top of @word on. */
static void set_flags_unless(struct lifter *m, LLVMValueRef keeps, LLVMValueRef word)
{
	LLVMValueRef value[4];

	for (int i = 0; i < ARRAY_SIZE(value); i++)
		value[i] = is_negative(m, with_number(m, LLVMShl, word, i));
	value[3] = binary(m, LLVMXor, value[0], value[3]);
	for (int i = 0; i < ARRAY_SIZE(value); i++)
		write_register(m, FLAG_SIGN + i,
			       keeps ? either(m, keeps, flag(m, FLAG_SIGN + i), value[i]) :
				       value[i]);
}

static void compare_if(struct lifter *m, int subtracts)
{
	LLVMValueRef holds = condition(m, m->at.operand[3]), choice = take_as_choice(m);
	LLVMValueRef a = source(m, 0), b = source(m, 1);

	m->sources = binary(m, LLVMOr, choice, either(m, holds, m->sources, like(choice, 0)));
	sum_with_flags(m, subtracts, a, b, NULL);
	set_flags_unless(m, holds, constant_of(4, number_at(m, 2)));
}

static s64 distance(struct lifter *m)
{
	return number_at(m, m->at.operands - 1);
}

static void branch(struct lifter *m, int unused)
{
	const char *dot = strchr(m->at.name, '.');

	jump_if(m, dot ? condition(m, dot + 1) : NULL, distance(m));
}

static void branch_on_bits(struct lifter *m, int if_zero)
{
	LLVMValueRef value = source(m, 0);

	if (m->at.operands == 3)
		value = with_number(m, LLVMAnd, value, BIT_ULL(number_at(m, 1)));
	jump_if(m, relation(m, if_zero ? LLVMIntEQ : LLVMIntNE, value, like(value, 0)),
		distance(m));
}

static void call(struct lifter *m, int unused)
{
	call_at(m, distance(m));
}

static void return_plainly(struct lifter *m, int unused)
{
	return_from_call(m, m->at.operands ? *m->at.operand : m->isa->link);
}

static void signal_or_wait(struct lifter *m, int which)
{
	static const char *const models[] = { WAIT_FOR_EVENT, SEND_EVENT, SEND_OWN_EVENT,
					      CLEAR_RESERVATION };

	call_model(m, models[which]);
}

/* Much code has it for the time that it takes. */
static void synchronise(struct lifter *m, int unused)
{
	lift_pause(m, 0);
	lift_fence(m, FENCE_ISB);
}

static LLVMValueRef all_flags(struct lifter *m)
{
	LLVMValueRef word = constant_of(64, 0);

	for (int number = FLAG_SIGN; number <= FLAG_LESS; number++)
		word = binary(m, LLVMOr, with_number(m, LLVMShl, word, 1),
			      resized(m, number == FLAG_LESS ? overflow_flag(m) : flag(m, number),
				      64));
	return with_number(m, LLVMShl, word, 28);
}

static LLVMValueRef read_daif(struct lifter *m)
{
	return with_mask_bit(m, read_own_word(m, "daif", 0), DAIF_IRQ, true);
}

static void write_daif(struct lifter *m, LLVMValueRef value)
{
	write_own_word(m, "daif", 0, with_number(m, LLVMAnd, value, DAIF_MASK));
	mask_by_bit(m, value, DAIF_IRQ, true);
}

static void read_system(struct lifter *m, int unused)
{
	const char *name = m->at.operand[1];

	if (is_named(name, "cnt[pv]ct_el0 cnt[pv]ctss_el0 pmccntr_el0"))
		put(m, read_counter(m));
	else if (is_named(name, "cntfrq_el0"))
		put(m, constant_of(64, COUNTER_HZ));
	else if (is_named(name, "mpidr_el1"))
		put(m, with_number(m, LLVMOr, own_cpu(m), MPIDR_RES1));
	else if (is_named(name, "tpidr_el0 tpidrro_el0"))
		put(m, thread_pointer(m));
	else if (is_named(name, "daif"))
		put(m, read_daif(m));
	else if (is_named(name, "nzcv"))
		put(m, all_flags(m));
	else
		refuse(m);
}

static void write_system(struct lifter *m, int unused)
{
	const char *name = *m->at.operand;
	LLVMValueRef value = arm64_read(m, m->at.operand[1], 64);
	LLVMValueRef bits = with_number(m, LLVMShl, value, DAIF_SHIFT);

	if (is_named(name, "daifset"))
		value = binary(m, LLVMOr, read_daif(m), bits);
	if (is_named(name, "daifclr"))
		value = binary(m, LLVMAnd, read_daif(m), inverse(m, bits));
	if (is_named(name, "daif*"))
		write_daif(m, value);
	else if (is_named(name, "nzcv"))
		set_flags_unless(m, NULL, resized(m, value, 32));
	else
		refuse(m);
}

static void enter_kernel(struct lifter *m, int unused)
{
	system_call(m, (const char *[]){ "x8", "x0", "x1", "x2", "x3", "x4", "x5", "x0" });
}

/* With any size, and any of "a" and "l". */
#define ATOMIC(name) name " " name "[albh] " name "[al][lbh] " name "al[bh]"
#define UPDATE(name) ATOMIC("ld" name) " st" name " st" name "[lbh] st" name "l[bh]"

static const struct instruction_set_entry instructions[] = {
	{ "ldr ldr[bh] ldrs[bhw] ldur ldur[bh] ldurs[bhw]", arm64_load, LOCKLAB_RELAXED },
	{ "ldar ldar[bh]", arm64_load, LOCKLAB_SEQ_CST },
	{ "ldapr ldapr[bh] ldapur ldapur[bh] ldapurs[bhw]", arm64_load, LOCKLAB_ACQUIRE },
	{ "str str[bh] stur stur[bh]", arm64_store, LOCKLAB_RELAXED },
	{ "stlr stlr[bh] stlur stlur[bh]", arm64_store, LOCKLAB_SEQ_CST },
	{ "ldp ldpsw", arm64_load_pair },
	{ "stp", arm64_store_pair },
	{ "ldxr ldxr[bh] ldxp", arm64_load_exclusive, LOCKLAB_RELAXED },
	{ "ldaxr ldaxr[bh] ldaxp", arm64_load_exclusive, LOCKLAB_SEQ_CST },
	{ "stxr stxr[bh] stxp", arm64_store_exclusive, LOCKLAB_RELAXED },
	{ "stlxr stlxr[bh] stlxp", arm64_store_exclusive, LOCKLAB_RELEASE },
	{ ATOMIC("cas"), arm64_compare_swap, false },
	{ "casp casp[al] caspal", arm64_compare_swap, true },
	{ ATOMIC("swp"), arm64_update, LLVMAtomicRMWBinOpXchg },
	{ UPDATE("add"), arm64_update, LLVMAtomicRMWBinOpAdd },
	{ UPDATE("clr"), arm64_update, LLVMAtomicRMWBinOpAnd },
	{ UPDATE("set"), arm64_update, LLVMAtomicRMWBinOpOr },
	{ UPDATE("eor"), arm64_update, LLVMAtomicRMWBinOpXor },
	{ UPDATE("smax"), arm64_update, LLVMAtomicRMWBinOpMax },
	{ UPDATE("smin"), arm64_update, LLVMAtomicRMWBinOpMin },
	{ UPDATE("umax"), arm64_update, LLVMAtomicRMWBinOpUMax },
	{ UPDATE("umin"), arm64_update, LLVMAtomicRMWBinOpUMin },
	{ "dmb", arm64_barrier, false },
	{ "dsb", arm64_barrier, true },
	{ "isb", synchronise },
	{ "add", add, 0 },
	{ "adds", add, SETS_FLAGS },
	{ "adc", add, WITH_CARRY },
	{ "adcs", add, WITH_CARRY | SETS_FLAGS },
	{ "sub", add, SUBTRACTS },
	{ "subs", add, SUBTRACTS | SETS_FLAGS },
	{ "sbc", add, SUBTRACTS | WITH_CARRY },
	{ "sbcs", add, SUBTRACTS | WITH_CARRY | SETS_FLAGS },
	{ "and", logical, LLVMAnd },
	{ "ands", logical, LLVMAnd | TESTS },
	{ "bic", logical, LLVMAnd | INVERTS },
	{ "bics", logical, LLVMAnd | INVERTS | TESTS },
	{ "orr", logical, LLVMOr },
	{ "orn", logical, LLVMOr | INVERTS },
	{ "eor", logical, LLVMXor },
	{ "eon", logical, LLVMXor | INVERTS },
	{ "mov movz", move, false },
	{ "mvn movn", move, true },
	{ "movk", move_and_keep },
	{ "adr", take_address, false },
	{ "adrp", take_address, true },
	{ "lsl lsr asr ror", shift },
	{ "[su]xt[bhw]", extend },
	{ "madd", multiply, LLVMAdd },
	{ "msub", multiply, LLVMSub },
	{ "udiv", divide, LLVMUDiv },
	{ "sdiv", divide, LLVMSDiv },
	{ "clz rev rbit", count },
	{ "ubfx sbfx bfxil", move_field, false },
	{ "ubfiz sbfiz bfi", move_field, true },
	{ "csel", select_register, KEEPS },
	{ "csinc cinc", select_register, INCREMENTS },
	{ "csinv cinv", select_register, COMPLEMENTS },
	{ "csneg cneg", select_register, NEGATES },
	{ "ccmp", compare_if, true },
	{ "ccmn", compare_if, false },
	{ "b b.??", branch },
	{ "cbz tbz", branch_on_bits, true },
	{ "cbnz tbnz", branch_on_bits, false },
	{ "bl", call },
	{ "ret reta[ab]", return_plainly },
	{ "wfe", signal_or_wait, 0 },
	{ "sev", signal_or_wait, 1 },
	{ "sevl", signal_or_wait, 2 },
	{ "clrex", signal_or_wait, 3 },
	{ "yield wfet wfit sb", lift_pause },
	{ "nop prfm prfum bti csdb ssbb pssbb dgh paci[ab]sp auti[ab]sp", lift_nothing },
	{ "mrs", read_system },
	{ "msr", write_system },
	{ "svc", enter_kernel },
	{ "brk udf", lift_trap },
	{},
};

static const struct alias aliases[] = {
	{ "cmp", -1, "subs %z, %0%+" },
	{ "cmn", -1, "adds %z, %0%+" },
	{ "tst", -1, "ands %z, %0%+" },
	{ "neg", -1, "sub %0, %z%+" },
	{ "negs", -1, "subs %0, %z%+" },
	{ "ngc", -1, "sbc %0, %z%+" },
	{ "ngcs", -1, "sbcs %0, %z%+" },
	{ "mul", -1, "madd %0%+, %z" },
	{ "mneg", -1, "msub %0%+, %z" },
	{ "bfc", -1, "bfi %0, %z%+" },
	{ "cset", -1, "cinc %0, %z%+" },
	{ "csetm", -1, "cinv %0, %z%+" },
	{},
};

static enum reference reference_of(u32 type)
{
	switch (type) {
	case R_AARCH64_ADR_PREL_PG_HI21:
		return TO_UPPER;
	case R_AARCH64_ADR_PREL_LO21:
	case R_AARCH64_LD_PREL_LO19:
		return TO_SYMBOL;
	case R_AARCH64_ADR_GOT_PAGE:
		return TO_POINTER;
	case R_AARCH64_ADD_ABS_LO12_NC:
	case R_AARCH64_LDST8_ABS_LO12_NC:
	case R_AARCH64_LDST16_ABS_LO12_NC:
	case R_AARCH64_LDST32_ABS_LO12_NC:
	case R_AARCH64_LDST64_ABS_LO12_NC:
		return TO_LOWER;
	case R_AARCH64_LD64_GOT_LO12_NC:
		return TO_NOTHING;
	default:
		return TO_UNKNOWN;
	}
}

const struct isa arm64_isa = {
	.instructions = instructions,
	.aliases = aliases,
	.register_named = register_named,
	.reference_of = reference_of,
	.of_pointer = R_AARCH64_ABS64,
	.carriers = { "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11",
		      "x12" },
	.arguments = { "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7" },
	.results = { "x0", "x1" },
	.stack_pointer = "sp",
	.link = "x30",
	.has_dependencies = true,
};
