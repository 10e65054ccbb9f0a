/* SPDX-License-Identifier: GPL-2.0 */
/* In a run, the harness masks for a file. */
#ifndef LOCKLAB_LINUX_IRQFLAGS_H
#define LOCKLAB_LINUX_IRQFLAGS_H

#include <linux/preempt.h>

#if __LOCKLAB_INTERRUPTS
#define irqs_disabled() locklab_interrupts_masked()
#define __locklab_mask() locklab_mask_interrupts()
#define __locklab_restore(masked) \
	((masked) ? (void)locklab_mask_interrupts() : locklab_unmask_interrupts())
#else
#define __locklab_mask()   \
	({                 \
		barrier(); \
		0;         \
	})
#define __locklab_restore(masked) \
	({                        \
		(void)(masked);   \
		barrier();        \
	})
#endif

#define local_irq_disable() ((void)__locklab_mask())
#define local_irq_enable() __locklab_restore(0)
#define local_irq_save(flags) ((void)((flags) = __locklab_mask()))
#define local_irq_restore(flags) __locklab_restore(flags)

#endif
