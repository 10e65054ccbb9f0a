// SPDX-License-Identifier: GPL-2.0
/*
 * What went wrong, in up to three sentences. A weak execution is told by its critical cycle, and an
 * interleaving by the reads on which its threads have acted. Each sentence says only what the
 * witness shows, or what the axioms have said of it.
 */
#include <linux/minmax.h>

#include "check/trace/speech.h"

#define WAITS_TOLD 2

static bool is_endless(const struct witness *w)
{
	return w->cycle_from != NO_ACT && w->cycle_from < w->acts;
}

/* Of the waits, one that has lost a write says the most. */
static int main_wait(const struct speech *s)
{
	int first = NO_ACT;

	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		int wait = wait_of(s->t, thread);

		if (wait != NO_ACT && lost_write(s->t, wait) != NO_ACT)
			return wait;
		if (first == NO_ACT)
			first = wait;
	}
	return first;
}

static void tell_passing(struct speech *s, struct edge pair)
{
	bool ends_section = s->act[pair.from].section;

	say_whose(s, pair.to);
	say(s, "%s its %s", shows_race(s->t->w) ? " is not ordered after" : " takes effect before",
	    ends_section ? "" : "earlier ");
	s->named = (struct label){};
	say_access(s, pair.from);
	if (ends_section && !shows_race(s->t->w))
		say(s, " is over");
	end_sentence(s);
}

/* The weakest that the code's own language has. Hardware has no fence that only releases. */
static const char *name_of_fence(const struct speech *s, unsigned int fences)
{
	const struct image *image = s->t->image;

	if (image->source->kernel || image->source->tree)
		return fences & BIT(LOCKLAB_WMB) ? "an smp_wmb()" :
		       fences & BIT(LOCKLAB_RMB) ? "an smp_rmb()" :
						   NULL;
	if (is_hardware(image->model))
		return fences & BIT(LOCKLAB_WMB)	   ? "a barrier for stores" :
		       fences & BIT(LOCKLAB_ACQUIRE_FENCE) ? "a barrier for loads" :
							     NULL;
	return fences & BIT(LOCKLAB_ACQUIRE_FENCE) ? "an acquire fence" :
	       fences & BIT(LOCKLAB_RELEASE_FENCE) ? "a release fence" :
						     NULL;
}

static int fence_within(const struct speech *s, struct edge pair)
{
	for (int i = pair.to - 1; i > pair.from; i--)
		if (s->t->step[i] && s->act[i].cpu == s->act[pair.to].cpu &&
		    s->act[i].op.kind == OP_FENCE)
			return i;
	return NO_ACT;
}

static void tell_remedy(struct speech *s, const struct cycle *cycle)
{
	const struct edge *pair = cycle->edge, *other = pair + 1;
	const char *fence = name_of_fence(s, cycle->fences);
	int too_weak = fence_within(s, *pair);

	if (cycle->order == LOCKLAB_RELAXED)
		say(s, "%s between them", fence ?: "a full barrier");
	else if (cycle->order == LOCKLAB_ACQUIRE)
		say(s, "an acquire at step %d", cite(s, pair->from));
	else
		say(s, "a release at step %d", cite(s, pair->to));
	if (cycle->order != LOCKLAB_RELAXED && fence && !s->act[pair->from].section &&
	    !s->act[pair->to].section)
		say(s, ", or %s between them,", fence);
	say(s, " would have kept them in order");
	if (too_weak != NO_ACT)
		say(s, ", which the %s at step %d does not", words_of(s, too_weak).text,
		    cite(s, too_weak));
	while (other < pair + cycle->edges && !other->unordered)
		other++;
	if (other < pair + cycle->edges)
		say(s, "; %s's steps %d and %d lack an ordering too", actor_of(s, other->from).text,
		    cite(s, other->from), cite(s, other->to));
	end_sentence(s);
}

/* That on the data; else one that goes back in time, which every cycle has. */
static struct edge closing_edge(const struct speech *s, const struct cycle *cycle)
{
	struct edge back = cycle->edge[cycle->edges - 1];

	for (const struct edge *edge = cycle->edge; edge < cycle->edge + cycle->edges; edge++) {
		if (edge->kind == RACE || (edge->kind != PO && s->act[edge->from].section))
			return *edge;
		if (edge->from > edge->to)
			back = *edge;
	}
	return back;
}

static void say_edge(struct speech *s, struct edge edge)
{
	static const char *const verbs[][2] = {
		[PO] = { "comes before", "comes before" },
		[RF] = { "already sees", "can see what is written in" },
		[CO] = { "lands late, and overwrites", "can undo what is written in" },
		[FR] = { "misses", "can miss what is written in" },
		[RACE] = { "races with", "races with" },
	};
	bool passive = edge.kind == RF || edge.kind == CO;

	say_whose(s, passive ? edge.to : edge.from);
	say(s, " %s ", verbs[edge.kind][s->act[edge.from].section]);
	say_whose(s, passive ? edge.from : edge.to);
}

static void say_outcome(struct speech *s)
{
	const struct witness *w = s->t->w;
	int wait = main_wait(s), entry = last_step(s, -1, "enter");

	if (wait != NO_ACT) {
		say(s, "; %s then ", actor_of(s, wait).text);
		say_read(s, wait, "keeps finding");
		say(s, " for ever");
	} else if (w->failure.kind == OP_ERROR) {
		say(s, ", and %s goes wrong", thread_name(s->t->image, w->culprit).text);
	} else if (w->overlaps && w->clashes) {
		say(s, ", and both get in (steps %d and %d)",
		    cite(s, min(w->clash->from, w->clash->to)),
		    cite(s, max(w->clash->from, w->clash->to)));
	} else if (entry != NO_ACT && !is_endless(w)) {
		say(s, ", and ");
		say_moment(s, entry);
	}
}

