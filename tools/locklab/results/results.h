/* SPDX-License-Identifier: GPL-2.0 */
/* The results of runs and checks, as read from files. docs/formats.md defines the format. */
#ifndef LOCKLAB_RESULTS_H
#define LOCKLAB_RESULTS_H

#include <jansson.h>

#include "base/base.h"
#include "base/properties.h"
#include "harness/names.h"

#define RESULTS_FORMAT "locklab-results"
#define RESULTS_VERSION 1
/* The newest "schema" of a run or a check that this reader knows. */
#define RESULTS_SCHEMA 1

/* Mildest first. */
enum verdict { VERDICT_PASS, VERDICT_ABORTED, VERDICT_STALL, VERDICT_VIOLATION, VERDICTS };
enum finding { FINDING_UNKNOWN, FINDING_HOLDS, FINDING_FAILS, FINDINGS };

extern const char *const verdict_names[VERDICTS];
extern const char *const finding_names[FINDINGS];

/* Where runs were made, and the user's label for them. Only runs of one source are pooled. */
struct source {
	const char *label;
	const char *engine;
	const char *kernel;
	const char *cpu_model;
	u64 cpus;
	bool emulated;
	bool simulated;
	/* Sources are numbered in order of appearance. */
	size_t index;
	struct source *next;
};

/**
 * struct origin - which algorithm a record is about; equal strings have one address
 * @name: the algorithm's own
 * @file: its path; empty for a built-in one
 * @fingerprint: of that file's text and flags; may be empty
 */
struct origin {
	const char *name;
	const char *file;
	const char *fingerprint;
};

/* A figure that a run may lack: @key of its member @object. A terminal shows those @in_brief. */
struct extra {
	const char *object;
	const char *key;
	const char *column;
	const char *heading;
	bool is_time;
	bool in_brief;
};

#define EXTRAS 11
extern const struct extra extras[EXTRAS];

/* @samples waits took at most @to_ns, and longer than those of the buckets below. */
struct bucket {
	u64 to_ns;
	u64 samples;
};

/**
 * struct run - one run
 * @source: where it was made
 * @algorithm: its name; tell_origins_apart() makes that differ for each @origin
 * @origin: what was run
 * @kind: its kind
 * @family: the algorithms that it is most like; may be empty
 * @mode: "bench" or "torture"
 * @settings: the other parameters that shape the work and are not at their defaults
 * @threads: how many
 * @hold_ns: the parameter, also part of @settings
 * @think_ns: likewise
 * @read_percent: likewise
 * @other_settings: @settings without that one
 * @seed: the parameter, but no part of @settings
 * @verdict: what it found
 * @lucky: it passed, although the algorithm has a known flaw
 * @disturbed: other work took so much of its CPUs that the timing is spoilt
 * @off_cpu_share: how much, for the thread that lost most; negative if that was not measured
 * @operations: completed
 * @elapsed_ns: in this time
 * @contended: operations that had to wait
 * @violations: seen by the detectors
 * @lost_updates: missing from the counter
 * @jain: Jain's index of the threads' operations
 * @min_share: the part of all operations that the least served thread made
 * @p50_ns: the median wait
 * @p99_ns: the 99th percentile
 * @max_ns: the longest
 * @sampled: "false" if every operation was timed, else "true"; empty if the run does not say
 * @extra: each of extras, or a negative number
 * @transfers: of cache lines, for each operation; negative unless the run was simulated
 * @remote_transfers: those of them between nodes
 * @buckets: the histogram of waits
 * @bucket_count: its length
 * @index: its place in the input
 */
struct run {
	const struct source *source;
	const char *algorithm;
	struct origin origin;
	const char *kind;
	const char *family;
	const char *mode;
	const char *settings;
	u64 threads;
	u64 hold_ns;
	u64 think_ns;
	u64 read_percent;
	const char *other_settings;
	u64 seed;
	enum verdict verdict;
	bool lucky;
	bool disturbed;
	double off_cpu_share;
	u64 operations;
	u64 elapsed_ns;
	u64 contended;
	u64 violations;
	u64 lost_updates;
	double jain;
	double min_share;
	u64 p50_ns;
	u64 p99_ns;
	u64 max_ns;
	const char *sampled;
	double extra[EXTRAS];
	double transfers;
	double remote_transfers;
	struct bucket *buckets;
	size_t bucket_count;
	size_t index;
};

/* One check. @progress_fault is empty unless progress fails. @traces and @repair may be NULL. */
struct check {
	const char *label;
	const char *algorithm;
	struct origin origin;
	const char *kind;
	const char *model;
	const char *settings;
	u64 threads;
	bool fault;
	/* No fault was found, but one is not ruled out. */
	bool undecided;
	/* The algorithm did what ends a search, such as crash. */
	bool error;
	enum finding finding[PROPERTIES];
	/* These have a bit for each property. */
	u32 faults;
	u32 left_out;
	const char *progress_fault;
	const char *max_overtakes;
	u64 states;
	json_t *traces;
	json_t *repair;
	size_t index;
};

/*
 * A run or a check that could not be made. @threads is 0 if it was left to the algorithm. @model is
 * empty for a run.
 */
struct failure {
	const char *label;
	const char *algorithm;
	struct origin origin;
	u64 threads;
	const char *mode;
	const char *model;
	const char *settings;
	const char *message;
};

/* Start with all zero. Strings are valid UTF-8 without control characters, and live in @texts. */
struct results {
	struct run *runs;
	size_t run_count;
	struct check *checks;
	size_t check_count;
	struct failure *failures;
	size_t failure_count;
	struct source *sources;
	size_t source_count;
	/* Records of a type that a later locklab added, and the last such type. */
	size_t unknown_count;
	const char *unknown_type;
	json_t *texts;
	json_t *source_keys;
};

/* record.c: add a record, or a bare result of "run --json" or "check --json". */
int results_add(struct results *results, const json_t *value, struct locklab_error *error);
void results_free(struct results *results);
/* Whether a parameter is part of &run.settings. */
bool is_setting(const char *name);

/* origins.c: where algorithms of several origins have one name, add their files to it */
void tell_origins_apart(struct results *results);
/* The same for both; and an algorithm of @now has a name of @old's only if it succeeds that one. */
void match_origins(struct results *old, struct results *now);
/* A path that has several fingerprints, or NULL. */
const char *file_of_many_versions(struct results *results);

/* read.c */
struct reading {
	/* Where the error is, if there is one. */
	size_t line;
	/* Where a record that was cut off begins, or 0. */
	size_t cut_line;
	struct locklab_error error;
};

int results_parse(struct results *results, const char *bytes, size_t size, struct reading *reading);
/* "-" is standard input. Fails with STATUS_USAGE. */
void results_read(struct results *results, const char *path);

#endif
