/* SPDX-License-Identifier: GPL-2.0 */
/* The calls that mean something to the checker before it runs them. */
#ifndef LOCKLAB_LOWER_HOOKS_H
#define LOCKLAB_LOWER_HOOKS_H

#include "lower/ir/machine.h"
#include "source/idioms.h"

/* What the passes put in. The others are declared in check/include. */
#define HOOK_UNWRITTEN "__locklab_unwritten"
#define HOOK_UNREACHABLE "__locklab_unreachable"
#define HOOK_ATOMIC_FENCE "__locklab_atomic_fence"
#define HOOK_TURN "__locklab_turn"
#define HOOK_WAITED "__locklab_waited"
/* Those of lifted assembly. */
#define HOOK_MACHINE_FENCE "__locklab_machine_fence"
#define HOOK_PAUSE "__locklab_machine_pause"
#define HOOK_CARRY "__locklab_machine_carry"
#define HOOK_PICK "__locklab_machine_pick"
#define HOOK_DEPEND "__locklab_machine_depend"
#define HOOK_THREAD_POINTER "__locklab_machine_thread_pointer"
#define HOOK_TRAP "__locklab_trap"
#define HOOK_REFUSE "__locklab_refuse"
/* What a thread asks or sets of its own CPU. */
#define HOOK_MASK "__locklab_mask"
#define HOOK_MASKED "__locklab_masked"
#define CPU_HOOKS HOOK_MASK " " HOOK_MASKED " __locklab_in_handler __locklab_cpu"
#define NO_REAL_CALLS                                                                \
	"llvm.* __locklab_machine_* " HOOK_UNWRITTEN ".* " HOOK_TURN " " HOOK_WAITED \
	" " SEND_OWN_EVENT " " CPU_HOOKS

/* What inline assembly or an intrinsic does. @text is as the source has it. */
struct instruction_effect {
	enum effect effect;
	enum locklab_fence fence;
	char text[64];
};

/* False if @instruction is neither, or an intrinsic that is no pause and no fence. */
bool read_effect(struct instruction_effect *found, LLVMValueRef instruction);
/* A pause, a yield or a sleep: any delay is among the interleavings already. */
bool is_pause(LLVMValueRef instruction);
/* Whether a compiler must read memory anew after it. */
bool is_compiler_barrier(LLVMValueRef instruction);

#endif
