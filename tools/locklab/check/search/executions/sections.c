// SPDX-License-Identifier: GPL-2.0
/*
 * Whether the protected data is safe. A section stands for any accesses to it, as one read and one
 * write that nothing orders, or as two reads. One section is ordered after another if the axioms
 * forbid each way for it to come first: to miss the other's write, to be overwritten by it, or to
 * be read by it.
 */
#include <stdlib.h>

#include "check/search/executions/choice.h"

#define CLASHES (CLASH_READ + 1)
#define NO_ROLE (-1)

/* @early's accesses come first, in the way @how. */
struct precedence {
	const struct section *early;
	const struct section *late;
	int how;
};

static void add_section(struct explorer *e, int thread, const struct prefix *prefix, int step,
			int event)
{
	int last = e->thread[thread].steps, within = e->thread[prefix->point->cpu].steps;

	e->section[e->sections++] = (struct section){
		thread, prefix->point->call.role, prefix->round, step, last, event, within
	};
}

/* A tentative section counts once its thread is idle again, since it was the last of the round. */
static void confirm_section(struct explorer *e, int thread)
{
	for (int step = e->thread[thread].steps; step--;) {
		const struct taken *taken = &e->taken[thread][step];

		if (taken->prefix->point->op.kind != OP_CRITICAL)
			continue;
		if (is_tentative(e->image, taken->prefix->point->call.role))
			add_section(e, thread, taken->prefix, step, taken->event);
		return;
	}
}

void note_section(struct explorer *e, int thread)
{
	struct thread_state *own = &e->thread[thread];
	const struct point *point = own->at->point;

	if (point->op.kind == OP_IDLE && e->image->protocol->reads_are_tentative)
		confirm_section(e, thread);
	if (!is_section(e->kind, &point->op))
		return;
	if (!is_tentative(e->image, point->call.role))
		add_section(e, thread, own->at, own->steps, e->x->events);
	for (int half = 0; half < 2; half++) {
		int event = add_data_access(e->x, point->cpu,
					    half && !never_writes(e, point->call.role),
					    &own->fences);

		note_dependencies(e, thread, event);
		e->axioms->derive(e->x, event);
	}
}

/* A reader can only miss a write, or read it. */
static bool is_possible(const struct explorer *e, struct precedence p)
{
	if (never_writes(e, p.early->role))
		return p.how == CLASH_MISSED;
	return !never_writes(e, p.late->role) || p.how == CLASH_READ;
}

static struct conflict conflict_of(const struct explorer *e, struct precedence p)
{
	return conflict_between(p.early->event, p.late->event, p.how,
				never_writes(e, p.late->role));
}

static bool whole_is_allowed(struct explorer *e)
{
	size_t size = e->x->events * sizeof(*e->x->derived);
	void *derived = memcpy(xrealloc(NULL, size), e->x->derived, size);
	bool allowed = is_allowed(e->x, e->axioms);

	e->result.steps += e->x->events / 2;
	memcpy(e->x->derived, derived, size);
	free(derived);
	return allowed;
}

/* A cycle through one of the edge's own events nearly always settles it. */
static bool can_precede(struct explorer *e, struct precedence p)
{
	struct conflict conflict = conflict_of(e, p);
	int event = conflict.reads ? conflict.to : conflict.from;
	struct derived before = e->x->derived[event];
	bool allowed;

	e->result.steps++;
	connect_data(e->x, conflict);
	if (conflict.reads)
		e->axioms->derive(e->x, event);
	allowed = e->axioms->allows(e->x, event) &&
		  (!conflict.reads || e->axioms->allows(e->x, conflict.from)) &&
		  whole_is_allowed(e);
	disconnect_data(e->x, conflict);
	e->x->derived[event] = before;
	return allowed;
}

static struct witness *tell_clash(const struct explorer *e, const struct precedence *p, int count)
{
	const struct section *late = p->early, *early = p->late;
	int steps[MAX_ALL_THREADS] = {};
	struct narrative told;
	struct witness *w;
	bool left;

