// SPDX-License-Identifier: GPL-2.0
/* The checker's judge: what follows from each way in which a search can stop. */
#include "check/explain/explain.h"
#include "tests/properties/properties.h"

enum where {
	NOWHERE,
	STATES,
	OUTGROWN,
	OUTGROWN_WITH_RETRIES,
	EXECUTIONS,
	OPTIONAL_SEARCH,
	NO_EXECUTIONS,
	LATE_ROUNDS,
	LATE_ROUNDS_LEFT,
	FURTHER_LOOK,
	WAIT,
	PROGRAM,
};

/*
 * The verdicts are those on safety, progress, starvation and FCFS: they hold, fail or are unknown.
 * The two statuses are without and with a claim of freedom from starvation.
 */
static const struct row {
	enum stop stop;
	enum where place;
	const char *verdicts;
	enum status status[2];
	bool complete;
	enum verdict as_trial;
} rows[] = {
	{ STOP_NONE, NOWHERE, "hhhh", { 0, 0 }, true, HOLDS },
	{ STOP_NONE, PROGRAM, "hh", { 0, 0 }, true, HOLDS },
	{ STOP_TIME, STATES, "????", { 3, 3 } },
	{ STOP_TIME, EXECUTIONS, "???h", { 3, 3 } },
	{ STOP_TIME, OUTGROWN, "hh??", { 0, 3 } },
	{ STOP_TIME, OPTIONAL_SEARCH, "hhhh", { 0, 0 } },
	{ STOP_TIME, FURTHER_LOOK, "hhhh", { 0, 0 } },
	{ STOP_TIME, PROGRAM, "??", { 3, 3 } },
	{ STOP_MEMORY, STATES, "????", { 3, 3 } },
	{ STOP_MEMORY, OUTGROWN_WITH_RETRIES, "h???", { 3, 3 } },
	{ STOP_MEMORY, LATE_ROUNDS, "????", { 3, 3 } },
	{ STOP_INTERRUPT, STATES, "????", { 3, 3 } },
	{ STOP_INTERRUPT, EXECUTIONS, "???h", { 3, 3 } },
	{ STOP_FAULT, STATES, "f???", { 1, 1 }, false, FAILS },
	{ STOP_FAULT, EXECUTIONS, "f??h", { 1, 1 }, false, FAILS },
	{ STOP_ERROR, STATES, "????", { 3, 3 }, false, FAILS },
	{ STOP_LESSON, STATES, "????", { 3, 3 } },
	{ STOP_SHARE, NO_EXECUTIONS, "???h", { 3, 3 } },
	{ STOP_SHARE, FURTHER_LOOK, "hhhh", { 0, 0 }, false, HOLDS },
	{ STOP_SHARE, LATE_ROUNDS_LEFT, "hhhh", { 0, 0 } },
	{ STOP_GUESSES, EXECUTIONS, "???h", { 3, 3 } },
	{ STOP_RUNS, STATES, "????", { 3, 3 } },
	{ STOP_LOCAL_STATES, STATES, "????", { 3, 3 } },
	{ STOP_VARIABLES, STATES, "????", { 3, 3 } },
	{ STOP_WRITTEN_VARIABLES, STATES, "????", { 3, 3 } },
	{ STOP_VALUES_OF_ONE, EXECUTIONS, "???h", { 3, 3 } },
	{ STOP_EVENTS, EXECUTIONS, "???h", { 3, 3 } },
	{ STOP_WORDS, WAIT, "h??h", { 3, 3 } },
	{ STOP_VALUES, NOWHERE, "hhhh", { 0, 0 }, true, HOLDS },
	{ STOP_VALUES, PROGRAM, "??", { 3, 3 } },
	{ STOP_BUFFER, NOWHERE, "hhhh", { 0, 0 }, true, HOLDS },
	{ STOP_BUFFER, PROGRAM, "??", { 3, 3 } },
	{ STOP_RETRIES, NOWHERE, "hhhh", { 0, 0 }, true, HOLDS },
	{ STOP_RETRIES, PROGRAM, "??", { 3, 3 } },
	{ STOP_ROUNDS, EXECUTIONS, "???h", { 3, 3 } },
	{ STOP_ROUNDS, LATE_ROUNDS, "????", { 3, 3 } },
	{ STOP_CUT_IN_WAIT, NOWHERE, "????", { 3, 3 } },
	{ STOP_CUT_IN_WAIT, LATE_ROUNDS, "????", { 3, 3 } },
	{ STOP_CUT_IN_WAIT, FURTHER_LOOK, "????", { 3, 3 } },
	{ STOP_NO_CYCLE, WAIT, "h??h", { 3, 3 } },
	{ STOP_PAST_FAILURE, NOWHERE, "f???", { 1, 1 }, false, FAILS },
	{ STOP_ENDLESS, PROGRAM, "h?", { 3, 3 } },
	{ STOP_WHOSE, NOWHERE, "hffh", { 1, 1 }, false, FAILS },
	{ STOP_GROWTH, NOWHERE, "hh?h", { 0, 3 }, false, HOLDS },
	{ STOP_NOISE, NOWHERE, "?hhh", { 3, 3 } },
	{ STOP_MONITOR, NOWHERE, "h?hh", { 3, 3 } },
	{ STOP_UNREACHED, LATE_ROUNDS, "????", { 3, 3 } },
	{ STOP_GUESS, NOWHERE, "?hhh", { 3, 3 } },
	{ STOP_OTHER_THREADS, NOWHERE, "h?hh", { 3, 3 } },
};

