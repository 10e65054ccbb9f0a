/* SPDX-License-Identifier: GPL-2.0 */
/* Only so that a module_only algorithm compiles and can be listed. Each call is refused. */
#ifndef LOCKLAB_LINUX_SEQLOCK_H
#define LOCKLAB_LINUX_SEQLOCK_H

#include <linux/spinlock.h>

typedef struct {
	int word;
} seqlock_t;

#define seqlock_init raw_spin_lock_init
#define write_seqlock(lock) __kernel_only("write_seqlock", lock)
#define write_sequnlock(lock) __kernel_only("write_sequnlock", lock)
#define read_seqbegin(lock) __kernel_only("read_seqbegin", lock)
#define read_seqretry(lock, start) ((void)(start), __kernel_only("read_seqretry", lock))

#endif
