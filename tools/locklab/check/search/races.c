// SPDX-License-Identifier: GPL-2.0
/* The words for a data race, whichever search has found it. */
#include <stdlib.h>

#include <linux/minmax.h>
#include <linux/string.h>

#include "check/search/races.h"

void tell_race(struct witness *w, const struct image *image, const struct act *plain,
	       const struct act *other)
{
	const char *advice = "make it _Atomic, or order the two";
	struct label name;
	bool reads;

	if (!plain->op.plain || other->op.expires)
		swap(plain, other);
	reads = plain->op.kind == OP_LOAD;
	name = name_at(image, &plain->op, plain->place);
	if (plain->op.expires) {
		witness_title(w, "%s:%d: data race: %s can use %s when %s has %s",
			      kbasename(other->place.file ?: "?"), other->place.line,
			      lane_name(image, other->lane).text, name.text,
			      lane_name(image, plain->lane).text,
			      stack_of(plain->op.address) < 0 ? "freed it" : "returned");
		return;
	}
	if (image->source->kernel)
		advice = reads ? "use READ_ONCE()" : "use WRITE_ONCE()";
	witness_title(w, "%s:%d: data race: %s %s the plain variable %s while %s can %s it; %s",
		      kbasename(plain->place.file ?: "?"), plain->place.line,
		      lane_name(image, plain->lane).text, reads ? "reads" : "writes", name.text,
		      lane_name(image, other->lane).text, reads ? "write" : "access", advice);
}

bool is_excused(const struct image *image, const struct frame *frame)
{
	return intern_find(&image->warnings->places, &frame->pc, sizeof(frame->pc)) >= 0;
}

bool excuse_race(const struct image *image, const struct frame *one, const struct frame *other)
{
	if (image->races != RACES_WARN || one->op.expires || other->op.expires)
		return false;
	for (int i = 0; i < 2; i++) {
		const struct frame *frame = i ? other : one;
		struct place place;

		if (!frame->op.plain || is_excused(image, frame))
			continue;
		intern(&image->warnings->places, &frame->pc, sizeof(frame->pc));
		place = place_at(image, NULL, frame->pc);
		words_add(&image->warnings->texts, "%s:%d: the plain %s of %s can race",
			  kbasename(place.file ?: "?"), place.line,
			  frame->op.kind == OP_LOAD ? "read" : "write",
			  without_indexes(name_at(image, &frame->op, place)).text);
	}
	return true;
}
