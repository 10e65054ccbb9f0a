// SPDX-License-Identifier: GPL-2.0
/* Memory, time, and where the command's own files are. */
#include <libgen.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include <linux/time64.h>

#include "base/base.h"

static void *or_fail(void *memory)
{
	if (!memory)
		fail(STATUS_CANNOT, "out of memory");
	return memory;
}

void *xcalloc(size_t count, size_t size)
{
	return or_fail(calloc(count ?: 1, size ?: 1));
}

void *xrealloc(void *memory, size_t size)
{
	return or_fail(realloc(memory, size ?: 1));
}

void *room_for_one(void *array, size_t count, size_t size)
{
	return count & (count - 1) ? array : xrealloc(array, (count ? 2 * count : 1) * size);
}

char *xstrdup(const char *text)
{
	return or_fail(strdup(text));
}

char *xvasprintf(const char *format, va_list args)
{
	char *text;

	return or_fail(vasprintf(&text, format, args) < 0 ? NULL : text);
}

char *xasprintf(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = xvasprintf(format, args);
	va_end(args);
	return text;
}

u64 monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (u64)now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

/* PREFIX/bin/locklab has its files in PREFIX/share/locklab, and build/locklab in the checkout. */
static char *find_data(void)
{
	char *program = realpath("/proc/self/exe", NULL), *above, *root;

	if (!program)
		fail(STATUS_CANNOT, "cannot find the command's own files: /proc/self/exe: %m");
	above = dirname(dirname(program));
	if (!strcmp(above, "/"))
		*above = '\0';
	for (int installed = 1; installed >= 0; installed--) {
		char *mark;
		bool found;

		root = xasprintf("%s%s", above, installed ? "/share/locklab" : "");
		mark = xasprintf("%s/module/include/locklab", root);
		found = !access(mark, F_OK);
		free(mark);
		if (found) {
			free(program);
			return root;
		}
		free(root);
	}
	fail(STATUS_CANNOT, "%s/share/locklab is missing; install with 'make install'", above);
}

char *data_path(const char *relative)
{
	static char *root;

	root = root ?: find_data();
	return xasprintf("%s/%s", root, relative);
}

char *companion_path(const char *name)
{
	char *folder = realpath("/proc/self/exe", NULL) ?: xstrdup("/"), *path;

	*strrchr(folder, '/') = '\0';
	path = xasprintf("%s/%s", folder, name);
	if (access(path, F_OK)) {
		free(path);
		path = xasprintf("%s/../lib/locklab/%s", folder, name);
	}
	free(folder);
	return path;
}

void *resize_large(void *memory, size_t size)
{
	size_t before;

	memory = xrealloc(memory, size);
	before = (uintptr_t)memory % getpagesize();
	/* Advice for only a part would split the mapping, which could then grow only by a copy. */
	if (size >= 4 << 20)
		madvise(memory - before, before + malloc_usable_size(memory), MADV_HUGEPAGE);
	return memory;
}
