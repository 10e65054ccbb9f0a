/* SPDX-License-Identifier: GPL-2.0 */
/* Runs, gathered into repeats of the same measurement. */
#ifndef LOCKLAB_POINTS_H
#define LOCKLAB_POINTS_H

#include "results/results.h"

/**
 * struct point - the repeats of one measurement
 * @runs: they follow each other in &results.runs; the first says what was measured
 * @count: how many
 * @verdict: the worst of theirs
 * @with_verdict: how many had it
 * @disturbed: how many were
 * @spoilt: every run that passed was disturbed
 * @rates: operations a second of those that is_timing(), ascending
 * @timed: how many
 * @rate: the median of @rates
 * @jain: this and the rest are medians over the same runs
 * @least_served: the operations of the least served thread, over an equal share
 * @p50_ns: the median wait
 * @p99_ns: the 99th percentile
 * @extra: as in a run; negative unless all have it
 * @transfers: as in a run
 * @remote_transfers: likewise
 */
struct point {
	const struct run *runs;
	size_t count;
	enum verdict verdict;
	size_t with_verdict;
	size_t disturbed;
	bool spoilt;
	double *rates;
	size_t timed;
	double rate;
	double jain;
	double least_served;
	double p50_ns;
	double p99_ns;
	double extra[EXTRAS];
	double transfers;
	double remote_transfers;
};

struct points {
	struct point *at;
	size_t count;
};

/* Sorts the runs by kind, mode, settings, source, algorithm and threads, and the checks too. */
struct points gather_points(struct results *results);
void points_free(struct points *points);

static inline int order_numbers(u64 a, u64 b)
{
	return (a > b) - (a < b);
}

/* The first point after @point and before @end that @order tells from it. */
const struct point *end_of(const struct point *point, const struct point *end,
			   int (*order)(const struct run *, const struct run *));

/* Both give the order of gather_points(), but for sources and labels. */
int order_measurements(const struct run *a, const struct run *b);
int order_checks(const struct check *a, const struct check *b);

/* The first point after @point and before @end that is not of the same kind, mode and settings. */
const struct point *end_of_workload(const struct point *point, const struct point *end);
/* The same for a source as well; and for an algorithm as well. */
const struct point *end_of_source(const struct point *point, const struct point *end);
const struct point *end_of_series(const struct point *point, const struct point *end);

/* Only a pass is a timing, and a disturbed one only if there is no better. */
bool is_timing(const struct point *point, const struct run *run);
/* Whether a point from @point up to @end has a timing that is spoilt. */
bool any_spoilt(const struct point *point, const struct point *end);
double run_rate(const struct run *run);
/* For one that is not real hardware: "emulated" or "simulated". */
const char *unreal_word(const struct source *source);
/* New strings: "label: engine, CPU model, 2 CPUs, kernel"; "lock, bench mode, hold_ns=100". */
char *describe_source(const struct source *source);
char *describe_workload(const struct run *run);
/* "pass", or "stall in 2 of 5"; and what a check found, such as "holds" or "deadlock". */
char *describe_verdict(const struct point *point);
const char *describe_check(const struct check *check);

#endif