	steps[late->thread] = late->last_step + 1;
	steps[early->thread] = early->last_step + 1;
	told = narrate(e, steps);
	w = told.witness;
	left = told.steps[early->thread] > early->step + 1;
	for (w->clashes = 0; w->clashes < count; w->clashes++, p++)
		w->clash[w->clashes] = (struct clash){ told.act_of[p->early->event],
						       told.act_of[p->late->event], p->how };
	if (is_tentative(e->image, late->role))
		witness_title(w, TORN_COPY, who(w, late->thread).text, who(w, early->thread).text);
	else if (is_tentative(e->image, early->role))
		witness_title(w, TORN_COPY, who(w, early->thread).text, who(w, late->thread).text);
	else if (!e->kind->episodes && !left && told.steps[late->thread] == late->step + 1)
		tell_overlap(w, e->kind, late->thread, early->thread);
	else if (!e->kind->episodes)
		witness_title(w, "nothing orders %s's critical section after %s's",
			      who(w, late->thread).text, who(w, early->thread).text);
	else if (w->clash[0].how == CLASH_READ)
		witness_title(w, "thread %d reads before the barrier what thread %d writes after",
			      early->thread, late->thread);
	else
		witness_title(w, "thread %d leaves without seeing what thread %d wrote before",
			      late->thread, early->thread);
	return w;
}

/*
 * Each writer changes all of the data. So a reader that sees @writer's, or something older, also
 * misses the writes of those that must come after it.
 */
static set later_writes(struct explorer *e, const struct section *writer)
{
	set writes = NOTHING;

	for (const struct section *other = e->section; other < e->section + e->sections; other++) {
		if (other == writer || never_writes(e, other->role) ||
		    lock_of(e->image, other->thread) != lock_of(e->image, writer->thread))
			continue;
		if (cpu_of(e->image, other->thread) == cpu_of(e->image, writer->thread) ?
			    other > writer :
			    !can_precede(e,
					 (struct precedence){ other, writer, CLASH_OVERWRITTEN }))
			writes |= only(other->event + 1);
	}
	return writes;
}

static void set_misses(struct explorer *e, const struct section *reader, set writes, bool misses)
{
	int write;

	for_each_member(write, writes)
		for (int half = 0; half < 2; half++)
			(misses ? connect_data :
				  disconnect_data)(e->x, (struct conflict){ reader->event + half,
									    write });
}

/* Two that exclude each other are at fault if each can come first at once, on different data. */
static struct witness *judge_exclusion(struct explorer *e, struct precedence back)
{
	struct precedence both[] = { back, { back.late, back.early } };
	bool early_reads = never_writes(e, back.early->role), allowed = false;
	const struct section *reader = early_reads ? back.early : back.late;
	set missed = NOTHING;

	if (never_writes(e, reader->role))
		missed = later_writes(e, early_reads ? back.late : back.early);
	set_misses(e, reader, missed, true);
	for (int i = 0; i < CLASHES && !allowed; i++) {
		both[1].how = (back.how + i) % CLASHES;
		if (!is_possible(e, both[1]))
			continue;
		connect_data(e->x, conflict_of(e, both[0]));
		connect_data(e->x, conflict_of(e, both[1]));
		allowed = whole_is_allowed(e);
		disconnect_data(e->x, conflict_of(e, both[0]));
		disconnect_data(e->x, conflict_of(e, both[1]));
	}
	set_misses(e, reader, missed, false);
	return allowed ? tell_clash(e, both, 2) : NULL;
}

static struct witness *judge_pair(struct explorer *e, const struct section *early,
				  const struct section *late)
{
	struct witness *witness = NULL;

	for (int how = 0; how < CLASHES && !witness; how++) {
		struct precedence back = { late, early, how };

		if (is_possible(e, back) && can_precede(e, back))
			witness = e->kind->episodes ? tell_clash(e, &back, 1) :
						      judge_exclusion(e, back);
	}
	return witness;
}

