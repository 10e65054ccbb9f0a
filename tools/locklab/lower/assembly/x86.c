// SPDX-License-Identifier: GPL-2.0
/*
 * What the instructions of x86-64 do. A flag that one leaves undefined keeps or gets whatever value
 * is at hand. Without "lock", an instruction that changes memory is a load and then a store.
 */
#include <string.h>

#include <linux/kernel.h>

#include "lower/assembly/x86.h"

#define INTERRUPT_FLAG BIT(9)
#define OVERFLOW_BIT 11

enum { ADD, ADC, SUB, SBB, AND, OR, XOR, INC, DEC, NEG, NOT, ONLY_FLAGS = 16 };

static const struct machine_operation locked = { .order = LOCKLAB_FULL, .failure = LOCKLAB_FULL };

static LLVMValueRef read_operand(struct lifter *m, int index, int bits)
{
	struct x86_operand from = x86_operand(m, index);

	return x86_read(m, &from, bits);
}

/* A number in place of a register has been refused. */
static struct x86_operand destination(struct lifter *m)
{
	struct x86_operand to = x86_operand(m, 0);

	return to.bits ? to : x86_register(RAX, 64);
}

/* On the stack it is a way to spell a barrier; but a function may share a variable there. */
static bool is_atomic(struct lifter *m, const struct x86_operand *to)
{
	bool is_barrier = to->on_stack && (!m->leave || (is_named(m->at.name, "add sub or xor") &&
							 !strcmp(m->at.operand[1], "0")));

	if (m->at.is_locked && !to->address)
		refuse(m);
	if (!to->address || (!m->at.is_locked && strcmp(m->at.name, "xchg")))
		return false;
	if (is_barrier)
		lift_fence(m, LOCKLAB_MB);
	return !is_barrier;
}

/* Gives what was there. */
static LLVMValueRef modify(struct lifter *m, const struct x86_operand *to, LLVMAtomicRMWBinOp what,
			   LLVMValueRef value)
{
	static const LLVMOpcode opcodes[] = {
		[LLVMAtomicRMWBinOpAdd] = LLVMAdd, [LLVMAtomicRMWBinOpSub] = LLVMSub,
		[LLVMAtomicRMWBinOpAnd] = LLVMAnd, [LLVMAtomicRMWBinOpOr] = LLVMOr,
		[LLVMAtomicRMWBinOpXor] = LLVMXor,
	};
	struct machine_operation how = locked;
	LLVMValueRef old;

	how.negates = !strcmp(m->at.name, "neg");
	if (is_atomic(m, to))
		return update_at(m, to->address, what, value, how);
	old = x86_read(m, to, 0);
	if (how.negates)
		value = binary(m, LLVMSub, like(old, 0), old);
	x86_write(m, to,
		  what == LLVMAtomicRMWBinOpXchg ? value : binary(m, opcodes[what], old, value));
	return old;
}

static void set_flags_of(struct lifter *m, int what, LLVMValueRef a, LLVMValueRef b,
			 LLVMValueRef carry)
{
	LLVMValueRef before = flag(m, FLAG_CARRY);

	if (what == ADD || what == ADC || what == INC)
		add_with_flags(m, a, b, carry);
	else if (what == SUB || what == SBB || what == DEC)
		subtract_with_flags(m, a, b, carry);
	else if (what == NEG)
		subtract_with_flags(m, like(a, 0), a, NULL);
	else if (what != NOT)
		set_logical_flags(m, binary(m,
					    what == AND ? LLVMAnd :
					    what == OR	? LLVMOr :
							  LLVMXor,
					    a, b));
	if (what == INC || what == DEC)
		write_register(m, FLAG_CARRY, before);
}

