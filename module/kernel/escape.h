/* SPDX-License-Identifier: GPL-2.0 */
/* A call on a stack of its own, which can be left from any depth. Interrupts must be off. */
#ifndef LOCKLAB_ESCAPE_H
#define LOCKLAB_ESCAPE_H

#include <linux/kconfig.h>
#include <linux/sizes.h>

#define LOCKLAB_CAN_ESCAPE IS_ENABLED(CONFIG_X86_64)

struct locklab_worker;

/* The stack, and above it the caller's registers. Allocate it with a guard page below. */
struct locklab_escape {
	unsigned long stack[SZ_64K / sizeof(long) - 2];
	unsigned long stack_pointer;
	unsigned long frame_pointer;
};

/* Call locklab_handle_interrupt(@handler). */
void locklab_call_escapably(struct locklab_escape *escape, struct locklab_worker *handler);
/* From within that call: make it return. Not marked __noreturn; see locklab_exit(). */
void locklab_escape(struct locklab_escape *escape);

#endif
