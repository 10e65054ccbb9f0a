// SPDX-License-Identifier: GPL-2.0
/* What the instructions of RV64 do. One whose name ends in "w" works on 32 bits. */
#include <string.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "lower/assembly/lifter.h"

#define ZERO 0
#define THREAD_POINTER 4
#define STATUS_SIE 0x2
#define STATUS_MIE 0x8
#define INTERRUPTS_ON (STATUS_SIE | STATUS_MIE)
/* In the other register, each sort of interrupt. */
#define ALL_INTERRUPTS 0xaaa

enum { INVERTS = 0x100, ONE_BIT = 0x200 };

static int register_named(const char *name)
{
	static const char *const names[] = { "zero", "ra", "sp",  "gp",	 "tp", "t0", "t1", "t2",
					     "s0",   "s1", "a0",  "a1",	 "a2", "a3", "a4", "a5",
					     "a6",   "a7", "s2",  "s3",	 "s4", "s5", "s6", "s7",
					     "s8",   "s9", "s10", "s11", "t3", "t4", "t5", "t6" };

	for (int i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcmp(name, names[i]))
			return i;
	return NO_REGISTER;
}

/* A register or a number. */
static LLVMValueRef value_named(struct lifter *m, const char *name, int bits)
{
	int reg = register_named(name);

	if (reg == NO_REGISTER)
		return resized(m, referred_address(m, 0) ?: constant_of(64, number_in(m, name)),
			       bits);
	if (reg == THREAD_POINTER)
		return resized(m, thread_pointer(m), bits);
	return reg == ZERO ? constant_of(bits, 0) : read_register(m, reg, bits);
}

static LLVMValueRef source(struct lifter *m, int index, int bits)
{
	return value_named(m, m->at.operand[index], bits);
}

static void put(struct lifter *m, LLVMValueRef value)
{
	int reg = register_of_name(m, *m->at.operand);

	if (reg == THREAD_POINTER)
		refuse(m);
	if (reg != ZERO)
		write_register(m, reg, sign_extended(m, value, 64));
}

static int width(const struct lifter *m)
{
	return is_named(m->at.name, "*w") ? 32 : 64;
}

static void arithmetic(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1, width(m)), b = source(m, 2, width(m));

	b = how & ONE_BIT ? shifted(m, LLVMShl, like(b, 1), b) : b;
	put(m, binary(m, how & (INVERTS - 1), a, how & INVERTS ? inverse(m, b) : b));
}

static void shift(struct lifter *m, int how)
{
	LLVMValueRef value = source(m, 1, width(m));

	put(m, shifted(m, how, value, source(m, 2, width(m))));
}

static void rotate(struct lifter *m, int direction)
{
	LLVMValueRef value = source(m, 1, width(m));

	put(m, rotated_right(m, value, with_number(m, LLVMMul, source(m, 2, width(m)), direction)));
}

static void shift_and_add(struct lifter *m, int unused)
{
	int count = *m->at.name == 's' ? m->at.name[2] - '0' : 0;
	LLVMValueRef a = resized(m, source(m, 1, width(m)), 64);

	put(m, binary(m, LLVMAdd, with_number(m, LLVMShl, a, count), source(m, 2, 64)));
}

static void shift_word(struct lifter *m, int unused)
{
	LLVMValueRef value = resized(m, source(m, 1, 32), 64);

	put(m, shifted(m, LLVMShl, value, source(m, 2, 64)));
}

static void extract_bit(struct lifter *m, int unused)
{
	LLVMValueRef value = source(m, 1, 64);

	put(m, with_number(m, LLVMAnd, shifted(m, LLVMLShr, value, source(m, 2, 64)), 1));
}

static void divide(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1, width(m));

	put(m, divided(m, how, a, source(m, 2, width(m)), *m->at.name == 'r' ? a : like(a, -1)));
}

static void set_if(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1, 64);

	put(m, resized(m, relation(m, how, a, source(m, 2, 64)), 64));
}

static void take_if(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1, 64), b = source(m, 2, 64);

	put(m, either(m, relation(m, how, a, b), a, b));
}

static void zero_if(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 1, 64), zero = like(a, 0);

	put(m, either(m, relation(m, how, source(m, 2, 64), zero), zero, a));
}

static void count(struct lifter *m, int unused)
{
	const char *name = m->at.name[1] == 'l' ? "ctlz" : m->at.name[1] == 't' ? "cttz" : "ctpop";

	put(m, counted(m, name, source(m, 1, width(m))));
}

static void extend(struct lifter *m, int bits)
{
	LLVMValueRef value = source(m, 1, bits);

	put(m, *m->at.name == 'z' ? resized(m, value, 64) : value);
}

