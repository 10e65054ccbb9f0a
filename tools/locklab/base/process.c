// SPDX-License-Identifier: GPL-2.0
/* Child processes that do not outlive the command, and files that leave no trace. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/process.h"

void words_add(struct words *words, const char *format, ...)
{
	va_list args;

	words->list = xrealloc(words->list, (words->count + 2) * sizeof(*words->list));
	va_start(args, format);
	words->list[words->count] = xvasprintf(format, args);
	va_end(args);
	words->list[++words->count] = NULL;
}

void words_extend(struct words *words, const char *const *more)
{
	while (more && *more)
		words_add(words, "%s", *more++);
}

void words_free(struct words *words)
{
	while (words->count)
		free(words->list[--words->count]);
	free(words->list);
	words->list = NULL;
}

pid_t try_fork_bound(int signal)
{
	pid_t parent = getpid(), child;

	fflush(NULL);
	child = fork();
	/* The parent may have ended before the request was made. */
	if (!child && (prctl(PR_SET_PDEATHSIG, signal) || getppid() != parent))
		_exit(STATUS_CANNOT);
	return child;
}

pid_t fork_bound(int signal)
{
	pid_t child = try_fork_bound(signal);

	if (child < 0)
		fail(STATUS_CANNOT, "cannot start a process: %m");
	return child;
}

pid_t spawn(const struct words *command, int out, int err, int signal)
{
	pid_t child = fork_bound(signal);

	if (child)
		return child;
	dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
	if (out >= 0)
		dup2(out, STDOUT_FILENO);
	if (err >= 0)
		dup2(err, STDERR_FILENO);
	execvp(command->list[0], command->list);
	notice("cannot run %s: %m; is it installed?", command->list[0]);
	_exit(127);
}

int wait_for(pid_t child)
{
	int status;

	while (waitpid(child, &status, 0) < 0) {
		if (errno != EINTR)
			fail(STATUS_CANNOT, "cannot wait for a process: %m");
	}
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

char *first_line_of(const struct words *command, int *status)
{
	int out = memory_file("output");
	char *path = fd_path(out), *text;

	*status = wait_for(spawn(command, out, -1, SIGTERM));
	text = *status ? NULL : read_file(path, NULL);
	if (text)
		*strchrnul(text, '\n') = '\0';
	free(path);
	close(out);
	return text;
}

int memory_file(const char *name)
{
	int fd = memfd_create(name, 0);

	if (fd < 0)
		fail(STATUS_CANNOT, "cannot make a file in memory: %m");
	return fd;
}

char *fd_path(int fd)
{
	return xasprintf("/proc/self/fd/%d", fd);
}

char *read_file(const char *path, size_t *size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	size_t length = 0, room = 0;
	char *text = NULL;
	ssize_t got;

	if (fd < 0)
		return NULL;
	do {
		if (length == room) {
			room = 2 * room + 4096;
			text = xrealloc(text, room + 1);
		}
		got = read(fd, text + length, room - length);
	} while (got > 0 && (length += got));
	close(fd);
	if (got < 0) {
		free(text);
		return NULL;
	}
	text[length] = '\0';
	if (size)
		*size = length;
	return text;
}
