/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A file in the checker's own instruction set: what locklab-lower writes, and the interpreter
 * reads. It is a few flat tables that refer to each other by number.
 */
#ifndef LOCKLAB_LOWERED_H
#define LOCKLAB_LOWERED_H

#include <stdio.h>

#include <locklab/thread.h>

#include "base/arch.h"
#include "base/base.h"

#define ABSENT (~0U)
#define MAX_BITS 128

typedef unsigned __int128 u128;
typedef __int128 s128;

/*
 * An address is a segment, a copy and an offset. Each variable has a segment of its own, so an
 * index that leaves it hits nothing. Threads and CPUs have their copies in the same segment.
 */
#define SEGMENT_SHIFT 32
#define COPY_SHIFT 24
#define MAX_SEGMENTS 16384
#define MAX_COPIES (1 << (SEGMENT_SHIFT - COPY_SHIFT))
#define ROUTINE_SPACING 16
#define PAGE_ALIGNMENT 4096

/* The files' own segments follow these. */
enum { SEGMENT_STATE = 1, SEGMENT_LOCK_STATE, SEGMENT_LENT, SEGMENT_THREADS, FIRST_FILE_SEGMENT };

/* That of the C library's own record of a thread, whose address is a pthread_t. */
#define THREAD_ALIGNMENT 64

enum opcode {
	/* Of two operands. */
	DO_ADD,
	DO_SUBTRACT,
	DO_MULTIPLY,
	DO_DIVIDE,
	DO_DIVIDE_SIGNED,
	DO_REMAINDER,
	DO_REMAINDER_SIGNED,
	DO_SHIFT_LEFT,
	DO_SHIFT_RIGHT,
	DO_SHIFT_RIGHT_SIGNED,
	DO_AND,
	DO_OR,
	DO_XOR,
	DO_EQUAL,
	DO_BELOW,
	DO_LESS,
	DO_REAL_ADD,
	DO_REAL_SUBTRACT,
	DO_REAL_MULTIPLY,
	DO_REAL_DIVIDE,
	/* @what is a mask of &enum relation. */
	DO_REAL_COMPARE,
	/* The first, which depends on just what the second does; with @what, only by a choice. */
	DO_CARRY,
	/* Of one operand. For a conversion, @what is its width. */
	DO_MOVE,
	DO_EXTEND_SIGN,
	DO_COUNT_ONES,
	DO_COUNT_LEADING,
	DO_COUNT_TRAILING,
	DO_SWAP_BYTES,
	DO_REVERSE_BITS,
	DO_REAL_TO_REAL,
	DO_REAL_TO_INTEGER,
	DO_SIGNED_TO_REAL,
	DO_UNSIGNED_TO_REAL,
	/* A condition, and two values. */
	DO_SELECT,
	/* A move on the way into a block: what it gives depends on the way taken. */
	DO_MERGE,
	/* From the address of a variable's first copy to that of the thread's, or of the call's. */
	DO_THREAD_COPY,
	DO_CALL_COPY,
	DO_JUMP,
	/* A thread has gone round a wait loop; it has paused. */
	DO_TURN,
	DO_WAIT,
	DO_DOORWAY,
	/* A machine's branch: all that follows depends by control on what the operand does. */
	DO_DEPEND,
	/* Plain accesses count as marked, or no longer. It gives what was so before. */
	DO_RACY,
	/* It gives the &enum cpu_fact @what. */
	DO_SENSE,
	/* From here on, a thread can be suspended in the instruction. */
	DO_END,
	/* The life of the local variable at an address begins, with a size. */
	DO_BEGIN,
	/* Interrupts are off, or no longer. It gives what was so before. */
	DO_MASK,
	DO_BRANCH,
	/* An address; a value to write; one to expect. A cmpxchg has a second result: success. */
	DO_LOAD,
	DO_STORE,
	DO_UPDATE,
	DO_FENCE,
	DO_ASK,
	/* To an address; from an address, or a byte; a size. */
	DO_COPY,
	DO_FILL,
	/* Both have a @list. A call has @what results. A return ends the local variables. */
	DO_CALL,
	DO_RETURN,
	DO_FAIL,
};

#define FIRST_SUSPENDING DO_END

enum cpu_fact { CPU_NUMBER, CPU_IS_MASKED, CPU_IN_HANDLER };

enum relation { IS_EQUAL = 1, IS_GREATER = 2, IS_LESS = 4, IS_UNORDERED = 8 };

