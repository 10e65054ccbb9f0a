// SPDX-License-Identifier: GPL-2.0
/* A sweep's list of values. The first byte chooses the parameter. */
#include "fuzz/fuzz.h"
#include "results/lists.h"

void fuzz(char *text, size_t size)
{
	struct axis axis = { &locklab_parameters[(u8)*text % LOCKLAB_PARAMETERS] };
	struct locklab_config config = LOCKLAB_DEFAULT_CONFIG;
	struct locklab_error error = {};

	if (axis_add_list(&axis, text + !!size, &error))
		assert(strstr(error.text, axis.parameter->name));
	else
		assert(axis.count && axis.count <= AXIS_MAX_VALUES);
	for (size_t i = 0; i < axis.count; i++) {
		assert(!locklab_config_set(&config, axis.parameter, axis.values[i], &error));
		assert(!i || strcmp(axis.values[i], axis.values[0]));
	}
	free(axis.values);
}
