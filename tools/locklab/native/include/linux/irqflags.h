/* SPDX-License-Identifier: GPL-2.0 */
/* Only the checker has interrupts that run an algorithm's code. */
#ifndef LOCKLAB_LINUX_IRQFLAGS_H
#define LOCKLAB_LINUX_IRQFLAGS_H

#include <linux/preempt.h>

#define __locklab_set_mask(masked) ((void)(masked), 0)

#define local_irq_disable() local_irq_restore(1)
#define local_irq_enable() local_irq_restore(0)
#define local_irq_save(flags)                    \
	({                                       \
		barrier();                       \
		(flags) = __locklab_set_mask(1); \
		barrier();                       \
	})
#define local_irq_restore(flags)                 \
	({                                       \
		barrier();                       \
		(void)__locklab_set_mask(flags); \
		barrier();                       \
	})

#endif
