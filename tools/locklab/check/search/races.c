// SPDX-License-Identifier: GPL-2.0
/* The words for a data race, whichever search has found it. */
#include <stdlib.h>
#include <string.h>

#include <linux/minmax.h>

#include "check/run/influence.h"
#include "check/run/program.h"
#include "check/search/races.h"
#include "source/tree.h"

static const char *end_of(const struct image *image, const struct op *op)
{
	return is_on_heap(region_near(image->storage, (u64)op->address)) ? "freed it" : "returned";
}

static bool is_at_gone(const struct image *image, const struct op *op)
{
	struct slice at = slice_at(image->storage, (uintptr_t)op->address, op->size);

	return at.region == image->storage->region[SEGMENT_THREADS] &&
	       at.offset == offsetof(struct thread_record, gone);
}

/* Whatever the model, a node is gone after its life, and a wait whose read is lifted never ends. */
static bool is_inexcusable(const struct op *op)
{
	return op->expires || op->liftable;
}

void tell_race(struct witness *w, const struct image *image, const struct act *plain,
	       const struct act *other)
{
	const struct region *region = region_near(image->storage, (uintptr_t)plain->op.address);
	const char *advice = "make it _Atomic, or order the two";
	struct label name;
	bool reads;

	if (!w->title) {
		w->racing[0] = *plain;
		w->racing[1] = *other;
	}
	if (!plain->op.plain || other->op.expires || (other->op.liftable && !plain->op.expires))
		swap(plain, other);
	reads = plain->op.kind == OP_LOAD;
	name = name_at(image, &plain->op, plain->place);
	if (plain->op.deed && is_at_gone(image, &plain->op)) {
		const struct act *user = reads ? plain : other;

		witness_title(w, "%s:%d: data race: %s " ENDED_THREAD_LOCAL, file_name(user->place),
			      user->place.line, thread_name(image, user->thread).text);
		return;
	}
	if (plain->op.deed && region == image->storage->region[SEGMENT_THREADS]) {
		witness_title(w, "%s:%d: %s joins or detaches a thread, and so does %s",
			      file_name(plain->place), plain->place.line,
			      thread_name(image, plain->thread).text,
			      thread_name(image, other->thread).text);
		return;
	}
	if (plain->op.expires) {
		witness_title(w, "%s:%d: data race: %s can use %s when %s has %s",
			      file_name(other->place), other->place.line,
			      thread_name(image, other->thread).text, name.text,
			      thread_name(image, plain->thread).text, end_of(image, &plain->op));
		return;
	}
	if (image->source->language != LANGUAGE_C)
		advice = "make it atomic, or order the two";
	if (image->source->kernel)
		advice = reads ? "use READ_ONCE()" : "use WRITE_ONCE()";
	witness_title(w, "%s:%d: data race: %s %s the plain variable %s while %s can %s it%s; %s%s",
		      file_name(plain->place), plain->place.line,
		      thread_name(image, plain->thread).text, reads ? "reads" : "writes", name.text,
		      thread_name(image, other->thread).text, reads ? "write" : "access",
		      plain->op.liftable ? ", and a compiler may lift that read out of its wait" :
					   "",
		      advice,
		      image->races == RACES_END && !is_inexcusable(&plain->op) ?
			      ", or go on past it with --races warn" :
			      "");
}

static bool orders(const struct instruction *at)
{
	return at->opcode == DO_FENCE || (is_single_access(at) && at->order != LOCKLAB_RELAXED);
}

static bool has_ordering(const struct object *object, struct place function)
{
	const struct instruction *code = object->lowered.instruction;

	for (const struct instruction *at = code; at < code + object->lowered.instructions; at++) {
		const struct place *place = &object->spot[at->origin].place;

		if (orders(at) && place->file == function.file &&
		    place->function == function.function)
			return true;
	}
	return false;
}

/*
 * Linux has plain accesses that race on purpose. But a function of a public header works on its
 * caller's data, as list_add() does. It expects company only if it orders something itself, as
 * those of seqcount_t do, and then only that of marked accesses.
 */
static bool may_race(const struct image *image, const struct frame *own, const struct frame *other)
{
	struct place place = place_of(own);

	if (!own->op.plain)
		return true;
	if (!lies_in_tree(image->source, place.file))
		return false;
	return !is_public_header(image->source, place.file) ||
	       (!other->op.plain && has_ordering(image->object, place));
}

static bool may_be_excused(const struct image *image, const struct frame *one,
			   const struct frame *other)
{
	if (image->races == RACES_END && image->source->tree)
		return may_race(image, one, other) && may_race(image, other, one);
	return image->races == RACES_WARN;
}

/* Neither the threads nor the order in which they have come make another pair of it. */
struct pair {
	const struct spot *spot[2];
	long plain[2];
};

static struct pair pair_of(const struct frame *one, const struct frame *other)
{
	if (one->spot > other->spot)
		swap(one, other);
	return (struct pair){ { one->spot, other->spot }, { one->op.plain, other->op.plain } };
}

bool is_excused(const struct image *image, const struct frame *one, const struct frame *other)
{
	const struct pair pair = pair_of(one, other);

	return !is_inexcusable(&one->op) && !is_inexcusable(&other->op) &&
	       intern_find(&image->warnings->pairs, &pair, sizeof(pair)) >= 0;
}

/* A warning begins with the plain access; of two, with the write, or else the earlier line. */
static bool comes_first(const struct frame *one, const struct frame *other)
{
	struct place a = place_of(one), b = place_of(other);

	if (one->op.plain != other->op.plain)
		return one->op.plain;
	if (one->op.kind != other->op.kind)
		return one->op.kind == OP_STORE;
	return (strcmp(file_name(a), file_name(b)) ?: a.line - b.line) <= 0;
}

static void warn_of_race(const struct image *image, const struct frame *plain,
			 const struct frame *other)
{
	struct place place = place_of(plain);

	words_add(&image->warnings->texts, "%s:%d: the plain %s of %s can race with %s:%d",
		  file_name(place), place.line, plain->op.kind == OP_LOAD ? "read" : "write",
		  without_indexes(name_at(image, &plain->op, place)).text,
		  file_name(place_of(other)), place_of(other).line);
}

bool excuse_race(const struct image *image, const struct frame *one, const struct frame *other)
{
	const struct pair pair = pair_of(one, other);

	if (is_excused(image, one, other))
		return true;
	if (is_inexcusable(&one->op) || is_inexcusable(&other->op) ||
	    !may_be_excused(image, one, other))
		return false;
	if (!comes_first(one, other))
		swap(one, other);
	intern(&image->warnings->pairs, &pair, sizeof(pair));
	warn_of_race(image, one, other);
	return true;
}
