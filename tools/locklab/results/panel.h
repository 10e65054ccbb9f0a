/* SPDX-License-Identifier: GPL-2.0 */
/* What the plots of runs have in common: titles, the names of lines, and axes. */
#ifndef LOCKLAB_PANEL_H
#define LOCKLAB_PANEL_H

#include "results/plot.h"
#include "results/series.h"

/* More lines than colours cannot be told apart, so they go into further plots. */
#define PER_PLOT 8

extern const char *const line_colours[PER_PLOT];
extern const int line_symbols[PER_PLOT];

/* The lines of one plot. So many of them are @emulated, and so many of those @simulated. */
struct panel {
	const struct frame *frame;
	const struct series *series;
	int count;
	int emulated;
	int simulated;
};

struct panel make_panel(const struct frame *frame, const struct series *series, int count);

/* With @one_point, a plot shows only &series.shown of each line. These give the script. */
FILE *begin_lines(struct plot *plot, const struct panel *panel, const char *what, bool one_point);
FILE *begin_bars(struct plot *plot, const struct panel *panel, const char *what);
struct figure name_of_line(struct plot *plot, const struct panel *panel, int i, bool one_point);

void set_log_axis(FILE *script, char axis, double low, double high, int most_ticks,
		  struct figure (*label)(double value));
void set_thread_axis(FILE *script, const struct panel *panel);

#endif
