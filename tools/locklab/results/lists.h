/* SPDX-License-Identifier: GPL-2.0 */
/* The lists of values that a sweep goes through. */
#ifndef LOCKLAB_LISTS_H
#define LOCKLAB_LISTS_H

#include "harness/config.h"

#define AXIS_MAX_VALUES 4096

/* A parameter and its values, each once, in the form that locklab_config_get() gives. */
struct axis {
	const struct locklab_parameter *parameter;
	char (*values)[LOCKLAB_VALUE_SIZE];
	size_t count;
};

/* Add those of a list such as "1,2,4-8" or "0, 100ns, 1us". Only counts have ranges. */
int axis_add_list(struct axis *axis, const char *list, struct locklab_error *error);

#endif
