// SPDX-License-Identifier: GPL-2.0
/* The choice of a format, and the file that it goes to. */
#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "results/formats.h"

const char *const format_names[] = { "table", "csv", "ktap", "html", "svg" };

void write_report(FILE *file, enum format format, struct results *results, const char *title)
{
	static void (*const writers[FORMATS])(FILE *, const struct report *) = {
		write_tables, write_csv, write_ktap, write_page, write_svg,
	};
	struct report report = { results, gather_points(results), title };

	writers[format](file, &report);
	points_free(&report.points);
}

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

FILE *create_output(const char *path, bool force)
{
	FILE *file = fopen(path, may_exist(path, force) ? "we" : "wxe");

	if (!file)
		refuse_output(path);
	return file;
}

void close_output(FILE *file, const char *path)
{
	if (fflush(file) || ferror(file) || (file != stdout && fclose(file)))
		fail(STATUS_CANNOT, "cannot write %s: %m", path);
}