/* The atomic operations that Linux lacks. They follow &enum locklab_rmw. */
enum { RMW_NAND = LOCKLAB_XOR + 1, RMW_NEGATE, RMW_MAX, RMW_MIN, RMW_SIGNED_MAX, RMW_SIGNED_MIN };

/* These follow &enum locklab_fence: one that has been taken out, and those of machines alone. */
enum {
	NO_FENCE = LOCKLAB_ACQ_REL_FENCE + 1,
	FENCE_R_W,
	FENCE_W_R,
	FENCE_W_RW,
	FENCE_RW_R,
	FENCE_DSB,
	FENCE_DSB_ST,
	FENCE_ISB,
};

enum question {
	/* Whether to give up. That may be so at any time, and is in the end. */
	ASK_PATIENCE,
	/* Whether a weak compare-and-swap works. The same holds. */
	ASK_SUCCESS,
	/* Whether to leave a loop by the clock or by chance; or by a count that is sliced away. */
	ASK_DEADLINE,
	ASK_SLICED_EXIT,
	/* Any answer, at any time. */
	ASK_WHIM,
	/* The same, for any other branch that is sliced away, and for one bit of a choice. */
	ASK_SLICED,
	ASK_BIT,
	/* The same, for a condition on a value that was never written. */
	ASK_UNWRITTEN,
};

/* How an operation is written. */
enum dialect {
	DIALECT_KERNEL,
	/* A plain access in data_race(). */
	DIALECT_RACY,
	/* With the atomics of C11, C++ or Rust, or the compiler's builtins. */
	DIALECT_C11,
	DIALECT_VOLATILE,
	/*
	 * In assembly, or as an intrinsic. Arm's ldar and stlr are seq_cst, and ldapr is an
	 * acquire. An atomic operation whose result is dropped has LOCKLAB_VOID as its ordering of
	 * failure.
	 */
	DIALECT_MACHINE,
	/* The same, for a load that reserves its address, and a cmpxchg of what that has found. */
	DIALECT_EXCLUSIVE,
	/* Not at all: the C library makes it, as in malloc(). */
	DIALECT_ALLOCATOR,
};

enum op_error {
	ERROR_LOOP,
	ERROR_WILD,
	ERROR_UNSET,
	ERROR_PADDING,
	ERROR_NO_MARK,
	ERROR_STACK,
	ERROR_MISALIGNED,
	ERROR_SEND,
	ERROR_BOUNDS,
	ERROR_ORDER,
	ERROR_LEAK,
	ERROR_FREED,
	ERROR_WRITTEN_WHEN_FREE,
	ERROR_BAD_FREE,
	ERROR_DEPTH,
	ERROR_THROW,
	/* A program starts a thread that has no number yet, after so many others. */
	ERROR_NEW_THREAD,
	/* These have a text: what has happened, what cannot be modelled, or a name. */
	ERROR_CRASH,
	ERROR_MISUSE,
	ERROR_REFUSED,
	ERROR_UNKNOWN_IR,
	ERROR_CALL,
	ERROR_VARIABLE,
	ERROR_KERNEL,
	/* The only one that is a fault of safety, but for those of a program. */
	ERROR_ASSERTION,
};

/* The routine that stands for an instruction which reads the cycle counter. */
#define CYCLE_COUNTER "__locklab_cycles"

/*
 * The same for wfe, sev, sevl and clrex, and for wrs.nto, which knows no event but the monitor's.
 */
#define WAIT_FOR_EVENT "__locklab_wait_for_event"
#define SEND_EVENT "__locklab_send_event"
#define SEND_OWN_EVENT "__locklab_send_own_event"
#define CLEAR_RESERVATION "__locklab_clear_reservation"
#define WAIT_ON_RESERVATION "__locklab_wait_on_reservation"
/* It takes a number and six arguments, and gives a result or minus an error's number. */
#define SYSTEM_CALL "__locklab_system_call"
/* One of those, without its number; and the same through syscall(), which sets errno. */
#define RAW_FUTEX "__locklab_raw_futex"
#define FUTEX "__locklab_futex"

/* How the C library would get an argument, or give a result. */
enum passing { AS_INTEGER, AS_POINTER, AS_REAL };

enum { OPEN_BEFORE = 1, OPEN_AFTER = 2 };

/* An operand is a register of the call, or else this and the number of a constant. */
#define CONSTANT 0x80000000U

