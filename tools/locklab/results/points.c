// SPDX-License-Identifier: GPL-2.0
/* Runs, gathered into repeats of the same measurement. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "harness/catalogue.h"
#include "results/points.h"
#include "results/statistics.h"
#include "results/text.h"

/* In the order of @words, and any other word after them. */
static int order_words(const char *a, const char *b, const char *const *words, int count)
{
	if (!strcmp(a, b))
		return 0;
	for (int i = 0; i < count; i++)
		if (!strcmp(a, words[i]) || !strcmp(b, words[i]))
			return strcmp(a, words[i]) ? 1 : -1;
	return strcmp(a, b);
}

static int order_workloads(const struct run *a, const struct run *b)
{
	int kinds = order_words(a->kind, b->kind, locklab_kind_names, LOCKLAB_KINDS);

	return kinds ?: strcmp(a->mode, b->mode) ?: strverscmp(a->settings, b->settings);
}

static int order_sources(const struct run *a, const struct run *b)
{
	return order_workloads(a, b) ?: order_numbers(a->source->index, b->source->index);
}

static int order_series(const struct run *a, const struct run *b)
{
	return order_sources(a, b) ?: strcmp(a->algorithm, b->algorithm);
}

static int order_points(const struct run *a, const struct run *b)
{
	return order_series(a, b) ?: order_numbers(a->threads, b->threads);
}

int order_measurements(const struct run *a, const struct run *b)
{
	int order = order_workloads(a, b) ?: strcmp(a->algorithm, b->algorithm);

	return order ?: order_numbers(a->threads, b->threads);
}

int order_checks(const struct check *a, const struct check *b)
{
	int order = strcmp(a->algorithm, b->algorithm);

	order = order ?: order_words(a->model, b->model, locklab_model_names, LOCKLAB_MODELS);
	return order					    ?:
		       strverscmp(a->settings, b->settings) ?:
							      order_numbers(a->threads, b->threads);
}

static int sort_runs(const void *first, const void *second)
{
	const struct run *a = first, *b = second;

	return order_points(a, b) ?: order_numbers(a->index, b->index);
}

static int sort_checks(const void *first, const void *second)
{
	const struct check *a = first, *b = second;

	return order_checks(a, b) ?: order_numbers(a->index, b->index);
}

const struct point *end_of(const struct point *point, const struct point *end,
			   int (*order)(const struct run *, const struct run *))
{
	const struct point *next = point + 1;

	while (next < end && !order(point->runs, next->runs))
		next++;
	return next;
}

const struct point *end_of_workload(const struct point *point, const struct point *end)
{
	return end_of(point, end, order_workloads);
}

const struct point *end_of_source(const struct point *point, const struct point *end)
{
	return end_of(point, end, order_sources);
}

const struct point *end_of_series(const struct point *point, const struct point *end)
{
	return end_of(point, end, order_series);
}

double run_rate(const struct run *run)
{
	return run->elapsed_ns ? 1e9 * run->operations / run->elapsed_ns : 0;
}

bool is_timing(const struct point *point, const struct run *run)
{
	return run->verdict == VERDICT_PASS && run_rate(run) > 0 && run->disturbed == point->spoilt;
}

bool any_spoilt(const struct point *point, const struct point *end)
{
	for (; point < end; point++)
		if (point->spoilt && point->timed)
			return true;
	return false;
}

static double jain_of(const struct run *run)
{
	return run->jain;
}

static double least_served_of(const struct run *run)
{
	return min(run->min_share * run->threads, 1.0);
}

static double p50_of(const struct run *run)
{
	return run->p50_ns;
}

static double p99_of(const struct run *run)
{
	return run->p99_ns;
}

static double transfers_of(const struct run *run)
{
	return run->transfers;
}

static double remote_transfers_of(const struct run *run)
{
	return run->remote_transfers;
}

