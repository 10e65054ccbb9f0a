/* SPDX-License-Identifier: GPL-2.0 */
/* Only so that a module_only algorithm compiles and can be listed. It is never run. */
#ifndef LOCKLAB_LINUX_SEQLOCK_H
#define LOCKLAB_LINUX_SEQLOCK_H

#include <linux/spinlock.h>

typedef struct {
	int word;
} seqlock_t;

#define seqlock_init raw_spin_lock_init
#define write_seqlock raw_spin_lock
#define write_sequnlock raw_spin_unlock
#define read_seqbegin(lock) ((void)(lock), __builtin_trap(), 0)
#define read_seqretry(lock, start) ((void)(lock), (void)(start), __builtin_trap(), false)

#endif
