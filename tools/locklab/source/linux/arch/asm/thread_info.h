/* SPDX-License-Identifier: GPL-2.0 */
/* The flags that every architecture has. */
#ifndef LOCKLAB_ARCH_ASM_THREAD_INFO_H
#define LOCKLAB_ARCH_ASM_THREAD_INFO_H

#include <asm/page.h>

#define THREAD_SIZE_ORDER 2
#define THREAD_SIZE (PAGE_SIZE << THREAD_SIZE_ORDER)

struct thread_info {
	unsigned long flags;
	u32 cpu;
};

enum {
	TIF_NOTIFY_RESUME,
	TIF_SIGPENDING,
	TIF_NOTIFY_SIGNAL,
	TIF_NEED_RESCHED,
	TIF_MEMDIE,
	TIF_SYSCALL_TRACE,
};

#define _TIF_NOTIFY_RESUME BIT(TIF_NOTIFY_RESUME)
#define _TIF_SIGPENDING BIT(TIF_SIGPENDING)
#define _TIF_NOTIFY_SIGNAL BIT(TIF_NOTIFY_SIGNAL)
#define _TIF_NEED_RESCHED BIT(TIF_NEED_RESCHED)

#endif
