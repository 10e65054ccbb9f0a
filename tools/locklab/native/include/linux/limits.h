/* SPDX-License-Identifier: GPL-2.0 */
/* The C library includes the real header of this name too, so this one adds to it. */
#ifndef LOCKLAB_LINUX_LIMITS_H
#define LOCKLAB_LINUX_LIMITS_H

#include_next <linux/limits.h>

#define U8_MAX 0xff
#define U16_MAX 0xffff
#define U32_MAX 0xffffffffU
#define U64_MAX 0xffffffffffffffffULL
#define S32_MAX 0x7fffffff
#define S64_MAX 0x7fffffffffffffffLL

#endif