/* A far jump or call is an auipc and then a jalr, which is passed over. */
static bool goes_far(struct lifter *m, s64 upper)
{
	struct decoded jump;
	char *base, *offset;

	if (!decode(&jump, m->code, m->at.address + m->at.size) ||
	    !is_named(jump.name, "jr jalr") || jump.operands != 1)
		return false;
	base = (char *)*jump.operand;
	offset = strchr(base, '(') ? strsep(&base, "(") : "0";
	if (strcmp(strsep(&base, ")"), *m->at.operand))
		return false;
	m->at.size += jump.size;
	if (!strcmp(jump.name, "jr"))
		jump_if(m, NULL, upper + number_in(m, offset));
	else
		call_at(m, upper + number_in(m, offset));
	return true;
}

static void load_upper(struct lifter *m, int is_relative)
{
	s32 upper = number_in(m, m->at.operand[1]) << 12;

	if (!is_relative)
		put(m, referred_address(m, 0) ?: constant_of(32, upper));
	else if (!goes_far(m, upper))
		put(m, referred_address(m, 0) ?: nearby_address(m, upper));
}

/* The last operand is "offset(base)", or "(base)". */
static LLVMValueRef address_of(struct lifter *m)
{
	char text[MAX_SPELLING], *base = text, *offset;
	LLVMValueRef address;

	strscpy(text, m->at.operand[m->at.operands - 1], sizeof(text));
	offset = strsep(&base, "(");
	address = value_named(m, base ? strsep(&base, ")") : "", 64);
	return carried(m,
		       *offset ? binary(m, LLVMAdd, address, value_named(m, offset, 64)) : address);
}

/* That letter follows the dot of an atomic operation, and else the first letter. */
static int bits_accessed(const struct lifter *m)
{
	static const char sizes[] = "bhwd";
	const char *letter = is_named(m->at.name, "[ls][bhwd]*") ? m->at.name :
								   strchr(m->at.name, '.');

	return 8 << (strchr(sizes, letter[1]) - sizes);
}

static struct machine_operation ordering_of(const struct lifter *m)
{
	bool acquires = is_named(m->at.name, "*.aq*"), releases = is_named(m->at.name, "*rl");
	int read = acquires ? LOCKLAB_ACQUIRE : LOCKLAB_RELAXED;

	return (struct machine_operation){
		.order = !releases ? read :
			 acquires  ? LOCKLAB_SEQ_CST :
				     LOCKLAB_RELEASE,
		.failure = read,
		.exclusive = is_named(m->at.name, "lr.* sc.*"),
	};
}

static void load(struct lifter *m, int is_unsigned)
{
	LLVMValueRef value = load_from(m, address_of(m), bits_accessed(m), ordering_of(m));

	put(m, is_unsigned ? resized(m, value, 64) : value);
}

static LLVMValueRef stored(struct lifter *m, int index)
{
	return carried(m, source(m, index, bits_accessed(m)));
}

static void store(struct lifter *m, int unused)
{
	LLVMValueRef value = stored(m, 0);

	store_to(m, address_of(m), value, ordering_of(m));
}

/* Its status depends on the store, if that is made. */
static void store_conditionally(struct lifter *m, int unused)
{
	LLVMValueRef value = stored(m, 1), success;

	swap_at(m, address_of(m), value, value, ordering_of(m), &success);
	put(m, resized(m, inverse(m, success), 64));
}

static void update(struct lifter *m, int what)
{
	LLVMValueRef value = stored(m, 1);

	put(m, update_at(m, address_of(m), what, value, ordering_of(m)));
}

static void compare_swap(struct lifter *m, int unused)
{
	LLVMValueRef expected = stored(m, 0), value = stored(m, 1), success;

	put(m, swap_at(m, address_of(m), expected, value, ordering_of(m), &success));
}

static int sides_in(const char *set)
{
	return !!strchr(set, 'r') + 2 * !!strchr(set, 'w');
}

/* The letters for devices order nothing in memory. */
static void fence(struct lifter *m, int unused)
{
	static const u8 fences[4][4] = {
		{ NO_FENCE, NO_FENCE, NO_FENCE, NO_FENCE },
		{ NO_FENCE, LOCKLAB_RMB, FENCE_R_W, LOCKLAB_ACQUIRE_FENCE },
		{ NO_FENCE, FENCE_W_R, LOCKLAB_WMB, FENCE_W_RW },
		{ NO_FENCE, FENCE_RW_R, LOCKLAB_RELEASE_FENCE, LOCKLAB_MB },
	};

	lift_fence(m, fences[sides_in(m->at.operand[0])][sides_in(m->at.operand[1])]);
}

