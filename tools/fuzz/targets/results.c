// SPDX-License-Identifier: GPL-2.0
/* A results file: read, written in each form that needs no gnuplot, and compared with itself. */
#include "fuzz/fuzz.h"
#include "results/comparison.h"
#include "results/formats.h"
#include "results/text.h"

/* No text of the file's may add a row or a column. */
static void check_csv(struct results *results)
{
	size_t rows = 0, commas = 0, header = 0;
	struct buffer csv;
	bool quoted = false;

	buffer_open(&csv);
	write_report(csv.file, FORMAT_CSV, results, NULL);
	for (const char *c = buffer_close(&csv); *c; c++) {
		quoted ^= *c == '"';
		if (*c == ',' && !quoted) {
			assert(!strchr("=+-@", c[1 + (c[1] == '"')]));
			commas++;
		} else if (*c == '\n') {
			header = header ?: commas;
			assert(!quoted && commas == ++rows * header);
		}
	}
	assert(rows == 1 + results->run_count + results->check_count + results->failure_count);
	free(csv.text);
}

static void write_the_rest(struct results *results)
{
	struct report report = { results, gather_points(results) };
	struct buffer out;

	buffer_open(&out);
	write_tables(out.file, &report);
	write_ktap(out.file, &report);
	write_traces(out.file, &report);
	if (results->run_count || results->check_count)
		write_matrix(out.file, &report);
	assert(!strchr(buffer_close(&out), '\033'));
	free(out.text);
	points_free(&report.points);
}

static void compare_with_itself(struct results *results)
{
	struct comparison comparison;

	if (file_of_many_versions(results))
		return;
	comparison = compare_results(results, results, 0.05);
	assert(!comparison.with_change[CHANGE_SLOWER] && !comparison.with_change[CHANGE_BROKEN]);
	assert(!comparison.with_change[CHANGE_MISSING] && !comparison.only_new);
	comparison_free(&comparison);
}

void fuzz(char *text, size_t size)
{
	struct results results = {};
	struct reading reading;

	if (results_parse(&results, text, size, &reading)) {
		assert(*reading.error.text && reading.line);
	} else {
		check_csv(&results);
		write_the_rest(&results);
		if (results.source_count <= 1)
			compare_with_itself(&results);
	}
	results_free(&results);
}
