// SPDX-License-Identifier: GPL-2.0
/* What has gone wrong in a thread, in words. */
#include <stdlib.h>

#include <linux/string.h>

#include "check/code/symbols.h"

static char *describe_refusal(enum op_error error, const char *what)
{
	static const char *const formats[] = {
		[ERROR_REFUSED] = "comes to %s, which the checker cannot model; "
				  "write it with the usual atomics, or use 'locklab run'",
		[ERROR_CALL] = "calls %s(), which the checker cannot model; "
			       "define it in the file, or leave the call out",
		[ERROR_VARIABLE] = "uses %s, which the file does not define; "
				   "define it there, or leave it out",
		[ERROR_KERNEL] =
			"calls %s(), which only a kernel has; "
			"build on locks/ticket.c, or set module_only and use 'locklab run'",
	};

	/* The compiler has a function for each atomic operation that no instruction can make. */
	if (error == ERROR_CALL && strstr(what, "_atomic") && !strncmp(what, "__", 2))
		return xasprintf(formats[ERROR_REFUSED], WIDE_ATOMIC);
	if (error == ERROR_CALL && !strcmp(what, "__errno_location"))
		return xasprintf(formats[ERROR_VARIABLE], "errno");
	return xasprintf(formats[error], what);
}

static char *describe_cause(const struct image *image, const struct frame *frame)
{
	static const char *const causes[] = {
		[ERROR_LOOP] =
			"loops for ever without a shared access; "
			"if it waits for a plain variable, read that with READ_ONCE() or atomically",
		[ERROR_WILD] = "crashes: it follows a pointer that leads outside its state",
		[ERROR_STACK] =
			"uses a local variable of a call that has returned; "
			"a node that outlives the call must be static, thread-local or on the heap",
		[ERROR_BOUNDS] = "reaches outside an array; the file may be for fewer threads",
		[ERROR_LEAK] = "allocates a seventh node while six are not freed; "
			       "free each, or allocate one for good",
		[ERROR_FREED] = "finds that a node was freed twice, or written after it was freed",
		[ERROR_DEPTH] =
			"needs more than 32 KiB of stack; if it retries by calling itself, use a loop",
		[ERROR_SEND] = "sends a message that has no such receiver or type",
	};
	const struct region *state = &image->object[0].region[REGION_STATE];
	const struct op *op = &frame->op;

	if (op->what >= ERROR_REFUSED && op->what <= ERROR_KERNEL)
		return describe_refusal(op->what, (const char *)op->address);
	if (op->what == ERROR_ASSERTION)
		return xasprintf("fails the assertion %s", frame->site->primitive);
	if (op->what == ERROR_CRASH)
		return xasprintf("crashes (%s)", strsignal(op->value));
	if (op->what == ERROR_MISALIGNED)
		return xasprintf("makes a misaligned access to %s",
				 name_of(image, op->address, 1).text);
	if (op->what == ERROR_WILD && (uintptr_t)op->address < 4096)
		return xstrdup("crashes: it follows a NULL pointer");
	if (op->what == ERROR_WILD && (uintptr_t)op->address - POISON < 4096)
		return xstrdup("crashes: it follows a pointer that is unset, or in a dead node");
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
