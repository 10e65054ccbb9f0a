// SPDX-License-Identifier: GPL-2.0
/* The verdict matrix: the worst that each source's runs and each model's checks found. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "results/formats.h"
#include "results/text.h"

/* What one measurement or check says about @algorithm. Of those in a cell, the worst shows. */
struct entry {
	const char *algorithm;
	size_t column;
	int severity;
	const struct point *point;
	const struct check *check;
};

static int worst_first(const void *first, const void *second)
{
	const struct entry *a = first, *b = second;
	int order = strcmp(a->algorithm, b->algorithm);

	order = order ?: (a->column > b->column) - (a->column < b->column);
	return order ?: b->severity - a->severity;
}

static int severity_of(const struct check *check)
{
	if (!check->fault)
		return check->undecided;
	return check->finding[SAFETY] == FINDING_FAILS ?
		       4 :
		       2 + (check->finding[PROGRESS] == FINDING_FAILS);
}

/* The headings are the table's only cells so far. */
static size_t column_of_model(struct table *table, size_t first, const char *model)
{
	for (size_t i = first; i < table->count; i++)
		if (!strcmp(table->cells[i].text + strlen("check "), model))
			return i;
	table_add(table, TONE_PLAIN, "check %s", model);
	return table->count - 1;
}

static void list_entries(const struct report *report, struct table *table, struct entry *entry)
{
	const struct results *results = report->results;

	table_add_words(table, "algorithm");
	for (size_t i = 0; i < results->source_count; i++)
		table_add(table, TONE_PLAIN, "runs #%zu", i + 1);
	for (size_t i = 0; i < report->points.count; i++) {
		const struct point *point = &report->points.at[i];

		*entry++ = (struct entry){ point->runs->algorithm, 1 + point->runs->source->index,
					   point->verdict, .point = point };
	}
	for (size_t i = 0; i < results->check_count; i++) {
		const struct check *check = &results->checks[i];
		size_t column = column_of_model(table, 1 + results->source_count, check->model);

		*entry++ = (struct entry){ check->algorithm, column, severity_of(check),
					   .check = check };
	}
}

/* Add the cell for the entries from @entry on. Returns the first that belongs to another. */
static const struct entry *add_cell(struct table *table, const struct entry *entry,
				    const struct entry *end)
{
	const struct entry *worst = entry;
	size_t runs = 0, alike = 0;

	for (;
	     entry < end && entry->algorithm == worst->algorithm && entry->column == worst->column;
	     entry++) {
		runs += entry->point ? entry->point->count : 0;
		if (entry->point && entry->severity == worst->severity)
			alike += entry->point->with_verdict;
	}
	if (worst->check)
		table_add(table, tone_of_check(worst->check), "%s", describe_check(worst->check));
	else
		table_add(table, tone_of_verdict(worst->point->verdict), "%s %zu/%zu",
			  verdict_names[worst->point->verdict], alike, runs);
	return entry;
}

void write_matrix(FILE *file, const struct report *report)
{
	size_t count = report->points.count + report->results->check_count, columns;
	struct entry *entries = xcalloc(count, sizeof(*entries));
	const struct entry *entry = entries, *end = entries + count;
	struct table table = {};
	char *alignment;

	list_entries(report, &table, entries);
	qsort(entries, count, sizeof(*entries), worst_first);
	columns = table.count;
	alignment = xcalloc(columns + 1, 1);
	table.alignment = memset(alignment, 'l', columns);
	while (entry < end) {
		const char *algorithm = entry->algorithm;

		table_add(&table, TONE_PLAIN, "%s", algorithm);
		for (size_t column = 1; column < columns; column++) {
			if (entry < end && entry->algorithm == algorithm && entry->column == column)
				entry = add_cell(&table, entry, end);
			else
				table_add_words(&table, "");
		}
	}
	fputs("<p>The worst verdict, and how many runs had it. A run that passes proves nothing; ",
	      file);
	fputs("a check covers every interleaving within its bounds.</p>\n", file);
	table_print_html(&table, file);
	free(alignment);
	free(entries);
}
