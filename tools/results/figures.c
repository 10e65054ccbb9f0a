// SPDX-License-Identifier: GPL-2.0
/* The plots of runs: throughput by threads and by the share of reads, waits, and fairness. */
#include <math.h>
#include <stdlib.h>

#include <linux/kernel.h>

#include "results/formats.h"
#include "results/plot.h"
#include "results/series.h"

/* More lines than colours cannot be told apart, so they go into further plots. */
#define PER_PLOT 8
/* Characters that fit across a plot, and across half of its key. */
#define NAME_LENGTH 38
#define SHORT_NAME_LENGTH 20
#define AXES_HEIGHT 300
#define ROW_HEIGHT 20
#define BAR_HEIGHT 36
#define RAREST_SHOWN 0.00001

/* Okabe and Ito's palette for colour-blind readers, with grey for its yellow. */
static const char *const colours[PER_PLOT] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7",
					       "#e69f00", "#56b4e9", "#000000", "#888888" };
static const int symbols[PER_PLOT] = { 7, 5, 9, 13, 11, 6, 4, 8 };

/* What one plot shows. */
struct panel {
	const struct frame *frame;
	const struct series *series;
	int count;
	int emulated;
};

static const char *emulation_warning(const struct panel *panel)
{
	if (panel->emulated == panel->count)
		return "EMULATED CPUs: not hardware timings";
	return panel->emulated ? "* EMULATED CPUs: not hardware timings" : NULL;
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

static struct figure name_of(struct plot *plot, const struct panel *panel, int i, bool one_point)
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

static FILE *begin_lines(struct plot *plot, const struct panel *panel, const char *what,
			 bool one_point)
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
static void set_log_axis(FILE *script, char axis, double low, double high, int most_ticks,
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
static FILE *begin_bars(struct plot *plot, const struct panel *panel, const char *what)
{
	FILE *script = begin(plot, panel, what, true, 100 + BAR_HEIGHT * panel->count,
			     (struct margins){ 28, 54 });

	fprintf(script, "set yrange [%d:0]\nunset ytics\nunset key\n", panel->count);
	for (int i = 0; i < panel->count; i++)
		fprintf(script, "set label %s at 0,%d.25 offset 0.5,0\n",
			name_of(plot, panel, i, true).text, i);
	return script;
}

static void add_bar(FILE *script, int i, double length, const char *label)
{
	fprintf(script, "set object rectangle from 0,%d.5 to %e,%d.85 fillcolor '%s' %s\n", i,
		length, i, colours[i], "fillstyle solid noborder");
	fprintf(script, "set label '%s' at %e,%d.68 offset 0.5,0\n", label, length, i);
}

static void draw_rate_bars(FILE *file, const struct panel *panel)
{
	struct plot plot;
	FILE *script = begin_bars(&plot, panel, "Throughput");

	for (int i = 0; i < panel->count; i++) {
		const struct point *point = panel->series[i].shown;
		char *label = xasprintf("%s, Jain %.2f", as_rate(point->rate).text, point->jain);

		add_bar(script, i, point->rate, label);
		free(label);
	}
	fprintf(script,
		"unset xtics\nset xlabel 'operations a second; Jain 1 is fair'\nplot [0:%e] -1\n",
		1.55 * panel->frame->highest_rate);
	plot_end(&plot, file);
}

/* The counts that were measured, but for those that would overprint the one before. */
static void set_thread_axis(FILE *script, const struct panel *panel)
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

static void label_thread_axis(FILE *script, const struct panel *panel)
{
	const struct frame *frame = panel->frame;
	u64 cpus = panel->series->first->runs->source->cpus;
	bool shaded = !frame->several_sources && cpus && frame->most_threads > cpus;

	fputs("set xlabel offset 0,0.6 'threads", script);
	if (!frame->several_sources)
		fprintf(script, " on %llu CPU%s", cpus, plural(cpus));
	fputs(shaded ? "; in the grey they share CPUs'\n" : "'\n", script);
	if (shaded)
		fprintf(script, "set object rectangle from first %e, graph 0 to graph 1,1 %s\n",
			1.1 * cpus, "behind fillcolor '#f0f0f0' fillstyle solid noborder");
}

static u64 threads_of(const struct run *run)
{
	return run->threads;
}

static u64 read_percent_of(const struct run *run)
{
	return run->read_percent;
}

static void put_rates(FILE *script, const struct series *line, int i,
		      u64 (*x_of)(const struct run *))
{
	const struct point *point;

	fprintf(script, "$s%d << END\n", i);
	for (point = line->first; point <= line->last; point++)
		if (point->timed)
			fprintf(script, "%llu %e %e %e\n", x_of(point->runs), point->rate,
				point->rates[0], point->rates[point->timed - 1]);
	fputs("END\n", script);
	for (point = line->first; point <= line->last; point++)
		if (point->spoilt && point->timed)
			fprintf(script, "set label at %llu,%e point pt 6 ps 1.8 lc '#b3261e'\n",
				x_of(point->runs), point->rate);
}

static void plot_rates(struct plot *plot, const struct panel *panel,
		       u64 (*x_of)(const struct run *))
{
	const struct frame *frame = panel->frame;
	FILE *script = plot->script.file;

	set_log_axis(script, 'y', frame->lowest_rate / 1.6, frame->highest_rate * 1.6, 9, as_rate);
	for (int i = 0; i < panel->count; i++)
		put_rates(script, &panel->series[i], i, x_of);
	for (int i = 0; i < panel->count; i++) {
		fprintf(script, "%s $s%d with yerrorbars pointtype -1 linecolor '%s' notitle",
			i ? "," : "plot", i, colours[i]);
		fprintf(script, ", $s%d with linespoints lw 2 ps 0.7 pt %d linecolor '%s' title %s",
			i, symbols[i], colours[i],
			name_of(plot, panel, i, x_of != threads_of).text);
	}
	putc('\n', script);
}

static void draw_throughput(FILE *file, const struct panel *panel)
{
	struct plot plot;
	FILE *script;

	if (panel->frame->fewest_threads == panel->frame->most_threads) {
		draw_rate_bars(file, panel);
		return;
	}
	script = begin_lines(&plot, panel, "Operations a second", false);
	set_thread_axis(script, panel);
	label_thread_axis(script, panel);
	plot_rates(&plot, panel, threads_of);
	plot_end(&plot, file);
}

static void draw_shares(FILE *file, const struct panel *panel)
{
	struct plot plot;
	FILE *script = begin_lines(&plot, panel, "Operations a second", true);

	fputs("unset logscale x\nset xrange [-4:104]\nset xtics 0,25,100\n", script);
	fputs("set xlabel offset 0,0.6 'reads among 100 operations'\n", script);
	plot_rates(&plot, panel, read_percent_of);
	plot_end(&plot, file);
}

static int by_time(const void *first, const void *second)
{
	const struct bucket *a = first, *b = second;

	return (a->to_ns > b->to_ns) - (a->to_ns < b->to_ns);
}

/* For each time, the share of all repeats' waits that took longer. Returns the smallest step. */
static double put_tail(FILE *script, const struct point *point, double from_ns)
{
	struct bucket *buckets = NULL;
	double total = 0, left;
	size_t count = 0;

	for (const struct run *run = point->runs; run < point->runs + point->count; run++)
		count += run->bucket_count;
	buckets = xcalloc(count + 1, sizeof(*buckets));
	count = 0;
	for (const struct run *run = point->runs; run < point->runs + point->count; run++)
		for (size_t i = 0; is_timing(point, run) && i < run->bucket_count; i++)
			buckets[count++] = run->buckets[i];
	qsort(buckets, count, sizeof(*buckets), by_time);
	for (size_t i = 0; i < count; i++)
		total += buckets[i].samples;
	left = total;
	fprintf(script, "%e 1\n", from_ns);
	for (size_t i = 0; total && i < count; i++) {
		left -= buckets[i].samples;
		if (i + 1 == count || buckets[i + 1].to_ns != buckets[i].to_ns)
			fprintf(script, "%e %e\n", fmax(buckets[i].to_ns, from_ns),
				fmax(left / total, RAREST_SHOWN / 100));
	}
	free(buckets);
	return 1 / fmax(total, 1);
}

/* gnuplot reads the label of a tick as a format. */
static struct figure as_share(double fraction)
{
	struct figure figure;

	snprintf(figure.text, sizeof(figure.text), "%g%%%%", 100 * fraction);
	return figure;
}

static void draw_waits(FILE *file, const struct panel *panel)
{
	double from_ns = panel->frame->shortest_ns / 2, rarest = 0.01;
	struct plot plot;
	FILE *script = begin_lines(&plot, panel, "Waits", true);

	for (int i = 0; i < panel->count; i++) {
		fprintf(script, "$s%d << END\n", i);
		rarest = fmin(rarest, put_tail(script, panel->series[i].shown, from_ns));
		fputs("END\n", script);
	}
	set_log_axis(script, 'x', from_ns, 2 * panel->frame->longest_ns, 6, as_time);
	set_log_axis(script, 'y', fmax(rarest, RAREST_SHOWN) / 1.5, 1.3, 6, as_share);
	fputs("set xlabel 'share that took longer than this' offset 0,0.6\n", script);
	for (int i = 0; i < panel->count; i++)
		fprintf(script, "%s $s%d with steps lw 2 linecolor '%s' title %s", i ? "," : "plot",
			i, colours[i], name_of(&plot, panel, i, true).text);
	putc('\n', script);
	plot_end(&plot, file);
}

static void draw_fairness(FILE *file, const struct panel *panel)
{
	struct plot plot;
	FILE *script = begin_bars(&plot, panel, "Fairness");

	for (int i = 0; i < panel->count; i++) {
		double served = panel->series[i].shown->least_served;

		add_bar(script, i, served, as_percent(served).text);
	}
	fputs("set xtics ('none' 0, 'half' 0.5, 'equal' 1)\n", script);
	fputs("set xlabel 'share of the least served thread' offset 0,0.6\nplot [0:1.12] -1\n",
	      script);
	plot_end(&plot, file);
}

static struct panel make_panel(const struct frame *frame, const struct series *series, int count)
{
	struct panel panel = { frame, series, count };

	for (int i = 0; i < count; i++)
		panel.emulated += series[i].first->runs->source->emulated;
	return panel;
}

void write_figures(FILE *file, const struct point *first, const struct point *end)
{
	struct series *series = xcalloc(end - first, sizeof(*series));
	struct frame frame;
	size_t count = find_series(first, end, series, &frame);

	for (size_t done = 0, panels = DIV_ROUND_UP(count, PER_PLOT); panels; panels--) {
		struct panel panel = make_panel(&frame, series + done,
						DIV_ROUND_UP(count - done, panels));

		fputs("<div class=\"figures\">\n", file);
		draw_throughput(file, &panel);
		draw_waits(file, &panel);
		draw_fairness(file, &panel);
		fputs("</div>\n", file);
		done += panel.count;
	}
	free(series);
}

void write_share_figures(FILE *file, const struct point *first, const struct point *end)
{
	struct series *series = xcalloc(end - first, sizeof(*series));
	const struct run *run = first->runs;
	struct frame frame;
	size_t count = find_share_series(first, end, series, &frame);

	if (count)
		markup(file,
		       "<h3>%s, %s mode%s%s, by the share of reads</h3>\n<div class=\"figures\">\n",
		       run->kind, run->mode, *run->other_settings ? ", " : "", run->other_settings);
	for (size_t done = 0; done < count; done += PER_PLOT) {
		struct panel panel = make_panel(&frame, series + done,
						min_t(size_t, count - done, PER_PLOT));

		draw_shares(file, &panel);
	}
	if (count)
		fputs("</div>\n", file);
	free(series);
}

/* Returns whether the results are those of one such plot. */
static bool write_share_svg(FILE *file, const struct points *points)
{
	struct points shown = sort_by_share(points);
	const struct point *end = shown.at + shown.count;
	struct series *series = xcalloc(shown.count + 1, sizeof(*series));
	struct frame frame;
	size_t count = find_share_series(shown.at, end, series, &frame);
	bool fits = count && count <= PER_PLOT &&
		    end_of_shares(points->at, points->at + points->count) ==
			    points->at + points->count;

	if (fits) {
		struct panel panel = make_panel(&frame, series, count);

		draw_shares(file, &panel);
	}
	free(series);
	free(shown.at);
	return fits;
}

void write_svg(FILE *file, const struct report *report)
{
	const struct point *first = report->points.at, *end = first + report->points.count;
	struct series *series = xcalloc(end - first + 1, sizeof(*series));
	struct frame frame;
	size_t count = find_series(first, end, series, &frame);
	struct panel panel;

	if (!count)
		fail(STATUS_USAGE,
		     "--format svg: no run passed, so there is no throughput to plot");
	if (write_share_svg(file, &report->points)) {
		free(series);
		return;
	}
	if (count > PER_PLOT || end_of_workload(first, end) != end)
		fail(STATUS_USAGE,
		     "--format svg: one plot holds up to %d lines of one kind, mode and settings; use --format html",
		     PER_PLOT);
	panel = make_panel(&frame, series, count);
	draw_throughput(file, &panel);
	free(series);
}
