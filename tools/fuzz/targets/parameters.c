// SPDX-License-Identifier: GPL-2.0
/* A value, offered to every parameter as insmod, sysfs and --set do. */
#include "fuzz/fuzz.h"
#include "harness/config.h"

static void offer(const struct locklab_parameter *parameter, const char *text)
{
	static const struct locklab_config defaults = LOCKLAB_DEFAULT_CONFIG;
	char shown[LOCKLAB_VALUE_SIZE], again[LOCKLAB_VALUE_SIZE];
	struct locklab_config config = defaults;
	struct locklab_error error = {};

	if (locklab_config_set(&config, parameter, text, &error)) {
		assert(!memcmp(&config, &defaults, sizeof(config)));
		assert(strstr(error.text, parameter->name));
		return;
	}
	if (parameter->type >= LOCKLAB_WORD) {
		u64 value = *(u64 *)((char *)&config + parameter->offset);

		assert(value >= parameter->least && value <= parameter->most);
	}
	/* What is read back can be written again, and means the same. */
	locklab_config_get(&config, parameter, shown);
	assert(!locklab_config_set(&config, parameter, shown, &error));
	locklab_config_get(&config, parameter, again);
	assert(!strcmp(shown, again));
}

void fuzz(char *text, size_t size)
{
	for (int i = 0; i < LOCKLAB_PARAMETERS; i++)
		offer(&locklab_parameters[i], text);
}
