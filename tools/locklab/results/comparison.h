/* SPDX-License-Identifier: GPL-2.0 */
/* Two sets of results, measurement by measurement. */
#ifndef LOCKLAB_COMPARISON_H
#define LOCKLAB_COMPARISON_H

#include "results/points.h"
#include "results/statistics.h"

enum change {
	CHANGE_NONE,
	/* Noise or luck could explain what differs. */
	CHANGE_UNCLEAR,
	/* Too few runs passed undisturbed to tell. */
	CHANGE_UNKNOWN,
	CHANGE_MISSING,
	CHANGE_FASTER,
	CHANGE_MENDED,
	CHANGE_SLOWER,
	CHANGE_BROKEN,
	CHANGES
};

extern const char *const change_names[CHANGES];

/*
 * @speed is the new rate over the old, if both have one. @new is NULL if there is none, and
 * @failures counts the new ones that could not be made, as @old_failures does the old.
 */
struct run_change {
	const struct point *old;
	const struct point *new;
	size_t old_failures;
	size_t failures;
	struct estimate speed;
	enum change change;
};

/* Each side is the worst of its repeats. */
struct check_change {
	const struct check *old;
	const struct check *new;
	size_t failures;
	enum change change;
};

struct comparison {
	struct points old;
	struct points new;
	struct check *old_checks;
	struct check *new_checks;
	struct run_change *runs;
	size_t run_count;
	struct check_change *checks;
	size_t check_count;
	/* Measurements and checks that the old results lack. */
	size_t only_new;
	size_t with_change[CHANGES];
};

/* The chance that every interval of a comparison holds its true ratio. */
#define CONFIDENCE 0.95

/*
 * Each side has one source at most, and one version of each file. A change of less than the
 * fraction @threshold is none.
 */
struct comparison compare_results(struct results *old, struct results *new, double threshold);
void comparison_free(struct comparison *comparison);

#endif
