/* SPDX-License-Identifier: GPL-2.0 */
/* What the page needs of a trace. It is only drawn, so what is missing or odd counts as empty. */
#ifndef LOCKLAB_TRACES_H
#define LOCKLAB_TRACES_H

#include <jansson.h>
#include <stdio.h>

static inline const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

static inline size_t index_of(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static inline const char *name_of_lane(const json_t *trace, size_t lane)
{
	return json_string_value(json_array_get(json_object_get(trace, "lanes"), lane)) ?: "";
}

/* graph.c: nothing for a trace that has no edges */
void write_graph(FILE *file, const json_t *trace);

#endif