static void arithmetic(struct lifter *m, int how)
{
	static const LLVMAtomicRMWBinOp updates[] = {
		[ADD] = LLVMAtomicRMWBinOpAdd, [ADC] = LLVMAtomicRMWBinOpAdd,
		[SUB] = LLVMAtomicRMWBinOpSub, [SBB] = LLVMAtomicRMWBinOpSub,
		[AND] = LLVMAtomicRMWBinOpAnd, [OR] = LLVMAtomicRMWBinOpOr,
		[XOR] = LLVMAtomicRMWBinOpXor, [INC] = LLVMAtomicRMWBinOpAdd,
		[DEC] = LLVMAtomicRMWBinOpSub, [NEG] = LLVMAtomicRMWBinOpXchg,
		[NOT] = LLVMAtomicRMWBinOpXor,
	};
	const struct x86_operand to = destination(m);
	int what = how & ~ONLY_FLAGS;
	LLVMValueRef b = what < INC ? read_operand(m, 1, to.bits) :
				      constant_of(to.bits, what == NOT ? -1 : 1);
	LLVMValueRef carry = what == ADC || what == SBB ? flag(m, FLAG_CARRY) : NULL;
	LLVMValueRef whole = carry ? binary(m, LLVMAdd, b, resized(m, carry, to.bits)) : b;

	set_flags_of(m, what,
		     how & ONLY_FLAGS ? x86_read(m, &to, 0) : modify(m, &to, updates[what], whole),
		     b, carry);
}

static void move(struct lifter *m, int is_signed)
{
	const struct x86_operand to = destination(m);
	LLVMValueRef value = read_operand(m, 1, to.bits);

	x86_write(m, &to, (is_signed ? sign_extended : resized)(m, value, to.bits));
}

static void load_address(struct lifter *m, int unused)
{
	const struct x86_operand to = destination(m), from = x86_operand(m, 1);

	if (from.address)
		x86_write(m, &to, resized(m, from.address, to.bits));
	else
		refuse(m);
}

/* Of two registers, the first is written last. */
static void exchange(struct lifter *m, int adds)
{
	struct x86_operand to = destination(m), other = x86_operand(m, 1);
	LLVMValueRef value, old;

	if (other.address)
		swap(to, other);
	value = x86_read(m, &other, to.bits);
	old = modify(m, &to, adds ? LLVMAtomicRMWBinOpAdd : LLVMAtomicRMWBinOpXchg, value);
	if (to.address || to.reg != other.reg || to.shift != other.shift)
		x86_write(m, &other, old);
	if (adds)
		add_with_flags(m, old, value, NULL);
}

/* A register that is not written keeps its upper half. */
static void write_if(struct lifter *m, LLVMValueRef condition, const struct x86_operand *to,
		     LLVMValueRef value)
{
	LLVMValueRef before = read_register(m, to->reg, 64);

	x86_write(m, to, value);
	write_register(m, to->reg, either(m, condition, read_register(m, to->reg, 64), before));
}

/* Without "lock", one that fails writes back what it has read. */
static LLVMValueRef swap_if_equal(struct lifter *m, const struct x86_operand *to,
				  LLVMValueRef expected, LLVMValueRef value, LLVMValueRef *success)
{
	LLVMValueRef old;

	if (is_atomic(m, to))
		return swap_at(m, to->address, expected, value, locked, success);
	old = x86_read(m, to, 0);
	*success = relation(m, LLVMIntEQ, old, expected);
	if (to->address)
		x86_write(m, to, either(m, *success, value, old));
	else
		write_if(m, *success, to, value);
	return old;
}

static void compare_exchange(struct lifter *m, int unused)
{
	const struct x86_operand to = destination(m), own = x86_register(RAX, to.bits);
	LLVMValueRef expected = x86_read(m, &own, 0), success, old;

	old = swap_if_equal(m, &to, expected, read_operand(m, 1, to.bits), &success);
	subtract_with_flags(m, expected, old, NULL);
	write_register(m, FLAG_ZERO, success);
	write_if(m, inverse(m, success), &own, old);
}

static void compare_exchange_pair(struct lifter *m, int bits)
{
	const struct x86_operand to = destination(m), low = x86_register(RAX, bits);
	const struct x86_operand high = x86_register(RDX, bits);
	LLVMValueRef expected = joined(m, x86_read(m, &low, 0), x86_read(m, &high, 0));
	LLVMValueRef value = joined(m, read_register(m, RBX, bits), read_register(m, RCX, bits));
	LLVMValueRef success, old = swap_if_equal(m, &to, expected, value, &success);

	write_register(m, FLAG_ZERO, success);
	write_if(m, inverse(m, success), &low, resized(m, old, bits));
	write_if(m, inverse(m, success), &high, upper_half(m, old));
}

