// SPDX-License-Identifier: GPL-2.0
/*
 * Which two accesses have passed each other. An execution that is no interleaving has a cycle that
 * goes in turn down a thread, and over to another through memory (Shasha and Snir, 1988). Full
 * fences in all its threads would forbid it. So a thread is to blame if the axioms still allow the
 * execution with fences in all the others. Those may break a second cycle as well, and so hide
 * this one; then it is enough that a fence in that thread alone forbids the execution.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/model/cycle.h"
#include "check/model/rebuild.h"

#define MOST_TRIED 200
#define NO_EVENT (-1)

/* Two events of one CPU that lie on a cycle. The lower its @rank, the likelier it is the cause. */
struct pair {
	int early;
	int late;
	bool is_suspected;
	long rank;
};

/*
 * @next leads from each event to the one that the last walk has set out from, by a shortest way.
 * @fences_early says at which end of their edges the fences of the other threads are put.
 */
struct study {
	struct rebuilt part;
	const struct amendments *suspects;
	u16 *added;
	bool fences_early;
	int next[MAX_EVENTS];
	struct pair *pair;
	int pairs;
};

static bool is_in_race(const struct rebuilt *r, int e, int which)
{
	return shows_race(r->w) && r->act[e] == r->w->race[which];
}

static bool are_racing(const struct rebuilt *r, int one, int other)
{
	return (is_in_race(r, one, 0) && is_in_race(r, other, 1)) ||
	       (is_in_race(r, one, 1) && is_in_race(r, other, 0));
}

/* A race is a cycle too, which either of its accesses closes. Only reads pass an order on to it. */
static set leading_to(const struct rebuilt *r, int e)
{
	const struct event *event = &r->x->event[e];
	set found = event->sources | only_if(!shows_race(r->w), event->overwritten);

	for (int other = 0; other < r->x->events && shows_race(r->w); other++)
		found |= only_if(are_racing(r, e, other), only(other));
	return found & external(r->x, e);
}

/* Breadth first and backwards through the other CPUs. Gives the events at which it comes home. */
static set walk_back(struct study *s, int start)
{
	const struct execution *x = s->part.x;
	int queue[MAX_EVENTS] = { start }, queued = 1;
	set seen = only(start), home = ~external(x, start);

	for (int i = 0; i < queued; i++) {
		int e = queue[i], found;
		set fresh = (leading_to(&s->part, e) | only_if(i, earlier(x, e))) & ~seen;

		for (seen |= fresh; (found = highest(fresh)) != NO_EVENT; fresh &= ~only(found)) {
			s->next[found] = e;
			if (!has(&home, found))
				queue[queued++] = found;
		}
	}
	return seen & home;
}

static enum edge_kind relation_between(const struct rebuilt *r, int from, int to)
{
	const struct event *event = r->x->event;

	if (event[from].thread == event[to].thread)
		return PO;
	if (are_racing(r, from, to))
		return RACE;
	if (has(&event[to].sources, from) || reads_from(&r->w->act[r->act[to]], r->act[from]))
		return RF;
	return event[from].writes ? CO : FR;
}

/* After a walk from @early. An atomic operation is one act. No order is known to hold yet. */
static void trace_cycle(const struct study *s, struct cycle *cycle, int early, int late)
{
	const int *act = s->part.act;

	cycle->edge[0] = (struct edge){ act[early], act[late], PO, true };
	cycle->edges = 1;
	for (int e = late; e != early; e = s->next[e]) {
		enum edge_kind kind = relation_between(&s->part, e, s->next[e]);

		if (act[e] != act[s->next[e]])
			cycle->edge[cycle->edges++] = (struct edge){ act[e], act[s->next[e]], kind,
								     kind == PO };
	}
}

static bool lies_in(const struct witness *w, const struct amendment *change, struct edge edge)
{
	for (int i = edge.from + (change->how == AMEND_BEFORE);
	     i <= edge.to - (change->how == AMEND_AFTER); i++)
		if (w->act[i].cpu == w->act[edge.from].cpu && w->act[i].site == change->site)
			return true;
	return false;
}

static bool is_suspected(const struct study *s, struct edge pair)
{
	for (int i = 0; i < s->suspects->count; i++)
		if (lies_in(s->part.w, &s->suspects->list[i], pair))
			return true;
	return false;
}

