// SPDX-License-Identifier: GPL-2.0
/* A lock that waits for ever with interrupts off: thread 0 in a delay, the others in a spin. */
#include <linux/irqflags.h>

#include <locklab/algorithm.h>

struct jammed_lock {
	int open;
};

static void jammed_lock_lock(struct jammed_lock *l, int me, int n)
{
	local_irq_disable();
	while (!READ_ONCE(l->open)) {
		if (me)
			cpu_relax();
		else
			locklab_delay(ULONG_MAX);
	}
}

static void jammed_lock_unlock(struct jammed_lock *l, int me, int n)
{
	local_irq_enable();
}

LOCKLAB_LOCK(jammed_lock) = {};
