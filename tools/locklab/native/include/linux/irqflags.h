/* SPDX-License-Identifier: GPL-2.0 */
/* No interrupt runs an algorithm's code, so there is nothing to disable. */
#ifndef LOCKLAB_LINUX_IRQFLAGS_H
#define LOCKLAB_LINUX_IRQFLAGS_H

#include <linux/preempt.h>

#define local_irq_disable() barrier()
#define local_irq_enable() barrier()
#define local_irq_save(flags) \
	({                    \
		(flags) = 0;  \
		barrier();    \
	})
#define local_irq_restore(flags) \
	({                       \
		(void)(flags);   \
		barrier();       \
	})

#endif
