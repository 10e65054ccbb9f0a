// SPDX-License-Identifier: GPL-2.0
/* The points of a workload, gathered into the lines of its plots. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "harness/catalogue.h"
#include "results/series.h"

/* Threads that share a CPU show the scheduler more than the lock, and one alone shows nothing. */
static bool contends_on_own_cpus(const struct point *point)
{
	return point->runs->threads > 1 && point->runs->threads <= point->runs->source->cpus;
}

static struct series make_series(const struct point *point, const struct point *end)
{
	struct series series = {};

	for (; point < end; point++) {
		series.faulty |= point->verdict >= VERDICT_STALL;
		if (!point->timed)
			continue;
		series.first = series.first ?: point;
		series.last = point;
		if (contends_on_own_cpus(point))
			series.shown = point;
	}
	series.shown = series.shown ?: series.last;
	return series;
}

static void widen(struct frame *frame, const struct series *series)
{
	const struct point *last = series->last, *shown = series->shown;

	frame->fewest_threads = min(frame->fewest_threads, series->first->runs->threads);
	frame->most_threads = max(frame->most_threads, last->runs->threads);
	frame->shown_threads = max(frame->shown_threads, shown->runs->threads);
	for (const struct point *point = series->first; point <= last; point++) {
		if (!point->timed)
			continue;
		frame->lowest_rate = fmin(frame->lowest_rate, point->rates[0]);
		frame->highest_rate = fmax(frame->highest_rate, point->rates[point->timed - 1]);
		frame->most_transfers = fmax(frame->most_transfers, point->transfers);
		frame->most_remote_transfers = fmax(frame->most_remote_transfers,
						    point->remote_transfers);
	}
	for (const struct run *run = shown->runs; run < shown->runs + shown->count; run++) {
		for (size_t i = 0; is_timing(shown, run) && i < run->bucket_count; i++) {
			frame->shortest_ns = fmin(frame->shortest_ns,
						  fmax(run->buckets[i].to_ns, 2));
			frame->longest_ns = fmax(frame->longest_ns, run->buckets[i].to_ns);
		}
	}
}

static int rank_of(const char *family)
{
	int rank = LOCKLAB_NO_FAMILY + 1;

	while (rank < LOCKLAB_FAMILIES && strcmp(family, locklab_family_names[rank]))
		rank++;
	return rank;
}

/* The same algorithm from different sources goes into the same plot. */
static int by_algorithm(const void *first, const void *second)
{
	const struct point *a = ((const struct series *)first)->first;
	const struct point *b = ((const struct series *)second)->first;
	int order = rank_of(a->runs->family) - rank_of(b->runs->family);

	order = order ?: strcmp(a->runs->family, b->runs->family);
	order = order ?: strcmp(a->runs->algorithm, b->runs->algorithm);
	return order ?: (a > b) - (a < b);
}

static int order_plots(const struct run *a, const struct run *b)
{
	return strcmp(a->kind, b->kind)		?:
		       strcmp(a->mode, b->mode) ?:
						  strverscmp(a->other_settings, b->other_settings);
}

static int order_lines(const struct run *a, const struct run *b)
{
	int order = order_plots(a, b) ?: order_numbers(a->source->index, b->source->index);

	order = order ?: strcmp(a->algorithm, b->algorithm);
	return order ?: order_numbers(a->threads, b->threads);
}

static int by_share(const void *first, const void *second)
{
	const struct run *a = ((const struct point *)first)->runs;
	const struct run *b = ((const struct point *)second)->runs;

	return order_lines(a, b) ?: order_numbers(a->read_percent, b->read_percent);
}

static size_t gather(const struct point *point, const struct point *end, struct series *series,
		     struct frame *frame, bool along_shares)
{
	size_t count = 0;

	*frame = (struct frame){ .fewest_threads = U64_MAX,
				 .lowest_rate = INFINITY,
				 .shortest_ns = 100,
				 .longest_ns = 1000 };
	while (point < end) {
		const struct point *next = along_shares ? end_of(point, end, order_lines) :
							  end_of_series(point, end);
		struct series found = make_series(point, next);

		point = next;
		if (!found.first || (along_shares && found.first == found.last))
			continue;
		series[count++] = found;
		widen(frame, &found);
		frame->several_sources |= found.first->runs->source != series->first->runs->source;
	}
	qsort(series, count, sizeof(*series), by_algorithm);
	return count;
}

size_t find_series(const struct point *point, const struct point *end, struct series *series,
		   struct frame *frame)
{
	return gather(point, end, series, frame, false);
}

size_t find_share_series(const struct point *point, const struct point *end, struct series *series,
			 struct frame *frame)
{
	return gather(point, end, series, frame, true);
}

struct points sort_by_share(const struct points *points)
{
	const struct point *point = points->at, *end = point + points->count, *next;
	struct points shown = { xcalloc(points->count + 1, sizeof(*shown.at)) };

	for (; point < end; point = next) {
		struct series series;

		next = end_of_series(point, end);
		series = make_series(point, next);
		if (!series.shown || !kind_has_readers(point->runs->kind))
			continue;
		shown.at[shown.count] = *series.shown;
		if (series.faulty)
			shown.at[shown.count].verdict = VERDICT_VIOLATION;
		shown.count++;
	}
	qsort(shown.at, shown.count, sizeof(*shown.at), by_share);
	return shown;
}

const struct point *end_of_shares(const struct point *point, const struct point *end)
{
	return end_of(point, end, order_plots);
}