/*
 * By a suspect in it, by whether the data is on it, by its length, by how much of it no read shows,
 * and by the length of its first edge.
 */
static long rank_of(const struct study *s, const struct cycle *cycle)
{
	const struct witness *w = s->part.w;
	bool on_data = false;
	long rank, unseen = 0;

	for (const struct edge *edge = cycle->edge; edge < cycle->edge + cycle->edges; edge++) {
		on_data |= edge->kind == RACE || w->act[edge->from].section;
		unseen += edge->kind == CO;
	}
	rank = (2 * !is_suspected(s, *cycle->edge) + !on_data) * MAX_EVENTS + cycle->edges;
	return (rank * MAX_EVENTS + unseen) * w->acts + cycle->edge->to - cycle->edge->from;
}

static int by_rank(const void *one, const void *other)
{
	const struct pair *a = one, *b = other;

	if (a->rank != b->rank)
		return a->rank < b->rank ? -1 : 1;
	return (a->early - b->early) ?: a->late - b->late;
}

static void find_pairs(struct study *s)
{
	struct cycle cycle;
	int late;

	s->pairs = 0;
	for (int early = 0; early < s->part.x->events; early++) {
		for_each_member(late, walk_back(s, early)) {
			if (s->part.act[late] <= s->part.act[early])
				continue;
			trace_cycle(s, &cycle, early, late);
			array_append(s->pair, s->pairs,
				     (struct pair){ early, late, is_suspected(s, *cycle.edge),
						    rank_of(s, &cycle) });
		}
	}
	if (s->pairs)
		qsort(s->pair, s->pairs, sizeof(*s->pair), by_rank);
}

/* Straight after the first access of @pair if @early, and else just before the second. */
static void add_fence(struct study *s, struct edge pair, int fence, bool early)
{
	const struct act *act = s->part.w->act;
	struct op op = { OP_FENCE, .what = fence };
	int at = early ? pair.from + 1 : pair.to;

	while (act[at].cpu != act[pair.to].cpu)
		at++;
	map_to_machine(&op, s->part.model);
	s->added[at] |= fence_of(&op);
}

static bool is_another_race(const void *context, const int pair[2])
{
	return !are_racing(context, pair[0], pair[1]);
}

/* Whether the fault can still happen with @fence in one edge, and full ones in the others. */
static bool survives(struct study *s, const struct cycle *cycle, int which, int fence)
{
	const struct witness *w = s->part.w;
	/* With the strong accesses that an interleaving is given, Arm's model is tso. */
	const struct axioms *axioms = axioms_of(has_axioms(w->model) ? w->model : LOCKLAB_ARMV8);
	struct rebuilt r = { w,		 s->part.model, NULL, s->added, s->part.from,
			     s->part.to, s->part.event };
	bool allowed;
	int pair[2];

	memset(s->added, 0, w->acts * sizeof(*s->added));
	for (int i = 0; i < cycle->edges; i++)
		if (i != which && cycle->edge[i].unordered)
			add_fence(s, cycle->edge[i], LOCKLAB_MB, s->fences_early);
	if (fence != NO_FENCE)
		add_fence(s, cycle->edge[which], fence, fence == LOCKLAB_ACQUIRE_FENCE);
	rebuild(&r);
	allowed = is_allowed(r.x, axioms) &&
		  (!shows_race(w) ||
		   axioms->find_race(r.x, &(struct excuses){ is_another_race, &r }, pair));
	execution_free(r.x);
	return allowed;
}

/* A fence orders more than its own two accesses, so both ends of the other edges are tried. */
static bool is_unordered(struct study *s, const struct cycle *cycle, int which)
{
	bool found = survives(s, cycle, which, NO_FENCE);

	s->fences_early = true;
	found = found || survives(s, cycle, which, NO_FENCE);
	s->fences_early = false;
	return found;
}

/* If it is, those of the other edges that are ordered are marked so. */
static bool is_to_blame(struct study *s, struct cycle *cycle, bool alone)
{
	const struct cycle fenced = *cycle;

	if (!alone && (!is_unordered(s, cycle, 0) || survives(s, cycle, 0, LOCKLAB_MB)))
		return false;
	for (int i = 1; i < cycle->edges; i++)
		cycle->edge[i].unordered = !alone && fenced.edge[i].unordered &&
					   is_unordered(s, &fenced, i);
	return !alone || !survives(s, cycle, 0, LOCKLAB_MB);
}

