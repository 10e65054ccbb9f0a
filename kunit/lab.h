/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How the suites drive the module. A loaded host can keep a virtual CPU away
 * for any length of time, so no test counts on what happens within a given
 * time: it lets a run go on until the evidence is there.
 */
#ifndef LOCKLAB_KUNIT_LAB_H
#define LOCKLAB_KUNIT_LAB_H

#include <kunit/test.h>
#include <linux/time64.h>

#include "harness/catalogue.h"
#include "harness/report.h"
#include "kernel/control.h"

typedef bool lab_evidence(const struct locklab_summary *summary);

/* For a suite's init and exit: stop any run, and restore the default parameters. */
int lab_init(struct kunit *test);
void lab_exit(struct kunit *test);

int lab_try_set(struct kunit *test, const char *name, const char *value);
/* These two take "name=value name=value", and assert that all goes well. */
__printf(2, 3) void lab_set(struct kunit *test, const char *format, ...);
__printf(2, 3) void lab_start(struct kunit *test, const char *format, ...);

/* The latest run's figures: now; once @evidence holds or the run ends; at its own end. */
struct locklab_summary *lab_peek(struct kunit *test);
struct locklab_summary *lab_until(struct kunit *test, lab_evidence *evidence);
struct locklab_summary *lab_wait(struct kunit *test);
/* Bring the deadline forward to the moment when @evidence holds, and wait for the end. */
struct locklab_summary *lab_conclude(struct kunit *test, lab_evidence *evidence);

bool lab_fault_seen(const struct locklab_summary *summary);
bool lab_violation_seen(const struct locklab_summary *summary);
bool lab_progress_seen(const struct locklab_summary *summary);
/* Every phase of torture has had its turn, and the threads have met. */
bool lab_fight_seen(const struct locklab_summary *summary);

/* A report as a string. @run may be NULL for the latest. */
char *lab_report(struct kunit *test, const struct locklab_run *run,
		 int (*write)(const struct locklab_run *run, struct seq_file *file));
/* A number from the latest run's statistics. */
u64 lab_stat(struct kunit *test, const char *name);
const char *lab_refusal(struct kunit *test);
struct seq_file *lab_file(struct kunit *test);

#define EXPECT_HAS(test, text, part) lab_expect_has(test, text, part, __LINE__)
void lab_expect_has(struct kunit *test, const char *text, const char *part, int line);
void lab_expect_verdict(struct kunit *test, const struct locklab_summary *summary,
			const char *verdict);

/* specimens.c: algorithms made for the tests, for a suite's suite_init and suite_exit */
int lab_add_specimens(struct kunit_suite *suite);
void lab_remove_specimens(struct kunit_suite *suite);

#endif
