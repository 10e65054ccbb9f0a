// SPDX-License-Identifier: GPL-2.0
/*
 * A thread in an endless wait can exit, but a handler has to return, from the middle of the
 * algorithm's loop. It may have put a node of its stack into a queue, where others will still
 * write to it. So that cannot be the CPU's interrupt stack, which the next interrupt uses again.
 * Nor can the handler stay until the others have ended: the thread under it is one of them.
 */
#include <linux/bug.h>
#include <linux/ftrace.h>
#include <linux/kasan.h>
#include <linux/linkage.h>
#include <linux/objtool.h>
#include <linux/slab.h>
#include <linux/thread_info.h>
#include <linux/vmalloc.h>

#include "harness/run.h"
#include "kernel/escape.h"

#define STACK_SIZE (4 * THREAD_SIZE)
/* For the caller's registers, above the first frame. */
#define SAVED_WORDS 4

/* As for the kernel's own stacks: KASAN may have no shadow for vmalloc(), and its guard page. */
void *locklab_stack_create(int node)
{
	if (IS_ENABLED(CONFIG_VMAP_STACK))
		return vmalloc_node(STACK_SIZE, node);
	return kmalloc_node(STACK_SIZE, GFP_KERNEL | __GFP_NOWARN, node);
}

/* On arm64, an exception takes a stack pointer with the bit THREAD_SIZE for an overflow. */
static unsigned long *top_of(void *stack)
{
	unsigned long last = (unsigned long)kasan_reset_tag(stack) + STACK_SIZE - THREAD_SIZE;

	return (unsigned long *)(ALIGN_DOWN(last, 2 * THREAD_SIZE) + THREAD_SIZE) - SAVED_WORDS;
}

/* An escape restores only the registers that are saved at @top, so a call clobbers all others. */
#if defined(CONFIG_X86_64)

/* The switch is that of the kernel's call_on_stack(), which objtool knows. */
static noinline void switch_and_call(unsigned long *top, struct locklab_worker *handler)
{
	asm volatile("movq %%rbp, 8(%[top])\n\t"
		     "movq %%rsp, (%[top])\n\t"
		     "movq %[top], %%rsp\n\t"
		     "call %c[function]\n\t"
		     "popq %%rsp"
		     : [top] "+S"(top), "+D"(handler), ASM_CALL_CONSTRAINT
		     : [function] "i"(locklab_handle_interrupt)
		     : "rax", "rbx", "rcx", "rdx", "r8", "r9", "r10", "r11", "r12", "r13", "r14",
		       "r15", "cc", "memory");
}

/* The return address of that call is still the first word on the stack. */
void locklab_escape(void *stack)
{
	asm volatile("movq 8(%[top]), %%rbp\n\t"
		     "leaq -8(%[top]), %%rsp\n\t" ASM_RET
		     :
		     : [top] "D"(top_of(stack))
		     : "memory");
}

STACK_FRAME_NON_STANDARD(locklab_escape);

#elif defined(CONFIG_ARM64)

/* x18 points into the shadow call stack, if the kernel has one. */
static noinline void switch_and_call(unsigned long *top, struct locklab_worker *handler)
{
	register unsigned long x0 asm("x0") = (unsigned long)handler;
	register unsigned long x1 asm("x1") = (unsigned long)top;
	register unsigned long x2 asm("x2") = (unsigned long)locklab_handle_interrupt;

	asm volatile("mov x3, sp\n\t"
		     "adr x4, 1f\n\t"
		     "stp x3, x4, [x1]\n\t"
		     "stp x18, x29, [x1, #16]\n\t"
		     "mov sp, x1\n\t"
		     "blr x2\n"
		     "1:\tldp x18, x29, [sp, #16]\n\t"
		     "ldr x3, [sp]\n\t"
		     "mov sp, x3"
		     : "+r"(x0), "+r"(x1), "+r"(x2)
		     :
		     : "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13", "x14",
		       "x15", "x16", "x17", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26",
		       "x27", "x28", "x30", "cc", "memory");
}

void locklab_escape(void *stack)
{
	asm volatile("mov sp, %[top]\n\t"
		     "ldr x30, [sp, #8]\n\t"
		     "ret"
		     :
		     : [top] "r"(top_of(stack))
		     : "x30", "memory");
}

#else

static void switch_and_call(unsigned long *top, struct locklab_worker *handler)
{
	WARN_ON_ONCE(1);
}

void locklab_escape(void *stack)
{
	WARN_ON_ONCE(1);
}

#endif

/* The graph tracer keeps return addresses, and would send later returns to the frames left here. */
void locklab_call_on(void *stack, struct locklab_worker *handler)
{
	pause_graph_tracing();
	switch_and_call(top_of(stack), handler);
	unpause_graph_tracing();
}
