/* SPDX-License-Identifier: GPL-2.0 */
/* The engine keeps each CPU's interrupt flag. */
#ifndef LOCKLAB_CPU_ASM_IRQFLAGS_H
#define LOCKLAB_CPU_ASM_IRQFLAGS_H

#include_next <asm/irqflags.h>

#define __LL_MASK(masked)                       \
	({                                      \
		unsigned long __was;            \
		barrier();                      \
		__was = __locklab_mask(masked); \
		barrier();                      \
		__was;                          \
	})

#define arch_local_irq_save() __LL_MASK(true)
#define arch_local_irq_restore(flags) ((void)__LL_MASK(flags))
#define arch_local_irq_disable() arch_local_irq_restore(true)
#define arch_local_irq_enable() arch_local_irq_restore(false)
#define arch_local_save_flags() ((unsigned long)__locklab_masked())
#define arch_irqs_disabled_flags(flags) (!!(flags))
#define arch_irqs_disabled() __locklab_masked()

#endif
