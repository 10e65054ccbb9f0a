// SPDX-License-Identifier: GPL-2.0
/* A lock on the kernel's mutex that is never unlocked, so all threads go to sleep for good. */
#include <linux/mutex.h>

#include <locklab/algorithm.h>

static DEFINE_MUTEX(the_mutex);

struct lost_unlock {
	int unused;
};

static void lost_unlock_lock(struct lost_unlock *l, int me, int n)
{
	mutex_lock(&the_mutex);
}

static void lost_unlock_unlock(struct lost_unlock *l, int me, int n)
{
}

LOCKLAB_LOCK(lost_unlock) = { .summary = "The kernel's mutex, which it keeps" };
