/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's sleeping locks in their killable forms, so that a wait for one can be ended. */
#ifndef LOCKLAB_SLEEPING_H
#define LOCKLAB_SLEEPING_H

#include <linux/irqflags.h>
#include <linux/mutex.h>
#include <linux/rwsem.h>

#include <locklab/thread.h>

#define __LL_SLEEP(call) \
	(irqs_disabled() || in_hardirq() || (call) ? locklab_sleep_was_ended() : (void)0)

#undef mutex_lock
#define mutex_lock(lock) __LL_SLEEP(mutex_lock_killable(lock))
#define down_read(sem) __LL_SLEEP(down_read_killable(sem))
#define down_write(sem) __LL_SLEEP(down_write_killable(sem))
/* Without that header, a file may have a function of this name. */
#ifdef __LINUX_SEMAPHORE_H
#define down(sem) __LL_SLEEP(down_killable(sem))
#endif

#endif
