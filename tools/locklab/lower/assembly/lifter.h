/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From machine code to a function of IR, in which each register is a local variable.
 *
 * On Arm and RISC-V a dependency goes by which registers an instruction names, whatever it does
 * with them. So each register has a shadow: a zero that LLVM cannot see through, and that depends
 * on what the register does. An instruction gives its result the shadows of all that it has read.
 */
#ifndef LOCKLAB_LOWER_LIFTER_H
#define LOCKLAB_LOWER_LIFTER_H

#include "base/intern.h"
#include "lower/assembly/code.h"
#include "lower/ir/hooks.h"

#define MAX_CARRIERS 13
#define STACK_SIZE 512
#define NO_REGISTER (-1)

/*
 * They follow a machine's own registers. The fourth is the sign that a result has without overflow.
 */
enum { FLAG_SIGN = 32, FLAG_ZERO, FLAG_CARRY, FLAG_LESS, FLAG_PARITY, REGISTERS };

struct lifter;

/* @names are patterns. A function that serves several instructions tells them apart by @what. */
struct instruction_set_entry {
	const char *names;
	void (*lift)(struct lifter *m, int what);
	int what;
};

/* With so many @operands, or any if that is -1, it is the same as @meaning; see respell(). */
struct alias {
	const char *name;
	int operands;
	const char *meaning;
};

/*
 * What a relocation gives an operand: a symbol's address, or that of a pointer to it; or nothing.
 * Of the two halves of an address, the upper has the symbol and whole pages beyond it, and the
 * lower has the rest. So one upper half can serve for several fields.
 */
enum reference { TO_UNKNOWN, TO_SYMBOL, TO_POINTER, TO_NOTHING, TO_UPPER, TO_LOWER };

/**
 * struct isa - a machine
 * @instructions: what it can do, up to an entry without names
 * @aliases: likewise
 * @register_named: gives the number of a whole register, or NO_REGISTER
 * @reference_of: for a type of relocation
 * @of_pointer: the type of relocation that a pointer in data has
 * @carriers: the registers in which a block gets and leaves its operands
 * @arguments: those of a call, up to NULL
 * @results: likewise
 * @stack_pointer: that
 * @link: where a call leaves its return address, or NULL for the stack
 * @lockable: the instructions that can have x86's prefix
 * @has_dependencies: they order accesses which are otherwise unordered
 * @extends_words: a register holds a number of 32 bits with its sign extended
 */
struct isa {
	const struct instruction_set_entry *instructions;
	const struct alias *aliases;
	int (*register_named)(const char *name);
	enum reference (*reference_of)(u32 type);
	u32 of_pointer;
	const char *carriers[MAX_CARRIERS];
	const char *arguments[9];
	const char *results[2];
	const char *stack_pointer;
	const char *link;
	const char *lockable;
	bool has_dependencies;
	bool extends_words;
};

extern const struct isa x86_isa, arm64_isa, riscv_isa, *const isas[ARCHES];

/* An instruction is lifted once for each chain of calls within the code that leads to it. */
struct position {
	const struct code *code;
	u64 address;
	u64 caller;
	u64 depth;
};

/**
 * struct lifter - the work under way
 * @first: what is lifted
 * @code: that, or another object which it has gone on to
 * @isa: its machine
 * @function: the result
 * @builder: stands where the instruction at hand goes
 * @locate: gives the place of an address, if it has one of its own
 * @passes_mark: if the instruction at hand is a mark, this does what that stands for
 * @leave: builds the function's return; NULL if the code must not return
 * @owner: for those three
 * @symbols: the values that NAME_OF_OPERAND stands for, by number
 * @has_shadows: dependencies are kept
 * @unfenced: as in &struct instruction, for whatever orders memory
 * @variable: of each register, once it is used
 * @shadow: likewise
 * @positions: numbers those that have been reached
 * @block: for each
 * @operations: the names of the accesses and fences so far, each with its serial number
 * @here: the position at hand
 * @at: its instruction
 * @sources: the shadow of all that this has read
 * @has_stepped: and whether it has made an access or a fence yet
 * @refusal: why it cannot be lifted, or NULL
 */
