/* SPDX-License-Identifier: GPL-2.0 */
/* The calls that source/rewrite.c puts into a file, for the engines that run threads. */
#ifndef LOCKLAB_FOREIGN_H
#define LOCKLAB_FOREIGN_H

#define __LOCKLAB_CPUS 4096

#include "per_cpu.h"
#include "site.h"

void *__locklab_probed(void) __LL_ALIAS(locklab_probed) __attribute__((__const__));
void __locklab_turn(const struct __locklab_site *__site) __LL_ALIAS(locklab_foreign_turn);
void __locklab_wait(const struct __locklab_site *__site) __LL_ALIAS(locklab_foreign_wait);
void __locklab_pause(const struct __locklab_site *__site) __LL_ALIAS(locklab_foreign_pause);
int __locklab_yield(const struct __locklab_site *__site) __LL_ALIAS(locklab_foreign_yield);
void __locklab_failed(const void *__site, _Bool __fatal) __LL_ALIAS(locklab_assertion_failed);

static inline void __locklab_access(const struct __locklab_site *__site)
{
	if (__locklab_probed())
		__locklab_turn(__site);
}

static inline void __locklab_fail(const struct __locklab_site *__site)
{
	__locklab_failed(__site, 1);
}

/* What -fsanitize=bounds passes begins with the place. */
struct __locklab_place {
	const char *__file;
	int __line;
};

void __ubsan_handle_out_of_bounds(void *__data, void *__index);

/* A lock for two threads must not write beside its arrays when it is run with three. */
void __ubsan_handle_out_of_bounds(void *__data, void *__index)
{
	const struct __locklab_place *__at = __data;
	const struct __locklab_site __site = { __at->__file, "an index within its array",
					       __at->__line };

	__locklab_fail(&__site);
}

#endif
