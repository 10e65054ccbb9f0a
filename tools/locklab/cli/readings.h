/* SPDX-License-Identifier: GPL-2.0 */
/* A guess blames nobody: before a fault under one counts, the other readings are checked. */
#ifndef LOCKLAB_CLI_READINGS_H
#define LOCKLAB_CLI_READINGS_H

#include "cli/cli.h"

/*
 * A check of the &struct subject has failed. Gives whether another reading of its calls may hold,
 * and then puts all into @result, with their command lines.
 */
bool may_be_misread(const void *subject, json_t *result);
/* The same after a run, where the guess itself must fail in a check too. */
bool run_may_be_misread(const struct subject *subject, json_t *result);
/* Say on stderr what those have put into @result, if anything. */
void tell_readings(const json_t *result);

#endif
