// SPDX-License-Identifier: GPL-2.0
/* The lists of values that a sweep goes through. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/base.h"
#include "results/lists.h"

/* The parser of every parameter checks the value, and spells it one way. */
static int canonical(const struct axis *axis, const char *text, char value[LOCKLAB_VALUE_SIZE],
		     struct locklab_error *error)
{
	struct locklab_config config = LOCKLAB_DEFAULT_CONFIG;
	int err = locklab_config_set(&config, axis->parameter, text, error);

	if (!err)
		locklab_config_get(&config, axis->parameter, value);
	return err;
}

static int add_value(struct axis *axis, const char *text, struct locklab_error *error)
{
	char value[LOCKLAB_VALUE_SIZE] = "";
	int err = canonical(axis, text, value, error);

	if (err)
		return err;
	for (size_t i = 0; i < axis->count; i++)
		if (!strcmp(axis->values[i], value))
			return 0;
	if (axis->count == AXIS_MAX_VALUES)
		return locklab_refuse(error, -ERANGE, "%s: the limit is %d values",
				      axis->parameter->name, AXIS_MAX_VALUES);
	if (!axis->values)
		axis->values = xcalloc(AXIS_MAX_VALUES, sizeof(*axis->values));
	memcpy(axis->values[axis->count++], value, sizeof(value));
	return 0;
}

static int add_range(struct axis *axis, const char *from, const char *to,
		     struct locklab_error *error)
{
	char low[LOCKLAB_VALUE_SIZE], high[LOCKLAB_VALUE_SIZE];
	int err = canonical(axis, from, low, error) ?: canonical(axis, to, high, error);
	u64 value, last;

	if (err)
		return err;
	value = strtoull(low, NULL, 10);
	last = strtoull(high, NULL, 10);
	if (value > last)
		return locklab_refuse(error, -EINVAL, "%s=%s-%s: a range goes upwards; try %s-%s",
				      axis->parameter->name, low, high, high, low);
	for (; !err && value <= last; value++) {
		snprintf(low, sizeof(low), "%llu", value);
		err = add_value(axis, low, error);
	}
	return err;
}

static int add_item(struct axis *axis, char *item, struct locklab_error *error)
{
	char *dash;

	item += strspn(item, " \t\r\n");
	dash = strchr(item, '-');
	if (!*item)
		return locklab_refuse(error, -EINVAL, "%s: the list has an empty item",
				      axis->parameter->name);
	if (axis->parameter->type != LOCKLAB_COUNT || !dash || dash == item)
		return add_value(axis, item, error);
	*dash = '\0';
	return add_range(axis, item, dash + 1, error);
}

int axis_add_list(struct axis *axis, const char *list, struct locklab_error *error)
{
	char *copy = xstrdup(list), *rest = copy;
	int err = 0;

	while (rest && !err)
		err = add_item(axis, strsep(&rest, ","), error);
	free(copy);
	return err;
}
