/* SPDX-License-Identifier: GPL-2.0 */
/* The result of a check as text. */
#ifndef LOCKLAB_CLI_CHECK_RESULT_H
#define LOCKLAB_CLI_CHECK_RESULT_H

#include "cli/check_options.h"

/* Its first line begins with @where. */
void print_check(const struct check_request *request, const char *where, const json_t *result);
/* What was checked, under which model, and for which machine unless it is this one. */
char *describe_terms(const json_t *result);
char *describe_bounds(const json_t *bounds, bool messages);
/* A bit for each property among its faults. */
u32 faults_of(const json_t *result);

#endif
