// SPDX-License-Identifier: GPL-2.0
/* Notes at the steps in which memory does the unexpected. */
#include <stdarg.h>
#include <stdlib.h>

#include "check/trace/teller.h"

static __printf(3, 4) void remark(const struct teller *t, int act, const char *format, ...)
{
	const char *before = json_string_value(json_object_get(t->step[act], "note"));
	char note[512], *both;
	va_list args;

	va_start(args, format);
	vsnprintf(note, sizeof(note), format, args);
	va_end(args);
	if (!before || strstr(before, note))
		return;
	both = xasprintf("%s%s%s", before, *before ? "; " : "", note);
	put(t->step[act], "note", any_text(both));
	free(both);
}

static int lands(const struct witness *w, int act)
{
	return act == NO_ACT ? -1 : w->act[act].lands;
}

/* Of the writes told before the read, the last to land that it has missed. */
static int missed_by(const struct witness *w, int read)
{
	const struct act *act = &w->act[read];
	int missed = NO_ACT;

	for (int i = read; i--;) {
		const struct act *write = &w->act[i];

		if (!overlap(&write->op, &act->op) || write->cpu == act->cpu ||
		    !act_writes(write) || write->lands <= lands(w, missed))
			continue;
		for (int byte = 0; byte < act->op.size; byte++)
			if (covers(&write->op, act->op.address + byte) && act->source[byte] != i &&
			    write->lands > lands(w, act->source[byte]))
				missed = i;
	}
	return missed;
}

static void remark_on_read(const struct teller *t, int read)
{
	const struct witness *w = t->w;
	const struct act *act = &w->act[read];
	int missed = missed_by(w, read);
	struct label value;

	if (is_store_exclusive(&act->op))
		return;
	for (int byte = 0; byte < act->op.size; byte++)
		if (act->source[byte] > read)
			remark(t, read, "late: later stores pass it, and it reads that of step %d",
			       t->number[act->source[byte]]);
	if (missed == NO_ACT || (act_writes(act) && has_axioms(w->model)))
		return;
	value = value_text(t, &w->act[missed], written_by(&w->act[missed]));
	if (!has_axioms(w->model)) {
		remark(t, read, "stale: %s's store of %s is still in its store buffer",
		       thread_name(t->image, w->act[missed].thread).text, value.text);
		return;
	}
	remark(t, read, "stale: the latest value is %s, from step %d", value.text,
	       t->number[missed]);
	remark(t, missed, "%s does not see this yet", thread_name(t->image, act->thread).text);
}

static void remark_on_write(const struct teller *t, int write)
{
	const struct witness *w = t->w;
	const struct act *act = &w->act[write];

	for (int i = write + 1; !has_axioms(w->model) && i < w->acts && i < act->lands; i++) {
		if (w->act[i].cpu != act->cpu || act_reads(&w->act[i]) || w->act[i].section) {
			remark(t, write, "delayed in the store buffer");
			return;
		}
	}
	for (int i = 0; has_axioms(w->model) && i < write; i++) {
		if (!overlap(&w->act[i].op, &act->op) || !act_writes(&w->act[i]) ||
		    w->act[i].lands < act->lands)
			continue;
		remark(t, i, "delayed until after step %d", t->number[write]);
		remark(t, write, "%s's store of step %d lands after this one",
		       thread_name(t->image, w->act[i].thread).text, t->number[i]);
	}
}

static void remark_on_clash(const struct teller *t, const struct clash *clash)
{
	static const char *const formats[] = {
		[CLASH_MISSED] = "its reads of the data can miss what",
		[CLASH_OVERWRITTEN] = "its writes of the data can be undone by what",
		[CLASH_READ] = "its writes of the data can be seen by what",
	};

	remark(t, clash->from, "%s %s %s at step %d", formats[clash->how],
	       thread_name(t->image, t->w->act[clash->to].thread).text,
	       clash->how == CLASH_READ ? "read" : "wrote", t->number[clash->to]);
}

void add_remarks(const struct teller *t)
{
	const struct witness *w = t->w;

	for (int i = 0; w->model != LOCKLAB_SC && i < w->acts; i++) {
		if (w->act[i].op.deed || w->act[i].op.sliced)
			continue;
		if (act_reads(&w->act[i]))
			remark_on_read(t, i);
		if (act_writes(&w->act[i]))
			remark_on_write(t, i);
	}
	if (has_axioms(w->model) && w->clashes && !w->overlaps)
		remark_on_clash(t, w->clash);
	for (int i = 0; i < 2 && shows_race(w); i++)
		remark(t, w->race[i], "races with step %d", t->number[w->race[!i]]);
}