static struct witness *tell_early_exit(const struct explorer *e, const struct section *own,
				       int other)
{
	int steps[MAX_ALL_THREADS] = {};
	struct witness *witness;

	steps[own->thread] = own->step + 1;
	witness = narrate(e, steps).witness;
	witness_title(witness, EARLY_EXIT, own->thread, other);
	return witness;
}

static struct witness *judge_episode(struct explorer *e, const struct section *own)
{
	struct witness *witness = NULL;
	u32 arrived = 1U << own->thread;

	if (!own->number)
		return NULL;
	for (int thread = 0; thread < e->image->threads; thread++)
		arrived |= (e->unfolding.root[thread]->round >= own->number) << thread;
	for (const struct section *other = e->section; other < e->section + e->sections && !witness;
	     other++) {
		if (other->thread == own->thread || other->number != own->number - 1)
			continue;
		arrived |= 1U << other->thread;
		witness = judge_pair(e, other, own);
	}
	if (!witness && __builtin_ctz(~arrived) < e->image->threads)
		witness = tell_early_exit(e, own, __builtin_ctz(~arrived));
	return witness;
}

/* The role in which a handler's section finds its thread inside, and may not; else NO_ROLE. */
static int role_met_by(const struct explorer *e, const struct section *own)
{
	const struct point *point = point_before(e, cpu_of(e->image, own->thread), own->within);

	if (!is_handler(e->image, own->thread) || lock_of(e->image, own->thread) ||
	    point->op.kind != OP_CRITICAL || may_share(e->kind, own->role, point->call.role))
		return NO_ROLE;
	return point->call.role;
}

static struct witness *tell_nesting(const struct explorer *e, const struct section *own)
{
	int steps[MAX_ALL_THREADS] = {}, partner = partner_of(e->image, own->thread);
	struct witness *w;

	steps[own->thread] = own->last_step + 1;
	w = narrate(e, steps).witness;
	if (is_tentative(e->image, own->role))
		witness_title(w, TORN_COPY, who(w, own->thread).text, who(w, partner).text);
	else
		tell_overlap(w, e->kind, own->thread, partner);
	return w;
}

/*
 * A thread is inside from when it comes to its section, so a handler that starts there meets it.
 * A tentative section is judged only once it counts.
 */
static struct witness *judge_nesting(const struct explorer *e, const struct section *own)
{
	int role = role_met_by(e, own);

	if (role != NO_ROLE && !is_tentative(e->image, role))
		return tell_nesting(e, own);
	for (const struct section *other = e->section; other < own; other++)
		if (cpu_of(e->image, other->thread) == own->thread && other->within == own->step &&
		    role_met_by(e, other) != NO_ROLE)
			return tell_nesting(e, own);
	return NULL;
}

/* What orders a thread's writing section before this one orders its earlier ones too. */
static struct witness *judge_entry(struct explorer *e, const struct section *own)
{
	struct witness *witness = e->image->cpus ? judge_nesting(e, own) : NULL;
	u32 covered = 0;

	for (const struct section *other = own; other-- > e->section && !witness;) {
		if (covered >> other->thread & 1 || !are_rivals(e, own->thread, other->thread) ||
		    may_share(e->kind, own->role, other->role))
			continue;
		/* After a guess, the order of their coming need not be theirs. */
		covered |= (u32)(!e->guessed && !only_reads(e->kind, other->role) &&
				 !only_reads(e->kind, own->role))
			   << other->thread;
		witness = judge_pair(e, other, own);
	}
	return witness;
}

struct witness *judge_sections(struct explorer *e)
{
	struct witness *witness = NULL;

	for (int i = e->judged; i < e->sections && !witness; i++)
		witness = (e->kind->episodes ? judge_episode : judge_entry)(e, &e->section[i]);
	return witness;
}