/* In memory, a register can name a bit of any word. @what is -1 for a mere test. */
static void test_bit(struct lifter *m, int what)
{
	struct x86_operand to = destination(m), index = x86_operand(m, 1);
	LLVMValueRef number = x86_read(m, &index, to.bits), word, mask, old;

	if (to.address && !index.number) {
		word = with_number(m, LLVMAnd, sign_extended(m, number, 64), -to.bits);
		to.address = binary(m, LLVMAdd, to.address, with_number(m, LLVMAShr, word, 3));
	}
	mask = shifted(m, LLVMShl, like(number, 1), number);
	old = what < 0 ?
		      x86_read(m, &to, 0) :
		      modify(m, &to, what, what == LLVMAtomicRMWBinOpAnd ? inverse(m, mask) : mask);
	write_register(m, FLAG_CARRY, inverse(m, is_zero(m, binary(m, LLVMAnd, old, mask))));
}

static LLVMValueRef shift_count(struct lifter *m, int bits)
{
	LLVMValueRef count = m->at.operands > 1 ? read_operand(m, 1, 8) : constant_of(8, 1);

	return with_number(m, LLVMAnd, resized(m, count, 64), bits == 64 ? 63 : 31);
}

static LLVMValueRef bit_of(struct lifter *m, LLVMValueRef value, int bit)
{
	return resized(m, with_number(m, LLVMLShr, value, bit), 1);
}

/* A count of 0 changes no flag. */
static void keep_flags_if(struct lifter *m, LLVMValueRef keeps, const LLVMValueRef *before)
{
	for (int number = FLAG_SIGN; number < REGISTERS; number++)
		write_register(m, number,
			       either(m, keeps, before[number - FLAG_SIGN], flag(m, number)));
}

static void save_flags(struct lifter *m, LLVMValueRef *before)
{
	for (int number = FLAG_SIGN; number < REGISTERS; number++)
		before[number - FLAG_SIGN] = flag(m, number);
}

/* The carry is the last bit out, which a shift by one less leaves at the edge. */
static void shift(struct lifter *m, int how)
{
	const struct x86_operand to = destination(m);
	LLVMValueRef old = x86_read(m, &to, 0), count = shift_count(m, to.bits);
	LLVMValueRef wide = (how == LLVMAShr ? sign_extended : resized)(m, old, 64);
	LLVMValueRef result = resized(m, shifted(m, how, wide, count), to.bits);
	LLVMValueRef carry = bit_of(m, shifted(m, how, wide, with_number(m, LLVMSub, count, 1)),
				    how == LLVMShl ? to.bits - 1 : 0);
	LLVMValueRef before[REGISTERS - FLAG_SIGN];

	save_flags(m, before);
	x86_write(m, &to, set_logical_flags(m, result));
	write_register(m, FLAG_CARRY, carry);
	set_overflow(m, binary(m, LLVMXor, is_negative(m, old), is_negative(m, result)));
	keep_flags_if(m, is_zero(m, count), before);
}

static void rotate(struct lifter *m, int left)
{
	const struct x86_operand to = destination(m);
	LLVMValueRef old = x86_read(m, &to, 0), count = shift_count(m, to.bits);
	LLVMValueRef result = rotated_right(m, old, with_number(m, LLVMMul, count, left ? -1 : 1));
	LLVMValueRef before[REGISTERS - FLAG_SIGN];

	save_flags(m, before);
	x86_write(m, &to, result);
	write_register(m, FLAG_CARRY, bit_of(m, result, left ? 0 : to.bits - 1));
	set_overflow(m, binary(m, LLVMXor, is_negative(m, old), is_negative(m, result)));
	keep_flags_if(m, is_zero(m, count), before);
}

static void multiply(struct lifter *m, int unused)
{
	const struct x86_operand to = destination(m);
	LLVMValueRef a, b, product, result, overflow;

	if (m->at.operands < 2) {
		refuse(m);
		return;
	}
	a = sign_extended(m, read_operand(m, m->at.operands - 2, to.bits), 2 * to.bits);
	b = sign_extended(m, read_operand(m, m->at.operands - 1, to.bits), 2 * to.bits);
	product = binary(m, LLVMMul, a, b);
	result = resized(m, product, to.bits);
	overflow = relation(m, LLVMIntNE, product, sign_extended(m, result, 2 * to.bits));
	x86_write(m, &to, result);
	write_register(m, FLAG_CARRY, overflow);
	set_overflow(m, overflow);
}

