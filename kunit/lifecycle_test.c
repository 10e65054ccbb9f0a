// SPDX-License-Identifier: GPL-2.0
/* Starting, stopping and replacing runs, and the registration of algorithms. */
#include <linux/module.h>

#include "lab.h"
#include "specimens.h"

static void run_ends_at_its_deadline(struct kunit *test)
{
	struct locklab_summary *summary;

	lab_start(test, "algorithm=ticket duration_ms=30");
	summary = lab_wait(test);
	KUNIT_EXPECT_EQ(test, locklab_state(), LOCKLAB_DONE);
	lab_expect_verdict(test, summary, "pass");
	KUNIT_EXPECT_GE(test, summary->elapsed_ns, 30 * NSEC_PER_MSEC);
}

static void figures_grow_while_a_run_goes_on(struct kunit *test)
{
	struct locklab_summary *early, *late;

	lab_start(test, "algorithm=ticket");
	early = lab_until(test, lab_progress_seen);
	KUNIT_EXPECT_EQ(test, locklab_state(), LOCKLAB_RUNNING);
	lab_expect_verdict(test, early, "none");
	do {
		schedule_timeout_idle(HZ / 50);
		late = lab_peek(test);
	} while (late->operations == early->operations && !late->finished);
	KUNIT_EXPECT_GT(test, late->operations, early->operations);
	KUNIT_EXPECT_GT(test, late->elapsed_ns, early->elapsed_ns);
	KUNIT_EXPECT_EQ(test, late->lost_updates, 0);
}

static void stop_aborts_and_keeps_the_figures(struct kunit *test)
{
	struct locklab_summary *summary;

	lab_start(test, "algorithm=mcs threads=4");
	lab_until(test, lab_progress_seen);
	KUNIT_ASSERT_EQ(test, locklab_stop(), 0);
	KUNIT_EXPECT_EQ(test, locklab_state(), LOCKLAB_DONE);
	summary = lab_peek(test);
	lab_expect_verdict(test, summary, "aborted");
	KUNIT_EXPECT_STREQ(test, summary->reason, "stopped on request");
	KUNIT_EXPECT_TRUE(test, lab_progress_seen(summary));
}

static void stop_may_come_before_the_threads_are_up(struct kunit *test)
{
	for (int i = 0; i < 10; i++) {
		lab_start(test, "algorithm=ticket threads=8");
		KUNIT_ASSERT_EQ(test, locklab_stop(), 0);
		lab_expect_verdict(test, lab_peek(test), "aborted");
	}
}

static void stop_after_the_end_changes_nothing(struct kunit *test)
{
	u64 elapsed_ns;

	lab_start(test, "algorithm=tas duration_ms=1");
	elapsed_ns = lab_wait(test)->elapsed_ns;
	KUNIT_ASSERT_EQ(test, locklab_stop(), 0);
	lab_expect_verdict(test, lab_peek(test), "pass");
	KUNIT_EXPECT_EQ(test, lab_peek(test)->elapsed_ns, elapsed_ns);
}

static bool under_way(const struct locklab_summary *summary)
{
	return summary->elapsed_ns >= 10 * NSEC_PER_MSEC;
}

static void stop_reaches_a_thread_in_an_endless_pause(struct kunit *test)
{
	for (specimen_quirk = JAMS_IN_HUGE_BACKOFF; specimen_quirk <= JAMS_IN_HUGE_DELAY;
	     specimen_quirk++) {
		lab_start(test, "algorithm=specimen_lock mode=bench");
		lab_until(test, under_way);
		KUNIT_ASSERT_EQ(test, locklab_stop(), 0);
		lab_expect_verdict(test, lab_peek(test), "aborted");
	}
}

