// SPDX-License-Identifier: GPL-2.0
/*
 * The uniprocessor's lock: with interrupts off, nothing takes the CPU from
 * the thread that is inside. Nothing keeps another CPU out, though.
 */
#include <linux/irqflags.h>

#include <locklab/algorithm.h>

struct irq_off {
	char no_shared_state;
	struct {
		unsigned long flags;
	} ____cacheline_aligned thread[];
};

static void irq_off_lock(struct irq_off *s, int me, int n)
{
	local_irq_save(s->thread[me].flags);
}

static void irq_off_unlock(struct irq_off *s, int me, int n)
{
	local_irq_restore(s->thread[me].flags);
}

LOCKLAB_LOCK(irq_off) = {
	.summary = "Disable interrupts: excludes the threads of one CPU, and no others",
	.origin = "Uniprocessor kernels",
	.per_thread = SMP_CACHE_BYTES,
	.module_only = true,
	.claims = LOCKLAB_SOUND,
	.one_cpu = true,
};
