// SPDX-License-Identifier: GPL-2.0
/* Results for kernel CI: one KTAP suite, with a test for each measurement, check and failure. */
#include <stdlib.h>
#include <string.h>

#include "results/formats.h"
#include "results/text.h"

struct suite {
	FILE *file;
	size_t count;
	bool failed;
};

/* Frees @name. A '#' in it would start a directive. */
static void put_result(struct suite *suite, bool ok, char *name, const char *label,
		       const char *directive)
{
	char *full = xasprintf("%s%s%s", label, *label ? ": " : "", name);

	for (char *c = full; (c = strchr(c, '#'));)
		*c = '_';
	fprintf(suite->file, "  %s %zu %s%s\n", ok ? "ok" : "not ok", ++suite->count, full,
		directive);
	suite->failed |= !ok;
	free(full);
	free(name);
}

static void put_timing(FILE *file, const struct point *point)
{
	fprintf(file, "; %.0f operations a second", point->rate);
	if (point->runs->source->emulated)
		fprintf(file, " (%s)", unreal_word(point->runs->source));
	fprintf(file, "%s; Jain %.3f", point->spoilt ? " (disturbed)" : "", point->jain);
	if (point->transfers >= 0)
		fprintf(file, "; %.2f transfers", point->transfers);
}

static void put_point(struct suite *suite, const struct point *point)
{
	const struct run *run = point->runs;
	char *verdict = describe_verdict(point);

	fprintf(suite->file, "  # verdict: %s", verdict);
	if (point->timed)
		put_timing(suite->file, point);
	putc('\n', suite->file);
	put_result(suite, point->verdict == VERDICT_PASS,
		   xasprintf("%s engine=%s mode=%s threads=%llu%s%s", run->algorithm,
			     run->source->engine, run->mode, run->threads,
			     *run->settings ? " " : "", run->settings),
		   run->source->label, point->verdict == VERDICT_ABORTED ? " # ERROR aborted" : "");
	free(verdict);
}

static void put_check(struct suite *suite, const struct check *check)
{
	fprintf(suite->file, "  # verdict: %s; %llu states\n", describe_check(check),
		check->states);
	put_result(suite, !check->fault,
		   xasprintf("%s check model=%s threads=%llu%s%s", check->algorithm, check->model,
			     check->threads, *check->settings ? " " : "", check->settings),
		   check->label, check->undecided ? " # SKIP undecided" : "");
}

static void put_failure(struct suite *suite, const struct failure *failure)
{
	fprintf(suite->file, "  # error: %s\n", failure->message);
	put_result(suite, false, xasprintf("%s threads=%llu", failure->algorithm, failure->threads),
		   failure->label, " # ERROR could not run");
}

void write_ktap(FILE *file, const struct report *report)
{
	const struct results *results = report->results;
	struct suite suite = { .file = file };

	fprintf(file, "KTAP version 1\n1..1\n  KTAP version 1\n  # Subtest: locklab\n  1..%zu\n",
		report->points.count + results->check_count + results->failure_count);
	for (size_t i = 0; i < report->points.count; i++)
		put_point(&suite, &report->points.at[i]);
	for (size_t i = 0; i < results->check_count; i++)
		put_check(&suite, &results->checks[i]);
	for (size_t i = 0; i < results->failure_count; i++)
		put_failure(&suite, &results->failures[i]);
	fprintf(file, "%s 1 locklab\n", suite.failed ? "not ok" : "ok");
}
