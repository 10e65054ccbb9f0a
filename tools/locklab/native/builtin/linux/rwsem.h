/* SPDX-License-Identifier: GPL-2.0 */
/* Only so that a module_only algorithm compiles and can be listed. Each call is refused. */
#ifndef LOCKLAB_LINUX_RWSEM_H
#define LOCKLAB_LINUX_RWSEM_H

#include <linux/spinlock.h>

struct rw_semaphore {
	int word;
};

#define init_rwsem raw_spin_lock_init
#define down_read(lock) __kernel_only("down_read", lock)
#define up_read(lock) __kernel_only("up_read", lock)
#define down_read_trylock(lock) __kernel_only("down_read_trylock", lock)
#define down_write(lock) __kernel_only("down_write", lock)
#define up_write(lock) __kernel_only("up_write", lock)
#define down_write_trylock(lock) __kernel_only("down_write_trylock", lock)

#endif