/**
 * struct instruction - one of an &enum opcode
 * @opcode: that
 * @bits: the width of the result, or of what is compared or accessed
 * @what: more, such as an &enum locklab_rmw, &enum locklab_fence, &enum question or &enum op_error
 * @order: an &enum locklab_order
 * @failure: that of a cmpxchg that fails
 * @dialect: an &enum dialect
 * @passing: an &enum passing, for the result of a call
 * @plain: the access is not marked
 * @liftable: and a compiler may make it once, before the wait loop that it stands in
 * @weak: the cmpxchg may fail for no reason
 * @leaves: the way @what of the branch leaves a loop
 * @asks_anew: by what a call of the library gives in that loop
 * @endless: the jump may go round a loop that is not sure to end
 * @unfenced: the sides on which a compiler may undo its ordering
 * @continues: an earlier step belongs to the same instruction of a machine
 * @result: a register, or ABSENT; further results follow it
 * @operand: or ABSENT
 * @target: instructions: where to go if a condition is true, and if it is false
 * @list: a count, so many operands, and an &enum passing for each
 * @origin: where it is written
 */
struct instruction {
	u8 opcode;
	u8 bits;
	u8 what;
	u8 order;
	u8 failure;
	u8 dialect;
	u8 passing;
	u8 plain : 1;
	u8 liftable : 1;
	u8 weak : 1;
	u8 leaves : 1;
	u8 asks_anew : 1;
	u8 endless : 1;
	u8 unfenced : 2;
	bool continues;
	u32 result;
	u32 operand[3];
	u32 target[2];
	u32 list;
	u32 origin;
};

/* A function. Its parameters are its first registers. One that the file lacks has no @length. */
struct routine {
	u32 name;
	u32 first;
	u32 length;
	u32 parameters;
	u32 registers;
};

enum storage_class {
	CLASS_CONSTANT,
	CLASS_GLOBAL,
	CLASS_THREAD_LOCAL,
	CLASS_PER_CPU,
	CLASS_LOCAL,
	CLASS_UNDEFINED,
};

/* Without @data it starts as zeroes. In the debugging information, number n is the symbol "v.n". */
struct symbol {
	u32 name;
	u32 class;
	u32 size;
	u32 alignment;
	u32 data;
};

struct constant {
	u128 bits;
	u128 unwritten;
};

/*
 * @primitive is what the source calls the operation, or 0. @serial tells uses on one line apart.
 * @function is 0 within a library. At the call of a helper, @inner is the origin within that; else
 * it is ABSENT.
 */
struct origin {
	u32 file;
	u32 function;
	u32 line;
	u32 column;
	u32 primitive;
	u32 serial;
	u32 inner;
};

/* Names are offsets in @text, which begins with an empty one. @constructor has addresses. */
#define EACH_TABLE(each)                                                                   \
	each(struct instruction, instruction) each(struct routine, routine)                \
		each(struct symbol, variable) each(struct constant, constant)              \
			each(struct origin, origin) each(u64, constructor) each(u32, list) \
				each(char, text) each(u8, byte)

#define DECLARE_TABLE(type, name) \
	type *name;               \
	u32 name##s;

/*
 * The routines lie in @segment, and the variables after it. The first is the descriptor. The code
 * is compiled for @arch. @assembly has a bit for each &enum arch whose instructions order or
 * access.
 */
struct lowered {
	EACH_TABLE(DECLARE_TABLE)
	u32 segment;
	u32 arch;
	u32 assembly;
};

/* Both give false if they fail. */
bool write_lowered(const struct lowered *lowered, FILE *file);
bool read_lowered(struct lowered *lowered, FILE *file);

/* It is aligned so, and no better. The low halves of addresses differ too. */
static inline u64 address_in(u32 segment, u32 alignment)
{
	u32 skew = alignment < PAGE_ALIGNMENT ? segment % 512 * PAGE_ALIGNMENT : 0;

	return ((u64)segment << SEGMENT_SHIFT) + skew + alignment;
}

static inline u64 address_of_variable(const struct lowered *lowered, u32 number)
{
	return address_in(lowered->segment + 1 + number, lowered->variable[number].alignment);
}

static inline u64 address_of_routine(const struct lowered *lowered, u32 number)
{
	return address_in(lowered->segment, ROUTINE_SPACING) + number * ROUTINE_SPACING;
}

static inline u128 low_bits(int count)
{
	return count ? ~(u128)0 >> (MAX_BITS - count) : 0;
}

#endif
