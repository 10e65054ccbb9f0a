// SPDX-License-Identifier: GPL-2.0
/* The members of a JSON object, each checked for its type. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "results/fields.h"
#include "results/text.h"

void field_refuse(struct fields *fields, const char *key, const char *expected)
{
	if (!fields->err)
		fields->err = locklab_refuse(fields->error, -EINVAL, "\"%s\" must be %s", key,
					     expected);
}

const char *keep_text(struct fields *fields, const char *text)
{
	char *clean = printable(text);
	void *kept = json_object_iter_at(fields->texts, clean);

	if (!kept && json_object_set_new(fields->texts, clean, json_null()))
		fail(STATUS_CANNOT, "out of memory");
	kept = json_object_iter_at(fields->texts, clean);
	free(clean);
	return json_object_iter_key(kept);
}

static json_t *checked(struct fields *fields, json_t *value, const char *key, enum need need,
		       bool valid, const char *expected)
{
	if (valid)
		return value;
	if (need == REQUIRED || (value && !json_is_null(value)))
		field_refuse(fields, key, expected);
	return NULL;
}

const char *field_text(struct fields *fields, const json_t *object, const char *key, enum need need)
{
	json_t *value = json_object_get(object, key);

	value = checked(fields, value, key, need, json_is_string(value), "a string");
	return keep_text(fields, json_string_value(value) ?: "");
}

/* Some JSON tools write a large whole number as 1e+17. */
u64 field_count(struct fields *fields, const json_t *object, const char *key, enum need need)
{
	json_t *value = json_object_get(object, key);
	double number = json_number_value(value);
	bool whole = json_is_number(value) && number >= 0 && number <= 0x1p63 &&
		     number == (u64)number;

	value = checked(fields, value, key, need, whole, "a whole number, not negative");
	return json_is_real(value) ? (u64)number : (u64)json_integer_value(value);
}

double field_fraction(struct fields *fields, const json_t *object, const char *key)
{
	json_t *value = json_object_get(object, key);
	double number = json_number_value(value);

	return json_number_value(checked(fields, value, key, REQUIRED,
					 json_is_number(value) && number >= 0 && number <= 1,
					 "a number from 0 to 1"));
}

bool field_flag(struct fields *fields, const json_t *object, const char *key, enum need need)
{
	json_t *value = json_object_get(object, key);

	value = checked(fields, value, key, need, json_is_boolean(value), "true or false");
	return json_is_true(value);
}

int field_choice(struct fields *fields, const json_t *object, const char *key,
		 const char *const *words, int count)
{
	const char *text = json_string_value(json_object_get(object, key)) ?: "";
	char expected[96] = "";

	for (int i = 0; i < count; i++)
		if (!strcmp(text, words[i]))
			return i;
	for (int i = 0, at = 0; i < count; i++)
		at += snprintf(expected + at, sizeof(expected) - at, "%s%s", i ? ", " : "one of ",
			       words[i]);
	field_refuse(fields, key, expected);
	return 0;
}

json_t *field_object(struct fields *fields, const json_t *object, const char *key, enum need need)
{
	json_t *value = json_object_get(object, key);

	return checked(fields, value, key, need, json_is_object(value), "an object");
}

json_t *field_array(struct fields *fields, const json_t *object, const char *key)
{
	json_t *value = json_object_get(object, key);

	return checked(fields, value, key, OPTIONAL, json_is_array(value), "an array");
}
