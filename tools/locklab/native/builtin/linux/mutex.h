/* SPDX-License-Identifier: GPL-2.0 */
/* Only so that a module_only algorithm compiles and can be listed. Each call is refused. */
#ifndef LOCKLAB_LINUX_MUTEX_H
#define LOCKLAB_LINUX_MUTEX_H

#include <linux/spinlock.h>

struct mutex {
	int word;
};

#define mutex_init raw_spin_lock_init
#define mutex_lock(lock) __kernel_only("mutex_lock", lock)
#define mutex_unlock(lock) __kernel_only("mutex_unlock", lock)
#define mutex_trylock(lock) __kernel_only("mutex_trylock", lock)

#endif
