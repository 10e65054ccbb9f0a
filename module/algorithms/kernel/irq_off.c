// SPDX-License-Identifier: GPL-2.0
/*
 * The uniprocessor's lock: with interrupts off, nothing takes the CPU from
 * the thread that is inside. Nothing keeps another CPU out, though.
 */
#include <linux/irqflags.h>

#include <locklab/algorithm.h>

struct irq_off {
	char no_state;
};

static void irq_off_lock(struct irq_off *s, int me, int n)
{
	local_irq_disable();
}

static void irq_off_unlock(struct irq_off *s, int me, int n)
{
	local_irq_enable();
}

LOCKLAB_LOCK(irq_off) = {
	.summary = "Disable interrupts: excludes the threads of one CPU, and no others",
	.origin = "Uniprocessor kernels",
	.module_only = true,
	.claims = LOCKLAB_SOUND,
	.one_cpu = true,
};
