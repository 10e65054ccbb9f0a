/* SPDX-License-Identifier: GPL-2.0 */
/* Child processes that do not outlive the command, and files that leave no trace. */
#ifndef LOCKLAB_PROCESS_H
#define LOCKLAB_PROCESS_H

#include "base/base.h"

/* A list of strings that it owns, ending in NULL. Start with all zero. */
struct words {
	char **list;
	size_t count;
};

__printf(2, 3) void words_add(struct words *words, const char *format, ...);
/* Adds each of @more, which ends in NULL or is NULL. */
void words_extend(struct words *words, const char *const *more);
#define words_append(words, ...) words_extend(words, (const char *const[]){ __VA_ARGS__, NULL })
void words_free(struct words *words);

/* fork(), with a child that gets @signal when the command ends. */
pid_t fork_bound(int signal);
/* The same, but -1 if the system has no room for one. */
pid_t try_fork_bound(int signal);
/* Start a program without input. For @out or @err, -1 keeps the command's own. */
pid_t spawn(const struct words *command, int out, int err, int signal);
/* The exit status, or 128 plus the signal, as a shell gives it. */
int wait_for(pid_t child);
/* Run a program to its end, and give the first line that it printed; NULL if it failed. */
char *first_line_of(const struct words *command, int *status);

/* A file in memory. Children inherit it, and know it by fd_path(). */
int memory_file(const char *name);
char *fd_path(int fd);
/* A whole file, with a NUL after it; NULL and errno on failure. @size may be NULL. */
char *read_file(const char *path, size_t *size);

#endif
