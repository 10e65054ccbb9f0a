// SPDX-License-Identifier: GPL-2.0
/* Two sets of results, measurement by measurement. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "results/comparison.h"

const char *const change_names[] = { "same",   "unclear", "unknown", "missing",
				     "faster", "mended",  "slower",  "broken" };

/* The pass of a lock with a known flaw is luck that may well run out. */
static bool passed_for_good(const struct point *point)
{
	for (size_t i = 0; i < point->count; i++)
		if (point->runs[i].verdict == VERDICT_PASS && !point->runs[i].lucky)
			return point->verdict < VERDICT_STALL;
	return false;
}

static enum change judge_speed(struct estimate speed, double threshold)
{
	double limit = 1 + threshold;

	if (isinf(speed.high))
		return CHANGE_UNKNOWN;
	if (speed.high < 1 / limit)
		return CHANGE_SLOWER;
	if (speed.low > limit)
		return CHANGE_FASTER;
	return speed.value < 1 / limit || speed.value > limit ? CHANGE_UNCLEAR : CHANGE_NONE;
}

static size_t failed_runs(const struct results *results, const struct run *like)
{
	const struct failure *failure = results->failures;
	size_t count = 0;

	for (; failure < results->failures + results->failure_count; failure++)
		count += !*failure->model && !strcmp(failure->algorithm, like->algorithm) &&
			 (failure->threads ?: like->threads) == like->threads &&
			 !strcmp(failure->mode, like->mode) &&
			 !strcmp(failure->settings, like->settings);
	return count;
}

/* Without @exactly, those under any parameters. */
static size_t failed_checks(const struct results *results, const struct check *like, bool exactly)
{
	const struct failure *failure = results->failures;
	size_t count = 0;

	for (; failure < results->failures + results->failure_count; failure++)
		count += !strcmp(failure->model, like->model) &&
			 !strcmp(failure->algorithm, like->algorithm) &&
			 (!exactly || ((failure->threads ?: like->threads) == like->threads &&
				       !strcmp(failure->settings, like->settings)));
	return count;
}

static enum change judge_runs(const struct run_change *pair, double threshold)
{
	const struct point *old = pair->old, *now = pair->new;
	bool was_faulty = old->verdict >= VERDICT_STALL;

	if (now && now->verdict >= VERDICT_STALL && !was_faulty)
		return passed_for_good(old) ? CHANGE_BROKEN :
		       old->verdict	    ? CHANGE_UNKNOWN :
					      CHANGE_UNCLEAR;
	if (now && was_faulty && now->verdict > old->verdict)
		return CHANGE_BROKEN;
	if (pair->failures && !pair->old_failures &&
	    (passed_for_good(old) || old->verdict == VERDICT_PASS))
		return CHANGE_BROKEN;
	if (pair->failures)
		return CHANGE_UNKNOWN;
	if (!now)
		return CHANGE_MISSING;
	if (now->verdict == VERDICT_ABORTED && old->verdict != VERDICT_ABORTED)
		return CHANGE_UNKNOWN;
	if (was_faulty && now->verdict == old->verdict)
		return CHANGE_NONE;
	if (was_faulty)
		return passed_for_good(now) ? CHANGE_MENDED : CHANGE_UNCLEAR;
	if (!pair->speed.value)
		return CHANGE_UNKNOWN;
	return judge_speed(pair->speed, threshold);
}

static bool loses_a_property(const struct check *from, const struct check *to)
{
	for (int i = 0; i < PROPERTIES; i++)
		if (from->finding[i] == FINDING_HOLDS && to->finding[i] == FINDING_FAILS)
			return true;
	return to->fault && !from->fault && !from->undecided;
}

/* Safety is graver than progress, and that than a claim. */
static int gravity_of(const struct check *check)
{
	if (check->finding[SAFETY] == FINDING_FAILS)
		return 3;
	return check->finding[PROGRESS] == FINDING_FAILS ? 2 : check->fault;
}

static bool has_another_fault(const struct check *old, const struct check *now)
{
	for (int i = 0; now->fault && i < PROPERTIES; i++)
		if (now->finding[i] == FINDING_FAILS && old->finding[i] != FINDING_FAILS)
			return true;
	return now->finding[PROGRESS] == FINDING_FAILS &&
	       strcmp(old->progress_fault, now->progress_fault);
}

static enum change judge_checks(const struct check_change *pair, bool failed_before)
{
	const struct check *old = pair->old, *now = pair->new;
	bool was_safe = old->finding[SAFETY] == FINDING_HOLDS && !old->error;

