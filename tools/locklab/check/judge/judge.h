/* SPDX-License-Identifier: GPL-2.0 */
/* From what the searches have seen to verdicts and an exit status. Nothing else gives either. */
#ifndef LOCKLAB_CHECK_JUDGE_H
#define LOCKLAB_CHECK_JUDGE_H

#include "check/search/findings.h"

#define NO_FAULT (-1)

enum verdict { UNKNOWN, HOLDS, FAILS };

/**
 * struct judgement - of one check
 * @verdict: on each property; for OVERTAKES, on whether their number is final and as claimed
 * @doubt: why that is UNKNOWN
 * @fault: the first expected property that fails, or NO_FAULT
 * @worst: the witness of that, or else of an error; NULL if there is none
 * @limit: what has cut a search short, be it one that only widens a bound
 * @complete: nothing has, and nothing is unknown
 * @as_trial: the verdict on a change of the code; it holds only if no @limit was met
 * @as_basis: @status, where the trials are to be held against the states of this check
 * @status: the command's
 */
struct judgement {
	enum verdict verdict[PROPERTIES];
	enum stop doubt[PROPERTIES];
	int fault;
	const struct witness *worst;
	enum stop limit;
	bool complete;
	enum verdict as_trial;
	enum status as_basis;
	enum status status;
};

struct judgement judge(const struct findings *findings);
/* Whether the @most overtakes seen, in all or of one side, are the most that there are. */
enum verdict judge_overtakes(const struct findings *findings, u32 most, bool grows);
/* The status of "fences", from that of the code as it is, and its trials that are unknown. */
enum status judge_trials(enum status as_it_is, int unknown);
/* The status of a suite's line, from that of its check. The sets have a bit a property. */
enum status judge_line(enum status of_check, u32 faults, u32 expected);
/* The status of a suite, with one more line. */
enum status judge_suite(enum status so_far, enum status of_line);

/* On other calls than the guessed ones, by how their check has ended. */
enum verdict judge_reading(int status, bool has_error);

static inline bool has_fault(const struct findings *findings)
{
	return judge(findings).fault != NO_FAULT;
}

#endif
