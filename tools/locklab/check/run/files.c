// SPDX-License-Identifier: GPL-2.0
/* What each file of a check is called: by its base name, or by as much more as tells it apart. */
#include <sys/stat.h>

#include <linux/string.h>

#include "check/run/symbols.h"

/* One file can be included by several paths. */
static bool is_same_file(const char *one, const char *other)
{
	struct stat a, b;

	return !strcmp(one, other) ||
	       (!stat(one, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino);
}

static bool has_tail(const char *path, const char *tail)
{
	size_t length = strlen(path), rest = length - strlen(tail);

	return rest <= length && !strcmp(path + rest, tail) && (!rest || path[rest - 1] == '/');
}

static const char *longer_tail(const char *path, const char *tail)
{
	const char *slash = memrchr(path, '/', tail - path - 1);

	return slash ? slash + 1 : path;
}

static const char *name_among(const char *path, const struct intern *paths)
{
	const char *tail = kbasename(path);

	for (u32 i = 0; i < paths->count; i++)
		while (tail > path && has_tail(interned(paths, i), tail) &&
		       !is_same_file(interned(paths, i), path))
			tail = longer_tail(path, tail);
	return tail;
}

static void gather_paths(const struct object *object, struct intern *paths)
{
	for (struct spot *at = object->spot; at < object->spot + object->lowered.origins; at++)
		if (at->place.file)
			intern(paths, at->place.file, strlen(at->place.file) + 1);
}

static void give_names(struct object *object, const struct intern *paths)
{
	for (struct spot *at = object->spot; at < object->spot + object->lowered.origins; at++)
		if (at->place.file)
			at->place.name = name_among(at->place.file, paths);
}

void name_files(struct image *image)
{
	struct intern paths = {};

	for (int i = 0; i < image->objects; i++)
		gather_paths(&image->object[i], &paths);
	for (int i = 0; i < image->objects; i++)
		give_names(&image->object[i], &paths);
	intern_clear(&paths);
}
