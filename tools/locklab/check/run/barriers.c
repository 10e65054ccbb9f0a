// SPDX-License-Identifier: GPL-2.0
/* What orders the machine, and lacks the barrier that would keep the compiler in order too. */
#include "check/run/thread.h"

#define MAY_MOVE ", so the compiler may move other accesses across it"
#define NO_CLOBBER "%s:%d: this assembly orders memory and has no \"memory\" clobber" MAY_MOVE
#define NO_BARRIER "%s:%d: no compiler barrier stands %s this access" MAY_MOVE

/* The languages' models judge C for themselves, and a try that fails need not order anything. */
static bool matters_in_c(const struct thread *t)
{
	const struct image *image = t->image;

	return image->object->lowered.assembly && image->protocol->leave &&
	       (image->model == LOCKLAB_TSO || is_hardware(image->model)) &&
	       !is_trying(image, &t->call);
}

/* What lock() orders must stay after it, and what unlock() orders before it. */
void warn_of_compiler(struct thread *t, const struct instruction *at)
{
	const struct spot *spot = thread_spot(t);
	const char *file = file_name(spot->place);
	u8 side = t->call.entry == CALL_EXIT ? OPEN_BEFORE : OPEN_AFTER;
	struct warnings *warnings = t->image->warnings;
	u32 known = warnings->pairs.count;

	if (is_direct(t) || (t->image->protocol->leave && !(at->unfenced & side)) ||
	    (!is_assembly(at->dialect) && !matters_in_c(t)) ||
	    intern(&warnings->pairs, &spot, sizeof(spot)) < known)
		return;
	if (is_assembly(at->dialect))
		words_add(&warnings->texts, NO_CLOBBER, file, spot->place.line);
	else
		words_add(&warnings->texts, NO_BARRIER, file, spot->place.line,
			  side == OPEN_BEFORE ? "before" : "after");
}
