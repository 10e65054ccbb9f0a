// SPDX-License-Identifier: GPL-2.0
/* The compiler's hooks that tell which way the code goes, and what it compares with. */
#include "base/intern.h"
#include "check/code/plain.h"
#include "check/code/thread.h"

/* An impossible answer can make a bounded pause very long. */
#define TRIAL_BLOCKS 4096

/* Each basic block. It also gives a crash or an endless loop its line. */
HOOK(void, __sanitizer_cov_trace_pc, void)
{
	if (!machine.running)
		return;
	machine.frame->pc = __builtin_return_address(0);
	machine.path = hash_word(machine.path, (uintptr_t)machine.frame->pc);
	if (machine.trial && ++machine.blocks > TRIAL_BLOCKS)
		thread_fail(ERROR_LOOP, NULL);
}

static void note_constant(u64 constant)
{
	for (int i = 0; i < machine.constants; i++)
		if (machine.constant[i] == constant)
			return;
	if (machine.constants < MAX_CONSTANTS)
		machine.constant[machine.constants++] = constant;
}

#define COMPARISONS(size, type)                                                      \
	HOOK(void, __sanitizer_cov_trace_const_cmp##size, type constant, type other) \
	{                                                                            \
		note_constant(constant);                                             \
	}                                                                            \
	HOOK(void, __sanitizer_cov_trace_cmp##size, type first, type second)         \
	{                                                                            \
	}

COMPARISONS(1, u8)
COMPARISONS(2, u16)
COMPARISONS(4, u32)
COMPARISONS(8, u64)

/* @cases holds their number, their width, and then the constants. */
HOOK(void, __sanitizer_cov_trace_switch, u64 value, const u64 *cases)
{
	for (u64 i = 0; i < cases[0]; i++)
		note_constant(cases[2 + i]);
}

HOOK(void, __sanitizer_cov_trace_cmpf, float first, float second)
{
}

HOOK(void, __sanitizer_cov_trace_cmpd, double first, double second)
{
}

HOOK(void, __tsan_init, void)
{
}

HOOK(void, __tsan_func_entry, void *caller)
{
}

HOOK(void, __tsan_func_exit, void)
{
	/* What the function has written to its own stack is about to be overwritten. */
	if (machine.running && stack_of(machine.frame->written) >= 0)
		flush_plain_write();
}
