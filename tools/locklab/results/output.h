/* SPDX-License-Identifier: GPL-2.0 */
/* The file that results or a report go to. */
#ifndef LOCKLAB_RESULTS_OUTPUT_H
#define LOCKLAB_RESULTS_OUTPUT_H

#include <stdio.h>

#include "base/base.h"

/* Both fail with STATUS_USAGE if @path exists, unless @force. The first changes nothing. */
void check_output(const char *path, bool force);
/* The file begins with @text, and is left open for more. An old one goes only once that is safe. */
FILE *create_output(const char *path, bool force, const char *text, size_t size);
void close_output(FILE *file, const char *path);

#endif