/* Leaves the values in &point.rates. */
static double median_of(struct point *point, double (*measure)(const struct run *))
{
	point->timed = 0;
	for (const struct run *run = point->runs; run < point->runs + point->count; run++)
		if (is_timing(point, run))
			point->rates[point->timed++] = measure(run);
	return quantile(point->rates, point->timed, 0.5);
}

/* The same for one of the extras. */
static double median_extra(struct point *point, int extra)
{
	size_t count = 0;

	for (const struct run *run = point->runs; run < point->runs + point->count; run++) {
		if (!is_timing(point, run))
			continue;
		if (run->extra[extra] < 0)
			return -1;
		point->rates[count++] = run->extra[extra];
	}
	return count ? quantile(point->rates, count, 0.5) : -1;
}

static void summarise(struct point *point)
{
	for (size_t i = 0; i < point->count; i++)
		point->verdict = max(point->verdict, point->runs[i].verdict);
	for (size_t i = 0; i < point->count; i++) {
		point->with_verdict += point->runs[i].verdict == point->verdict;
		point->disturbed += point->runs[i].disturbed;
		point->timed += is_timing(point, &point->runs[i]);
	}
	point->spoilt = point->disturbed && !point->timed;
	point->rates = xcalloc(point->count, sizeof(*point->rates));
	point->jain = median_of(point, jain_of);
	point->least_served = median_of(point, least_served_of);
	point->p50_ns = median_of(point, p50_of);
	point->p99_ns = median_of(point, p99_of);
	for (int i = 0; i < EXTRAS; i++)
		point->extra[i] = median_extra(point, i);
	point->transfers = median_of(point, transfers_of);
	point->remote_transfers = median_of(point, remote_transfers_of);
	point->rate = median_of(point, run_rate);
}

struct points gather_points(struct results *results)
{
	struct points points = { xcalloc(results->run_count + 1, sizeof(*points.at)), 0 };
	struct run *runs = results->runs;

	if (results->check_count)
		qsort(results->checks, results->check_count, sizeof(struct check), sort_checks);
	if (results->run_count)
		qsort(runs, results->run_count, sizeof(*runs), sort_runs);
	for (size_t i = 0; i < results->run_count; i++) {
		if (!i || order_points(&runs[i - 1], &runs[i]))
			points.at[points.count++].runs = &runs[i];
		points.at[points.count - 1].count++;
	}
	for (size_t i = 0; i < points.count; i++)
		summarise(&points.at[i]);
	return points;
}

void points_free(struct points *points)
{
	for (size_t i = 0; i < points->count; i++)
		free(points->at[i].rates);
	free(points->at);
}

const char *unreal_word(const struct source *source)
{
	return source->simulated ? "simulated" : "emulated";
}

char *describe_source(const struct source *source)
{
	if (source->simulated)
		return xasprintf("%s%ssim engine, %llu simulated cores", source->label,
				 *source->label ? ": " : "", source->cpus);
	return xasprintf("%s%s%s engine, %s, %llu %sCPU%s, kernel %s", source->label,
			 *source->label ? ": " : "", source->engine, source->cpu_model,
			 source->cpus, source->emulated ? "emulated " : "", plural(source->cpus),
			 source->kernel);
}

char *describe_workload(const struct run *run)
{
	return xasprintf("%s, %s mode%s%s", run->kind, run->mode, *run->settings ? ", " : "",
			 run->settings);
}

char *describe_verdict(const struct point *point)
{
	if (point->with_verdict == point->count)
		return xstrdup(verdict_names[point->verdict]);
	return xasprintf("%s in %zu of %zu", verdict_names[point->verdict], point->with_verdict,
			 point->count);
}

const char *describe_check(const struct check *check)
{
	if (check->finding[SAFETY] == FINDING_FAILS)
		return "unsafe";
	if (check->finding[PROGRESS] == FINDING_FAILS)
		return *check->progress_fault ? check->progress_fault : "no progress";
	if (check->fault)
		return "a claim fails";
	return check->undecided ? "undecided" : "holds";
}
