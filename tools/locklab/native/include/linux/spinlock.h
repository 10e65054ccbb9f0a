/* SPDX-License-Identifier: GPL-2.0 */
/* Only so that a module_only algorithm compiles and can be listed. Each call is refused. */
#ifndef LOCKLAB_LINUX_SPINLOCK_H
#define LOCKLAB_LINUX_SPINLOCK_H

#include <linux/irqflags.h>

/* Says so, and does not return. */
int locklab_kernel_only(const struct locklab_site *site);

#define __kernel_only(name, lock)                        \
	({                                               \
		(void)(lock);                            \
		locklab_kernel_only(LOCKLAB_SITE(name)); \
	})

typedef struct {
	int word;
} raw_spinlock_t, rwlock_t;

struct lock_class_key {
	char unused;
};

#define lockdep_set_class(lock, key) ((void)(key))

#define raw_spin_lock_init(lock) ((void)(lock))
#define raw_spin_lock(lock) __kernel_only("raw_spin_lock", lock)
#define raw_spin_unlock(lock) __kernel_only("raw_spin_unlock", lock)
#define raw_spin_trylock(lock) __kernel_only("raw_spin_trylock", lock)
#define raw_spin_is_locked(lock) __kernel_only("raw_spin_is_locked", lock)

#define rwlock_init raw_spin_lock_init
#define read_lock(lock) __kernel_only("read_lock", lock)
#define read_unlock(lock) __kernel_only("read_unlock", lock)
#define read_trylock(lock) __kernel_only("read_trylock", lock)
#define write_lock(lock) __kernel_only("write_lock", lock)
#define write_unlock(lock) __kernel_only("write_unlock", lock)
#define write_trylock(lock) __kernel_only("write_trylock", lock)

#endif
