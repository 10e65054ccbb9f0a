// SPDX-License-Identifier: GPL-2.0
/* linux:ticket, the spinlock of architectures that have none of their own. */
#include <linux/spinlock.h>

#include <locklab/algorithm.h>

struct linux_ticket {
	arch_spinlock_t lock;
};

static void linux_ticket_lock(struct linux_ticket *l, int me, int n)
{
	arch_spin_lock(&l->lock);
}

static void linux_ticket_unlock(struct linux_ticket *l, int me, int n)
{
	arch_spin_unlock(&l->lock);
}

LOCKLAB_LOCK(linux_ticket) = {
	.summary = "The next ticket and the one being served, as the halves of one word",
	.origin = "Linux, include/asm-generic/spinlock.h",
};
