/* SPDX-License-Identifier: GPL-2.0 */
/* What every part of the command needs: exit statuses, messages, memory and time. */
#ifndef LOCKLAB_BASE_H
#define LOCKLAB_BASE_H

#include <stdarg.h>
#include <linux/compiler.h>
#include <linux/types.h>

enum status { STATUS_OK, STATUS_FAULT, STATUS_USAGE, STATUS_CANNOT };

/* If this is in the environment, it names a file in memory that gets a copy of what fail() says. */
#define FAILURE_VARIABLE "LOCKLAB_FAILURE_FILE"

/* Both write "locklab: ..." and a line end to stderr. */
__printf(2, 3) void __noreturn fail(enum status status, const char *format, ...);
__printf(1, 2) void notice(const char *format, ...);

/* One line on stderr that replaces the last, if stderr is a terminal. */
__printf(1, 2) void progress(const char *format, ...);
void progress_clear(void);
/* For a child, whose parent shows the progress. */
void progress_off(void);

/* These fail with STATUS_CANNOT when memory runs out. */
void *xcalloc(size_t count, size_t size);
void *xrealloc(void *memory, size_t size);
/* As xrealloc(), with huge pages for an array that is used at random. */
void *resize_large(void *memory, size_t size);
/* Make room for one more in an array of @count, which doubles at each power of two. */
void *room_for_one(void *array, size_t count, size_t size);
#define array_append(array, count, ...)                        \
	({                                                     \
		typeof(array) *to_ = &(array);                 \
		size_t at_ = (count)++;                        \
		*to_ = room_for_one(*to_, at_, sizeof(**to_)); \
		(*to_)[at_] = (__VA_ARGS__);                   \
		&(*to_)[at_];                                  \
	})
char *xstrdup(const char *text);
__printf(1, 0) char *xvasprintf(const char *format, va_list args);
__printf(1, 2) char *xasprintf(const char *format, ...);

u64 monotonic_ns(void);

/* A file of the source tree, such as "module/include", in a checkout or installed. */
char *data_path(const char *relative);
/* Another file that the build makes. It lies beside the command in a checkout. */
char *companion_path(const char *name);

#endif
