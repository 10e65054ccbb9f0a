// SPDX-License-Identifier: GPL-2.0
/* Every built-in algorithm on kthreads. What to expect of each comes from its descriptor. */
#include "lab.h"

static const struct locklab_algorithm *next_where(const struct locklab_algorithm *last, char *name,
						  bool (*wanted)(const struct locklab_algorithm *))
{
	const struct locklab_algorithm *algorithm;
	bool past = !last;

	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++) {
		if (past && wanted(algorithm)) {
			strscpy(name, algorithm->name, KUNIT_PARAM_DESC_SIZE);
			break;
		}
		past |= algorithm == last;
	}
	return algorithm;
}

/* A generator of parameters is given the test since this macro came, in Linux 6.18. */
#ifdef kunit_register_params_array
#define GENERATOR(name) const void *each_##name(struct kunit *test, const void *last, char *text)
#else
#define GENERATOR(name) const void *each_##name(const void *last, char *text)
#endif

/* Define each_NAME(), which yields the algorithms @a for which @condition holds. */
#define SELECTION(name, condition)                               \
	static bool is_##name(const struct locklab_algorithm *a) \
	{                                                        \
		return condition;                                \
	}                                                        \
	static GENERATOR(name)                                   \
	{                                                        \
		return next_where(last, text, is_##name);        \
	}

static bool stands_alone(const struct locklab_algorithm *algorithm)
{
	const struct locklab_traits *traits = algorithm->traits;

	return algorithm->kind == LOCKLAB_KIND_LOCK && !traits->helper && !traits->needs_lock;
}

SELECTION(sound, !a->traits->flaw && !a->traits->one_cpu)
SELECTION(for_many, is_sound(a) && !a->traits->only_threads)
SELECTION(barrier, is_sound(a) && a->kind == LOCKLAB_KIND_BARRIER)
SELECTION(bounded, is_sound(a) && a->kind == LOCKLAB_KIND_LOCK && a->traits->max_overtakes)
SELECTION(with_a_second_side, is_sound(a) && a->kind >= LOCKLAB_KIND_RWLOCK)
SELECTION(nesting, is_with_a_second_side(a) || (is_sound(a) && stands_alone(a)))
SELECTION(sleeping, a->traits->sleeps)
SELECTION(for_one_cpu, a->traits->one_cpu)
SELECTION(elusive,
	  a->traits->flaw && (a->traits->flaw_is_elusive || a->traits->flaw_model == LOCKLAB_WEAK))
SELECTION(catchable, a->traits->flaw && !is_elusive(a))

/* @wanted, or else the nearest smaller count that the algorithm takes. */
static unsigned int threads_near(const struct locklab_algorithm *algorithm, unsigned int wanted)
{
	struct locklab_error error;

	while (wanted > 1 && locklab_check_threads(algorithm, wanted, &error))
		wanted--;
	return wanted;
}

static void expect_clean_pass(struct kunit *test, const struct locklab_summary *summary)
{
	lab_expect_verdict(test, summary, "pass");
	KUNIT_EXPECT_GT(test, summary->operations, 0);
	KUNIT_EXPECT_LE(test, summary->contended, summary->operations);
	KUNIT_EXPECT_EQ(test, summary->first_fault_ns, 0);
}

static void sound_passes_torture_with_contention(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;

	lab_start(test, "algorithm=%s", algorithm->name);
	expect_clean_pass(test, lab_conclude(test, lab_fight_seen));
}

static void sound_passes_bench(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;

	lab_start(test, "algorithm=%s mode=bench", algorithm->name);
	expect_clean_pass(test, lab_conclude(test, lab_progress_seen));
	KUNIT_EXPECT_GT(test, lab_stat(test, "wait_ns.samples"), 0);
}

static void sound_passes_with_more_threads_than_cpus(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;

	lab_start(test, "algorithm=%s cpus=0-1 threads=%u", algorithm->name,
		  threads_near(algorithm, 5));
	expect_clean_pass(test, lab_conclude(test, lab_fight_seen));
}

static bool all_took_turns(const struct locklab_summary *summary)
{
	return summary->fewest >= 20 && summary->elapsed_ns >= 60 * NSEC_PER_MSEC;
}

static void sound_passes_nested(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;

	lab_start(test, "algorithm=%s locks=4 nested=3", algorithm->name);
	/* A wait in the kernel's own code may go unseen. */
	expect_clean_pass(test,
			  lab_conclude(test, algorithm->traits->module_only ? all_took_turns :
									      lab_fight_seen));
}

static bool many_operations_seen(const struct locklab_summary *summary)
{
	return summary->operations >= 1000;
}

static void each_operation_takes_its_share_of_the_locks(struct kunit *test)
{
	const struct locklab_run *run;
	u64 operations, sum = 0;

	lab_start(test, "algorithm=ticket threads=1 mode=bench locks=4 nested=3");
	operations = lab_conclude(test, many_operations_seen)->operations;
	run = locklab_get_run();
	for (int lock = 0; lock < 4; lock++) {
		KUNIT_EXPECT_GT(test, run->section[lock].counter, operations / 2);
		KUNIT_EXPECT_LT(test, run->section[lock].counter, operations);
		sum += run->section[lock].counter;
	}
	locklab_put_run();
	KUNIT_EXPECT_EQ(test, sum, 3 * operations);
}

static void sleeping_lock_may_be_held_for_long(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;

	lab_start(test, "algorithm=%s cpus=0-1 threads=5 hold_ns=1ms", algorithm->name);
	expect_clean_pass(test, lab_conclude(test, lab_fight_seen));
}

/* So many threads that the kernel has to allocate their stacks, and on no pretended node. */
static void pretended_nodes_are_only_reported(struct kunit *test)
{
	lab_start(test, "algorithm=cohort threads=16 nodes=4");
	expect_clean_pass(test, lab_conclude(test, lab_progress_seen));
	KUNIT_EXPECT_EQ(test, lab_stat(test, "parameters.nodes"), 4);
}

static void lone_thread_passes(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;

	lab_start(test, "algorithm=%s threads=1", algorithm->name);
	expect_clean_pass(test, lab_conclude(test, lab_progress_seen));
}

/*
 * Two cycles of torture's phases. In each another thread sleeps between
 * episodes, while the rest hurry ahead into the next one.
 */
static bool many_episodes_seen(const struct locklab_summary *summary)
{
	return summary->fewest >= 100 && summary->elapsed_ns >= 60 * NSEC_PER_MSEC;
}

static void barrier_holds_with_one_thread_far_behind(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;
	struct locklab_summary *summary;

	lab_start(test, "algorithm=%s threads=%u", algorithm->name, threads_near(algorithm, 4));
	summary = lab_conclude(test, many_episodes_seen);
	expect_clean_pass(test, summary);
	KUNIT_EXPECT_LE(test, summary->most - summary->fewest, 1);
	KUNIT_EXPECT_EQ(test, lab_stat(test, "episodes"), summary->fewest);
	KUNIT_EXPECT_GE(test, lab_stat(test, "wait_ns.max"), 50 * NSEC_PER_USEC);
}

/* Where each keeps the 32-bit count of the tickets that it has given out. */
static const struct dispenser {
	const char *name;
	size_t offset;
} dispensers[] = { { "ticket", 0 }, { "anderson", SMP_CACHE_BYTES } };

KUNIT_ARRAY_PARAM_DESC(dispensers, dispensers, name);

static void tickets_stay_right_across_the_wrap(struct kunit *test)
{
	const struct dispenser *dispenser = test->param_value;
	struct locklab_summary *summary;
	u32 drawn;

	/* Three is no divisor of 2^32. */
	lab_start(test, "algorithm=%s threads=3", dispenser->name);
	summary = lab_conclude(test, lab_fight_seen);
	expect_clean_pass(test, summary);
	drawn = *(u32 *)(locklab_get_run()->state + dispenser->offset);
	locklab_put_run();
	/* The count began at -2, and each thread may have drawn a ticket that it never used. */
	KUNIT_EXPECT_LE(test, drawn + 2 - (u32)summary->operations, 3);
}

static void overtaking_stays_within_the_claim(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;
	unsigned int threads = threads_near(algorithm, 3);

	lab_start(test, "algorithm=%s threads=%u overtakes=1", algorithm->name, threads);
	expect_clean_pass(test, lab_conclude(test, lab_fight_seen));
	/* The count is made in the critical section, so it includes a thread already inside. */
	KUNIT_EXPECT_LE(test, lab_stat(test, "max_overtakes"),
			algorithm->traits->max_overtakes(threads));
}

static void readers_share_or_retry_and_tries_fail(struct kunit *test)
{
	static const struct {
		const char *name;
		u64 least;
	} evidence[LOCKLAB_KINDS] = {
		[LOCKLAB_KIND_RWLOCK] = { "max_readers", 2 },
		[LOCKLAB_KIND_SEQLOCK] = { "retries", 1 },
		[LOCKLAB_KIND_TRYLOCK] = { "failed_tries", 1 },
	};
	const struct locklab_algorithm *algorithm = test->param_value;
	const char *name = evidence[algorithm->kind].name;
	u64 least = evidence[algorithm->kind].least;

	lab_start(test, "algorithm=%s threads=2 cpus=0-1", algorithm->name);
	while (lab_stat(test, name) < least && locklab_state() == LOCKLAB_RUNNING)
		schedule_timeout_idle(HZ / 50);
	expect_clean_pass(test, lab_conclude(test, lab_progress_seen));
	KUNIT_EXPECT_GE(test, lab_stat(test, name), least);
}

static void one_cpu_lock_holds_on_one_cpu_only(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;

	lab_start(test, "algorithm=%s threads=3 cpus=1", algorithm->name);
	expect_clean_pass(test, lab_conclude(test, all_took_turns));
	lab_start(test, "cpus=0-1");
	lab_expect_verdict(test, lab_conclude(test, lab_fault_seen), "violation");
}

static void flaw_is_caught(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;
	enum locklab_flaw flaw = algorithm->traits->flaw;
	struct locklab_summary *summary;

	lab_start(test, "algorithm=%s", algorithm->name);
	summary = lab_conclude(test, lab_fault_seen);
	KUNIT_EXPECT_GT(test, summary->first_fault_ns, 0);
	/* One that is unsafe may also jam, and do so first. */
	if (flaw == LOCKLAB_UNSAFE && (algorithm->traits->claims & LOCKLAB_PROGRESS))
		lab_expect_verdict(test, summary, "violation");
	else if (algorithm->traits->claims & LOCKLAB_SAFE && flaw != LOCKLAB_UNSAFE)
		lab_expect_verdict(test, summary, "stall");
	else
		KUNIT_EXPECT_TRUE(test, summary->stalled || lab_fault_seen(summary));
	if (flaw == LOCKLAB_NEEDLESS_DELAY)
		EXPECT_HAS(test, summary->reason, "needless delay");
}

static void elusive_flaw_is_caught_or_the_pass_is_disowned(struct kunit *test)
{
	const struct locklab_algorithm *algorithm = test->param_value;
	struct locklab_summary *summary;
	const char *stats;

	lab_start(test, "algorithm=%s duration_ms=40", algorithm->name);
	summary = lab_wait(test);
	if (summary->stalled || lab_fault_seen(summary))
		return;
	stats = lab_report(test, NULL, locklab_report_stats);
	lab_expect_verdict(test, summary, "pass");
	EXPECT_HAS(test, stats, "proves nothing");
	EXPECT_HAS(test, stats, "locklab check");
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(sound_passes_torture_with_contention, each_sound),
	KUNIT_CASE_PARAM(sound_passes_bench, each_sound),
	KUNIT_CASE_PARAM(sound_passes_with_more_threads_than_cpus, each_for_many),
	KUNIT_CASE_PARAM(lone_thread_passes, each_for_many),
	KUNIT_CASE_PARAM(sound_passes_nested, each_nesting),
	KUNIT_CASE(each_operation_takes_its_share_of_the_locks),
	KUNIT_CASE_PARAM(sleeping_lock_may_be_held_for_long, each_sleeping),
	KUNIT_CASE(pretended_nodes_are_only_reported),
	KUNIT_CASE_PARAM(barrier_holds_with_one_thread_far_behind, each_barrier),
	KUNIT_CASE_PARAM(tickets_stay_right_across_the_wrap, dispensers_gen_params),
	KUNIT_CASE_PARAM(overtaking_stays_within_the_claim, each_bounded),
	KUNIT_CASE_PARAM(readers_share_or_retry_and_tries_fail, each_with_a_second_side),
	KUNIT_CASE_PARAM(one_cpu_lock_holds_on_one_cpu_only, each_for_one_cpu),
	KUNIT_CASE_PARAM(flaw_is_caught, each_catchable),
	KUNIT_CASE_PARAM(elusive_flaw_is_caught_or_the_pass_is_disowned, each_elusive),
	{}
};

static struct kunit_suite catalogue_suite = {
	.name = "locklab_catalogue",
	.init = lab_init,
	.exit = lab_exit,
	.test_cases = cases,
};

kunit_test_suite(catalogue_suite);
