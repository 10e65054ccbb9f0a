// SPDX-License-Identifier: GPL-2.0
/* What has gone wrong in a thread, in words. */
#include <stdlib.h>

#include <linux/string.h>

#include "check/code/symbols.h"

static char *describe_cause(const struct image *image, const struct frame *frame)
{
	static const char *const causes[] = {
		[ERROR_LOOP] = "loops for ever without a shared access; "
			       "if it waits for a plain variable, read that with READ_ONCE()",
		[ERROR_WILD] = "crashes: it follows a pointer that leads outside its state",
		[ERROR_STACK] = "makes a marked access to its own stack; "
				"keep shared variables in the algorithm's struct",
		[ERROR_SEND] = "sends a message that has no such receiver or type",
	};
	const struct region *state = &image->object[0].region[REGION_STATE];
	const struct op *op = &frame->op;

	if (op->what == ERROR_ASSERTION)
		return xasprintf("fails the assertion %s", frame->site->primitive);
	if (op->what == ERROR_CRASH)
		return xasprintf("crashes (%s)", strsignal(op->value));
	if (op->what == ERROR_MISALIGNED)
		return xasprintf("makes a misaligned access to %s",
				 name_of(image, op->address, 1).text);
	if (op->what == ERROR_WILD && (uintptr_t)op->address < 4096)
		return xstrdup("crashes: it follows a NULL pointer");
	if (op->what == ERROR_WILD && beside_state(image, op->address))
		return xasprintf("reaches outside its state, at byte %td of %zu; see per_thread",
				 op->address - state->start, state->size);
	return xstrdup(causes[op->what]);
}

char *describe_error(const struct image *image, const char *who, const struct frame *frame)
{
	struct place place = place_at(image, frame->site, frame->pc);
	char *cause = describe_cause(image, frame), *text;

	if (place.file)
		text = xasprintf("%s:%d: %s %s", kbasename(place.file), place.line, who, cause);
	else
		text = xasprintf("%s %s", who, cause);
	free(cause);
	return text;
}