static void scan_bits(struct lifter *m, int backwards)
{
	const struct x86_operand to = destination(m);
	LLVMValueRef value = read_operand(m, 1, to.bits);
	LLVMValueRef count = counted(m, backwards ? "ctlz" : "cttz", value);

	write_if(m, inverse(m, is_zero(m, value)), &to,
		 with_number(m, LLVMXor, count, backwards ? to.bits - 1 : 0));
	write_register(m, FLAG_ZERO, is_zero(m, value));
}

static void count_bits(struct lifter *m, int unused)
{
	const struct x86_operand to = destination(m);
	LLVMValueRef value = read_operand(m, 1, to.bits);
	bool ones = *m->at.name == 'p';
	LLVMValueRef count = counted(m,
				     ones		? "ctpop" :
				     *m->at.name == 'l' ? "ctlz" :
							  "cttz",
				     value);

	x86_write(m, &to, set_logical_flags(m, count));
	write_register(m, FLAG_CARRY, ones ? constant_of(1, false) : is_zero(m, value));
	write_register(m, FLAG_PARITY, constant_of(1, false));
}

static void swap_bytes(struct lifter *m, int unused)
{
	const struct x86_operand to = destination(m);

	if (to.bits < 32)
		refuse(m);
	else
		x86_write(m, &to, counted(m, "bswap", x86_read(m, &to, 0)));
}

static void extend_accumulator(struct lifter *m, int bits)
{
	const struct x86_operand to = x86_register(RAX, bits);

	x86_write(m, &to, sign_extended(m, read_register(m, RAX, bits / 2), bits));
}

static void spread_sign(struct lifter *m, int bits)
{
	const struct x86_operand to = x86_register(RDX, bits);

	x86_write(m, &to, with_number(m, LLVMAShr, read_register(m, RAX, bits), bits - 1));
}

/* In the machine's own order, in which each is followed by its opposite. */
static LLVMValueRef condition(struct lifter *m, const char *name)
{
	static const char *const names[] = { "o", "no", "b", "ae", "e", "ne", "be", "a",
					     "s", "ns", "p", "np", "l", "ge", "le", "g" };
	const LLVMValueRef values[] = {
		overflow_flag(m),   flag(m, FLAG_CARRY),
		flag(m, FLAG_ZERO), binary(m, LLVMOr, flag(m, FLAG_CARRY), flag(m, FLAG_ZERO)),
		flag(m, FLAG_SIGN), flag(m, FLAG_PARITY),
		flag(m, FLAG_LESS), binary(m, LLVMOr, flag(m, FLAG_LESS), flag(m, FLAG_ZERO)),
	};

	for (int i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcmp(name, names[i]))
			return i % 2 ? inverse(m, values[i / 2]) : values[i / 2];
	refuse(m);
	return *values;
}

static void set_if(struct lifter *m, int unused)
{
	LLVMValueRef holds = condition(m, m->at.name + strlen("set"));
	const struct x86_operand to = m->refusal ? x86_register(RAX, 8) : destination(m);

	x86_write(m, &to, resized(m, holds, 8));
}

static void move_if(struct lifter *m, int unused)
{
	const struct x86_operand to = destination(m);
	LLVMValueRef value = read_operand(m, 1, to.bits);

	x86_write(m, &to,
		  either(m, condition(m, m->at.name + strlen("cmov")), value, x86_read(m, &to, 0)));
}

static s64 distance(struct lifter *m)
{
	return m->at.size + number_in(m, *m->at.operand);
}

static void jump(struct lifter *m, int conditional)
{
	jump_if(m, conditional ? condition(m, m->at.name + 1) : NULL, distance(m));
}

static void jump_by_count(struct lifter *m, int counts_down)
{
	LLVMValueRef count = with_number(m, LLVMSub, read_register(m, RCX, 64), counts_down);

	write_register(m, RCX, count);
	jump_if(m, relation(m, counts_down ? LLVMIntNE : LLVMIntEQ, count, like(count, 0)),
		distance(m));
}

