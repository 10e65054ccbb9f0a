// SPDX-License-Identifier: GPL-2.0
/* Two sets of results, measurement by measurement. */
#include <math.h>
#include <stdlib.h>

#include "results/comparison.h"

const char *const change_names[] = { "same",   "unclear", "unknown", "faster",
				     "mended", "slower",  "broken" };

/* A pass with a note, as that of a lock with a known flaw, is luck that may well run out. */
static bool passed_for_good(const struct point *point)
{
	for (size_t i = 0; i < point->count; i++)
		if (point->runs[i].verdict == VERDICT_PASS && !point->runs[i].doubtful)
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

static void judge_runs(struct run_change *pair, double threshold, double tail)
{
	const struct point *old = pair->old, *new = pair->new;

	if (old->timed && new->timed && !old->spoilt && !new->spoilt)
		pair->speed = estimate_ratio(old->rates, old->timed, new->rates, new->timed, tail);
	if (passed_for_good(old) && new->verdict >= VERDICT_STALL)
		pair->change = CHANGE_BROKEN;
	else if (passed_for_good(new) && old->verdict >= VERDICT_STALL)
		pair->change = CHANGE_MENDED;
	else if (old->verdict >= VERDICT_STALL || new->verdict >= VERDICT_STALL)
		pair->change = CHANGE_NONE;
	else
		pair->change = pair->speed.value ? judge_speed(pair->speed, threshold) :
						   CHANGE_UNKNOWN;
}

static bool loses_a_property(const struct check *from, const struct check *to)
{
	for (int i = 0; i < COMMON_PROPERTIES; i++)
		if (from->finding[i] == FINDING_HOLDS && to->finding[i] == FINDING_FAILS)
			return true;
	return to->fault && !from->fault && !from->undecided;
}

static enum change judge_checks(const struct check *old, const struct check *new)
{
	if (loses_a_property(old, new))
		return CHANGE_BROKEN;
	if (loses_a_property(new, old))
		return CHANGE_MENDED;
	return old->undecided || new->undecided ? CHANGE_UNKNOWN : CHANGE_NONE;
}

static void pair_runs(struct comparison *result)
{
	const struct point *old = result->old.at, *old_end = old + result->old.count;
	const struct point *new = result->new.at, *new_end = new + result->new.count;

	result->runs = xcalloc(result->old.count + 1, sizeof(*result->runs));
	while (old < old_end && new < new_end) {
		int order = order_measurements(old->runs, new->runs);

		if (!order)
			result->runs[result->run_count++] = (struct run_change){ old, new };
		old += order <= 0;
		new += order >= 0;
	}
}

static void pair_checks(struct comparison *result, const struct results *before,
			const struct results *after)
{
	result->checks = xcalloc(before->check_count + 1, sizeof(*result->checks));
	for (size_t i = 0, j = 0; i < before->check_count && j < after->check_count;) {
		const struct check *old = &before->checks[i], *new = &after->checks[j];
		int order = order_checks(old, new);

		if (!order)
			result->checks[result->check_count++] =
				(struct check_change){ old, new, judge_checks(old, new) };
		i += order <= 0;
		j += order >= 0;
	}
}

struct comparison compare_results(struct results *old, struct results *new, double threshold)
{
	struct comparison result = { gather_points(old), gather_points(new) };
	size_t pairs;

	pair_runs(&result);
	pair_checks(&result, old, new);
	for (size_t i = 0; i < result.run_count; i++) {
		/* Bonferroni: the more measurements, the more chances that noise has. */
		judge_runs(&result.runs[i], threshold, (1 - CONFIDENCE) / 2 / result.run_count);
		result.with_change[result.runs[i].change]++;
	}
	for (size_t i = 0; i < result.check_count; i++)
		result.with_change[result.checks[i].change]++;
	pairs = result.run_count + result.check_count;
	result.only_old = result.old.count + old->check_count - pairs;
	result.only_new = result.new.count + new->check_count - pairs;
	return result;
}

void comparison_free(struct comparison *comparison)
{
	points_free(&comparison->old);
	points_free(&comparison->new);
	free(comparison->runs);
	free(comparison->checks);
}