struct lifter {
	const struct code *first;
	const struct code *code;
	const struct isa *isa;
	LLVMValueRef function;
	LLVMBuilderRef builder;
	LLVMMetadataRef (*locate)(struct lifter *m, u64 address);
	bool (*passes_mark)(struct lifter *m);
	void (*leave)(struct lifter *m);
	void *owner;
	const LLVMValueRef *symbols;
	bool has_shadows;
	u8 unfenced;
	LLVMValueRef variable[REGISTERS];
	LLVMValueRef shadow[REGISTERS];
	struct intern positions;
	LLVMBasicBlockRef *block;
	struct intern operations;
	struct position here;
	struct decoded at;
	LLVMValueRef sources;
	bool has_stepped;
	const char *refusal;
};

/* lifter.c: between the first two, the caller gives registers their first values */
void begin_lifting(struct lifter *m, const struct code *code, LLVMValueRef function);
void lift_from(struct lifter *m, u64 address);
/* The instruction at hand cannot be lifted. What is built after this is never run. */
void refuse(struct lifter *m);
/* End the block with a failure: the thread comes to @what. */
void build_refusal(LLVMBuilderRef builder, const char *what);
/* @offset is from the instruction's own address. A relocation overrides it. */
void jump_if(struct lifter *m, LLVMValueRef condition, s64 offset);
void call_at(struct lifter *m, s64 offset);
/* @link is the register with the address, or NULL for the stack. */
void return_from_call(struct lifter *m, const char *link);

/* registers.c: what is read goes into &lifter.sources, and what is written depends on that */
int register_of_name(struct lifter *m, const char *name);
LLVMValueRef read_register(struct lifter *m, int number, int bits);
void write_register(struct lifter *m, int number, LLVMValueRef value);
/*
 * Both give the shadow of what has been read, and begin anew. The second makes it one of a choice.
 */
LLVMValueRef take_sources(struct lifter *m);
LLVMValueRef take_as_choice(struct lifter *m);
/* @value, to leave the registers: it depends on the sources, which begin anew. */
LLVMValueRef carried(struct lifter *m, LLVMValueRef value);
/* @value has come from outside them, and is a source. */
LLVMValueRef traced(struct lifter *m, LLVMValueRef value);
/* Into the registers of these names, and out of them. */
void put_words(struct lifter *m, const char *const *names, const LLVMValueRef *word, int count);
void get_words(struct lifter *m, const char *const *names, LLVMValueRef *word, int count);

/* arithmetic.c */
/* Both may take a @carry of one bit. They set the flags; the carry of the second is a borrow. */
LLVMValueRef add_with_flags(struct lifter *m, LLVMValueRef a, LLVMValueRef b, LLVMValueRef carry);
LLVMValueRef subtract_with_flags(struct lifter *m, LLVMValueRef a, LLVMValueRef b,
				 LLVMValueRef borrow);
/* Those of a result without a carry or an overflow. */
LLVMValueRef set_logical_flags(struct lifter *m, LLVMValueRef result);
void set_overflow(struct lifter *m, LLVMValueRef overflow);
LLVMValueRef overflow_flag(struct lifter *m);
/* The count is taken modulo the width. */
LLVMValueRef shifted(struct lifter *m, LLVMOpcode how, LLVMValueRef value, LLVMValueRef count);
LLVMValueRef rotated_right(struct lifter *m, LLVMValueRef value, LLVMValueRef count);
/* llvm.@name on a value, such as ctpop. */
LLVMValueRef counted(struct lifter *m, const char *name, LLVMValueRef value);
/* With a divisor of 0 it gives @by_zero. The least number divided by -1 wraps. */
LLVMValueRef divided(struct lifter *m, LLVMOpcode how, LLVMValueRef a, LLVMValueRef b,
		     LLVMValueRef by_zero);
