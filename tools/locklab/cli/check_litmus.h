/* SPDX-License-Identifier: GPL-2.0 */
/* The files that --litmus writes. */
#ifndef LOCKLAB_CLI_CHECK_LITMUS_H
#define LOCKLAB_CLI_CHECK_LITMUS_H

#include "cli/cli.h"

void check_litmus_path(const char *path);
/* Write the test in @litmus, a member of a result, to @path; or say why there is none. */
void save_litmus(const json_t *litmus, const char *path);

#endif
