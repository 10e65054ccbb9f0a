/* SPDX-License-Identifier: GPL-2.0 */
/* The checker, as the commands see it. A process can use it for one file. */
#ifndef LOCKLAB_CHECK_H
#define LOCKLAB_CHECK_H

#include <jansson.h>

#include "base/base.h"
#include "check/plan/options.h"

#define CHECK_SCHEMA 1

/* Both choose the model if @options has none, and give the exit status and the result. */
enum status check_algorithm(struct check_options *options, json_t **json);
enum status weigh_fences(struct check_options *options, json_t **json);

#endif
