// SPDX-License-Identifier: GPL-2.0
/* Everything that goes to stderr. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/base.h"

#define ERASE_LINE "\r\033[K"

static bool progress_shown, progress_is_off;

void progress_off(void)
{
	progress_is_off = true;
}

void progress_clear(void)
{
	if (progress_shown)
		fputs(ERASE_LINE, stderr);
	progress_shown = false;
}

void progress(const char *format, ...)
{
	const char *terminal = getenv("TERM");
	struct winsize window;
	char line[256];
	va_list args;

	if (progress_is_off || ioctl(STDERR_FILENO, TIOCGWINSZ, &window) ||
	    (terminal && !strcmp(terminal, "dumb")))
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	/* A line that wrapped could not be erased. */
	fprintf(stderr, ERASE_LINE "%.*s", (window.ws_col ?: 80) - 1, line);
	progress_shown = true;
}

__printf(1, 0) static void say(const char *format, va_list args)
{
	progress_clear();
	fflush(stdout);
	fputs("locklab: ", stderr);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
}

void notice(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	say(format, args);
	va_end(args);
}

__printf(1, 0) static void leave_copy(const char *format, va_list args)
{
	const char *path = secure_getenv(FAILURE_VARIABLE);
	char target[sizeof("/memfd:")] = "";
	int fd;

	if (!path || readlink(path, target, sizeof(target) - 1) < 0 || strcmp(target, "/memfd:"))
		return;
	fd = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC);
	if (fd >= 0)
		vdprintf(fd, format, args);
}

void fail(enum status status, const char *format, ...)
{
	int error = errno;
	va_list args;

	va_start(args, format);
	say(format, args);
	va_end(args);
	errno = error;
	va_start(args, format);
	leave_copy(format, args);
	va_end(args);
	exit(status);
}
