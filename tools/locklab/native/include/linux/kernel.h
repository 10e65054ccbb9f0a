/* SPDX-License-Identifier: GPL-2.0 */
/* The C library includes the real header of this name too, so this one adds to it. */
#ifndef LOCKLAB_LINUX_KERNEL_H
#define LOCKLAB_LINUX_KERNEL_H

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include_next <linux/kernel.h>

#include <linux/bitops.h>
#include <linux/build_bug.h>
#include <linux/compiler.h>
#include <linux/ctype.h>
#include <linux/limits.h>
#include <linux/log2.h>
#include <linux/math.h>
#include <linux/minmax.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof(*(array)))
#define container_of(p, type, member) ((type *)((char *)(p)-offsetof(type, member)))

/* Unlike strtoull(), it takes no minus, no white space and nothing after the number. */
static inline int kstrtou64(const char *text, unsigned int base, u64 *result)
{
	char *end;
	u64 value;

	text += *text == '+';
	if (!isxdigit((unsigned char)*text))
		return -EINVAL;
	errno = 0;
	value = strtoull(text, &end, base);
	if (errno)
		return -errno;
	if (end == text || end[*end == '\n'])
		return -EINVAL;
	*result = value;
	return 0;
}

#endif
