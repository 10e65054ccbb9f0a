/* SPDX-License-Identifier: GPL-2.0 */
/* A call on a stack of its own, which can be left from any depth. Interrupts must be off. */
#ifndef LOCKLAB_ESCAPE_H
#define LOCKLAB_ESCAPE_H

#include <linux/kconfig.h>

#define LOCKLAB_CAN_ESCAPE (IS_ENABLED(CONFIG_X86_64) || IS_ENABLED(CONFIG_ARM64))

struct locklab_worker;

/* Returns NULL without memory. Free it with kvfree(). */
void *locklab_stack_create(int node);
/* Call locklab_handle_interrupt(@handler) on @stack. */
void locklab_call_on(void *stack, struct locklab_worker *handler);
/* From within that call: make it return. Not marked __noreturn; see locklab_exit(). */
void locklab_escape(void *stack);

#endif
