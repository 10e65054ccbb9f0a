/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of a result that "check" and "fences" both print. */
#ifndef LOCKLAB_CLI_CHECK_TRACE_H
#define LOCKLAB_CLI_CHECK_TRACE_H

#include "cli/cli.h"

void print_trace(const json_t *trace);
void print_repair(const json_t *result);
void print_bounds(const json_t *bounds, bool messages);

#endif
