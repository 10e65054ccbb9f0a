/* SPDX-License-Identifier: GPL-2.0 */
/* A lock's usual names are free for a file that has functions of those names. */
#ifndef LOCKLAB_CPU_LINUX_SPINLOCK_H
#define LOCKLAB_CPU_LINUX_SPINLOCK_H

#include_next <linux/spinlock.h>

#ifdef __LOCKLAB_OWN_RWLOCK
#undef read_lock
#undef read_unlock
#undef read_trylock
#undef write_lock
#undef write_unlock
#undef write_trylock
#endif

#endif