static s64 distance(struct lifter *m)
{
	return number_in(m, m->at.operand[m->at.operands - 1]);
}

static void branch(struct lifter *m, int how)
{
	LLVMValueRef a = source(m, 0, 64);

	jump_if(m, relation(m, how, a, source(m, 1, 64)), distance(m));
}

static void jump(struct lifter *m, int links)
{
	if (links && m->at.operands > 1)
		refuse(m);
	if (links)
		call_at(m, distance(m));
	else
		jump_if(m, NULL, distance(m));
}

static void return_plainly(struct lifter *m, int unused)
{
	return_from_call(m, m->isa->link);
}

static void wait_on_reservation(struct lifter *m, int unused)
{
	call_model(m, WAIT_ON_RESERVATION);
}

/* The supervisor's registers are views of the machine's. */
static void access_system(struct lifter *m, int how)
{
	const char *name = m->at.operand[1];
	u64 first = is_named(name, "?ie") ? ALL_INTERRUPTS : INTERRUPTS_ON;
	u64 enable = is_named(name, "?ie") ? 0 : *name == 's' ? STATUS_SIE : STATUS_MIE;
	LLVMValueRef value = source(m, 2, 64), old;

	take_sources(m);
	if (is_named(name, "[ms]status [ms]ie")) {
		old = with_mask_bit(m, read_own_word(m, name + 1, first), enable, false);
		if (how)
			value = binary(m, how, old, how == LLVMAnd ? inverse(m, value) : value);
		write_own_word(m, name + 1, first, value);
		if (enable)
			mask_by_bit(m, value, enable, false);
		put(m, old);
	} else if (how && LLVMIsNull(value) && is_named(name, "time cycle mcycle mhartid")) {
		put(m, is_named(name, "mhartid") ? own_cpu(m) : read_counter(m));
	} else {
		refuse(m);
	}
}

static void enter_kernel(struct lifter *m, int unused)
{
	system_call(m, (const char *[]){ "a7", "a0", "a1", "a2", "a3", "a4", "a5", "a0" });
}

#define AMO(name) "amo" name ".[bhwd] amo" name ".[bhwd].*"

static const struct instruction_set_entry instructions[] = {
	{ "l[bhwd] l[bhwd].aq* lr.[wd]*", load, false },
	{ "l[bhw]u", load, true },
	{ "s[bhwd] s[bhwd].*rl", store },
	{ "sc.[wd]*", store_conditionally },
	{ AMO("swap"), update, LLVMAtomicRMWBinOpXchg },
	{ AMO("add"), update, LLVMAtomicRMWBinOpAdd },
	{ AMO("and"), update, LLVMAtomicRMWBinOpAnd },
	{ AMO("or"), update, LLVMAtomicRMWBinOpOr },
	{ AMO("xor"), update, LLVMAtomicRMWBinOpXor },
	{ AMO("max"), update, LLVMAtomicRMWBinOpMax },
	{ AMO("min"), update, LLVMAtomicRMWBinOpMin },
	{ AMO("maxu"), update, LLVMAtomicRMWBinOpUMax },
	{ AMO("minu"), update, LLVMAtomicRMWBinOpUMin },
	{ AMO("cas"), compare_swap },
	{ "fence", fence },
	{ "fence.tso", lift_fence, LOCKLAB_ACQ_REL_FENCE },
	{ "add addi addw addiw", arithmetic, LLVMAdd },
	{ "sub subw", arithmetic, LLVMSub },
	{ "mul mulw", arithmetic, LLVMMul },
	{ "and andi", arithmetic, LLVMAnd },
	{ "or ori", arithmetic, LLVMOr },
	{ "xor xori", arithmetic, LLVMXor },
	{ "andn", arithmetic, LLVMAnd | INVERTS },
	{ "orn", arithmetic, LLVMOr | INVERTS },
	{ "xnor", arithmetic, LLVMXor | INVERTS },
	{ "bclr bclri", arithmetic, LLVMAnd | INVERTS | ONE_BIT },
	{ "bset bseti", arithmetic, LLVMOr | ONE_BIT },
	{ "binv binvi", arithmetic, LLVMXor | ONE_BIT },
	{ "bext bexti", extract_bit },
	{ "sll slli sllw slliw", shift, LLVMShl },
	{ "slli.uw", shift_word },
	{ "srl srli srlw srliw", shift, LLVMLShr },
	{ "sra srai sraw sraiw", shift, LLVMAShr },
	{ "ror rori rorw roriw", rotate, 1 },
	{ "rol rolw", rotate, -1 },
	{ "sh[123]add sh[123]add.uw add.uw", shift_and_add },
	{ "div divw", divide, LLVMSDiv },
	{ "divu divuw", divide, LLVMUDiv },
	{ "rem remw", divide, LLVMSRem },
	{ "remu remuw", divide, LLVMURem },
	{ "slt slti", set_if, LLVMIntSLT },
	{ "sltu sltiu", set_if, LLVMIntULT },
	{ "min", take_if, LLVMIntSLT },
	{ "minu", take_if, LLVMIntULT },
	{ "max", take_if, LLVMIntSGT },
	{ "maxu", take_if, LLVMIntUGT },
	{ "czero.eqz", zero_if, LLVMIntEQ },
	{ "czero.nez", zero_if, LLVMIntNE },
	{ "clz clzw ctz ctzw cpop cpopw", count },
	{ "[sz]ext.b", extend, 8 },
	{ "[sz]ext.h", extend, 16 },
	{ "[sz]ext.w", extend, 32 },
	{ "lui", load_upper, false },
	{ "auipc", load_upper, true },
	{ "beq", branch, LLVMIntEQ },
	{ "bne", branch, LLVMIntNE },
	{ "blt", branch, LLVMIntSLT },
	{ "bge", branch, LLVMIntSGE },
	{ "bltu", branch, LLVMIntULT },
	{ "bgeu", branch, LLVMIntUGE },
	{ "j", jump, false },
	{ "jal", jump, true },
	{ "ret", return_plainly },
	{ "pause wrs.sto", lift_pause },
	{ "wrs.nto", wait_on_reservation },
	{ "nop c.nop fence.i prefetch.? ntl.* c.ntl.*", lift_nothing },
	{ "csrrw csrrwi", access_system, 0 },
	{ "csrrs csrrsi", access_system, LLVMOr },
	{ "csrrc csrrci", access_system, LLVMAnd },
	{ "ecall", enter_kernel },
	{ "ebreak unimp", lift_trap },
	{},
};

