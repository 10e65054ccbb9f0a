/* SPDX-License-Identifier: GPL-2.0 */
/* One plot: a gnuplot script goes in, and an SVG element comes out. */
#ifndef LOCKLAB_PLOT_H
#define LOCKLAB_PLOT_H

#include "results/text.h"

/* Pixels. At this width the text is still readable on a phone. */
#define PLOT_WIDTH 420
#define PLOT_MAX_TEXTS 16

/* Write gnuplot's commands to @script.file. */
struct plot {
	struct buffer script;
	char *texts[PLOT_MAX_TEXTS];
	unsigned int text_count;
	int height;
};

/* Pixels around the axes. */
struct margins {
	int left;
	int bottom;
};

/* @warning, unless NULL, stands under the title. */
void plot_begin(struct plot *plot, int height, struct margins margins, const char *title,
		const char *warning);

/*
 * gnuplot never sees text from a results file, since it would read markup and
 * even commands in it. This gives a quoted token to use in the script, which
 * becomes the text, escaped, in the picture.
 */
struct figure plot_text(struct plot *plot, const char *text);

void plot_end(struct plot *plot, FILE *file);

#endif
