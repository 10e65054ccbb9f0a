// SPDX-License-Identifier: GPL-2.0
/* A property fails by a witness, and holds only if no doubt is left. */
#include "check/judge/judge.h"

static bool needs_executions(enum property property)
{
	return property <= PROGRESS || is_starvation(property);
}

/* Only the states can show that a loop which writes goes on for ever. */
static bool executions_suffice(const struct findings *f, enum property property)
{
	bool retries_cut = f->executions.retries_cut || f->beyond.retries_cut;

	return f->states.outgrown && (property == SAFETY || (property == PROGRESS && !retries_cut));
}

static enum stop doubt_of_states(const struct findings *f, enum property property)
{
	const struct state_record *states = &f->states;

	if (states->stop && !executions_suffice(f, property))
		return states->stop;
	if (!states->count)
		return f->narrowed_by ?: STOP_SHARE;
	if (states->sightings.truncated)
		return STOP_PAST_FAILURE;
	if (states->cut_in_wait)
		return STOP_CUT_IN_WAIT;
	if (states->endless && property == PROGRESS)
		return STOP_ENDLESS;
	/* Two may yet get inside together in the search that was to follow. */
	if (property == SHARING && states->bounds.provisional && states->sightings.values_cut)
		return STOP_FAULT;
	return STOP_NONE;
}

static enum stop doubt_of_executions(const struct findings *f, enum property property)
{
	if (!f->executions.wanted || !needs_executions(property))
		return STOP_NONE;
	if (f->executions.stop)
		return f->executions.stop;
	return property == SAFETY ? STOP_NONE : f->open_wait;
}

/* A stall under the axioms does not say whose side it starves. */
static enum stop doubt_of_side(const struct findings *f, enum side side)
{
	if (f->witness[PROGRESS] && has_axioms(f->witness[PROGRESS]->model))
		return STOP_WHOSE;
	return f->side[side].may_starve ? STOP_GROWTH : STOP_NONE;
}

static enum stop doubt_of_order(const struct findings *f, enum property property)
{
	if (property == OVERTAKES)
		return f->overtakes_grow ? STOP_GROWTH : STOP_NONE;
	if (property == STARVATION_FREE)
		return doubt_of_side(f, WRITERS) ?: doubt_of_side(f, READERS);
	if (is_starvation(property))
		return doubt_of_side(f, property == starvation_of(READERS));
	return STOP_NONE;
}

/* Why the lack of a witness shows nothing. */
static enum stop doubt_of(const struct findings *f, enum property property)
{
	bool lacks_executions = f->executions.wanted && !f->executions.extent.rounds;
	enum stop doubt;

	if (f->error)
		return STOP_ERROR;
	if (f->unconfirmed & BIT(property))
		return f->by_monitor && property != SAFETY ? STOP_MONITOR : STOP_NOISE;
	if (f->further.failed & BIT(property))
		return STOP_OTHER_THREADS;
	if (f->further.stop == STOP_CUT_IN_WAIT)
		return STOP_CUT_IN_WAIT;
	doubt = doubt_of_executions(f, property) ?: doubt_of_states(f, property);
	if (!doubt && lacks_executions && needs_executions(property))
		return f->narrowed_by ?: STOP_SHARE;
	return doubt ?: f->late.stop ?: doubt_of_order(f, property);
}

static enum verdict verdict_on(const struct findings *f, enum property which, enum stop doubt)
{
	switch (which) {
	case SHARING:
		if (f->witness[SHARING] || f->states.inherited)
			return HOLDS;
		return doubt ? UNKNOWN : FAILS;
	case OVERTAKES:
		if (f->terms.expected & BIT(OVERTAKES) && f->overtakes > f->terms.most_overtakes)
			return FAILS;
		return doubt && f->overtakes != UNBOUNDED ? UNKNOWN : HOLDS;
	default:
		if (witness_for(f, which))
			return FAILS;
		return doubt ? UNKNOWN : HOLDS;
	}
}

static enum stop limit_of(const struct findings *f)
{
	enum stop cut = f->states.cut_in_wait ? STOP_CUT_IN_WAIT : f->open_wait;
	enum stop further = is_allowance(f->further.stop) ? f->further.stop : STOP_NONE;
	enum stop late = f->late.stop == STOP_UNREACHED ? STOP_SHARE : f->late.stop;

	return f->states.stop		  ?:
		       f->executions.stop ?:
		       f->narrowed_by	  ?:
		       late		  ?:
		       cut		  ?:
		       f->late.gave_up	  ?:
					    further;
}

struct judgement judge(const struct findings *f)
{
	struct judgement j = { .fault = NO_FAULT, .limit = limit_of(f) };
	u32 unknown = 0;

	for (int property = PROPERTIES; property--;) {
		enum stop doubt = doubt_of(f, property);

		j.verdict[property] = verdict_on(f, property, doubt);
		if (j.verdict[property] == FAILS && f->may_be_misread) {
			j.verdict[property] = UNKNOWN;
			doubt = STOP_GUESS;
		}
		if (j.verdict[property] == UNKNOWN) {
			j.doubt[property] = doubt;
			unknown |= BIT(property);
		}
		if (j.verdict[property] == FAILS && f->terms.expected & BIT(property))
			j.fault = property;
	}
	j.worst = j.fault == NO_FAULT ? f->error : witness_for(f, j.fault);
	j.complete = !j.limit && !f->further.stop && !(unknown & f->terms.applies);
	if (j.fault != NO_FAULT)
		j.status = STATUS_FAULT;
	else if (f->error || unknown & f->terms.expected || f->further.failed)
		j.status = STATUS_CANNOT;
	if (j.fault != NO_FAULT || f->error)
		j.as_trial = FAILS;
	else if (!j.status && !j.limit)
		j.as_trial = HOLDS;
	j.as_basis = !j.status && f->states.stop ? STATUS_CANNOT : j.status;
	return j;
}

/* That the number of one side grows leaves that of the other known. */
enum verdict judge_overtakes(const struct findings *f, u32 most, bool grows)
{
	enum stop doubt = doubt_of(f, FCFS);

	return most == UNBOUNDED || (!doubt && !grows && !(f->unconfirmed & BIT(OVERTAKES))) ?
		       HOLDS :
		       UNKNOWN;
}

enum status judge_trials(enum status as_it_is, int unknown)
{
	return as_it_is ?: unknown ? STATUS_CANNOT : STATUS_OK;
}

enum verdict judge_reading(int status, bool has_error)
{
	if (status == STATUS_OK)
		return HOLDS;
	return status == STATUS_FAULT || has_error ? FAILS : UNKNOWN;
}

/* Nothing else counts for a lock that is unsafe, and no fairness for one that stalls. */
static u32 implied_by(u32 faults)
{
	if (faults & BIT(SAFETY))
		return ~0U;
	if (faults & BIT(PROGRESS))
		return ~(u32)BIT(SAFETY);
	return faults;
}

enum status judge_line(enum status of_check, u32 faults, u32 expected)
{
	if (!expected || of_check > STATUS_FAULT)
		return of_check;
	return !(expected & ~faults) && !(faults & ~implied_by(expected)) ? STATUS_OK :
									    STATUS_FAULT;
}

/* A fault comes before a bad line, and that before one that is undecided. */
enum status judge_suite(enum status so_far, enum status of_line)
{
	return !so_far || (of_line && of_line < so_far) ? of_line : so_far;
}