static void call(struct lifter *m, int unused)
{
	call_at(m, distance(m));
}

static void return_plainly(struct lifter *m, int unused)
{
	if (m->at.operands)
		refuse(m);
	return_from_call(m, NULL);
}

static void push_word(struct lifter *m, LLVMValueRef value)
{
	const struct x86_operand top = {
		64, .address = with_number(m, LLVMAdd, read_register(m, RSP, 64), -8)
	};

	if (width_of(value) < 64)
		refuse(m);
	write_register(m, RSP, top.address);
	x86_write(m, &top, value);
}

static LLVMValueRef pop_word(struct lifter *m)
{
	const struct x86_operand top = { 64, .address = read_register(m, RSP, 64) };

	write_register(m, RSP, with_number(m, LLVMAdd, top.address, 8));
	return x86_read(m, &top, 0);
}

static void push(struct lifter *m, int unused)
{
	push_word(m, read_operand(m, 0, 64));
}

static void pop(struct lifter *m, int unused)
{
	LLVMValueRef value = pop_word(m);
	const struct x86_operand to = destination(m);

	if (to.bits < 64)
		refuse(m);
	else
		x86_write(m, &to, value);
}

static void leave_frame(struct lifter *m, int unused)
{
	write_register(m, RSP, read_register(m, RBP, 64));
	write_register(m, RBP, pop_word(m));
}

static const u8 bit_of_flag[REGISTERS] = {
	[FLAG_SIGN] = 7, [FLAG_ZERO] = 6, [FLAG_PARITY] = 2, [FLAG_LESS] = OVERFLOW_BIT
};

static void allow_interrupts(struct lifter *m, int allowed)
{
	mask_by_bit(m, constant_of(64, allowed), INTERRUPT_FLAG, false);
}

/* Bit 1 is always set. */
static void push_flags(struct lifter *m, int unused)
{
	LLVMValueRef word = with_mask_bit(m, constant_of(64, BIT(1)), INTERRUPT_FLAG, false);

	for (int number = FLAG_SIGN; number < REGISTERS; number++) {
		LLVMValueRef value = number == FLAG_LESS ? overflow_flag(m) : flag(m, number);

		word = binary(m, LLVMOr, word,
			      with_number(m, LLVMShl, resized(m, value, 64), bit_of_flag[number]));
	}
	push_word(m, word);
}

static void pop_flags(struct lifter *m, int unused)
{
	LLVMValueRef word = pop_word(m);

	for (int number = FLAG_SIGN; number < REGISTERS; number++)
		write_register(m, number, bit_of(m, word, bit_of_flag[number]));
	set_overflow(m, bit_of(m, word, OVERFLOW_BIT));
	mask_by_bit(m, word, INTERRUPT_FLAG, false);
}

static void change_carry(struct lifter *m, int to)
{
	write_register(m, FLAG_CARRY,
		       to < 0 ? inverse(m, flag(m, FLAG_CARRY)) : constant_of(1, to));
}

static void read_time(struct lifter *m, int with_cpu)
{
	LLVMValueRef time = read_counter(m);

	write_register(m, RAX, resized(m, time, 32));
	write_register(m, RDX, upper_half(m, time));
	if (with_cpu)
		write_register(m, RCX, any_cpu(m));
}

static void read_cpu(struct lifter *m, int unused)
{
	write_register(m, register_of_name(m, *m->at.operand), any_cpu(m));
}

/* Locks use it as a barrier. What it tells of the processor is not known here. */
static void identify(struct lifter *m, int unused)
{
	lift_fence(m, LOCKLAB_MB);
	for (int reg = RAX; reg <= RBX; reg++)
		write_register(m, reg, unwritten_word(m, 32));
}

static void enter_kernel(struct lifter *m, int unused)
{
	system_call(m, (const char *[]){ "rax", "rdi", "rsi", "rdx", "r10", "r8", "r9", "rax" });
}

