// SPDX-License-Identifier: GPL-2.0
/* The summary of a weak execution: what has passed what, the remedy, and what has followed. */
#include <linux/minmax.h>

#include "check/trace/speech.h"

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

/* An atomic operation must keep the half that it has. */
static void say_stronger_order(struct speech *s, const struct cycle *cycle)
{
	bool acquires = cycle->order == LOCKLAB_ACQUIRE;
	int act = acquires ? cycle->edge->from : cycle->edge->to, order = s->act[act].op.order;

	say(s, "%s at step %d", acquires ? "an acquire" : "a release", cite(s, act));
	if (act_reads(&s->act[act]) && act_writes(&s->act[act]) &&
	    (acquires ? is_release(order) : is_acquire(order)))
		say(s, " as well as its %s", acquires ? "release" : "acquire");
}

static void tell_remedy(struct speech *s, const struct cycle *cycle)
{
	const struct edge *pair = cycle->edge, *other = pair + 1;
	const char *fence = name_of_fence(s, cycle->fences);
	int too_weak = fence_within(s, *pair);

	if (cycle->order == LOCKLAB_RELAXED)
		say(s, "%s between them", fence ?: "a full barrier");
	else
		say_stronger_order(s, cycle);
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
		say(s, "; %s also lacks an ordering, between steps %d and %d",
		    actor_of(s, other->from).text, cite(s, other->from), cite(s, other->to));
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
	int wait = main_wait(s->t), entry = last_step(s, -1, "enter");

	if (wait != NO_ACT) {
		say(s, "; %s then ", actor_of(s, wait).text);
		say_wait(s, wait);
		say(s, " for ever");
	} else if (w->failure.kind == OP_ERROR) {
		say(s, ", and ");
		say_failure(s);
	} else if (w->overlaps && w->clashes) {
		say(s, ", and both get in (steps %d and %d)",
		    cite(s, min(w->clash->from, w->clash->to)),
		    cite(s, max(w->clash->from, w->clash->to)));
	} else if (entry != NO_ACT && !is_endless(w)) {
		say(s, ", and ");
		say_moment(s, entry);
	}
}

void tell_weak_execution(struct speech *s, const struct cycle *cycle)
{
	struct edge closing = closing_edge(s, cycle);

	tell_passing(s, *cycle->edge);
	tell_remedy(s, cycle);
	say(s, "as it is, ");
	say_edge(s, closing);
	if (closing.kind != RACE && !s->act[closing.from].section)
		say_outcome(s);
}