s64 number_in(struct lifter *m, const char *text);

/* operations.c: addresses and values must be carried(). What is read is traced(). */
LLVMValueRef load_from(struct lifter *m, LLVMValueRef address, int bits,
		       struct machine_operation how);
void store_to(struct lifter *m, LLVMValueRef address, LLVMValueRef value,
	      struct machine_operation how);
LLVMValueRef update_at(struct lifter *m, LLVMValueRef address, LLVMAtomicRMWBinOp what,
		       LLVMValueRef value, struct machine_operation how);
/* Gives the old value. For a store-exclusive, that only has its dependency. */
LLVMValueRef swap_at(struct lifter *m, LLVMValueRef address, LLVMValueRef expected,
		     LLVMValueRef value, struct machine_operation how, LLVMValueRef *success);
void lift_fence(struct lifter *m, int fence);
void build_compiler_barrier(LLVMBuilderRef builder);

/* system.c: the first three fit an &instruction_set_entry */
void lift_nothing(struct lifter *m, int unused);
void lift_pause(struct lifter *m, int unused);
void lift_trap(struct lifter *m, int unused);
void call_model(struct lifter *m, const char *name);
LLVMValueRef read_counter(struct lifter *m);
/* That of firmware's own CPU, and that which a process happens to be on. */
LLVMValueRef own_cpu(struct lifter *m);
LLVMValueRef any_cpu(struct lifter *m);
LLVMValueRef thread_pointer(struct lifter *m);
LLVMValueRef unwritten_word(struct lifter *m, int bits);
/* A register of the thread's CPU that keeps what is written. */
LLVMValueRef read_own_word(struct lifter *m, const char *name, u64 first);
void write_own_word(struct lifter *m, const char *name, u64 first, LLVMValueRef value);
/*
 * The @bit of such a @word is the CPU's flag of interrupts, which C and the checker change too.
 * With @set_masks they are off while it is set.
 */
LLVMValueRef with_mask_bit(struct lifter *m, LLVMValueRef word, u64 bit, bool set_masks);
void mask_by_bit(struct lifter *m, LLVMValueRef word, u64 bit, bool set_masks);
/* @names are the registers of the number and of six arguments, and then that of the result. */
void system_call(struct lifter *m, const char *const *names);

/* sections.c: the data there, as a pointer. NULL if it needs more of a linker than pointers. */
LLVMValueRef pointer_to(LLVMModuleRef module, const struct code *code, u64 address);
/* A function or a variable, which is declared if need be. */

/* symbols.c: NULL unless the @size bytes at @address have a relocation */
const struct relocation *relocation_in(const struct code *code, u64 address, u32 size);
/* What @found gives an instruction that adds @bias; or NULL. Then that, of the one at hand. */
LLVMValueRef relocated(struct lifter *m, const struct relocation *found, s64 bias);
LLVMValueRef referred_address(struct lifter *m, s64 bias);
/*
 * The address of the data at @offset from the instruction at hand; and the constant which lies
 * there.
 */
LLVMValueRef nearby_address(struct lifter *m, s64 offset);
LLVMValueRef nearby_constant(struct lifter *m, s64 offset, int bits);

/* linking.c: without a @label, the module's own counts, or there is none */
struct definition {
	const struct code *code;
	const struct label_in_code *label;
};

struct definition definition_of(LLVMModuleRef module, const char *name);
/* What a label that is not defined for certain stands for, as a pointer. */
LLVMValueRef resolve(LLVMModuleRef module, const struct label_in_code *label);
void expect_one_meaning(const char *name);
/* The function that the module has or aliases under that name, or NULL. */
LLVMValueRef function_in(LLVMModuleRef module, const char *name);
/* functions.c: give the declared @function the body that begins there */
void lift_function(LLVMValueRef function, const struct code *code, u64 address);

