/* SPDX-License-Identifier: GPL-2.0 */
/*
 * BUG_ON(), WARN_ON() and assert() in an algorithm. A failure is a fault of safety in a check, and
 * a violation in a run, and never reaches the kernel. After a mere warning a run goes on.
 */
#ifndef LOCKLAB_ASSERTIONS_H
#define LOCKLAB_ASSERTIONS_H

#include <linux/bug.h>

#include <locklab/machine.h>

#define __LL_FAILS_IF(text, condition, fatal)                                \
	({                                                                   \
		bool __failed = (condition);                                 \
		if (unlikely(__failed))                                      \
			locklab_assertion_failed(LOCKLAB_SITE(text), fatal); \
		__failed;                                                    \
	})

#undef BUG
#undef BUG_ON
#undef WARN
#undef WARN_ONCE
#undef WARN_ON
#undef WARN_ON_ONCE
#define BUG() ((void)__LL_FAILS_IF("BUG()", true, true))
#define BUG_ON(condition) ((void)__LL_FAILS_IF("BUG_ON(" #condition ")", condition, true))
#define WARN(condition, ...) __LL_FAILS_IF("WARN(" #condition ")", condition, false)
#define WARN_ONCE WARN
#define WARN_ON(condition) __LL_FAILS_IF("WARN_ON(" #condition ")", condition, false)
#define WARN_ON_ONCE(condition) __LL_FAILS_IF("WARN_ON_ONCE(" #condition ")", condition, false)

#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert(condition) ((void)__LL_FAILS_IF("assert(" #condition ")", !(condition), true))
#endif

#endif
