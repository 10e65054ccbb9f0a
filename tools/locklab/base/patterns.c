// SPDX-License-Identifier: GPL-2.0
/* Lists of names. */
#include <fnmatch.h>
#include <string.h>

#include "base/patterns.h"

bool is_named(const char *name, const char *names)
{
	char pattern[128];

	for (size_t length; *name && *names; names += length + !!names[length]) {
		length = strcspn(names, " ");
		*(char *)mempcpy(pattern, names, length) = '\0';
		if (!fnmatch(pattern, name, 0))
			return true;
	}
	return false;
}
