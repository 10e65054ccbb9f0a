/* SPDX-License-Identifier: GPL-2.0 */
/* The keywords of C23 that a GCC before 13 has under other names. It refuses the rest of C23. */
#ifndef LOCKLAB_C23_H
#define LOCKLAB_C23_H

#if defined(__STDC_VERSION__) && __STDC_VERSION__ > 201710L && __GNUC__ < 13 && !defined(__clang__)
#include <stdalign.h>
#include <stdbool.h>

#define auto __auto_type
#define nullptr ((void *)0)
#define static_assert _Static_assert
#define thread_local _Thread_local
#define typeof __typeof__
#endif

#endif
