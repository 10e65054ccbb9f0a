// SPDX-License-Identifier: GPL-2.0
/* Interrupt handlers as parties, in each mode. */
#include "lab.h"
#include "specimens.h"

#include "kernel/escape.h"

#if LOCKLAB_CAN_ESCAPE

struct trial {
	const char *name;
	const char *settings;
	enum quirk quirk;
	const char *verdict;
	const char *words;
};

#define OWN_THREAD "a handler waits for the thread that it has interrupted"
#define OWN_MASK " algorithm=specimen_masking"

static const struct trial trials[] = {
	{ "masked", "masked", NO_QUIRK, "pass" },
	{ "masked, in a benchmark", "masked mode=bench", NO_QUIRK, "pass" },
	{ "masked and nested", "masked locks=4 nested=3", NO_QUIRK, "pass" },
	{ "masked, at the highest rate", "masked interrupt_hz=100000", NO_QUIRK, "pass" },
	{ "other", "other", NO_QUIRK, "pass" },
	{ "other and nested", "other locks=16 nested=16", NO_QUIRK, "pass" },
	{ "unmasked", "unmasked", NO_QUIRK, "stall", OWN_THREAD },
	{ "unmasked, on one CPU", "unmasked threads=1", NO_QUIRK, "stall", OWN_THREAD },
	{ "unmasked, in a benchmark", "unmasked mode=bench", NO_QUIRK, "stall", OWN_THREAD },
	{ "unmasked and nested", "unmasked locks=4 nested=2", NO_QUIRK, "stall", OWN_THREAD },
	{ "a handler gets in beside a thread", "masked", LETS_HANDLERS_IN, "violation",
	  "handler " },
	{ "a handler gets in over its thread", "unmasked threads=1", LETS_HANDLERS_IN, "violation",
	  "handler 1 (CPU 0) was inside together with thread 0 (CPU 0)" },
	{ "two handlers in their own lock", "other", LETS_HANDLERS_IN, "violation", "overlap: " },
	{ "the threads' lock is not theirs", "other threads=1", LETS_HANDLERS_IN, "pass" },
	{ "all CPUs jam in handlers", "other", JAMS_HANDLERS, "stall",
	  "handler 3 (CPU 1) waits in lock.c:" },
	{ "the threads under them are not blamed", "other", JAMS_HANDLERS, "stall",
	  "holds up its CPU\nstall: thread 0 (CPU 0) waits in an interrupt, under the handler" },
	{ "all CPUs jam masked", "masked", JAMS, "stall", "deadlock or livelock" },
	{ "an assertion fails", "other", FAILS_BUG_ON, "violation", "assertion: " },
	{ "the lock turns interrupts on", "masked", TURNS_IRQS_ON, "aborted",
	  "turned interrupts on" },
	{ "a mutex under the mask", "masked", TAKES_MUTEX, "aborted", "a sleeping lock" },
	{ "a mutex in a handler", "other", TAKES_MUTEX, "aborted", "a sleeping lock" },
	{ "its own mask keeps handlers out", "unmasked" OWN_MASK, NO_QUIRK, "pass" },
	{ "its own mask, nested", "unmasked locks=4 nested=3" OWN_MASK, NO_QUIRK, "pass" },
	{ "its own mask under ours", "masked" OWN_MASK, NO_QUIRK, "pass" },
	{ "it unmasks too soon", "unmasked" OWN_MASK, UNMASKS_TOO_SOON, "stall", OWN_THREAD },
	{ "it jams under its own mask", "other" OWN_MASK, JAMS, "stall", "deadlock or livelock" },
	{ "it never unmasks", "other" OWN_MASK, NEVER_UNMASKS, "aborted", "left preemption or" },
	{ "it unmasks in a handler", "other" OWN_MASK, UNMASKS_ALWAYS, "aborted",
	  "turned interrupts on" },
};

KUNIT_ARRAY_PARAM_DESC(trials, trials, name);

static bool handlers_seen(const struct locklab_summary *summary)
{
	return summary->interrupt_operations >= 100 && summary->fewest >= 100;
}

static void verdict_is_right_and_described(struct kunit *test)
{
	const struct trial *trial = test->param_value;
	struct locklab_summary *summary;

	specimen_quirk = trial->quirk;
	lab_start(test, "algorithm=specimen_lock cpus=0-1 interrupts=%s", trial->settings);
	summary = lab_conclude(test, trial->words ? lab_violation_seen : handlers_seen);
	lab_expect_verdict(test, summary, trial->verdict);
	if (!trial->words)
		KUNIT_EXPECT_EQ(test, lab_stat(test, "interrupt_operations"),
				summary->interrupt_operations);
	else if (!strcmp(trial->verdict, "aborted"))
		EXPECT_HAS(test, summary->reason, trial->words);
	else
		EXPECT_HAS(test, lab_report(test, NULL, locklab_report_violations), trial->words);
}

static void own_mask_is_pretended_without_handlers(struct kunit *test)
{
	lab_start(test, "algorithm=specimen_masking cpus=0-1 threads=5");
	lab_expect_verdict(test, lab_conclude(test, lab_fight_seen), "pass");
}

static const struct trial misfits[] = {
	{ "two threads only", "peterson", .words = "make 4, which peterson cannot serve; try " },
	{ "a barrier", "dissemination", .words = "no lock that stands alone; try " },
	{ "a crowd", "tas threads=3", .words = "each needs a CPU of its own; try threads=2" },
	{ "a thread_init", "specimen_enrolled", .words = "has a thread_init" },
	{ "a mutex", "kernel_mutex", .words = "which a handler may not; try kernel_spinlock" },
	{ "an rwsem", "kernel_rwsem interrupts=other", .words = "which a handler may not" },
	{ "a long hold", "tas hold_ns=1ms", .words = "the limit is 100000" },
	{ "a wait out of sight", "kernel_spinlock interrupts=unmasked",
	  .words = "try interrupts=masked" },
};

KUNIT_ARRAY_PARAM_DESC(misfits, misfits, name);

static void misfit_is_refused(struct kunit *test)
{
	const struct trial *trial = test->param_value;

	lab_set(test, "cpus=0-1 interrupts=masked algorithm=%s", trial->settings);
	KUNIT_EXPECT_LT(test, locklab_start(), 0);
	EXPECT_HAS(test, lab_refusal(test), trial->words);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(verdict_is_right_and_described, trials_gen_params),
	KUNIT_CASE(own_mask_is_pretended_without_handlers),
	KUNIT_CASE_PARAM(misfit_is_refused, misfits_gen_params),
	{},
};

static struct kunit_suite interrupts_suite = {
	.name = "locklab_interrupts",
	.suite_init = lab_add_specimens,
	.suite_exit = lab_remove_specimens,
	.init = lab_init,
	.exit = lab_exit,
	.test_cases = cases,
};

kunit_test_suite(interrupts_suite);

#endif