	if (now && (loses_a_property(old, now) || (now->error && was_safe) ||
		    (old->fault && gravity_of(now) > gravity_of(old))))
		return CHANGE_BROKEN;
	if (pair->failures)
		return was_safe && !old->fault && !failed_before ? CHANGE_BROKEN : CHANGE_UNKNOWN;
	if (!now)
		return CHANGE_MISSING;
	if (now->undecided || (now->error && !old->error) || old->faults & now->left_out)
		return CHANGE_UNKNOWN;
	if (old->fault && has_another_fault(old, now))
		return CHANGE_UNCLEAR;
	if (!now->fault && (loses_a_property(now, old) || old->error))
		return CHANGE_MENDED;
	if (old->undecided)
		return CHANGE_UNKNOWN;
	return gravity_of(now) == gravity_of(old) ? CHANGE_NONE : CHANGE_UNCLEAR;
}

static void pair_runs(struct comparison *result, const struct results *before,
		      const struct results *after)
{
	const struct point *now = result->new.at, *end = now + result->new.count;

	result->run_count = result->old.count;
	result->runs = xcalloc(result->run_count + 1, sizeof(*result->runs));
	for (size_t i = 0; i < result->run_count; i++) {
		const struct point *old = &result->old.at[i];

		while (now < end && order_measurements(old->runs, now->runs) > 0)
			now++;
		result->runs[i] = (struct run_change){ old, NULL, failed_runs(before, old->runs),
						       failed_runs(after, old->runs) };
		if (now == end || order_measurements(old->runs, now->runs))
			continue;
		result->runs[i].new = now++;
		result->only_new--;
	}
}

/* A property fails if it does in any repeat, and else holds if it does in any. */
static void merge_check(struct check *worst, const struct check *repeat)
{
	for (int i = 0; i < PROPERTIES; i++)
		worst->finding[i] = max(worst->finding[i], repeat->finding[i]);
	worst->fault |= repeat->fault;
	worst->faults |= repeat->faults;
	worst->left_out &= repeat->left_out;
	worst->error |= repeat->error;
	worst->undecided = !worst->fault && (worst->undecided || repeat->undecided);
	if (strcmp(repeat->progress_fault, worst->progress_fault) > 0)
		worst->progress_fault = repeat->progress_fault;
}

/* The checks must be sorted. */
static struct check *merge_repeats(const struct results *results, size_t *count)
{
	struct check *merged = xcalloc(results->check_count + 1, sizeof(*merged));

	*count = 0;
	for (size_t i = 0; i < results->check_count; i++) {
		if (i && !order_checks(&merged[*count - 1], &results->checks[i]))
			merge_check(&merged[*count - 1], &results->checks[i]);
		else
			merged[(*count)++] = results->checks[i];
	}
	return merged;
}

static void pair_checks(struct comparison *result, const struct results *before,
			const struct results *after)
{
	const struct check *now, *end;
	size_t new_count;

	result->old_checks = merge_repeats(before, &result->check_count);
	result->new_checks = merge_repeats(after, &new_count);
	result->only_new += new_count;
	result->checks = xcalloc(result->check_count + 1, sizeof(*result->checks));
	now = result->new_checks;
	end = now + new_count;
	for (size_t i = 0; i < result->check_count; i++) {
		const struct check *old = &result->old_checks[i];
		struct check_change *pair = &result->checks[i];
		bool exactly;

		while (now < end && order_checks(old, now) > 0)
			now++;
		pair->old = old;
		if (now < end && !order_checks(old, now)) {
			pair->new = now++;
			result->only_new--;
		}
		/* A failure's parameters may say less than those of its check. */
		exactly = pair->new || failed_checks(after, old, true);
		pair->failures = failed_checks(after, old, exactly);
		pair->change = judge_checks(pair, failed_checks(before, old, exactly));
		result->with_change[pair->change]++;
	}
}

static void estimate_speeds(struct comparison *result)
{
	struct run_change *pair, *end = result->runs + result->run_count;
	size_t pairs = 0;

	for (pair = result->runs; pair < end; pair++)
		pairs += !!pair->new;
	for (pair = result->runs; pair < end; pair++) {
		const struct point *old = pair->old, *now = pair->new;

		/* Bonferroni: the more measurements, the more chances that noise has. */
		if (now && old->timed && now->timed && !old->spoilt && !now->spoilt)
			pair->speed = estimate_ratio(old->rates, old->timed, now->rates, now->timed,
						     (1 - CONFIDENCE) / 2 / pairs);
	}
}

struct comparison compare_results(struct results *old, struct results *new, double threshold)
{
	struct comparison result = {};

	match_origins(old, new);
	result.old = gather_points(old);
	result.new = gather_points(new);
	result.only_new = result.new.count;
	pair_runs(&result, old, new);
	pair_checks(&result, old, new);
	estimate_speeds(&result);
	for (struct run_change *pair = result.runs; pair < result.runs + result.run_count; pair++) {
		pair->change = judge_runs(pair, threshold);
		result.with_change[pair->change]++;
	}
	return result;
}

void comparison_free(struct comparison *comparison)
{
	points_free(&comparison->old);
	points_free(&comparison->new);
	free(comparison->old_checks);
	free(comparison->new_checks);
	free(comparison->runs);
	free(comparison->checks);
}
