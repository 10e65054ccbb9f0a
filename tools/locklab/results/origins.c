// SPDX-License-Identifier: GPL-2.0
/* Different files are different algorithms, whatever they call themselves. */
#include <stdlib.h>
#include <string.h>

#include "results/fields.h"

struct mention {
	const struct origin *origin;
	const char **algorithm;
	bool is_matched;
};

/* Those of one results file, by origin. */
struct mentions {
	struct mention *first;
	struct mention *end;
};

/* How alike two origins of one name are. */
enum likeness { SAME_TEXT, SAME_FILE, SAME_NAME, LIKENESSES };

static int order_origins(const struct origin *a, const struct origin *b, enum likeness likeness)
{
	int order = strcmp(a->name, b->name);

	if (!order && likeness < SAME_NAME)
		order = strcmp(a->file, b->file);
	if (!order && likeness < SAME_FILE)
		order = strcmp(a->fingerprint, b->fingerprint);
	return order;
}

static int by_origin(const void *first, const void *second)
{
	const struct mention *a = first, *b = second;

	return order_origins(a->origin, b->origin, SAME_TEXT);
}

static struct mentions list_mentions(struct results *results)
{
	size_t count = results->run_count + results->check_count + results->failure_count;
	struct mention *mentions = xcalloc(count + 1, sizeof(*mentions));

	count = 0;
	for (struct run *run = results->runs; run < results->runs + results->run_count; run++)
		mentions[count++] = (struct mention){ &run->origin, &run->algorithm };
	for (size_t i = 0; i < results->check_count; i++)
		mentions[count++] = (struct mention){ &results->checks[i].origin,
						      &results->checks[i].algorithm };
	for (size_t i = 0; i < results->failure_count; i++)
		mentions[count++] = (struct mention){ &results->failures[i].origin,
						      &results->failures[i].algorithm };
	qsort(mentions, count, sizeof(*mentions), by_origin);
	return (struct mentions){ mentions, mentions + count };
}

static struct mention *end_of_like(struct mention *first, struct mention *end,
				   enum likeness likeness)
{
	struct mention *next = first;

	while (next < end && !order_origins(first->origin, next->origin, likeness))
		next++;
	return next;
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
	struct mentions all = list_mentions(results);
	struct fields fields = { .texts = results->texts };

	for (struct mention *first = all.first, *next; first < all.end; first = next) {
		next = end_of_like(first, all.end, SAME_NAME);
		rename_each(&fields, first, next);
	}
	free(all.first);
}

/* The first mention of the only origin that is so like @like and has no match yet; or NULL. */
static struct mention *only_unmatched(struct mentions all, const struct origin *like,
				      enum likeness likeness)
{
	struct mention *found = NULL;

	for (struct mention *at = all.first; at < all.end; at++) {
		if (at->is_matched || order_origins(at->origin, like, likeness))
			continue;
		if (found && by_origin(found, at))
			return NULL;
		found = found ?: at;
	}
	return found;
}

static void match(struct mention *first, struct mention *end, const char *algorithm)
{
	for (end = end_of_like(first, end, SAME_TEXT); first < end; first++) {
		first->is_matched = true;
		*first->algorithm = algorithm;
	}
}

static void match_alike(struct mentions before, struct mentions after, enum likeness likeness)
{
	for (struct mention *at = before.first; at < before.end;
	     at = end_of_like(at, before.end, likeness)) {
		struct mention *old = only_unmatched(before, at->origin, likeness);
		struct mention *now = only_unmatched(after, at->origin, likeness);

		if (!old || !now)
			continue;
		match(old, before.end, *old->algorithm);
		match(now, after.end, *old->algorithm);
	}
}

void match_origins(struct results *old, struct results *now)
{
	struct mentions before = list_mentions(old), after = list_mentions(now);
	struct fields fields = { .texts = now->texts };

	tell_origins_apart(old);
	tell_origins_apart(now);
	for (int likeness = 0; likeness < LIKENESSES; likeness++)
		match_alike(before, after, likeness);
	for (struct mention *at = after.first; at < after.end; at++) {
		char *name = xasprintf("%s (new)", *at->algorithm);

		if (!at->is_matched)
			*at->algorithm = keep_text(&fields, name);
		free(name);
	}
	free(before.first);
	free(after.first);
}