/* words.c: one that does not fit integer registers has far too many */
int words_of(LLVMTypeRef type);
int input_words(LLVMValueRef call);
void to_words(LLVMBuilderRef builder, LLVMValueRef value, bool is_signed, LLVMValueRef **next);
LLVMValueRef from_words(LLVMBuilderRef builder, LLVMTypeRef type, LLVMValueRef **next);

/* intrinsics.c */
void spell_out_intrinsics(LLVMModuleRef module);

/* clobbers.c: as &instruction.unfenced, for any ordering in the block */
u8 open_sides_of(LLVMValueRef call);
void tag_open_access(LLVMValueRef instruction);
bool clobbers_memory(LLVMValueRef assembly);

static inline int argument_registers(const struct isa *isa)
{
	int count = 0;

	while (isa->arguments[count])
		count++;
	return count;
}

/* After a block: the next instruction, and each label of asm goto. */
static inline int ways_of(LLVMValueRef call)
{
	return LLVMIsACallBrInst(call) ? LLVMGetNumSuccessors(call) : 1;
}

static inline int width_of(LLVMValueRef value)
{
	return LLVMGetIntTypeWidth(LLVMTypeOf(value));
}

static inline LLVMValueRef constant_of(int bits, s64 number)
{
	return LLVMConstInt(integer_type(bits), bits < 64 ? number & low_bits(bits) : number,
			    bits > 64);
}

/* A constant of the same type. */
static inline LLVMValueRef like(LLVMValueRef value, s64 number)
{
	return constant_of(width_of(value), number);
}

static inline LLVMValueRef binary(struct lifter *m, LLVMOpcode how, LLVMValueRef a, LLVMValueRef b)
{
	return LLVMBuildBinOp(m->builder, how, a, b, "");
}

static inline LLVMValueRef with_number(struct lifter *m, LLVMOpcode how, LLVMValueRef a, s64 b)
{
	return binary(m, how, a, like(a, b));
}

static inline LLVMValueRef inverse(struct lifter *m, LLVMValueRef value)
{
	return with_number(m, LLVMXor, value, -1);
}

static inline LLVMValueRef relation(struct lifter *m, LLVMIntPredicate how, LLVMValueRef a,
				    LLVMValueRef b)
{
	return LLVMBuildICmp(m->builder, how, a, b, "");
}

static inline LLVMValueRef is_zero(struct lifter *m, LLVMValueRef value)
{
	return relation(m, LLVMIntEQ, value, like(value, 0));
}

static inline LLVMValueRef is_negative(struct lifter *m, LLVMValueRef value)
{
	return relation(m, LLVMIntSLT, value, like(value, 0));
}

static inline LLVMValueRef either(struct lifter *m, LLVMValueRef condition, LLVMValueRef yes,
				  LLVMValueRef no)
{
	return LLVMBuildSelect(m->builder, condition, yes, no, "");
}

static inline LLVMValueRef resized(struct lifter *m, LLVMValueRef value, int bits)
{
	return LLVMBuildIntCast2(m->builder, value, integer_type(bits), false, "");
}

static inline LLVMValueRef sign_extended(struct lifter *m, LLVMValueRef value, int bits)
{
	return LLVMBuildIntCast2(m->builder, value, integer_type(bits), true, "");
}

/* The two halves as one number, and the upper half of one. */
static inline LLVMValueRef joined(struct lifter *m, LLVMValueRef low, LLVMValueRef high)
{
	int bits = width_of(low);

	return binary(m, LLVMOr, resized(m, low, 2 * bits),
		      with_number(m, LLVMShl, resized(m, high, 2 * bits), bits));
}

static inline LLVMValueRef upper_half(struct lifter *m, LLVMValueRef value)
{
	return resized(m, with_number(m, LLVMLShr, value, width_of(value) / 2),
		       width_of(value) / 2);
}

static inline LLVMValueRef flag(struct lifter *m, int number)
{
	return read_register(m, number, 1);
}

#endif
