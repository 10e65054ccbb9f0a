/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_BUILD_BUG_H
#define LOCKLAB_LINUX_BUILD_BUG_H

#include <assert.h>

/* Unlike that of C11, the kernel's needs no message. */
#undef static_assert
#define static_assert(condition, ...) __static_assert(condition, ##__VA_ARGS__, #condition)
#define __static_assert(condition, message, ...) _Static_assert(condition, message)

#define BUILD_BUG_ON(condition) _Static_assert(!(condition), #condition)
#define BUILD_BUG_ON_ZERO(condition) ((int)sizeof(struct { int : -!!(condition); }))

#endif
