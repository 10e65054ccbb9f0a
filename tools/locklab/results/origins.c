// SPDX-License-Identifier: GPL-2.0
/* Different files are different algorithms, whatever they call themselves. */
#include <stdlib.h>
#include <string.h>

#include "results/fields.h"

struct mention {
	struct origin *origin;
	const char **algorithm;
};

/* Those of one results file, by origin. */
struct mentions {
	struct mention *first;
	struct mention *end;
};

/* How alike two origins of one name are. */
enum likeness { SAME_TEXT, SAME_FILE, SAME_NAME };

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

/* A file that only a kernel can build goes by its path, if it fails before it has been built. */
static bool is_nameless(const struct origin *origin)
{
	return origin->name == origin->file;
}

/* A mention of the same file that has a name, or NULL. */
static const struct mention *named_like(const struct origin *origin, struct mentions all)
{
	for (const struct mention *at = all.first; at < all.end; at++)
		if (!is_nameless(at->origin) && !strcmp(at->origin->file, origin->file))
			return at;
	return NULL;
}

static void name_the_nameless(struct mentions all)
{
	for (struct mention *at = all.first; at < all.end; at++) {
		const struct mention *named = is_nameless(at->origin) ?
						      named_like(at->origin, all) :
						      NULL;

		if (!named)
			continue;
		*at->origin = *named->origin;
		*at->algorithm = at->origin->name;
	}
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
	name_the_nameless((struct mentions){ mentions, mentions + count });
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

/* The mentions in @all that are so like @like. */
static struct mentions those_like(struct mentions all, const struct origin *like,
				  enum likeness likeness)
{
	struct mention *low = all.first, *high = all.end;

	while (low < high) {
		struct mention *middle = low + (high - low) / 2;

		if (order_origins(middle->origin, like, likeness) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	for (high = low; high < all.end && !order_origins(high->origin, like, likeness);)
		high++;
	return (struct mentions){ low, high };
}

static bool is_one(struct mentions some, enum likeness likeness)
{
	return some.first < some.end &&
	       !order_origins(some.first->origin, some.end[-1].origin, likeness);
}

/* The old mention that @origin succeeds: that of its file, or of a name that only one file has. */
static const struct mention *predecessor(const struct origin *origin, struct mentions before,
					 struct mentions after)
{
	struct mentions old = those_like(before, origin, SAME_FILE);

	if (is_nameless(origin))
		return named_like(origin, before);
	if (old.first == old.end && is_one(those_like(after, origin, SAME_NAME), SAME_FILE))
		old = those_like(before, origin, SAME_NAME);
	return is_one(old, SAME_FILE) ? old.first : NULL;
}

static int by_file(const void *first, const void *second)
{
	const struct mention *a = first, *b = second;

	return strcmp(a->origin->file, b->origin->file);
}

const char *file_of_many_versions(struct results *results)
{
	struct mentions all = list_mentions(results);
	const char *file = NULL;

	qsort(all.first, all.end - all.first, sizeof(*all.first), by_file);
	for (const struct mention *at = all.first + 1; !file && at < all.end; at++)
		if (!by_file(at - 1, at) && at[-1].origin->fingerprint != at->origin->fingerprint)
			file = at->origin->file;
	free(all.first);
	return file;
}

void match_origins(struct results *old, struct results *now)
{
	struct mentions before = list_mentions(old), after = list_mentions(now);
	struct fields fields = { .texts = now->texts };

	tell_origins_apart(old);
	tell_origins_apart(now);
	for (struct mention *at = after.first, *next; at < after.end;) {
		const struct mention *found = predecessor(at->origin, before, after);
		char *name = found ? xstrdup(*found->algorithm) :
				     xasprintf("%s (new)", *at->algorithm);

		for (next = end_of_like(at, after.end, SAME_TEXT); at < next; at++)
			*at->algorithm = keep_text(&fields, name);
		free(name);
	}
	free(before.first);
	free(after.first);
}