static const struct alias aliases[] = {
	{ "li", -1, "addi %0, zero, %1" },     { "mv", -1, "addi %0, %1, 0" },
	{ "not", -1, "xori %0, %1, -1" },      { "neg", -1, "sub %0, zero, %1" },
	{ "negw", -1, "subw %0, zero, %1" },   { "seqz", -1, "sltiu %0, %1, 1" },
	{ "snez", -1, "sltu %0, zero, %1" },   { "sltz", -1, "slt %0, %1, zero" },
	{ "sgtz", -1, "slt %0, zero, %1" },    { "beqz", -1, "beq %0, zero, %1" },
	{ "bnez", -1, "bne %0, zero, %1" },    { "bltz", -1, "blt %0, zero, %1" },
	{ "bgez", -1, "bge %0, zero, %1" },    { "bgtz", -1, "blt zero, %0, %1" },
	{ "blez", -1, "bge zero, %0, %1" },    { "fence", 0, "fence rw, rw" },
	{ "rdtime", -1, "csrr %0, time" },     { "rdcycle", -1, "csrr %0, cycle" },
	{ "csrr", -1, "csrrs %0, %1, zero" },  { "csrw", -1, "csrrw zero, %0, %1" },
	{ "csrs", -1, "csrrs zero, %0, %1" },  { "csrc", -1, "csrrc zero, %0, %1" },
	{ "csrwi", -1, "csrrw zero, %0, %1" }, { "csrsi", -1, "csrrs zero, %0, %1" },
	{ "csrci", -1, "csrrc zero, %0, %1" }, {},
};

static enum reference reference_of(u32 type)
{
	switch (type) {
	case R_RISCV_HI20:
		return TO_UPPER;
	case R_RISCV_PCREL_HI20:
		return TO_SYMBOL;
	case R_RISCV_GOT_HI20:
		return TO_POINTER;
	case R_RISCV_LO12_I:
	case R_RISCV_LO12_S:
		return TO_LOWER;
	case R_RISCV_PCREL_LO12_I:
	case R_RISCV_PCREL_LO12_S:
		return TO_NOTHING;
	default:
		return TO_UNKNOWN;
	}
}

const struct isa riscv_isa = {
	.instructions = instructions,
	.aliases = aliases,
	.register_named = register_named,
	.reference_of = reference_of,
	.of_pointer = R_RISCV_64,
	.carriers = { "a0", "a1", "a2", "a3", "a4", "a5", "a6", "a7", "t0", "t1", "t2", "t3",
		      "t4" },
	.arguments = { "a0", "a1", "a2", "a3", "a4", "a5", "a6", "a7" },
	.results = { "a0", "a1" },
	.stack_pointer = "sp",
	.link = "ra",
	.has_dependencies = true,
	.extends_words = true,
};