static void tell_weak_execution(struct speech *s, const struct cycle *cycle)
{
	struct edge closing = closing_edge(s, cycle);

	tell_passing(s, *cycle->edge);
	tell_remedy(s, cycle);
	say(s, "as it is, ");
	say_edge(s, closing);
	if (closing.kind != RACE && !s->act[closing.from].section)
		say_outcome(s);
}

/* The start of a round that the thread has not got through by the end; or NO_ACT. */
static int open_round(const struct speech *s, int thread)
{
	int start = last_step(s, thread, "start");

	return start > last_step(s, thread, "enter") ? start : NO_ACT;
}

/* Gives how many there are. That a thread waits to join another goes without saying. */
static int tell_waits(struct speech *s)
{
	int waits = 0;

	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		int wait = wait_of(s->t, thread);

		if (wait == NO_ACT || s->act[wait].op.deed == DEED_JOIN || waits++ >= WAITS_TOLD)
			continue;
		say(s, "%s%s ", waits > 1 ? "; " : "", actor_of(s, wait).text);
		say_read(s, wait, "keeps finding");
		say_writer(s, wait);
	}
	if (waits > WAITS_TOLD)
		say(s, "; %d more %s too", waits - WAITS_TOLD,
		    waits - WAITS_TOLD > 1 ? "wait" : "waits");
	end_sentence(s);
	return waits;
}

static void tell_standstill(struct speech *s)
{
	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		if (open_round(s, thread) == NO_ACT ||
		    last_step(s, thread, NULL) >= s->t->w->cycle_from)
			continue;
		say_moment(s, open_round(s, thread));
		say(s, ", and comes no further than step %d", cite(s, last_step(s, thread, NULL)));
		end_sentence(s);
		return;
	}
}

/* A store does not say what it has found. */
static bool changes_memory(const struct speech *s, int i)
{
	const struct act *act = &s->act[i];

	return s->t->step[i] && has_value(act) && act_writes(act) &&
	       (!act_reads(act) || written_by(act) != act->found);
}

static void tell_endless_run(struct speech *s)
{
	const struct teller *t = s->t;
	int wait = main_wait(s), lost = wait == NO_ACT ? NO_ACT : lost_write(t, wait);
	int round = NO_ACT, change = NO_ACT, first = 0, last = t->number[t->w->acts - 1];

	for (int i = t->w->acts; i-- > t->w->cycle_from;) {
		first = t->step[i] ? t->number[i] : first;
		round = is_action(&s->act[i], "start") ? i : round;
		change = changes_memory(s, i) ? i : change;
	}
	if (!tell_waits(s))
		tell_standstill(s);
	if (round != NO_ACT) {
		say(s, "%s comes round again and again (step %d)", actor_of(s, round).text,
		    cite(s, round));
	} else if (change != NO_ACT) {
		say(s, "%s keeps writing %s (step %d), but gets nowhere", actor_of(s, change).text,
		    variable_in(s, &s->act[change]).text, cite(s, change));
	} else if (lost != NO_ACT) {
		say_whose(s, writer_of(t, wait));
		say(s, " has overwritten ");
		if (s->act[lost].thread == s->act[writer_of(t, wait)].thread)
			say(s, "its own ");
		else
			say(s, "%s's ", actor_of(s, lost).text);
		say_access(s, lost);
		say(s, " before %s could see it", actor_of(s, wait).text);
	} else {
		say(s, "nobody changes anything any more");
	}
	if (!first)
		return;
	say(s,
	    first == last     ? ", so step %d" :
	    first + 1 == last ? ", so steps %d and %d" :
				", so steps %d to %d",
	    first, last);
	say(s, " can repeat for ever");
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
		say(s, "they touch the same memory, and not both are atomic");
		return;
	}
	for (const struct act *act = w->racing; act < w->racing + 2; act++) {
		int last = last_step(s, act->thread, NULL);

		say(s, "%s%s %s %s at %s:%d", act == w->racing ? "" : "at the same time ",
		    thread_name(s->t->image, act->thread).text,
		    act->op.expires	    ? "gives up" :
		    act->op.kind == OP_LOAD ? "comes to read" :
					      "comes to write",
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

static void tell_error(struct speech *s, int culprit)
{
	int last = last_step(s, culprit, NULL);

	say(s, "%s comes to this", thread_name(s->t->image, culprit).text);
	if (last == NO_ACT)
		say(s, " before its first step");
	else if (decisive_read(s->t, last) == NO_ACT)
		say(s, " after step %d", cite(s, last));
	else
		say_reason(s, last);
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
		say(s, "that was its arrival number %d, and %s has made %d", rounds_of(s, leaver),
		    thread_name(s->t->image, thread).text, rounds_of(s, thread));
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
		tell_error(&s, w->culprit);
	else if (is_in_race(w))
		tell_race(&s);
	else if (w->clashes)
		tell_overlap_of(&s, w->clash->from, w->clash->to);
	else if (entry != NO_ACT)
		tell_last_entry(&s, entry);
	else if (last != NO_ACT)
		tell_error(&s, w->act[last].thread);
	end_sentence(&s);
	if (w->model == LOCKLAB_SC && w->clashes)
		say(&s, "no access is out of order, so no barrier would help");
	end_sentence(&s);
	return buffer_close(&s.out);
}
