/* SPDX-License-Identifier: GPL-2.0 */
/* One thread of a litmus test in assembly, and how each machine's is written. */
#ifndef LOCKLAB_CHECK_LISTING_H
#define LOCKLAB_CHECK_LISTING_H

#include "base/process.h"
#include "check/explain/litmus.h"

#define MAX_REGISTERS 31

/* These are free between accesses. The others each have one use. */
enum { FOR_VALUE, FOR_ADDRESS, FOR_ZERO, SCRATCH_REGISTERS };

/**
 * struct listing - a thread's column
 * @test: that it is part of
 * @syntax: of the machine
 * @thread: whose it is
 * @line: its instructions and comments
 * @registers: how many are in use; more than the machine has, if it has too few
 * @preset: for each, what it starts with; or it is empty
 * @result_at: for each step of the thread, the register that its load has filled; or 0
 * @branched: the steps that a branch has depended on
 * @settled: and those that an isb has then ordered before all that follows
 * @refusal: why there can be no test, or NULL
 */
struct listing {
	struct litmus *test;
	const struct syntax *syntax;
	int thread;
	struct words line;
	int registers;
	struct label preset[MAX_REGISTERS];
	u8 result_at[SET_SIZE];
	set branched;
	set settled;
	const char *refusal;
};

/**
 * struct syntax - a machine's assembly, as herd7 takes it
 * @language: the first word of a test
 * @scratch: how many registers are set aside for dependencies; 0 if those order nothing
 * @registers: how many there are
 * @name: of a register, or of so many of its bytes
 * @constant: this and the next four are formats of instructions, whose first operand is the result
 * @offset: adds a constant
 * @cancel: an exclusive or
 * @add: of two registers
 * @branch: to a label, unless a register is 0
 * @write_access: the access of @act, with these mnemonics
 */
struct syntax {
	const char *language;
	int scratch;
	int registers;
	struct label (*name)(int number, int size);
	const char *constant;
	const char *offset;
	const char *cancel;
	const char *add;
	const char *branch;
	void (*write_access)(struct listing *l, const struct act *act, const struct sequence *as);
};

/* litmus_syntax.c */
extern const struct syntax syntaxes[ARCHES];

/* listing.c: a number is a register's. This one has the address of @variable. */
int base_of(struct listing *l, const struct variable *variable);
/* These write what it takes to have the access's address, or @value, with its dependencies. */
int address_for(struct listing *l, const struct act *act);
int value_for(struct listing *l, const struct act *act, s64 value);
void set_register(struct listing *l, int number, s64 value);
/* A new one, which the test asks to end with what @act has found; or with 0, for a success. */
int result_for(struct listing *l, const struct act *act);
int status_for(struct listing *l);
/* Order the loads of these steps before all later stores. */
void branch_on_steps(struct listing *l, set steps);

/* herd7 takes the largest only in this base. */
static inline struct label number_text(u64 value)
{
	return label_of(value <= UINT16_MAX ? "%llu" : "%#llx", value);
}

#endif
