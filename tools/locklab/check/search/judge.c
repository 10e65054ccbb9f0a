// SPDX-License-Identifier: GPL-2.0
/* From what the searches have seen to verdicts. */
#include "check/search/inquiry.h"

bool applies(const struct code *code, enum property property)
{
	if (code->image->source->program)
		return property <= PROGRESS;
	if (property == SHARING)
		return code->kind->sharing && code->image->threads > 1;
	return property <= OVERTAKES || code->kind->second_reads;
}

bool is_expected(const struct code *code, enum property property)
{
	if (property == OVERTAKES)
		return code->image->algorithm->traits->max_overtakes;
	return property <= PROGRESS || is_claimed(property, code->image->algorithm) ||
	       (property == SHARING && applies(code, property));
}

/* A wait that never ends starves its thread, whichever search has found it. */
const struct witness *witness_for(const struct findings *findings, enum property property)
{
	struct witness *const *witness = findings->witness;

	if (property != STARVATION_FREE)
		return witness[property];
	if (witness[WRITERS_STARVATION_FREE] || witness[READERS_STARVATION_FREE])
		return witness[WRITERS_STARVATION_FREE] ?: witness[READERS_STARVATION_FREE];
	return findings->progress_fault == LOCKLAB_NEEDLESS_FAILURE ? NULL : witness[PROGRESS];
}

int first_fault(const struct findings *findings, const struct code *code)
{
	for (int property = 0; property < PROPERTIES; property++)
		if (findings->verdict[property] == FAILS && is_expected(code, property))
			return property;
	return -1;
}

const struct witness *worst_witness(const struct findings *findings, const struct code *code)
{
	int fault = first_fault(findings, code);

	return fault < 0 ? findings->error : witness_for(findings, fault);
}

bool is_decided(const struct findings *findings, const struct code *code)
{
	for (int property = 0; property < PROPERTIES; property++)
		if (findings->verdict[property] == UNKNOWN && is_expected(code, property))
			return false;
	return true;
}

static bool is_weak_stall(const struct findings *findings)
{
	return findings->witness[PROGRESS] && has_axioms(findings->witness[PROGRESS]->model);
}

void judge(struct findings *findings, const struct code *code)
{
	const struct exact *exact = &findings->exact;
	bool complete = findings->states && !findings->stopped_by;
	bool whole = complete && !findings->sightings.truncated && !findings->error;
	bool allowed = !exact->wanted || (exact->extent.rounds && !exact->stopped_by);
	bool in_rounds = allowed && findings->outgrown && !findings->sightings.truncated &&
			 !findings->error;
	bool retries_cut = exact->retries_cut || findings->beyond.retries_cut;
	bool more_to_come = findings->bounds.provisional && findings->sightings.values_cut;
	enum verdict *verdict = findings->verdict;

	for (int property = 0; property < PROPERTIES; property++) {
		/* Only the states can show that a loop which writes goes on for ever. */
		bool by_executions = property == SAFETY || (property == PROGRESS && !retries_cut);
		bool proved = (whole && allowed) || (in_rounds && by_executions);

		verdict[property] = witness_for(findings, property) ? FAILS :
				    proved			    ? HOLDS :
								      UNKNOWN;
	}
	verdict[FCFS] = findings->witness[FCFS] ? FAILS : whole ? HOLDS : UNKNOWN;
	verdict[SHARING] = findings->witness[SHARING] || findings->inherited ? HOLDS :
			   whole && !more_to_come			     ? FAILS :
									       UNKNOWN;
	for (int side = 0; side < SIDES; side++) {
		enum verdict *own = &verdict[starvation_of(side)];

		/* A stall under weak does not say whose side it starves. */
		if (*own == HOLDS && (findings->side[side].may_starve || is_weak_stall(findings)))
			*own = UNKNOWN;
		if (*own == UNKNOWN && verdict[STARVATION_FREE] == HOLDS)
			verdict[STARVATION_FREE] = UNKNOWN;
	}
	if (is_expected(code, OVERTAKES) &&
	    (int)findings->overtakes > code->image->claimed_overtakes)
		verdict[OVERTAKES] = FAILS;
	else if (findings->overtakes == UNBOUNDED || (whole && !findings->overtakes_grow))
		verdict[OVERTAKES] = HOLDS;
	else
		verdict[OVERTAKES] = UNKNOWN;
}
