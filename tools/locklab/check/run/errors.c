// SPDX-License-Identifier: GPL-2.0
/* What has gone wrong in a thread, in words. */
#include <stdlib.h>
#include <string.h>

#include <linux/minmax.h>

#include "check/run/symbols.h"
#include "check/run/thread.h"
#include "source/language.h"

#define NULL_REACH 4096
#define FURTHER_FILE "name the file that defines it as a further FILE"
#define FOR_FEWER "the file may be for fewer threads"

/* These have a text. */
static const char *const formats[] = {
	[ERROR_CRASH] = "crashes: %s",
	[ERROR_MISUSE] = "%s",
	[ERROR_REFUSED] = "comes to %s, which the checker cannot model; "
			  "write it in another way, or use 'locklab run'",
	[ERROR_UNKNOWN_IR] = "comes to code that compiles to %s, which the checker cannot read; "
			     "write it with integers and the usual atomics, or use 'locklab run'",
	[ERROR_CALL] = "calls %s(), which the checker cannot model; "
		       "define it in the file to do what it really does, or " FURTHER_FILE
		       ", or use 'locklab run'",
	[ERROR_VARIABLE] = "uses %s, which the file does not define; " FURTHER_FILE
			   ", or define it %s",
	[ERROR_KERNEL] = "calls %s(), which only a kernel has; "
			 "build on locks/ticket.c, or set module_only and use 'locklab run'",
	[ERROR_ASSERTION] = "fails the assertion %s",
};

static const char *const causes[] = {
	[ERROR_LOOP] = "loops for ever without a shared access, or for millions of turns; "
		       "if it waits for a plain variable, read that with READ_ONCE() or atomically",
	[ERROR_THROW] = "comes to a throw, and the checker does not follow exceptions; "
			"return the error, or assert() that it does not happen",
	[ERROR_UNSET] = "uses a value that was never written",
	[ERROR_PADDING] =
		"has a compare-and-swap that turns on bytes which were never written, such as padding; zero each struct with memset() first",
	[ERROR_NO_MARK] = "comes to " NO_MARK_LEFT "; give it a first value",
	[ERROR_STACK] = "uses a local variable of a call that has returned; "
			"a node that outlives the call must be static, thread-local or on the heap",
	[ERROR_SEND] = "sends a message that has no such receiver or type",
	[ERROR_BOUNDS] = "reaches outside an array; " FOR_FEWER,
	[ERROR_ORDER] = "gives an atomic operation a memory order that it cannot have; "
			"a load cannot release, and a store cannot acquire",
	[ERROR_LEAK] = "allocates a seventh node while six are not freed; "
		       "free each, or allocate one for good",
	[ERROR_FREED] = "uses or frees a node that has been freed",
	[ERROR_WRITTEN_WHEN_FREE] = "finds that a node was written after it was freed",
	[ERROR_BAD_FREE] = "frees what was not allocated",
	[ERROR_NEW_THREAD] = "starts a further thread",
	[ERROR_DEPTH] =
		"needs more stack than a check has; if it retries by calling itself, use a loop",
};

static char *describe_wild(const struct image *image, u64 address)
{
	const struct region *near = region_near(image->storage, address);
	u64 start = near ? near->start : 0;

	if (address == (uintptr_t)UNSET_POINTER)
		return xstrdup("crashes: it follows a pointer that is unset, or in a dead node");
	if (address + NULL_REACH < 2 * NULL_REACH)
		return xstrdup("crashes: it follows a NULL pointer");
	if (!near && image->storage->foreign_from)
		return xasprintf("uses memory that the checker does not have, as from %s(); "
				 "take it from malloc()",
				 image->storage->foreign_from);
	if (!near)
		return xstrdup("crashes: it follows a pointer that leads outside its state");
	if (near->kind == REGION_STATE)
		return xasprintf("reaches outside its state, at byte %lld of %u; see per_thread",
				 address - start, near->size);
	if (near->copies > 1)
		start = address_of_copy(start, min_t(u64, near->copies - 1,
						     (address - start + (1 << (COPY_SHIFT - 1))) >>
							     COPY_SHIFT));
	return xasprintf("reaches outside %s, at byte %lld of %u; " FOR_FEWER,
			 name_of_whole(image, start, near->size).text, address - start, near->size);
}

static char *describe_cause(const struct image *image, const struct op *op)
{
	bool takes_shared = image->source->descriptor && !image->source->program;

	if (op->what == ERROR_VARIABLE)
		return xasprintf(formats[op->what], demangled((const char *)op->address),
				 takes_shared ? "with --shared 'DECLARATION'" : "in this one");
	if (op->what == ERROR_CALL)
		return xasprintf(formats[op->what], demangled((const char *)op->address));
	if (op->what >= ERROR_CRASH)
		return xasprintf(formats[op->what], (const char *)op->address);
	if (op->what == ERROR_WILD)
		return describe_wild(image, (uintptr_t)op->address);
	if (op->what == ERROR_MISALIGNED)
		return xasprintf("makes a misaligned access to %s",
				 name_of(image, op->address, 1).text);
	return xstrdup(causes[op->what]);
}

bool reaches_outside(const struct image *image, const struct op *failure)
{
	u64 address = (uintptr_t)failure->address;

	if (failure->kind != OP_ERROR || failure->what != ERROR_WILD)
		return failure->kind == OP_ERROR && failure->what == ERROR_BOUNDS;
	return address + NULL_REACH >= 2 * NULL_REACH && region_near(image->storage, address);
}

static void drop_advice(char *cause, const char *start)
{
	if (strstr(cause, start))
		*strstr(cause, start) = '\0';
}

static bool can_be_run(const struct image *image)
{
	for (const struct source_file *file = image->source; file; file = file->next)
		if (file->program || file->language == LANGUAGE_ASSEMBLY)
			return false;
	return image->object->lowered.arch == HOST_ARCH;
}

char *describe_error(const struct image *image, const char *who, const struct frame *frame)
{
	struct place place = place_of(frame);
	char *cause = describe_cause(image, &frame->op), *text;

	if (!can_be_run(image))
		drop_advice(cause, ", or use 'locklab run'");
	/* A program chooses its threads itself. */
	if (image->source->program)
		drop_advice(cause, "; " FOR_FEWER);
	if (place.file)
		text = xasprintf("%s:%d: %s %s", file_name(place), place.line, who, cause);
	else
		text = xasprintf("%s %s", who, cause);
	free(cause);
	return text;
}
