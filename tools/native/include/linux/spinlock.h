/* SPDX-License-Identifier: GPL-2.0 */
/* Only so that a module_only algorithm compiles and can be listed. It is never run. */
#ifndef LOCKLAB_LINUX_SPINLOCK_H
#define LOCKLAB_LINUX_SPINLOCK_H

#include <linux/irqflags.h>

typedef struct {
	int word;
} raw_spinlock_t;

#define raw_spin_lock_init(lock) ((void)(lock), __builtin_trap())
#define raw_spin_lock(lock) ((void)(lock), __builtin_trap())
#define raw_spin_unlock(lock) ((void)(lock), __builtin_trap())
#define raw_spin_trylock(lock) ((void)(lock), __builtin_trap(), false)
#define raw_spin_is_locked(lock) ((void)(lock), __builtin_trap(), false)

typedef struct {
	int word;
} rwlock_t;

#define rwlock_init raw_spin_lock_init
#define read_lock(lock) raw_spin_lock(lock)
#define read_unlock(lock) raw_spin_unlock(lock)
#define read_trylock(lock) raw_spin_trylock(lock)
#define write_lock(lock) raw_spin_lock(lock)
#define write_unlock(lock) raw_spin_unlock(lock)
#define write_trylock(lock) raw_spin_trylock(lock)

#endif