/* One that is not meant for these two may yet break another cycle, but that is no remedy. */
static bool is_meant_for(int fence, const struct act *early, const struct act *late)
{
	bool from_read = act_reads(early) || early->section;
	bool to_write = act_writes(late) || (late->section && !late->reads_only);

	if (fence == LOCKLAB_RMB)
		return from_read && (act_reads(late) || late->section);
	if (fence == LOCKLAB_WMB)
		return to_write && (act_writes(early) || (early->section && !early->reads_only));
	return fence == LOCKLAB_ACQUIRE_FENCE ? from_read : to_write;
}

/* A plain access has no ordering, and that of a compare-and-swap is for its success. */
static bool takes_order(const struct act *act)
{
	return !act->op.plain && (act->op.kind != OP_RMW || act_writes(act));
}

static void find_remedies(struct study *s, struct cycle *cycle)
{
	static const int halves[] = { LOCKLAB_RMB, LOCKLAB_WMB, LOCKLAB_ACQUIRE_FENCE,
				      LOCKLAB_RELEASE_FENCE };
	const struct act *early = &s->part.w->act[cycle->edge->from];
	const struct act *late = &s->part.w->act[cycle->edge->to];

	cycle->fences = BIT(LOCKLAB_MB);
	s->fences_early = !survives(s, cycle, 0, NO_FENCE);
	for (int i = 0; i < ARRAY_SIZE(halves); i++)
		if (is_meant_for(halves[i], early, late) && !survives(s, cycle, 0, halves[i]))
			cycle->fences |= BIT(halves[i]);
	s->fences_early = false;
	cycle->order = LOCKLAB_RELAXED;
	if (cycle->fences & BIT(LOCKLAB_ACQUIRE_FENCE) && act_reads(early) && takes_order(early) &&
	    !is_acquire(early->op.order))
		cycle->order = LOCKLAB_ACQUIRE;
	else if (cycle->fences & BIT(LOCKLAB_RELEASE_FENCE) && act_writes(late) &&
		 takes_order(late) && !is_release(late->op.order))
		cycle->order = LOCKLAB_RELEASE;
}

static const struct pair *find_culprit(struct study *s, struct cycle *cycle, bool suspected,
				       bool alone)
{
	for (const struct pair *pair = s->pair; pair < s->pair + min(s->pairs, MOST_TRIED);
	     pair++) {
		if (pair->is_suspected != suspected)
			continue;
		walk_back(s, pair->early);
		trace_cycle(s, cycle, pair->early, pair->late);
		if (is_to_blame(s, cycle, alone))
			return pair;
	}
	return NULL;
}

/* Gives the rank of the part's best cycle, or LONG_MAX. */
static long study_part(struct study *s, struct cycle *cycle)
{
	const struct pair *pair;

	find_pairs(s);
	pair = find_culprit(s, cycle, true, false) ?: find_culprit(s, cycle, true, true);
	pair = pair ?: find_culprit(s, cycle, false, false);
	pair = pair ?: find_culprit(s, cycle, false, true);
	if (!pair)
		return LONG_MAX;
	find_remedies(s, cycle);
	return pair->rank;
}

void find_critical_cycle(struct cycle *cycle, const struct witness *w, enum locklab_model model,
			 const struct amendments *suspects)
{
	struct study s = { .suspects = suspects, .added = xcalloc(w->acts + 1, sizeof(*s.added)) };
	int *event = xcalloc(w->acts + 1, sizeof(*event));
	long best = LONG_MAX - 1;

	cycle->edges = 0;
	for (int from = 0; from < w->acts && w->model != LOCKLAB_SC; from = s.part.to) {
		struct cycle found;
		long rank;

		s.part = (struct rebuilt){ w, has_axioms(w->model) ? model : LOCKLAB_TSO,
					   .from = from, .to = end_of_part(w, from),
					   .event = event };
		rebuild(&s.part);
		rank = study_part(&s, &found);
		if (rank <= best) {
			best = rank;
			*cycle = found;
		}
		execution_free(s.part.x);
	}
	free(s.pair);
	free(s.added);
	free(event);
}
