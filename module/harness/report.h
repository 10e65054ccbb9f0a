/* SPDX-License-Identifier: GPL-2.0 */
/* The results of a run. All of this may be called while it goes on. */
#ifndef LOCKLAB_REPORT_H
#define LOCKLAB_REPORT_H

#include <linux/seq_file.h>

#include "harness/run.h"

#define LOCKLAB_SCHEMA 1
#define LOCKLAB_FAULTS_SHOWN 8
#define LOCKLAB_LOST_UPDATES "lost_updates"
/* The note on a pass of an algorithm with a known flaw begins so, in saved results too. */
#define LOCKLAB_LUCKY_PASS "this pass proves nothing"
/* A run is disturbed if one thread was kept off its CPU for more millionths of it. */
#define LOCKLAB_DISTURBED_PPM 50000

/* A type of fault by name, and what a thread did that had it: with another thread, or alone. */
struct locklab_fault_words {
	const char *name;
	const char *with_other;
	const char *alone;
};

extern const struct locklab_fault_words locklab_fault_words[];

/* The sums over all threads, and what follows from them. Jain's index is in millionths. */
struct locklab_summary {
	bool finished;
	const char *verdict;
	const char *reason;
	u64 operations;
	u64 interrupt_operations;
	u64 elapsed_ns;
	u64 per_second;
	u64 contended;
	u64 spins;
	u64 violations;
	u64 lost_updates;
	u64 first_fault_ns;
	u64 jain;
	u64 fewest;
	u64 most;
	u64 off_cpu_ppm;
	bool disturbed;
	bool stalled;
	unsigned int fault_count;
	struct locklab_fault faults[LOCKLAB_FAULTS_SHOWN];
};

/* summary.c */
u64 locklab_operations(const struct locklab_run *run);
u64 locklab_interrupt_operations(const struct locklab_run *run);
u64 locklab_contended_of(const struct locklab_worker *worker, bool finished);
u64 locklab_elapsed_ns(const struct locklab_run *run);
u64 locklab_per_second(u64 count, u64 elapsed_ns);
u64 locklab_lost_updates(const struct locklab_run *run);
void locklab_summarise(const struct locklab_run *run, struct locklab_summary *summary);

/* report.c: each returns 0 or -ENOMEM */
int locklab_report_json(const struct locklab_run *run, struct seq_file *file);
int locklab_report_stats(const struct locklab_run *run, struct seq_file *file);
int locklab_report_threads(const struct locklab_run *run, struct seq_file *file);
int locklab_report_histogram(const struct locklab_run *run, struct seq_file *file);
int locklab_report_violations(const struct locklab_run *run, struct seq_file *file);

#endif