static const struct instruction_set_entry instructions[] = {
	{ "mov movabs movzx", move, false },
	{ "movsx movsxd", move, true },
	{ "lea", load_address },
	{ "add", arithmetic, ADD },
	{ "adc", arithmetic, ADC },
	{ "sub", arithmetic, SUB },
	{ "sbb", arithmetic, SBB },
	{ "cmp", arithmetic, SUB | ONLY_FLAGS },
	{ "and", arithmetic, AND },
	{ "test", arithmetic, AND | ONLY_FLAGS },
	{ "or", arithmetic, OR },
	{ "xor", arithmetic, XOR },
	{ "inc", arithmetic, INC },
	{ "dec", arithmetic, DEC },
	{ "neg", arithmetic, NEG },
	{ "not", arithmetic, NOT },
	{ "xchg", exchange, false },
	{ "xadd", exchange, true },
	{ "cmpxchg", compare_exchange },
	{ "cmpxchg8b", compare_exchange_pair, 32 },
	{ "cmpxchg16b", compare_exchange_pair, 64 },
	{ "bt", test_bit, -1 },
	{ "bts", test_bit, LLVMAtomicRMWBinOpOr },
	{ "btr", test_bit, LLVMAtomicRMWBinOpAnd },
	{ "btc", test_bit, LLVMAtomicRMWBinOpXor },
	{ "shl", shift, LLVMShl },
	{ "shr", shift, LLVMLShr },
	{ "sar", shift, LLVMAShr },
	{ "rol", rotate, true },
	{ "ror", rotate, false },
	{ "imul", multiply },
	{ "bsf", scan_bits, false },
	{ "bsr", scan_bits, true },
	{ "tzcnt lzcnt popcnt", count_bits },
	{ "bswap", swap_bytes },
	{ "cbw", extend_accumulator, 16 },
	{ "cwde", extend_accumulator, 32 },
	{ "cdqe", extend_accumulator, 64 },
	{ "cwd", spread_sign, 16 },
	{ "cdq", spread_sign, 32 },
	{ "cqo", spread_sign, 64 },
	{ "clc", change_carry, false },
	{ "stc", change_carry, true },
	{ "cmc", change_carry, -1 },
	{ "set*", set_if },
	{ "cmov*", move_if },
	{ "jmp", jump, false },
	{ "jrcxz", jump_by_count, false },
	{ "loop", jump_by_count, true },
	{ "j*", jump, true },
	{ "call", call },
	{ "ret", return_plainly },
	{ "push", push },
	{ "pop", pop },
	{ "leave", leave_frame },
	{ "pushfq", push_flags },
	{ "popfq", pop_flags },
	{ "cli", allow_interrupts, 0 },
	{ "sti", allow_interrupts, INTERRUPT_FLAG },
	{ "mfence serialize", lift_fence, LOCKLAB_MB },
	{ "lfence", lift_fence, LOCKLAB_RMB },
	{ "sfence", lift_fence, LOCKLAB_WMB },
	{ "cpuid", identify },
	{ "pause", lift_pause },
	{ "nop endbr64 prefetch* cldemote cld", lift_nothing },
	{ "rdtsc", read_time, false },
	{ "rdtscp", read_time, true },
	{ "rdpid", read_cpu },
	{ "syscall", enter_kernel },
	{ "ud2 int3", lift_trap },
	{},
};

static enum reference reference_of(u32 type)
{
	if (type == R_X86_64_GOTPCREL || type == R_X86_64_GOTPCRELX ||
	    type == R_X86_64_REX_GOTPCRELX)
		return TO_POINTER;
	return type == R_X86_64_64 || type == R_X86_64_32S || type == R_X86_64_PC32 ||
			       type == R_X86_64_PLT32 ?
		       TO_SYMBOL :
		       TO_UNKNOWN;
}

const struct isa x86_isa = {
	.instructions = instructions,
	.aliases = (const struct alias[]){ {} },
	.register_named = x86_register_named,
	.reference_of = reference_of,
	.of_pointer = R_X86_64_64,
	.carriers = { "rdi", "rsi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15", "rdx",
		      "rcx", "rax" },
	.arguments = { "rdi", "rsi", "rdx", "rcx", "r8", "r9" },
	.results = { "rax", "rdx" },
	.stack_pointer = "rsp",
	.lockable = "add adc sub sbb and or xor inc dec neg not xchg xadd cmpxchg* bt[src]",
};
