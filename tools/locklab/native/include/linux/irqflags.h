/* SPDX-License-Identifier: GPL-2.0 */
/* The engine keeps each CPU's interrupt flag. */
#ifndef LOCKLAB_LINUX_IRQFLAGS_H
#define LOCKLAB_LINUX_IRQFLAGS_H

#include <locklab/machine.h>

#define irqs_disabled() __locklab_masked()
#define local_irq_disable() local_irq_restore(1)
#define local_irq_enable() local_irq_restore(0)
#define local_irq_save(flags)                \
	({                                   \
		barrier();                   \
		(flags) = __locklab_mask(1); \
		barrier();                   \
	})
#define local_irq_restore(flags)             \
	({                                   \
		barrier();                   \
		(void)__locklab_mask(flags); \
		barrier();                   \
	})

#endif
