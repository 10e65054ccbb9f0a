// SPDX-License-Identifier: GPL-2.0
/*
 * What went wrong, in up to three sentences. A weak execution is told by its critical cycle, and an
 * interleaving by the reads on which its threads have acted. Each sentence says only what the
 * witness shows, or what the axioms have said of it.
 */
#include <linux/minmax.h>

#include "check/trace/speech.h"

static const char *verb_for(const struct speech *s, const struct act *racer)
{
	if (racer->op.expires)
		return is_freeing(s, racer) ? "frees" : "returns from the call that has";
	return racer->op.kind == OP_LOAD ? "is about to read" : "is about to write";
}

/* Whether the race lies in the trace, or both accesses are the next of their threads. */
static void tell_race(struct speech *s)
{
	const struct witness *w = s->t->w;

	if (shows_race(w) && s->t->step[w->race[0]] && s->t->step[w->race[1]]) {
		say(s, "nothing orders ");
		say_whose(s, w->race[0]);
		say(s, " and ");
		say_whose(s, w->race[1]);
		end_sentence(s);
		say(s, s->act[w->race[0]].op.expires || s->act[w->race[1]].op.expires ?
			       "so the memory may be gone when it is used" :
			       "they touch the same memory, and not both are atomic");
		return;
	}
	for (const struct act *act = w->racing; act < w->racing + 2; act++) {
		int last = last_step(s, act->thread, NULL);

		say(s, "%s%s %s %s at %s:%d", act == w->racing ? "" : "at the same time ",
		    thread_name(s->t->image, act->thread).text, verb_for(s, act),
		    variable_in(s, act).text, file_name(act->place), act->place.line);
		if (last != NO_ACT)
			say_reason(s, last);
		end_sentence(s);
	}
}

static void tell_overlap_of(struct speech *s, int one, int other)
{
	say_moment(s, min(one, other));
	say_reason(s, min(one, other));
	end_sentence(s);
	say_moment(s, max(one, other));
	say_reason(s, max(one, other));
}

/* A load and then a store, with another thread's write in between. */
static void tell_lost_update(struct speech *s, int write)
{
	int read = write == NO_ACT || !has_value(&s->act[write]) ? NO_ACT :
								   read_before(s->t, write);
	int lost = read == NO_ACT ? NO_ACT : change_after(s->t, read);

	if (lost == NO_ACT || lost > write || !s->t->step[write])
		return;
	say(s, "%s ", actor_of(s, read).text);
	say_read(s, read, "had found");
	say(s, " before ");
	say_whose(s, lost);
	say(s, ", and then stored over that (step %d)", cite(s, write));
}

static void tell_error(struct speech *s)
{
	int last = last_step(s, s->t->w->culprit, NULL),
	    read = last == NO_ACT ? NO_ACT : last_read(s->t, last);

	say_failure(s);
	if (last == NO_ACT) {
		say(s, " before its first step");
	} else if (read == NO_ACT) {
		say(s, " after step %d", cite(s, last));
	} else {
		say(s, " after it ");
		say_read(s, read, "finds");
		say_writer(s, read);
		end_sentence(s);
		tell_lost_update(s, writer_of(s->t, read));
	}
}

static int rounds_of(const struct speech *s, int thread)
{
	int rounds = 0;

	for (int i = 0; i < s->t->w->acts; i++)
		rounds += s->act[i].thread == thread && is_action(&s->act[i], "start");
	return rounds;
}

static void tell_latecomer(struct speech *s, int leaver)
{
	for (int thread = 0; thread < s->t->image->threads; thread++) {
		if (rounds_of(s, thread) >= rounds_of(s, leaver))
			continue;
		say(s, "%s has not come to the barrier %s", thread_name(s->t->image, thread).text,
		    rounds_of(s, thread) ? "again by then" : "at all");
		return;
	}
}

/* Another thread that is through as well, or is still waiting. */
static void tell_rival(struct speech *s, int entry)
{
	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		int start = open_round(s, thread), own = last_step(s, thread, "enter");

		if (thread == s->act[entry].thread || (start == NO_ACT && own == NO_ACT))
			continue;
		if (start == NO_ACT) {
			say(s, "before that, ");
			say_moment(s, own);
			say_reason(s, own);
		} else if (start > entry) {
			say(s, "only then does %s come (step %d)", actor_of(s, start).text,
			    cite(s, start));
			if (last_step(s, s->act[entry].thread, "leave") > start)
				say(s, ", while that one is still inside");
		} else {
			say(s, "%s has been waiting since step %d", actor_of(s, start).text,
			    cite(s, start));
			if (start < start_of_round(s->t, entry))
				say(s, ", and %s only since step %d", actor_of(s, entry).text,
				    cite(s, start_of_round(s->t, entry)));
		}
		return;
	}
}

static void tell_last_entry(struct speech *s, int entry)
{
	say_moment(s, entry);
	say_reason(s, entry);
	end_sentence(s);
	if (s->t->inquiry->code->kind->episodes)
		tell_latecomer(s, s->act[entry].thread);
	else
		tell_rival(s, entry);
}

static bool is_in_race(const struct witness *w)
{
	return w->failure.kind != OP_ERROR && w->racing->op.size && !w->clashes && !is_endless(w);
}

char *summarise(const struct teller *t)
{
	const struct witness *w = t->w;
	struct speech s = { t, w->act };
	int entry = last_step(&s, -1, "enter"), last = last_step(&s, -1, NULL);

	buffer_open(&s.out);
	if (t->cycle.edges)
		tell_weak_execution(&s, &t->cycle);
	else if (is_endless(w))
		tell_endless_run(&s);
	else if (w->failure.kind == OP_ERROR)
		tell_error(&s);
	else if (is_in_race(w))
		tell_race(&s);
	else if (w->clashes)
		tell_overlap_of(&s, w->clash->from, w->clash->to);
	else if (entry != NO_ACT)
		tell_last_entry(&s, entry);
	else if (last != NO_ACT)
		say_moment(&s, last);
	end_sentence(&s);
	if (w->model == LOCKLAB_SC && w->clashes)
		say(&s, "no access is out of order, so no barrier would help");
	end_sentence(&s);
	return buffer_close(&s.out);
}
