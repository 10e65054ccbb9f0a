// SPDX-License-Identifier: GPL-2.0
/* Different files are different algorithms, whatever they call themselves. */
#include <stdlib.h>
#include <string.h>

#include "results/fields.h"

struct mention {
	const struct origin *origin;
	const char **algorithm;
};

static int by_origin(const void *first, const void *second)
{
	const struct origin *a = ((const struct mention *)first)->origin;
	const struct origin *b = ((const struct mention *)second)->origin;
	int order = strcmp(a->name, b->name) ?: strcmp(a->file, b->file);

	return order ?: strcmp(a->fingerprint, b->fingerprint);
}

static size_t list_mentions(struct results *results, struct mention *mentions)
{
	size_t count = 0;

	for (struct run *run = results->runs; run < results->runs + results->run_count; run++)
		mentions[count++] = (struct mention){ &run->origin, &run->algorithm };
	for (size_t i = 0; i < results->check_count; i++)
		mentions[count++] = (struct mention){ &results->checks[i].origin,
						      &results->checks[i].algorithm };
	for (size_t i = 0; i < results->failure_count; i++)
		mentions[count++] = (struct mention){ &results->failures[i].origin,
						      &results->failures[i].algorithm };
	return count;
}

/* The mentions from @first up to @end are those of one name, in order. */
static void rename_each(struct fields *fields, struct mention *first, struct mention *end)
{
	bool paths_tell = true;

	if (!by_origin(first, end - 1))
		return;
	for (struct mention *at = first + 1; at < end; at++)
		paths_tell &= at->origin->file != at[-1].origin->file || !by_origin(at, at - 1);
	for (struct mention *at = first; at < end; at++) {
		const struct origin *origin = at->origin;
		const char *version = paths_tell ? "" : origin->fingerprint;
		char *name;

		if (!*origin->file)
			continue;
		name = xasprintf("%s (%s%s%s)", origin->name, origin->file, *version ? " " : "",
				 version);
		*at->algorithm = keep_text(fields, name);
		free(name);
	}
}

void tell_origins_apart(struct results *results)
{
	struct mention *mentions =
		xcalloc(results->run_count + results->check_count + results->failure_count + 1,
			sizeof(*mentions));
	struct mention *end = mentions + list_mentions(results, mentions), *next;
	struct fields fields = { .texts = results->texts };

	qsort(mentions, end - mentions, sizeof(*mentions), by_origin);
	for (struct mention *first = mentions; first < end; first = next) {
		for (next = first; next < end && next->origin->name == first->origin->name;)
			next++;
		rename_each(&fields, first, next);
	}
	free(mentions);
}
