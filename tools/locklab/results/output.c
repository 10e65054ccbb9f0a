// SPDX-License-Identifier: GPL-2.0
/* The file that results or a report go to. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "results/output.h"

static void __noreturn refuse_output(const char *path)
{
	if (errno == EEXIST)
		fail(STATUS_USAGE, "%s exists; name another --output, or add --force to replace it",
		     path);
	fail(STATUS_USAGE, "cannot write %s: %m", path);
}

/* Writing to a device or a pipe destroys nothing. */
static bool may_exist(const char *path, bool force)
{
	struct stat status;

	return force || (!stat(path, &status) && !S_ISREG(status.st_mode));
}

void check_output(const char *path, bool force)
{
	char *copy = xstrdup(path);
	struct stat status;
	bool exists = !stat(path, &status);

	errno = !exists ? ENOENT : S_ISDIR(status.st_mode) ? EISDIR : EEXIST;
	if (!*path || errno == EISDIR || (exists && !may_exist(path, force)) ||
	    access(exists ? path : dirname(copy), W_OK))
		refuse_output(path);
	free(copy);
}

static bool put(FILE *file, const char *text, size_t size)
{
	/* A limit on the size of files is then an error like a full disk. */
	signal(SIGXFSZ, SIG_IGN);
	return fwrite(text, 1, size, file) == size && !fflush(file);
}

static void __noreturn keep_old(const char *path, const char *beside)
{
	char *reason = xasprintf("%m");

	if (beside)
		unlink(beside);
	fail(STATUS_CANNOT, "cannot write %s, so it stays as it was: %s", path, reason);
}

/*
 * Write a file beside the @old one, and rename it. NULL if it cannot take the old one's place in
 * every respect, as with a mount point or a hard link. By then the room for it is proved, unless
 * the folder is closed to new files.
 */
static FILE *replace(const char *path, const struct stat *old, const char *text, size_t size)
{
	char *target = realpath(path, NULL) ?: xstrdup(path), *folder = xstrdup(target);
	char *beside = xasprintf("%s/.locklab-XXXXXX", dirname(folder));
	int fd = mkostemp(beside, O_CLOEXEC);
	FILE *file = fd < 0 ? NULL : fdopen(fd, "w");

	if (!file && errno != EACCES && errno != EROFS)
		keep_old(path, NULL);
	if (file && (!put(file, text, size) || fsync(fd)))
		keep_old(path, beside);
	if (file && (old->st_nlink > 1 || fchown(fd, old->st_uid, old->st_gid) ||
		     fchmod(fd, old->st_mode) || rename(beside, target))) {
		unlink(beside);
		fclose(file);
		file = NULL;
	}
	free(beside);
	free(folder);
	free(target);
	return file;
}

FILE *create_output(const char *path, bool force, const char *text, size_t size)
{
	struct stat old;
	bool exists = !stat(path, &old);
	FILE *file = exists && force && S_ISREG(old.st_mode) ? replace(path, &old, text, size) :
							       NULL;

	if (file)
		return file;
	file = fopen(path, may_exist(path, force) ? "we" : "wxe");
	if (!file)
		refuse_output(path);
	if (!put(file, text, size)) {
		char *reason = xasprintf("%m");

		if (!exists)
			unlink(path);
		fail(STATUS_CANNOT, "cannot write %s: %s", path, reason);
	}
	return file;
}

void close_output(FILE *file, const char *path)
{
	if (fflush(file) || ferror(file) || (file != stdout && fclose(file)))
		fail(STATUS_CANNOT, "cannot write %s: %m", path);
}