static struct witness witness = { .model = LOCKLAB_WEAK };

static void put_stop(struct findings *f, const struct row *row)
{
	f->states.outgrown = row->place == OUTGROWN || row->place == OUTGROWN_WITH_RETRIES;
	f->executions.retries_cut = row->place == OUTGROWN_WITH_RETRIES;
	f->terms.is_program = row->place == PROGRAM;
	if (row->place == STATES || f->states.outgrown ||
	    (row->place == PROGRAM && row->stop != STOP_ENDLESS))
		f->states.stop = row->stop;
	f->executions.extent.rounds = row->place != NO_EXECUTIONS;
	f->executions.stop = row->place == EXECUTIONS ? row->stop : STOP_NONE;
	f->narrowed_by = row->place == OPTIONAL_SEARCH ? row->stop : STOP_NONE;
	f->late.stop = row->place == LATE_ROUNDS ? row->stop : STOP_NONE;
	f->late.gave_up = row->place == LATE_ROUNDS_LEFT ? row->stop : STOP_NONE;
	f->further.stop = row->place == FURTHER_LOOK ? row->stop : STOP_NONE;
	f->open_wait = row->place == WAIT ? row->stop : STOP_NONE;
}

static void put_sightings(struct findings *f, const struct row *row)
{
	enum stop stop = row->stop;

	f->may_be_misread = stop == STOP_GUESS;
	f->witness[SAFETY] = stop == STOP_FAULT || stop == STOP_PAST_FAILURE || stop == STOP_GUESS ?
				     &witness :
				     NULL;
	f->witness[PROGRESS] = stop == STOP_WHOSE ? &witness : NULL;
	f->error = stop == STOP_ERROR ? &witness : NULL;
	f->states.sightings.values_cut = stop == STOP_VALUES;
	f->states.sightings.buffer_full = stop == STOP_BUFFER;
	f->executions.retries_cut |= stop == STOP_RETRIES;
	f->states.cut_in_wait = stop == STOP_CUT_IN_WAIT && row->place == NOWHERE;
	f->states.sightings.truncated = stop == STOP_PAST_FAILURE;
	f->states.endless = stop == STOP_ENDLESS;
	f->side[WRITERS].may_starve = stop == STOP_GROWTH;
	f->unconfirmed = stop == STOP_NOISE ? BIT(SAFETY) : 0;
	f->by_monitor = stop == STOP_MONITOR;
	f->unconfirmed |= f->by_monitor ? BIT(PROGRESS) : 0;
	f->further.failed = stop == STOP_OTHER_THREADS ? BIT(PROGRESS) : 0;
}

static struct findings findings_of(const struct row *row, bool claims)
{
	struct findings f = { .states.count = 1, .executions.wanted = true };

	f.terms.applies = BIT(strlen(row->verdicts)) - 1;
	if (row->stop == STOP_WHOSE)
		f.terms.applies |= BIT(READERS_STARVATION_FREE);
	f.terms.expected = (BIT(SAFETY) | BIT(PROGRESS) | claims << STARVATION_FREE) &
			   f.terms.applies;
	put_stop(&f, row);
	put_sightings(&f, row);
	return f;
}

