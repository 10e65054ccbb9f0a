// SPDX-License-Identifier: GPL-2.0
/*
 * A thread in an endless wait can exit, but a handler has to return, from the middle of the
 * algorithm's loop. It may have put a node of its stack into a queue, where others will still
 * write to it. So that cannot be the CPU's interrupt stack, which the next interrupt uses again.
 */
#include <linux/bug.h>
#include <linux/linkage.h>
#include <linux/objtool.h>

#include "harness/run.h"
#include "kernel/escape.h"

#ifdef CONFIG_X86_64

/* As the kernel's call_on_stack(), but an escape restores no register other than these two. */
noinline void locklab_call_escapably(struct locklab_escape *escape, struct locklab_worker *handler)
{
	unsigned long *top = &escape->stack_pointer;

	asm volatile("movq %%rbp, 8(%[top])\n\t"
		     "movq %%rsp, (%[top])\n\t"
		     "movq %[top], %%rsp\n\t"
		     "call locklab_handle_interrupt\n\t"
		     "popq %%rsp"
		     : [top] "+S"(top), "+D"(handler), ASM_CALL_CONSTRAINT
		     :
		     : "rax", "rbx", "rcx", "rdx", "r8", "r9", "r10", "r11", "r12", "r13", "r14",
		       "r15", "cc", "memory");
}

/* The return address of that call is still the first word on the stack. */
noinline void locklab_escape(struct locklab_escape *escape)
{
	asm volatile("movq 8(%[top]), %%rbp\n\t"
		     "leaq -8(%[top]), %%rsp\n\t" ASM_RET
		     :
		     : [top] "D"(&escape->stack_pointer)
		     : "memory");
}

STACK_FRAME_NON_STANDARD(locklab_escape);

#else

void locklab_call_escapably(struct locklab_escape *escape, struct locklab_worker *handler)
{
	WARN_ON_ONCE(1);
}

void locklab_escape(struct locklab_escape *escape)
{
	WARN_ON_ONCE(1);
}

#endif
