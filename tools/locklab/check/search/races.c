// SPDX-License-Identifier: GPL-2.0
/* The words for a data race, whichever search has found it. */
#include <stdlib.h>

#include <linux/minmax.h>

#include "check/run/program.h"
#include "check/search/races.h"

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

void tell_race(struct witness *w, const struct image *image, const struct act *plain,
	       const struct act *other)
{
	const struct region *region = region_near(image->storage, (uintptr_t)plain->op.address);
	const char *advice = "make it _Atomic, or order the two";
	struct label name;
	bool reads;

	if (!w->title) {
		w->racing[0] = plain->place;
		w->racing[1] = other->place;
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
	witness_title(w, "%s:%d: data race: %s %s the plain variable %s while %s can %s it%s; %s",
		      file_name(plain->place), plain->place.line,
		      thread_name(image, plain->thread).text, reads ? "reads" : "writes", name.text,
		      thread_name(image, other->thread).text, reads ? "write" : "access",
		      plain->op.liftable ? ", and a compiler may lift that read out of its wait" :
					   "",
		      advice);
}

/* Whatever the model, a node is gone after its life, and a wait whose read is lifted never ends. */
static bool is_inexcusable(const struct op *op)
{
	return op->expires || op->liftable;
}

bool is_excused(const struct image *image, const struct frame *frame)
{
	return intern_find(&image->warnings->places, &frame->spot, sizeof(frame->spot)) >= 0;
}

bool excuse_race(const struct image *image, const struct frame *one, const struct frame *other)
{
	if (image->races != RACES_WARN || is_inexcusable(&one->op) || is_inexcusable(&other->op))
		return false;
	for (int i = 0; i < 2; i++) {
		const struct frame *frame = i ? other : one;
		struct place place;

		if (!frame->op.plain || is_excused(image, frame))
			continue;
		intern(&image->warnings->places, &frame->spot, sizeof(frame->spot));
		place = place_of(frame);
		words_add(&image->warnings->texts, "%s:%d: the plain %s of %s can race",
			  file_name(place), place.line,
			  frame->op.kind == OP_LOAD ? "read" : "write",
			  without_indexes(name_at(image, &frame->op, place)).text);
	}
	return true;
}
