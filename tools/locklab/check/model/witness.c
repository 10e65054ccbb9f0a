// SPDX-License-Identifier: GPL-2.0
/* The making of a witness. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "check/model/witness.h"

struct witness *witness_create(enum locklab_model model, const struct image *image)
{
	struct witness *w = xcalloc(1, sizeof(*w));

	w->model = model;
	w->cpus = image->cpus;
	w->cycle_from = NO_ACT;
	return w;
}

void witness_free(struct witness *w)
{
	if (!w)
		return;
	for (int i = 0; i < w->acts; i++)
		free(w->act[i].text);
	free(w->act);
	free(w->beat);
	free(w->title);
	free(w);
}

struct label who(const struct witness *w, int thread)
{
	return label_of("%s %d", is_handler_in(w, thread) ? "handler" : "thread",
			cpu_in(w, thread));
}

void witness_title(struct witness *w, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	w->title = w->title ?: xvasprintf(format, args);
	va_end(args);
}

void witness_error(struct witness *w, const struct image *image, const struct frame *frame)
{
	char *text = describe_error(image, thread_name(image, frame->call.thread).text, frame);

	w->failure = frame->op;
	w->culprit = frame->call.thread;
	witness_title(w, "%s", text);
	free(text);
}

struct act *witness_op(struct witness *w, int thread, const struct op *op,
		       const struct locklab_site *site, struct place place, u64 found)
{
	const struct act act = {
		.thread = thread,
		.cpu = cpu_in(w, thread),
		.op = *op,
		.site = site,
		.place = place,
		.found = found,
		.lands = w->acts,
	};

	return array_append(w->act, w->acts, act);
}

struct act *witness_words(struct witness *w, int thread, const char *action, struct place place,
			  const char *format, ...)
{
	struct act *act = witness_op(w, thread, &(struct op){ OP_IDLE }, NULL, place, 0);
	va_list args;

	va_start(args, format);
	act->action = action;
	act->text = xvasprintf(format, args);
	va_end(args);
	return act;
}

int last_section(const struct witness *w, int thread)
{
	int i = w->acts - 1;

	while (i > 0 && (w->act[i].thread != thread || !w->act[i].section))
		i--;
	return i;
}

void witness_overlap(struct witness *w, int act, int other)
{
	w->clash[0] = (struct clash){ act, other,
				      w->act[other].reads_only ? CLASH_READ : CLASH_MISSED };
	w->clash[1] = (struct clash){ other, act,
				      w->act[act].reads_only ? CLASH_READ : CLASH_MISSED };
	w->clashes = 2;
}

struct conflict conflict_between(int from, int to, int how, bool to_reads_only)
{
	return (struct conflict){ from + (how != CLASH_MISSED),
				  to + (how != CLASH_READ || to_reads_only), how == CLASH_READ };
}

static int source_of_byte(const struct witness *w, int read, const u8 *byte)
{
	int source = NO_ACT;

	for (int i = read; i--;) {
		const struct act *act = &w->act[i];

		if (!covers(&act->op, byte) || !act_writes(act))
			continue;
		if (act->lands >= read && act->cpu == w->act[read].cpu)
			return i;
		if (act->lands < read && (source == NO_ACT || act->lands > w->act[source].lands))
			source = i;
	}
	return source;
}

void witness_link(struct witness *w)
{
	for (int i = 0; i < w->acts; i++) {
		struct act *act = &w->act[i];

		for (int byte = 0; act_reads(act) && !act->linked && byte < act->op.size; byte++)
			act->source[byte] = source_of_byte(w, i, act->op.address + byte);
		act->linked = true;
	}
}