static void running_refuses_a_start_and_a_change(struct kunit *test)
{
	lab_start(test, "algorithm=tas");
	KUNIT_EXPECT_EQ(test, locklab_start(), -EBUSY);
	KUNIT_EXPECT_EQ(test, lab_try_set(test, "threads", "3"), -EBUSY);
	EXPECT_HAS(test, lab_refusal(test), "stop it first");
	KUNIT_EXPECT_EQ(test, locklab_state(), LOCKLAB_RUNNING);
}

static void refused_start_keeps_the_last_results(struct kunit *test)
{
	const char *before;

	lab_start(test, "algorithm=peterson duration_ms=5");
	lab_wait(test);
	before = lab_report(test, NULL, locklab_report_json);
	lab_set(test, "threads=3");
	KUNIT_EXPECT_EQ(test, locklab_start(), -EINVAL);
	KUNIT_EXPECT_STREQ(test, lab_report(test, NULL, locklab_report_json), before);
}

static void each_run_has_fresh_state(struct kunit *test)
{
	/* The first run ends with the lock held. */
	specimen_quirk = JAMS_IN_UNLOCK;
	lab_start(test, "algorithm=specimen_lock");
	lab_expect_verdict(test, lab_wait(test), "stall");
	specimen_quirk = NO_QUIRK;
	lab_start(test, "duration_ms=5");
	lab_expect_verdict(test, lab_wait(test), "pass");
}

static void seed_is_kept_or_chosen(struct kunit *test)
{
	lab_start(test, "algorithm=tas duration_ms=1 seed=77");
	lab_wait(test);
	KUNIT_EXPECT_EQ(test, lab_stat(test, "parameters.seed"), 77);
	lab_start(test, "seed=0");
	lab_wait(test);
	KUNIT_EXPECT_NE(test, lab_stat(test, "parameters.seed"), 0);
}

static void hold_and_think_times_are_spent(struct kunit *test)
{
	static const char *const times[] = { "hold_ns=1ms think_ns=0", "hold_ns=0 think_ns=1ms" };

	for (int i = 0; i < ARRAY_SIZE(times); i++) {
		struct locklab_summary *summary;

		lab_start(test, "algorithm=tas threads=1 mode=bench duration_ms=20 %s", times[i]);
		summary = lab_wait(test);
		KUNIT_EXPECT_LE(test, summary->operations, summary->elapsed_ns / NSEC_PER_MSEC + 1);
	}
}

static void run_holds_the_module_of_its_algorithm(struct kunit *test)
{
	int idle = module_refcount(THIS_MODULE);

	specimen_quirk = NO_QUIRK;
	lab_start(test, "algorithm=specimen_lock");
	KUNIT_EXPECT_EQ(test, module_refcount(THIS_MODULE), idle + 1);
	locklab_stop();
	KUNIT_EXPECT_EQ(test, module_refcount(THIS_MODULE), idle);
	lab_start(test, "algorithm=await lock=specimen_lock");
	KUNIT_EXPECT_EQ(test, module_refcount(THIS_MODULE), idle + 1);
	locklab_stop();
	KUNIT_EXPECT_EQ(test, module_refcount(THIS_MODULE), idle);
}

static void registration_hides_a_builtin_but_not_another_registration(struct kunit *test)
{
	struct locklab_guess guess = {};
	struct locklab_algorithm first = *locklab_find_builtin("sense_reversing", &guess), second;

	first.name = "tas";
	second = first;
	second.name = "TAS";
	lab_set(test, "algorithm=tas duration_ms=1");
	KUNIT_ASSERT_EQ(test, locklab_register(&first, THIS_MODULE), 0);
	KUNIT_EXPECT_EQ(test, locklab_register(&second, THIS_MODULE), -EEXIST);
	locklab_unregister(&second);
	KUNIT_EXPECT_EQ(test, locklab_start(), 0);
	/* It waits for the run, whose results outlive the descriptor. */
	locklab_unregister(&first);
	KUNIT_EXPECT_TRUE(test, lab_peek(test)->finished);
	EXPECT_HAS(test, lab_report(test, NULL, locklab_report_json), "\"kind\": \"barrier\"");

	lab_wait(test);
	lab_start(test, "algorithm=tas");
	EXPECT_HAS(test, lab_report(test, NULL, locklab_report_json), "\"kind\": \"lock\"");
}

