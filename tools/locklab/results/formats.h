/* SPDX-License-Identifier: GPL-2.0 */
/* The forms in which results are shown. */
#ifndef LOCKLAB_FORMATS_H
#define LOCKLAB_FORMATS_H

#include "results/points.h"
#include "results/table.h"

/* Those that need no gnuplot come first. */
enum format { FORMAT_TABLE, FORMAT_CSV, FORMAT_KTAP, FORMAT_HTML, FORMAT_SVG, FORMATS };

extern const char *const format_names[FORMATS];

struct report {
	const struct results *results;
	struct points points;
	/* NULL for the usual one. */
	const char *title;
};

/* formats.c */
void write_report(FILE *file, enum format format, struct results *results, const char *title);

/* summary.c: the tables that a terminal and a page share */
struct table tabulate_points(const struct point *first, const struct point *end, bool brief);
struct table tabulate_checks(const struct results *results);
struct table tabulate_failures(const struct results *results);
enum tone tone_of_verdict(enum verdict verdict);
enum tone tone_of_check(const struct check *check);
void write_tables(FILE *file, const struct report *report);

void write_csv(FILE *file, const struct report *report);
void write_ktap(FILE *file, const struct report *report);
void write_page(FILE *file, const struct report *report);
void write_svg(FILE *file, const struct report *report);

/* page.c: the texts of page.css and stepper.js */
extern const char page_style[], page_script[];

/* Parts of the page: matrix.c, traces.c and figures.c */
void write_matrix(FILE *file, const struct report *report);
void write_traces(FILE *file, const struct report *report);
/* The points are those of one workload. */
/* For points from sort_by_share() up to end_of_shares(); nothing if the share does not vary. */
void write_share_figures(FILE *file, const struct point *first, const struct point *end);
void write_figures(FILE *file, const struct point *first, const struct point *end);

#endif
