// SPDX-License-Identifier: GPL-2.0
/* The plots of runs: throughput by threads or by reads, transfers, waits, and fairness. */
#include <math.h>
#include <stdlib.h>

#include <linux/kernel.h>

#include "results/formats.h"
#include "results/panel.h"

#define RAREST_SHOWN 0.00001
#define FEWEST_TRANSFERS 0.02
#define LABELLED_MARGIN 84

static void add_bar(FILE *script, int i, double length, const char *label)
{
	fprintf(script, "set object rectangle from 0,%d.5 to %e,%d.85 fillcolor '%s' %s\n", i,
		length, i, line_colours[i], "fillstyle solid noborder");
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
			i ? "," : "plot", i, line_colours[i]);
		fprintf(script, ", $s%d with linespoints lw 2 ps 0.7 pt %d linecolor '%s' title %s",
			i, line_symbols[i], line_colours[i],
			name_of_line(plot, panel, i, x_of != threads_of).text);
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
	plot_rates(&plot, panel, threads_of);
	plot_end(&plot, file);
}

static struct figure as_number(double number)
{
	struct figure figure;

	snprintf(figure.text, sizeof(figure.text), "%g", number);
	return figure;
}

static double transfers_at(const struct point *point, bool remote)
{
	return !point->timed ? -1 : remote ? point->remote_transfers : point->transfers;
}

static void draw_transfer_bars(struct plot *plot, const struct panel *panel, const char *what,
			       bool remote, double most)
{
	FILE *script = begin_bars(plot, panel, what);

	for (int i = 0; i < panel->count; i++) {
		double transfers = transfers_at(panel->series[i].shown, remote);

		if (transfers >= 0)
			add_bar(script, i, transfers, as_number(round(100 * transfers) / 100).text);
	}
	fprintf(script, "unset xtics\nset xlabel 'cache lines an operation'\nplot [0:%e] -1\n",
		1.2 * most);
}

/* The axis is logarithmic, so a point with hardly any is left out. */
static void draw_transfer_lines(struct plot *plot, const struct panel *panel, const char *what,
				bool remote, double most)
{
	FILE *script = begin_lines(plot, panel, what, false);
	double fewest = fmin(most, 1);

	for (int i = 0; i < panel->count; i++) {
		const struct series *line = &panel->series[i];

		fprintf(script, "$s%d << END\n", i);
		for (const struct point *point = line->first; point <= line->last; point++) {
			if (transfers_at(point, remote) < FEWEST_TRANSFERS)
				continue;
			fewest = fmin(fewest, transfers_at(point, remote));
			fprintf(script, "%llu %e\n", point->runs->threads,
				transfers_at(point, remote));
		}
		/* gnuplot would complain of a line without points. This one lies outside. */
		fputs("\n0.001 1\nEND\n", script);
	}
	set_thread_axis(script, panel);
	set_log_axis(script, 'y', fewest / 1.3, most * 1.3, 9, as_number);
	for (int i = 0; i < panel->count; i++)
		fprintf(script,
			"%s $s%d with linespoints lw 2 ps 0.7 pt %d linecolor '%s' title %s",
			i ? "," : "plot", i, line_symbols[i], line_colours[i],
			panel->series[i].first->transfers < 0 ?
				"''" :
				name_of_line(plot, panel, i, false).text);
	putc('\n', script);
}

static void draw_transfers(FILE *file, const struct panel *panel, bool remote)
{
	const char *what = remote ? "Transfers between nodes" : "Transfers an operation";
	const struct frame *frame = panel->frame;
	double most = remote ? frame->most_remote_transfers : frame->most_transfers;
	struct plot plot;

	if (!panel->simulated || most < FEWEST_TRANSFERS)
		return;
	if (frame->fewest_threads == frame->most_threads)
		draw_transfer_bars(&plot, panel, what, remote, most);
	else
		draw_transfer_lines(&plot, panel, what, remote, most);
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
	fputs("set xlabel 'wait' offset 0,0.6\n", script);
	fprintf(script, "set lmargin at screen %d./%d\n", LABELLED_MARGIN, PLOT_WIDTH);
	fputs("set label 'share that waited longer' at screen 0.025, graph 0.5 center rotate\n",
	      script);
	for (int i = 0; i < panel->count; i++)
		fprintf(script, "%s $s%d with steps lw 2 linecolor '%s' title %s", i ? "," : "plot",
			i, line_colours[i], name_of_line(&plot, panel, i, true).text);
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

static void draw_all(FILE *file, const struct frame *frame, const struct series *series,
		     size_t count)
{
	for (size_t done = 0, panels = DIV_ROUND_UP(count, PER_PLOT); panels; panels--) {
		struct panel panel = make_panel(frame, series + done,
						DIV_ROUND_UP(count - done, panels));

		fputs("<div class=\"figures\">\n", file);
		draw_throughput(file, &panel);
		draw_transfers(file, &panel, false);
		draw_transfers(file, &panel, true);
		draw_waits(file, &panel);
		draw_fairness(file, &panel);
		fputs("</div>\n", file);
		done += panel.count;
	}
}

/* Lines that do not fit into one plot are parted by family. Equal strings have one address. */
void write_figures(FILE *file, const struct point *first, const struct point *end)
{
	struct series *series = xcalloc(end - first, sizeof(*series));
	struct frame frame;
	size_t count = find_series(first, end, series, &frame);

	for (size_t done = 0, next; done < count; done = next) {
		const char *family = series[done].first->runs->family;

		for (next = done; next < count; next++)
			if (count > PER_PLOT && series[next].first->runs->family != family)
				break;
		if (next - done < count)
			markup(file, "<h4>Family: %s</h4>\n", *family ? family : "others");
		draw_all(file, &frame, series + done, next - done);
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
