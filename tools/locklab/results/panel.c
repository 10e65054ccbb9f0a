// SPDX-License-Identifier: GPL-2.0
/* What the plots of runs have in common: titles, the names of lines, and axes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "results/panel.h"

/* Characters that fit across a plot, and across half of its key. */
#define NAME_LENGTH 38
#define SHORT_NAME_LENGTH 20
#define AXES_HEIGHT 300
#define ROW_HEIGHT 20
#define BAR_HEIGHT 36

/* Okabe and Ito's palette for colour-blind readers, with grey for its yellow. */
const char *const line_colours[PER_PLOT] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7",
					     "#e69f00", "#56b4e9", "#000000", "#888888" };
const int line_symbols[PER_PLOT] = { 7, 5, 9, 13, 11, 6, 4, 8 };

static const char *emulation_warning(const struct panel *panel)
{
	const char *warning = "* EMULATED or SIMULATED: not hardware timings";

	if (!panel->emulated)
		return NULL;
	if (!panel->simulated)
		warning = "* EMULATED CPUs: not hardware timings";
	else if (panel->simulated == panel->emulated)
		warning = "* SIMULATED machine: not hardware timings";
	/* Where it is true of all lines, none has a star. */
	return panel->emulated == panel->count ? warning + strlen("* ") : warning;
}

/* "mcs #2* (4)": the source if there are several, and the threads if the title is not right. */
static char *spell_name(const struct panel *panel, int i, bool one_point)
{
	const struct run *run = panel->series[i].shown->runs;
	char suffix[80] = "", *algorithm, *name;
	int at = 0;

	if (panel->frame->several_sources)
		at += sprintf(suffix + at, " #%zu", run->source->index + 1);
	if (run->source->emulated && panel->emulated < panel->count)
		at += sprintf(suffix + at, "*");
	if (one_point && run->threads != panel->frame->shown_threads)
		at += sprintf(suffix + at, " (%llu)", run->threads);
	if (one_point ? panel->series[i].shown->spoilt :
			any_spoilt(panel->series[i].first, panel->series[i].last + 1))
		at += sprintf(suffix + at, " DISTURBED");
	if (panel->series[i].faulty)
		at += sprintf(suffix + at, " FAULTY");
	algorithm = shorten(run->algorithm, max(NAME_LENGTH - at, 8));
	name = xasprintf("%s%s", algorithm, suffix);
	free(algorithm);
	return name;
}

struct figure name_of_line(struct plot *plot, const struct panel *panel, int i, bool one_point)
{
	char *name = spell_name(panel, i, one_point);
	struct figure token = plot_text(plot, name);

	free(name);
	return token;
}

static int rows_of_key(const struct panel *panel)
{
	size_t longest = 0;

	for (int i = 0; i < panel->count; i++) {
		char *name = spell_name(panel, i, true), *whole = spell_name(panel, i, false);

		longest = max(longest, max(count_characters(name), count_characters(whole)));
		free(whole);
		free(name);
	}
	return DIV_ROUND_UP(panel->count, longest > SHORT_NAME_LENGTH ? 1 : 2);
}

static FILE *begin(struct plot *plot, const struct panel *panel, const char *what, bool one_point,
		   int height, struct margins margins)
{
	u64 threads = panel->frame->shown_threads;
	char *title = one_point ? xasprintf("%s, %llu thread%s", what, threads, plural(threads)) :
				  xstrdup(what);

	plot_begin(plot, height, margins, title, emulation_warning(panel));
	free(title);
	return plot->script.file;
}

FILE *begin_lines(struct plot *plot, const struct panel *panel, const char *what, bool one_point)
{
	int rows = rows_of_key(panel), key = rows * ROW_HEIGHT + 6;
	FILE *script = begin(plot, panel, what, one_point, AXES_HEIGHT + key,
			     (struct margins){ 62, key + 54 });

	fprintf(script, "set key at screen 0.01,%d./%d top left vertical maxrows %d %s\n", key,
		plot->height, rows, "Left reverse samplen 0.6 width 17");
	fputs("set grid linetype 1 linecolor '#e4e4e4'\nset logscale xy\n", script);
	return script;
}

/* Ticks at 1, 2 and 5 times each power of ten, or at fewer of them where they would crowd. */
void set_log_axis(FILE *script, char axis, double low, double high, int most_ticks,
		  struct figure (*label)(double))
{
	static const int steps[] = { 1, 2, 5 };
	double decades = log10(high / low);
	int per_decade = 3 * decades <= most_ticks ? 3 : 1, stride = ceil(decades / most_ticks);
	const char *comma = "";

	fprintf(script, "set %crange [%e:%e]\nset %ctics (", axis, low, high, axis);
	for (int power = floor(log10(low)); power <= ceil(log10(high)); power += stride) {
		for (int i = 0; i < per_decade; i++, comma = ",") {
			double value = steps[i] * pow(10, power);

			fprintf(script, "%s'%s' %e", comma, round_figure(label(value)).text, value);
		}
	}
	fputs(")\n", script);
}

/* Each bar has its name above it. */
FILE *begin_bars(struct plot *plot, const struct panel *panel, const char *what)
{
	FILE *script = begin(plot, panel, what, true, 100 + BAR_HEIGHT * panel->count,
			     (struct margins){ 28, 54 });

	fprintf(script, "set yrange [%d:0]\nunset ytics\nunset key\n", panel->count);
	for (int i = 0; i < panel->count; i++)
		fprintf(script, "set label %s at 0,%d.25 offset 0.5,0\n",
			name_of_line(plot, panel, i, true).text, i);
	return script;
}

/* The counts that were measured, but for those that would overprint the one before. */
static void set_thread_ticks(FILE *script, const struct panel *panel)
{
	double low = panel->frame->fewest_threads, high = panel->frame->most_threads;
	double gap = pow(high / low, high < 100 ? 0.06 : 0.12), from = 0;
	const char *comma = "";

	fprintf(script, "set xrange [%e:%e]\nset xtics (", low / sqrt(gap), high * sqrt(gap));
	for (;; comma = ",") {
		const struct point *point;
		double next = INFINITY;

		for (int i = 0; i < panel->count; i++)
			for (point = panel->series[i].first; point <= panel->series[i].last;
			     point++)
				if (point->runs->threads > from)
					next = fmin(next, point->runs->threads);
		if (isinf(next))
			break;
		fprintf(script, "%s'%.0f' %e", comma, next, next);
		from = next * gap;
	}
	fputs(")\n", script);
}

void set_thread_axis(FILE *script, const struct panel *panel)
{
	const struct frame *frame = panel->frame;
	u64 cpus = panel->series->first->runs->source->cpus;
	bool shaded = !frame->several_sources && cpus && frame->most_threads > cpus;

	set_thread_ticks(script, panel);
	fputs("set xlabel offset 0,0.6 'threads", script);
	if (!frame->several_sources && !panel->simulated)
		fprintf(script, " on %llu CPU%s", cpus, plural(cpus));
	fputs(shaded ? "; in the grey they share CPUs'\n" : "'\n", script);
	if (shaded)
		fprintf(script, "set object rectangle from first %e, graph 0 to graph 1,1 %s\n",
			1.1 * cpus, "behind fillcolor '#f0f0f0' fillstyle solid noborder");
}

struct panel make_panel(const struct frame *frame, const struct series *series, int count)
{
	struct panel panel = { frame, series, count };

	for (int i = 0; i < count; i++) {
		panel.emulated += series[i].first->runs->source->emulated;
		panel.simulated += series[i].first->runs->source->simulated;
	}
	return panel;
}
