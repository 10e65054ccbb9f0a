/* SPDX-License-Identifier: GPL-2.0 */
/* Traces and repairs as text. */
#ifndef LOCKLAB_CLI_CHECK_TRACE_H
#define LOCKLAB_CLI_CHECK_TRACE_H

#include "cli/cli.h"

/* No line of a result is wider. */
#define RESULT_COLUMNS 100

/* Both begin with an empty line. */
void print_trace(const char *heading, const json_t *trace, bool unfold);
void print_repair(const json_t *result);

#endif
