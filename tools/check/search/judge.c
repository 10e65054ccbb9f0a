// SPDX-License-Identifier: GPL-2.0
/* From what the searches have seen to verdicts. */
#include "check/search/inquiry.h"

const char *const property_keys[PROPERTIES] = {
	[SAFETY] = "safety", [PROGRESS] = "progress",	    [STARVATION_FREE] = "starvation_free",
	[FCFS] = "fcfs",     [OVERTAKES] = "max_overtakes", [SHARING] = "sharing",
};

bool is_expected(const struct code *code, enum property property)
{
	const struct locklab_traits *traits = code->image->algorithm->traits;

	if (property == OVERTAKES)
		return traits->max_overtakes;
	if (property == SHARING)
		return code->kind->may_share && code->image->threads > 1;
	return property <= PROGRESS || traits->claims >> property & 1;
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

	return fault < 0 ? findings->error : findings->witness[fault];
}

bool is_decided(const struct findings *findings, const struct code *code)
{
	for (int property = 0; property < PROPERTIES; property++)
		if (findings->verdict[property] == UNKNOWN && is_expected(code, property))
			return false;
	return true;
}

void judge(struct findings *findings, const struct code *code)
{
	int (*claimed)(int n) = code->image->algorithm->traits->max_overtakes;
	const struct exact *exact = &findings->exact;
	bool complete = findings->states && !findings->stopped_by;
	bool whole = complete && !findings->sightings.truncated && !findings->error;
	bool proved = whole && (!exact->wanted || (exact->extent.rounds && !exact->stopped_by));
	enum verdict *verdict = findings->verdict;

	for (int property = SAFETY; property <= STARVATION_FREE; property++)
		verdict[property] = findings->witness[property] ? FAILS : proved ? HOLDS : UNKNOWN;
	verdict[FCFS] = findings->witness[FCFS] ? FAILS : whole ? HOLDS : UNKNOWN;
	verdict[SHARING] = findings->witness[SHARING] ? HOLDS : whole ? FAILS : UNKNOWN;
	if (findings->overtakes_grow && verdict[STARVATION_FREE] == HOLDS)
		verdict[STARVATION_FREE] = UNKNOWN;
	/* A wait that never ends starves its thread, whichever search has found it. */
	if (verdict[PROGRESS] == FAILS)
		verdict[STARVATION_FREE] = FAILS;
	if (claimed && (int)findings->overtakes > claimed(code->image->threads))
		verdict[OVERTAKES] = FAILS;
	else if (findings->overtakes == UNBOUNDED || (whole && !findings->overtakes_grow))
		verdict[OVERTAKES] = HOLDS;
	else
		verdict[OVERTAKES] = UNKNOWN;
}
