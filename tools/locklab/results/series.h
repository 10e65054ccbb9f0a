/* SPDX-License-Identifier: GPL-2.0 */
/* The points of a workload, gathered into the lines of its plots. */
#ifndef LOCKLAB_SERIES_H
#define LOCKLAB_SERIES_H

#include "results/points.h"

/**
 * struct series - one algorithm from one source
 * @first: its point with the fewest threads that has a timing
 * @last: and that with the most
 * @shown: the one whose waits and fairness are drawn
 * @faulty: some run found a fault, so the speed of the others is no merit
 */
struct series {
	const struct point *first;
	const struct point *last;
	const struct point *shown;
	bool faulty;
};

/* What the plots of a workload share, so that they can be read side by side. */
struct frame {
	bool several_sources;
	u64 fewest_threads;
	u64 most_threads;
	u64 shown_threads;
	double lowest_rate;
	double highest_rate;
	double most_transfers;
	double most_remote_transfers;
	double shortest_ns;
	double longest_ns;
};

/* @series has room for one a point. Returns how many there are, by family and name. */
size_t find_series(const struct point *point, const struct point *end, struct series *series,
		   struct frame *frame);

/* A copy of each &series.shown of the kinds with readers, in order for the next two. */
struct points sort_by_share(const struct points *points);
/* The first point after @point that has another kind, mode or &run.other_settings. */
const struct point *end_of_shares(const struct point *point, const struct point *end);
/* As find_series(), for lines along the share of reads. One of a single point is left out. */
size_t find_share_series(const struct point *point, const struct point *end, struct series *series,
			 struct frame *frame);

#endif
