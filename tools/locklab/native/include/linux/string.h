/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_STRING_H
#define LOCKLAB_LINUX_STRING_H

#include <errno.h>
#include <string.h>

#include <linux/types.h>

static inline ssize_t strscpy(char *to, const char *from, size_t size)
{
	if (memccpy(to, from, '\0', size))
		return strlen(to);
	if (size)
		to[size - 1] = '\0';
	return -E2BIG;
}

static inline const char *kbasename(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}

#endif
