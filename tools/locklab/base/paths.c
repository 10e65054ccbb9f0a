// SPDX-License-Identifier: GPL-2.0
/* Paths that are relative to another folder than the working directory. */
#include <stdlib.h>

#include <linux/string.h>

#include "base/paths.h"

char *folder_of(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? xasprintf("%.*s", (int)(slash - path) ?: 1, path) : xstrdup(".");
}

char *path_from(const char *folder, const char *path)
{
	char *joined = *path == '/' ? xstrdup(path) : xasprintf("%s/%s", folder, path);
	char *above = folder_of(joined), *real = realpath(above, NULL), *whole;

	whole = real ? xasprintf("%s/%s", real[1] ? real : "", kbasename(joined)) : xstrdup(joined);
	free(real);
	free(above);
	free(joined);
	return whole;
}