static void hold_row(const struct row *row, bool claims)
{
	const struct findings f = findings_of(row, claims);
	const struct judgement j = judge(&f);
	char verdicts[PROPERTIES + 1] = {};

	for (int property = 0; row->verdicts[property]; property++) {
		verdicts[property] = "?hf"[j.verdict[property]];
		expect((j.verdict[property] == UNKNOWN) == !!j.doubt[property]);
	}
	if (strcmp(verdicts, row->verdicts) || j.status != row->status[claims] ||
	    j.complete != row->complete || (!claims && j.as_trial != row->as_trial))
		fail(STATUS_FAULT, "row %td: %s, status %d, complete %d, as a trial %d", row - rows,
		     verdicts, j.status, j.complete, j.as_trial);
}

static void judge_follows_its_table(void)
{
	for (const struct row *row = rows; row < rows + ARRAY_SIZE(rows); row++) {
		hold_row(row, false);
		hold_row(row, true);
	}
}

static void each_way_to_stop_has_a_row_and_a_name(void)
{
	u64 seen = 0;

	for (const struct row *row = rows; row < rows + ARRAY_SIZE(rows); row++)
		seen |= BIT(row->stop);
	expect(seen == BIT(STOPS) - 1);
	for (int stop = STOP_NONE + 1; stop < STOPS; stop++)
		expect(stop_name(stop));
}

static void sharing_fails_only_by_a_whole_search(void)
{
	struct findings f = { .terms = { .applies = BIT(SHARING), .expected = BIT(SHARING) },
			      .states.count = 1 };

	expect(judge(&f).status == STATUS_FAULT);
	f.states.stop = STOP_TIME;
	expect(judge(&f).status == STATUS_CANNOT);
	f.witness[SHARING] = &witness;
	expect(judge(&f).status == STATUS_OK);
}

static void fences_are_weighed_only_if_no_trial_is_unknown(void)
{
	expect(judge_trials(STATUS_OK, 0) == STATUS_OK);
	expect(judge_trials(STATUS_OK, 1) == STATUS_CANNOT);
	expect(judge_trials(STATUS_CANNOT, 0) == STATUS_CANNOT);
	expect(judge_trials(STATUS_FAULT, 0) == STATUS_FAULT);
}

static void a_line_passes_only_with_the_faults_that_it_expects(void)
{
	static const struct {
		enum status of_check;
		u32 faults;
		u32 expected;
		enum status of_line;
	} lines[] = {
		{ 0, 0, 0, 0 },
		{ 1, BIT(SAFETY), 0, 1 },
		{ 2, 0, 0, 2 },
		{ 3, 0, 0, 3 },
		{ 0, 0, BIT(SAFETY), 1 },
		{ 1, BIT(SAFETY), BIT(SAFETY), 0 },
		{ 1, BIT(SAFETY) | BIT(FCFS), BIT(FCFS), 1 },
		{ 1, BIT(SAFETY) | BIT(PROGRESS), BIT(SAFETY), 0 },
		{ 1, BIT(SAFETY) | BIT(PROGRESS), BIT(PROGRESS), 1 },
		{ 1, BIT(PROGRESS) | BIT(STARVATION_FREE), BIT(PROGRESS), 0 },
		{ 1, BIT(SAFETY), BIT(SAFETY) | BIT(FCFS), 1 },
		{ 1, BIT(PROGRESS), BIT(SAFETY), 1 },
		{ 2, 0, BIT(SAFETY), 2 },
		{ 3, 0, BIT(SAFETY), 3 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		expect(judge_line(lines[i].of_check, lines[i].faults, lines[i].expected) ==
		       lines[i].of_line);
}

static void a_suite_has_the_gravest_status_of_its_lines(void)
{
	static const enum status both[4][4] = {
		{ 0, 1, 2, 3 },
		{ 1, 1, 1, 1 },
		{ 2, 1, 2, 2 },
		{ 3, 1, 2, 3 },
	};

	for (int so_far = 0; so_far < 4; so_far++)
		for (int line = 0; line < 4; line++)
			expect(judge_suite(so_far, line) == both[so_far][line]);
}

const struct property_test judge_tests[] = {
	PROPERTY(judge_follows_its_table, 1),
	PROPERTY(each_way_to_stop_has_a_row_and_a_name, 1),
	PROPERTY(sharing_fails_only_by_a_whole_search, 1),
	PROPERTY(fences_are_weighed_only_if_no_trial_is_unknown, 1),
	PROPERTY(a_line_passes_only_with_the_faults_that_it_expects, 1),
	PROPERTY(a_suite_has_the_gravest_status_of_its_lines, 1),
	{},
};
