/* SPDX-License-Identifier: GPL-2.0 */
/* This folder is for the harness and the catalogue alone. Here no run has handlers to keep out. */
#ifndef LOCKLAB_LINUX_IRQFLAGS_H
#define LOCKLAB_LINUX_IRQFLAGS_H

#include <locklab/thread.h>

#define irqs_disabled() false
#define local_irq_disable() barrier()
#define local_irq_enable() barrier()
#define local_irq_save(flags) ((flags) = 0)
#define local_irq_restore(flags) ((void)(flags))

#endif
