// SPDX-License-Identifier: GPL-2.0
/* Results for a spreadsheet (RFC 4180): a row for each run, check and failure. */
#include <stdlib.h>
#include <string.h>

#include "results/formats.h"

/* Scripts count on this order: a new column goes at the end. */
#define SHARED_COLUMNS "type,label,algorithm,kind,threads,settings,verdict"
#define RUN_COLUMNS                                                                 \
	",mode,hold_ns,think_ns,seed,operations,elapsed_ns,operations_per_second"   \
	",contended,violations,lost_updates,jain,min_share,wait_p50_ns,wait_p99_ns" \
	",wait_max_ns,engine,kernel,cpu_model,cpus,emulated"
#define CHECK_COLUMNS ",model,safety,progress,starvation_free,fcfs,max_overtakes,states"
#define DISTURBANCE_COLUMNS ",disturbed,off_cpu_share"
#define TRANSFER_COLUMNS ",transfers_per_operation,remote_transfers_per_operation"

/* A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text. */
static void put_text(FILE *file, const char *text)
{
	char first = text[strspn(text, " ")];
	bool formula = first && strchr("=+-@", first);

	if (!formula && !strpbrk(text, ",;\"")) {
		fprintf(file, ",%s", text);
		return;
	}
	fputs(formula ? ",\"'" : ",\"", file);
	for (; *text; text++) {
		if (*text == '"')
			putc('"', file);
		putc(*text, file);
	}
	putc('"', file);
}

static void skip(FILE *file, const char *columns)
{
	for (; *columns; columns++)
		if (*columns == ',')
			putc(',', file);
}

/* The columns after TRANSFER_COLUMNS. Only a run has @figures. */
static void end_row(FILE *file, const struct run *figures)
{
	for (int i = 0; i < EXTRAS; i++) {
		putc(',', file);
		if (figures && figures->extra[i] >= 0)
			fprintf(file, "%.15g", figures->extra[i]);
	}
	put_text(file, figures ? figures->sampled : "");
	fputs("\r\n", file);
}

static void put_subject(FILE *file, const char *type, const char *label, const char *algorithm,
			const char *kind, u64 threads)
{
	fputs(type, file);
	put_text(file, label);
	put_text(file, algorithm);
	put_text(file, kind);
	putc(',', file);
	if (threads)
		fprintf(file, "%llu", threads);
}

static void put_run(FILE *file, const struct run *run)
{
	const struct source *source = run->source;

	put_subject(file, "run", source->label, run->algorithm, run->kind, run->threads);
	put_text(file, run->settings);
	put_text(file, verdict_names[run->verdict]);
	put_text(file, run->mode);
	fprintf(file, ",%llu,%llu,%llu", run->hold_ns, run->think_ns, run->seed);
	fprintf(file, ",%llu,%llu,%.0f", run->operations, run->elapsed_ns, run_rate(run));
	fprintf(file, ",%llu,%llu,%llu", run->contended, run->violations, run->lost_updates);
	fprintf(file, ",%.6f,%.6f", run->jain, run->min_share);
	fprintf(file, ",%llu,%llu,%llu", run->p50_ns, run->p99_ns, run->max_ns);
	put_text(file, source->engine);
	put_text(file, source->kernel);
	put_text(file, source->cpu_model);
	fprintf(file, ",%llu,%s", source->cpus, source->emulated ? "true" : "false");
	skip(file, CHECK_COLUMNS ",message");
	if (run->off_cpu_share < 0)
		skip(file, DISTURBANCE_COLUMNS);
	else
		fprintf(file, ",%s,%.6f", run->disturbed ? "true" : "false", run->off_cpu_share);
	if (run->transfers < 0)
		skip(file, TRANSFER_COLUMNS);
	else
		fprintf(file, ",%.3f,%.3f", run->transfers, run->remote_transfers);
	end_row(file, run);
}

static void put_check(FILE *file, const struct check *check)
{
	put_subject(file, "check", check->label, check->algorithm, check->kind, check->threads);
	put_text(file, check->settings);
	put_text(file, describe_check(check));
	skip(file, RUN_COLUMNS);
	put_text(file, check->model);
	for (int i = 0; i < COMMON_PROPERTIES; i++)
		put_text(file, finding_names[check->finding[i]]);
	put_text(file, check->max_overtakes);
	fprintf(file, ",%llu", check->states);
	skip(file, ",message" DISTURBANCE_COLUMNS TRANSFER_COLUMNS);
	end_row(file, NULL);
}

static void put_failure(FILE *file, const struct failure *failure)
{
	put_subject(file, "error", failure->label, failure->algorithm, "", failure->threads);
	skip(file, ",settings,verdict" RUN_COLUMNS CHECK_COLUMNS);
	put_text(file, failure->message);
	skip(file, DISTURBANCE_COLUMNS TRANSFER_COLUMNS);
	end_row(file, NULL);
}

void write_csv(FILE *file, const struct report *report)
{
	const struct results *results = report->results;

	fputs(SHARED_COLUMNS RUN_COLUMNS CHECK_COLUMNS
	      ",message" DISTURBANCE_COLUMNS TRANSFER_COLUMNS,
	      file);
	for (int i = 0; i < EXTRAS; i++)
		put_text(file, extras[i].column);
	fputs(",sampled\r\n", file);
	for (size_t i = 0; i < results->run_count; i++)
		put_run(file, &results->runs[i]);
	for (size_t i = 0; i < results->check_count; i++)
		put_check(file, &results->checks[i]);
	for (size_t i = 0; i < results->failure_count; i++)
		put_failure(file, &results->failures[i]);
}
