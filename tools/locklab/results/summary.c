// SPDX-License-Identifier: GPL-2.0
/* Results as tables: a row for each measurement, check and failure. */
#include <stdlib.h>
#include <string.h>

#include "results/formats.h"
#include "results/text.h"

enum tone tone_of_verdict(enum verdict verdict)
{
	if (verdict == VERDICT_PASS)
		return TONE_GOOD;
	return verdict == VERDICT_ABORTED ? TONE_DOUBT : TONE_BAD;
}

enum tone tone_of_check(const struct check *check)
{
	if (check->fault)
		return TONE_BAD;
	return check->undecided ? TONE_DOUBT : TONE_GOOD;
}

static void add_timing(struct table *table, const struct point *point)
{
	double spread = (point->rates[point->timed - 1] - point->rates[0]) / point->rate;

	table_add(table, TONE_PLAIN, "%s%s", point->spoilt ? "~" : "", as_rate(point->rate).text);
	table_add(table, TONE_PLAIN, "%s", point->timed > 1 ? as_percent(spread).text : "-");
	table_add(table, TONE_PLAIN, "%.3f", point->jain);
	table_add(table, TONE_PLAIN, "%s", as_percent(point->least_served).text);
	table_add(table, TONE_PLAIN, "%s", as_time(point->p50_ns).text);
	table_add(table, TONE_PLAIN, "%s", as_time(point->p99_ns).text);
}

static void add_transfers(struct table *table, const struct point *point)
{
	if (!point->timed || point->transfers < 0) {
		table_add_words(table, "-|-");
		return;
	}
	table_add(table, TONE_PLAIN, "%.2f", point->transfers);
	table_add(table, TONE_PLAIN, "%.2f", point->remote_transfers);
}

/* A column that no point has a figure for is left out. Returns a mask of the others. */
static unsigned int choose_extras(const struct point *first, const struct point *end, bool brief)
{
	unsigned int chosen = 0;

	for (const struct point *point = first; point < end; point++)
		for (int i = 0; i < EXTRAS; i++)
			if (point->extra[i] >= 0 && (extras[i].in_brief || !brief))
				chosen |= 1U << i;
	return chosen;
}

static void add_extra(struct table *table, const struct extra *extra, double figure)
{
	if (figure < 0)
		table_add_words(table, "-");
	else if (extra->is_time)
		table_add_words(table, as_time(figure).text);
	else
		table_add(table, TONE_PLAIN, "%.2f", figure);
}

/* Nothing disturbs a simulation, so its table has other columns there. */
struct table tabulate_points(const struct point *first, const struct point *end, bool brief)
{
	unsigned int chosen = choose_extras(first, end, brief);
	bool simulated = first->runs->source->simulated;
	static char alignment[EXTRAS + 16];
	struct table table = { .alignment = alignment };

	table_add_words(&table, "algorithm|threads|ops/s|spread|Jain|least served|wait p50|p99");
	for (int i = 0; i < EXTRAS; i++)
		if (chosen & 1U << i)
			table_add_words(&table, extras[i].heading);
	table_add_words(&table,
			simulated ? "runs|transfers|remote|verdict" : "runs|disturbed|verdict");
	memset(alignment, 'r', table.count);
	alignment[0] = 'l';
	alignment[table.count - 1] = 'l';
	alignment[table.count] = '\0';
	for (const struct point *point = first; point < end; point++) {
		char *verdict = describe_verdict(point);

		table_add(&table, TONE_PLAIN, "%s", point->runs->algorithm);
		table_add(&table, TONE_PLAIN, "%llu", point->runs->threads);
		if (point->timed)
			add_timing(&table, point);
		else
			table_add_words(&table, "-|-|-|-|-|-");
		for (int i = 0; i < EXTRAS; i++)
			if (chosen & 1U << i)
				add_extra(&table, &extras[i], point->extra[i]);
		table_add(&table, TONE_PLAIN, "%zu", point->count);
		if (simulated)
			add_transfers(&table, point);
		else
			table_add(&table, point->disturbed ? TONE_DOUBT : TONE_PLAIN, "%zu",
				  point->disturbed);
		table_add(&table, tone_of_verdict(point->verdict), "%s", verdict);
		free(verdict);
	}
	return table;
}

static void add_name(struct table *table, const char *algorithm, const char *settings,
		     const char *label)
{
	table_add(table, TONE_PLAIN, "%s%s%s%s%s%s", algorithm, *settings ? " " : "", settings,
		  *label ? " (" : "", label, *label ? ")" : "");
}

/* Nobody queues at a barrier or a splitter, so the order of entry means nothing there. */
static void add_findings(struct table *table, const struct check *check)
{
	bool queues = kind_queues(check->kind);

	for (int property = 0; property < COMMON_PROPERTIES; property++)
		table_add(table, TONE_PLAIN, "%s",
			  queues || property <= PROGRESS ? finding_names[check->finding[property]] :
							   "-");
	table_add(table, TONE_PLAIN, "%s", queues ? check->max_overtakes : "-");
}

struct table tabulate_checks(const struct results *results)
{
	const struct check *checks = results->checks;
	struct table table = { .alignment = "llrlllllrr" };
	bool labels_differ = false;

	for (size_t i = 1; i < results->check_count; i++)
		labels_differ |= checks[i].label != checks[0].label;
	table_add_words(&table, "algorithm|model|threads|verdict|safety|progress");
	table_add_words(&table, "starvation-free|FCFS|overtakes|states");
	for (size_t i = 0; i < results->check_count; i++) {
		const struct check *check = &checks[i];

		add_name(&table, check->algorithm, check->settings,
			 labels_differ ? check->label : "");
		table_add(&table, TONE_PLAIN, "%s", check->model);
		table_add(&table, TONE_PLAIN, "%llu", check->threads);
		table_add(&table, tone_of_check(check), "%s", describe_check(check));
		add_findings(&table, check);
		table_add(&table, TONE_PLAIN, "%llu", check->states);
	}
	return table;
}

struct table tabulate_failures(const struct results *results)
{
	struct table table = { .alignment = "lrl" };

	table_add_words(&table, "algorithm|threads|could not run");
	for (size_t i = 0; i < results->failure_count; i++) {
		const struct failure *failure = &results->failures[i];

		add_name(&table, failure->algorithm, "", failure->label);
		table_add(&table, TONE_PLAIN, "%s",
			  failure->threads ? as_count(failure->threads).text : "-");
		table_add(&table, TONE_PLAIN, "%s", failure->message);
	}
	return table;
}

static void write_table(FILE *file, struct table table, const char **gap)
{
	fputs(*gap, file);
	table_print(&table, file);
	*gap = "\n";
}

void write_tables(FILE *file, const struct report *report)
{
	const struct point *point = report->points.at, *end = point + report->points.count, *next;
	const char *gap = "";

	for (; point < end; point = next) {
		char *source = describe_source(point->runs->source);
		char *workload = describe_workload(point->runs);

		next = end_of_source(point, end);
		fprintf(file, "%s%s\n%s\n", gap, source, workload);
		if (point->runs->source->emulated)
			fprintf(file, "%s timings: compare them only with each other\n",
				unreal_word(point->runs->source));
		gap = "";
		write_table(file, tabulate_points(point, next, true), &gap);
		if (any_spoilt(point, next))
			fputs("~ other work disturbed every such run: the timing is spoilt\n",
			      file);
		free(source);
		free(workload);
	}
	if (report->results->check_count)
		write_table(file, tabulate_checks(report->results), &gap);
	if (report->results->failure_count)
		write_table(file, tabulate_failures(report->results), &gap);
}
