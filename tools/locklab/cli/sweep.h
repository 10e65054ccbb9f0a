/* SPDX-License-Identifier: GPL-2.0 */
/* A sweep: what was asked for, and how far it has come. */
#ifndef LOCKLAB_SWEEP_H
#define LOCKLAB_SWEEP_H

#include "cli/engine.h"
#include "results/formats.h"
#include "results/lists.h"
#include "results/text.h"

/**
 * struct sweep - a series of runs and checks
 * @batch: the engine, and once planned the runs of all repeats
 * @config: the parameters that do not vary
 * @axes: those that do, at the index that each has in locklab_parameters
 * @chose_threads: the user has named no numbers of threads
 * @subjects: the algorithms
 * @given: the options for files among them
 * @names: what each is called in results
 * @subject_count: how many
 * @repeats: runs of each measurement
 * @models: a bit for each memory model to check under
 * @check_time_ms: the limit for one check
 * @label: the user's, or NULL
 * @output: the path of the results file
 * @force: it may be replaced
 * @format: of the summary
 * @file: the results file, once it has a record
 * @started: the time, as records give it
 * @results: all that has been saved
 */
struct sweep {
	struct batch batch;
	struct locklab_config config;
	struct axis axes[LOCKLAB_ALL_PARAMETERS];
	bool chose_threads;
	struct subject *subjects;
	struct source_options given;
	const char **names;
	size_t subject_count;
	u64 repeats;
	unsigned int models;
	u64 check_time_ms;
	const char *label;
	const char *output;
	bool force;
	enum format format;

	FILE *file;
	char started[32];
	struct results results;
};

/* sweep_plan.c: these fail with STATUS_USAGE */
void sweep_vary(struct sweep *sweep, const char *parameter, const char *list);
void sweep_add_subjects(struct sweep *sweep, const char *argument);
void sweep_plan(struct sweep *sweep);

/* sweep_work.c: make the runs and checks, and save each as it ends */
void sweep_work(struct sweep *sweep);

#endif