static void stop_reaches_a_thread_init_that_never_returns(struct kunit *test)
{
	specimen_quirk = JAMS_IN_HUGE_DELAY;
	lab_start(test, "algorithm=specimen_enrolled threads=4");
	schedule_timeout_idle(HZ / 10);
	KUNIT_ASSERT_EQ(test, locklab_stop(), 0);
	lab_expect_verdict(test, lab_peek(test), "aborted");
	KUNIT_EXPECT_EQ(test, lab_stat(test, "operations"), 0);
}

static bool never(void *state, int me, int n)
{
	return false;
}

static void nothing(void *state, int me, int n)
{
}

static void bad_descriptor_is_refused(struct kunit *test)
{
	static const struct locklab_traits too_many = { .only_threads = LOCKLAB_MAX_THREADS + 1 };
	static const struct locklab_traits odd_flaw = { .flaw = 99 };
	static const struct locklab_traits no_init = { .needs_lock = true };
	static const struct locklab_traits read_try = { .read_trylock = never };
	static const struct locklab_traits write_try = { .write_trylock = never };
	static const struct locklab_traits enrols = { .thread_init = nothing };
	static const struct locklab_ops no_ops;
	struct locklab_guess guess = {};
	struct locklab_algorithm bad[12];

	for (int i = 0; i < ARRAY_SIZE(bad); i++)
		bad[i] = *locklab_find_builtin("tas", &guess);
	bad[0].name = "a_name_of_more_than_forty_seven_characters_in_all";
	bad[1].name = "";
	bad[2].kind = LOCKLAB_KINDS;
	bad[3].size = SIZE_MAX;
	bad[4].traits = &too_many;
	bad[5].traits = &odd_flaw;
	bad[6].traits = &no_init;
	bad[7].ops = &no_ops;
	bad[8].traits = NULL;
	bad[9].traits = &read_try;
	bad[10] = *locklab_find_builtin("seqlock", &guess);
	bad[10].traits = &write_try;
	bad[11] = *locklab_find_builtin("ricart_agrawala", &guess);
	bad[11].traits = &enrols;
	for (int i = 0; i < ARRAY_SIZE(bad); i++) {
		KUNIT_EXPECT_EQ_MSG(test, locklab_register(&bad[i], THIS_MODULE), -EINVAL, "%d", i);
		locklab_unregister(&bad[i]);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(run_ends_at_its_deadline),
	KUNIT_CASE(figures_grow_while_a_run_goes_on),
	KUNIT_CASE(stop_aborts_and_keeps_the_figures),
	KUNIT_CASE(stop_may_come_before_the_threads_are_up),
	KUNIT_CASE(stop_after_the_end_changes_nothing),
	KUNIT_CASE(stop_reaches_a_thread_in_an_endless_pause),
	KUNIT_CASE(stop_reaches_a_thread_init_that_never_returns),
	KUNIT_CASE(running_refuses_a_start_and_a_change),
	KUNIT_CASE(refused_start_keeps_the_last_results),
	KUNIT_CASE(each_run_has_fresh_state),
	KUNIT_CASE(seed_is_kept_or_chosen),
	KUNIT_CASE(hold_and_think_times_are_spent),
	KUNIT_CASE(run_holds_the_module_of_its_algorithm),
	KUNIT_CASE(registration_hides_a_builtin_but_not_another_registration),
	KUNIT_CASE(bad_descriptor_is_refused),
	{}
};

static struct kunit_suite lifecycle_suite = {
	.name = "locklab_lifecycle",
	.suite_init = lab_add_specimens,
	.suite_exit = lab_remove_specimens,
	.init = lab_init,
	.exit = lab_exit,
	.test_cases = cases,
};

kunit_test_suite(lifecycle_suite);
