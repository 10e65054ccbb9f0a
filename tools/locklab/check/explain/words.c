// SPDX-License-Identifier: GPL-2.0
/* Texts, places and variables, as every part of a result has them. */
#include <stdlib.h>

#include "check/explain/explain.h"

/* A file's name need not be UTF-8; then what is not ASCII becomes '?'. */
json_t *any_text(const char *text)
{
	json_t *json = json_string(text);
	char *copy;

	if (json)
		return json;
	copy = xstrdup(text);
	for (char *c = copy; *c; c++)
		if (*c & 0x80)
			*c = '?';
	json = json_string(copy);
	free(copy);
	return json;
}

json_t *with_place(json_t *object, struct place place)
{
	put(object, "file", any_text(place.name ?: ""));
	put(object, "line", json_integer(place.line));
	put(object, "path", any_text(place.file ?: ""));
	return object;
}

struct label variable_at(const struct image *image, const struct op *op,
			 const struct locklab_site *site)
{
	if (!is_access(op))
		return (struct label){};
	return without_indexes(name_at(image, op, place_of_site(site)));
}
