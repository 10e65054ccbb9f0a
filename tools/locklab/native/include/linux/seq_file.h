/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LOCKLAB_LINUX_SEQ_FILE_H
#define LOCKLAB_LINUX_SEQ_FILE_H

#include <stdio.h>

struct seq_file {
	FILE *stream;
};

#define seq_printf(file, ...) ((void)fprintf((file)->stream, __VA_ARGS__))
#define seq_puts(file, text) ((void)fputs(text, (file)->stream))
#define seq_putc(file, c) ((void)fputc(c, (file)->stream))

#endif
