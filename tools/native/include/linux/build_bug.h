/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_BUILD_BUG_H
#define LOCKLAB_LINUX_BUILD_BUG_H

#include <assert.h>

#define BUILD_BUG_ON(condition) _Static_assert(!(condition), #condition)
#define BUILD_BUG_ON_ZERO(condition) ((int)sizeof(struct { int : -!!(condition); }))

#endif
