/* SPDX-License-Identifier: GPL-2.0 */
/* Only so that a module_only algorithm compiles and can be listed. It is never run. */
#ifndef LOCKLAB_LINUX_IRQFLAGS_H
#define LOCKLAB_LINUX_IRQFLAGS_H

#include <linux/compiler.h>

#define local_irq_disable() __builtin_trap()
#define local_irq_enable() __builtin_trap()
#define local_irq_save(flags) ((flags) = 0, __builtin_trap())
#define local_irq_restore(flags) ((void)(flags), __builtin_trap())
#define preempt_disable() __builtin_trap()
#define preempt_enable() __builtin_trap()

#endif
