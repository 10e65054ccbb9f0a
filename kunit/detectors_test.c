// SPDX-License-Identifier: GPL-2.0
/* Each detector against an algorithm that is broken for it, and against one that only seems so. */
#include "lab.h"
#include "specimens.h"

struct trial {
	const char *name;
	const char *settings;
	enum quirk quirk;
	const char *words;
};

static void start_trial(struct kunit *test, const struct trial *trial)
{
	specimen_quirk = trial->quirk;
	lab_start(test, "threads=2 cpus=0-1 algorithm=specimen_%s", trial->settings);
}

static const struct trial violations[] = {
	{ "two in a lock", "lock", LETS_ALL_IN, "overlap: " },
	{ "two in a lock on one CPU", "lock cpus=0", LETS_ALL_IN, "overlap: " },
	{ "two in an outer lock", "lock locks=2 nested=2", FIRST_LOCK_LETS_ALL_IN, "overlap: " },
	{ "two in one lock of four", "lock locks=4", FIRST_LOCK_LETS_ALL_IN, "overlap: " },
	{ "two in a message lock", "message", LETS_ALL_IN, "overlap: " },
	{ "early exit", "barrier", LETS_ALL_IN, "early_exit: " },
	{ "early exit in a benchmark", "barrier mode=bench", LETS_ALL_IN, "early_exit: " },
	{ "early exit among many", "barrier threads=12", LETS_ALL_IN, "early_exit: " },
	{ "two stop", "splitter", ALL_STOP, "bad_split: " },
	{ "all go down", "splitter", ALL_DOWN, "bad_split: " },
	{ "all go right", "splitter", ALL_RIGHT, "bad_split: " },
	{ "lost item", "await", OVERFILLS, "item_lost: " },
	{ "repeated item", "await", OVERDRAWS, "item_repeated: " },
	{ "two groups", "group", LETS_ALL_IN, "two_groups: " },
	{ "reader beside a writer", "rwlock", READS_FREELY, "writer_inside: " },
	{ "two writers", "rwlock read_percent=0", LETS_ALL_IN, "overlap: " },
	{ "torn copy", "seqlock", READS_FREELY, "torn_copy: " },
	{ "torn copy in a benchmark", "seqlock mode=bench", READS_FREELY, "torn_copy: " },
	{ "two writers of a sequence", "seqlock read_percent=0", LETS_ALL_IN, "overlap: " },
	{ "try that lies", "trylock", TRY_LIES, "overlap: " },
	{ "try that fails alone", "trylock threads=1", TRY_FAILS, "failed_alone: " },
	{ "try that fails while the other is away", "trylock", TRY_FAILS, "failed_alone: " },
	{ "read try that lies", "rwtry writers=1", TRY_LIES, "writer_inside: " },
	{ "write try that lies", "rwtry writers=2", TRY_LIES, "overlap: " },
	{ "read try that fails alone", "rwtry threads=1 read_percent=100", TRY_FAILS,
	  "failed_alone: " },
	{ "write try that fails alone", "rwtry threads=1 writers=1", TRY_FAILS, "failed_alone: " },
	{ "BUG_ON() in thread_init", "enrolled", INIT_FAILS_BUG_ON, "BUG_ON(specimen_quirk ==" },
	{ "BUG_ON() while holding the lock", "lock", FAILS_BUG_ON, "BUG_ON(specimen_quirk ==" },
	{ "BUG_ON() in a benchmark", "lock mode=bench", FAILS_BUG_ON, "assertion: " },
	{ "WARN_ON()", "lock", FAILS_WARN_ON, "WARN_ON(specimen_quirk ==" },
};

KUNIT_ARRAY_PARAM_DESC(violations, violations, name);

static void violation_is_found_and_described(struct kunit *test)
{
	const struct trial *trial = test->param_value;
	struct locklab_summary *summary;

	start_trial(test, trial);
	summary = lab_conclude(test, lab_violation_seen);
	lab_expect_verdict(test, summary, "violation");
	KUNIT_ASSERT_GT(test, summary->fault_count, 0);
	KUNIT_EXPECT_EQ(test, summary->first_fault_ns, summary->faults[0].time_ns);
	EXPECT_HAS(test, lab_report(test, NULL, locklab_report_violations), trial->words);
}

static const struct trial losses[] = {
	{ "torture", "lock", LETS_ALL_IN },
	{ "the inlined loop of bench", "lock mode=bench", LETS_ALL_IN },
	{ "bench with a hold time", "lock mode=bench hold_ns=1000", LETS_ALL_IN },
	{ "an outer lock", "lock mode=bench locks=2 nested=2", FIRST_LOCK_LETS_ALL_IN },
	{ "await", "await mode=bench hold_ns=1000", LETS_ALL_IN },
	{ "message lock", "message mode=bench hold_ns=1000", LETS_ALL_IN },
	{ "writers among readers", "rwlock mode=bench", LETS_ALL_IN },
	{ "writers of a sequence", "seqlock mode=bench", LETS_ALL_IN },
	{ "try lock", "trylock mode=bench hold_ns=1000", TRY_LIES },
};

KUNIT_ARRAY_PARAM_DESC(losses, losses, name);

static bool loss_seen(const struct locklab_summary *summary)
{
	return summary->lost_updates;
}

static void lost_updates_are_counted(struct kunit *test)
{
	struct locklab_summary *summary;

	start_trial(test, test->param_value);
	summary = lab_conclude(test, loss_seen);
	lab_expect_verdict(test, summary, "violation");
	KUNIT_EXPECT_GT(test, summary->lost_updates, 0);
	KUNIT_EXPECT_LT(test, summary->lost_updates, summary->operations);
	EXPECT_HAS(test, lab_report(test, NULL, locklab_report_violations), "lost_updates: ");
}

static const struct trial stalls[] = {
	{ "deadlock", "lock", JAMS, "deadlock or livelock" },
	{ "deadlock in a benchmark", "lock mode=bench", JAMS, "deadlock or livelock" },
	{ "deadlock that outlasts the run", "lock duration_ms=1", JAMS, "deadlock or livelock" },
	{ "deadlock of many on one CPU", "lock threads=5 cpus=0", JAMS, "deadlock or livelock" },
	{ "deadlock in unlock", "lock", JAMS_IN_UNLOCK, "waits in lock.c:" },
	{ "wait without cpu_relax", "lock", JAMS_WITHOUT_RELAXING, "waits in lock.c:" },
	{ "the same in a benchmark", "lock mode=bench", JAMS_WITHOUT_RELAXING, "waits in lock.c:" },
	{ "deadlock under outer locks", "lock locks=4 nested=3", JAMS_IN_UNLOCK,
	  "waits in lock.c:" },
	{ "livelock", "lock", JAMS_BUSILY, "deadlock or livelock" },
	{ "needless delay", "lock", TAKES_TURNS, "waits in its non-critical section" },
	{ "barrier", "barrier", JAMS, "waits in lock.c:" },
	{ "await", "await", JAMS, "waits in lock.c:" },
	{ "group lock", "group", JAMS, "waits in lock.c:" },
	{ "message lock", "message", JAMS, "waits in the workload" },
	{ "reader-writer lock", "rwlock", JAMS, "waits in lock.c:" },
	{ "endless retries", "seqlock", RETRIES_FOR_EVER, "livelock" },
	{ "endless retries in a benchmark", "seqlock mode=bench", RETRIES_FOR_EVER, "livelock" },
	{ "try that never returns while others make progress", "trylock threads=4", FIRST_TRY_JAMS,
	  "a try never returns" },
	{ "the same of a writer's", "rwtry threads=4 writers=1", FIRST_TRY_JAMS,
	  "a try never returns" },
	{ "failed try that blocks others", "rwtry threads=4", TRY_LEAKS, "waits in lock.c:" },
	{ "thread_init that waits", "enrolled threads=5", INIT_KEEPS_LOCK,
	  "thread_init never returns" },
	{ "that before a benchmark", "enrolled mode=bench", INIT_KEEPS_LOCK,
	  "thread 1 (CPU 1) waits in lock.c:" },
};

KUNIT_ARRAY_PARAM_DESC(stalls, stalls, name);

static void stall_is_found_and_described(struct kunit *test)
{
	const struct trial *trial = test->param_value;

	start_trial(test, trial);
	lab_expect_verdict(test, lab_wait(test), "stall");
	EXPECT_HAS(test, lab_report(test, NULL, locklab_report_violations), trial->words);
}

static void stall_names_the_line_where_each_thread_waits(struct kunit *test)
{
	const char *report;
	char line[64];

	start_trial(test, &stalls[0]);
	lab_wait(test);
	report = lab_report(test, NULL, locklab_report_violations);
	for (int id = 0; id < 2; id++) {
		snprintf(line, sizeof(line), "thread %d (CPU %d) waits in lock.c:%d\n", id, id,
			 specimen_jam_line);
		EXPECT_HAS(test, report, line);
	}
}

static const struct trial abuses[] = {
	{ "wait with interrupts off", "lock", JAMS_WITH_IRQS_OFF, "interrupts off" },
	{ "wait with preemption off", "lock", JAMS_WITH_PREEMPTION_OFF, "preemption" },
	{ "wait with softirqs off", "lock", JAMS_WITH_SOFTIRQS_OFF, "preemption" },
	{ "return with interrupts off", "lock", LEAVES_IRQS_OFF, "operation left" },
	{ "the same in a benchmark", "lock mode=bench", LEAVES_IRQS_OFF, "operation left" },
	{ "thread_init that waits with them off", "enrolled", JAMS_WITH_IRQS_OFF,
	  "interrupts off" },
	{ "thread_init that leaves them off", "enrolled", LEAVES_IRQS_OFF, "operation left" },
	{ "message to nobody", "message", SENDS_ASTRAY, "no such receiver" },
	{ "flood of messages", "message", FLOODS, "outbox" },
};

KUNIT_ARRAY_PARAM_DESC(abuses, abuses, name);

static void abuse_aborts_the_run(struct kunit *test)
{
	const struct trial *trial = test->param_value;
	struct locklab_summary *summary;

	start_trial(test, trial);
	summary = lab_wait(test);
	lab_expect_verdict(test, summary, "aborted");
	EXPECT_HAS(test, summary->reason, trial->words);
}

static const struct trial innocents[] = {
	{ "lock", "lock" },
	{ "holder that is paused", "lock", DOZES_ONCE },
	{ "holder that is paused past the deadline", "lock duration_ms=1", DOZES_ONCE },
	{ "slow critical section", "lock hold_ns=1ms threads=6" },
	{ "splitter", "splitter threads=3" },
	{ "await", "await" },
	{ "members of one group together", "group groups=1", LETS_ALL_IN },
	{ "readers together", "rwlock read_percent=100", READS_FREELY },
	{ "sequence lock", "seqlock" },
	{ "try lock whose holder is paused", "trylock", DOZES_ONCE },
	{ "tries of both sides", "rwtry" },
	{ "threads that enrol", "enrolled threads=12" },
	{ "the same before a benchmark", "enrolled mode=bench" },
	{ "thread_init that is paused", "enrolled", DOZES_ONCE },
	{ "lock that claims a flaw", "slandered" },
};

KUNIT_ARRAY_PARAM_DESC(innocents, innocents, name);

static void innocent_passes(struct kunit *test)
{
	const struct trial *trial = test->param_value;

	lab_set(test, "duration_ms=60");
	start_trial(test, trial);
	lab_expect_verdict(test, lab_wait(test), "pass");
	KUNIT_EXPECT_STREQ(test, lab_report(test, NULL, locklab_report_violations), "");
}

static void barrier_for_one_episode_is_never_used_twice(struct kunit *test)
{
	static const char *const modes[] = { "torture", "bench" };

	for (int i = 0; i < ARRAY_SIZE(modes); i++) {
		atomic_set(&specimen_visits, 0);
		atomic_set(&specimen_revisits, 0);
		lab_start(test, "algorithm=specimen_once threads=3 mode=%s", modes[i]);
		lab_expect_verdict(test, lab_conclude(test, lab_progress_seen), "pass");
		KUNIT_EXPECT_GE(test, atomic_read(&specimen_visits), 20);
		KUNIT_EXPECT_EQ(test, atomic_read(&specimen_revisits), 0);
	}
}

static void splitter_directions_are_tallied(struct kunit *test)
{
	u64 rounds;

	specimen_quirk = NO_QUIRK;
	lab_start(test, "algorithm=specimen_splitter threads=3");
	lab_conclude(test, lab_progress_seen);
	rounds = lab_stat(test, "rounds");
	KUNIT_EXPECT_GE(test, rounds, 5);
	KUNIT_EXPECT_EQ(test, lab_stat(test, "stop"), rounds);
	KUNIT_EXPECT_EQ(test, lab_stat(test, "down"), rounds);
	KUNIT_EXPECT_EQ(test, lab_stat(test, "right"), rounds);
}

static void await_counts_items_and_futile_entries(struct kunit *test)
{
	struct locklab_summary *summary;
	u64 items;

	specimen_quirk = NO_QUIRK;
	lab_start(test, "algorithm=specimen_await threads=2 cpus=0");
	summary = lab_conclude(test, lab_fight_seen);
	items = lab_stat(test, "items");
	/* Each item was put and taken, but for the four that the buffer can hold. */
	KUNIT_EXPECT_GE(test, summary->operations, 2 * items);
	KUNIT_EXPECT_LE(test, summary->operations, 2 * items + 4);
	KUNIT_EXPECT_GT(test, lab_stat(test, "futile_entries"), 0);
	KUNIT_EXPECT_EQ(test, lab_stat(test, "losses") + lab_stat(test, "repeats"), 0);
}

static void overtaking_is_seen_in_an_unfair_lock(struct kunit *test)
{
	specimen_quirk = NO_QUIRK;
	lab_start(test, "algorithm=specimen_lock threads=3 overtakes=1");
	while (lab_stat(test, "max_overtakes") <= 3 && locklab_state() == LOCKLAB_RUNNING)
		schedule_timeout_idle(HZ / 50);
	KUNIT_EXPECT_GT(test, lab_stat(test, "max_overtakes"), 3);
}

static void readers_that_never_share_leave_a_doubt(struct kunit *test)
{
	specimen_quirk = NO_QUIRK;
	lab_start(test, "algorithm=specimen_rwlock threads=2 cpus=0-1");
	lab_expect_verdict(test, lab_conclude(test, lab_fight_seen), "pass");
	KUNIT_EXPECT_EQ(test, lab_stat(test, "max_readers"), 1);
	EXPECT_HAS(test, lab_report(test, NULL, locklab_report_stats), "no two readers");
}

static void read_percent_sets_the_sides(struct kunit *test)
{
	static const char *const modes[] = { "torture", "bench" };
	u64 operations;

	specimen_quirk = NO_QUIRK;
	for (int i = 0; i < 2 * ARRAY_SIZE(modes); i++) {
		lab_start(test, "algorithm=specimen_rwlock mode=%s read_percent=%d", modes[i / 2],
			  i % 2 * 100);
		operations = lab_conclude(test, lab_progress_seen)->operations;
		KUNIT_EXPECT_EQ(test, lab_stat(test, "readers.operations"), i % 2 ? operations : 0);
		KUNIT_EXPECT_EQ(test, lab_stat(test, "writers.operations"), i % 2 ? 0 : operations);
	}
}

static bool each_has_operated(const struct locklab_summary *summary)
{
	return summary->fewest && lab_progress_seen(summary);
}

static void writers_fixes_the_sides(struct kunit *test)
{
	static const char *const modes[] = { "torture", "bench" };
	struct locklab_summary *summary;
	u64 reads, writes;

	specimen_quirk = NO_QUIRK;
	lab_set(test, "algorithm=specimen_rwlock cpus=0 writers=1 read_percent=0");
	for (int i = 0; i < ARRAY_SIZE(modes); i++) {
		lab_start(test, "mode=%s", modes[i]);
		summary = lab_conclude(test, each_has_operated);
		reads = lab_stat(test, "readers.operations");
		writes = lab_stat(test, "writers.operations");
		KUNIT_EXPECT_EQ(test, lab_stat(test, "threads"), 2);
		KUNIT_EXPECT_EQ(test, min(reads, writes), summary->fewest);
		KUNIT_EXPECT_EQ(test, max(reads, writes), summary->most);
	}
	lab_start(test, "threads=2 writers=2 read_percent=100");
	lab_conclude(test, lab_progress_seen);
	KUNIT_EXPECT_EQ(test, lab_stat(test, "readers.operations"), 0);
}

static void tries_of_the_sides_are_counted_in_torture_alone(struct kunit *test)
{
	specimen_quirk = NO_QUIRK;
	lab_start(test, "algorithm=specimen_rwtry threads=2 cpus=0-1");
	while (!lab_stat(test, "failed_tries") && locklab_state() == LOCKLAB_RUNNING)
		schedule_timeout_idle(HZ / 50);
	lab_expect_verdict(test, lab_conclude(test, lab_progress_seen), "pass");
	KUNIT_EXPECT_GT(test, lab_stat(test, "waits_given_up"), 0);
	KUNIT_EXPECT_GT(test, lab_stat(test, "tries"), lab_stat(test, "failed_tries"));

	specimen_quirk = TRY_LIES;
	lab_start(test, "mode=bench hold_ns=1000");
	lab_expect_verdict(test, lab_conclude(test, lab_progress_seen), "pass");
	KUNIT_EXPECT_NULL(test, strstr(lab_report(test, NULL, locklab_report_stats), "tries"));
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(violation_is_found_and_described, violations_gen_params),
	KUNIT_CASE_PARAM(lost_updates_are_counted, losses_gen_params),
	KUNIT_CASE_PARAM(stall_is_found_and_described, stalls_gen_params),
	KUNIT_CASE(stall_names_the_line_where_each_thread_waits),
	KUNIT_CASE_PARAM(abuse_aborts_the_run, abuses_gen_params),
	KUNIT_CASE_PARAM(innocent_passes, innocents_gen_params),
	KUNIT_CASE(barrier_for_one_episode_is_never_used_twice),
	KUNIT_CASE(splitter_directions_are_tallied),
	KUNIT_CASE(await_counts_items_and_futile_entries),
	KUNIT_CASE(overtaking_is_seen_in_an_unfair_lock),
	KUNIT_CASE(readers_that_never_share_leave_a_doubt),
	KUNIT_CASE(read_percent_sets_the_sides),
	KUNIT_CASE(writers_fixes_the_sides),
	KUNIT_CASE(tries_of_the_sides_are_counted_in_torture_alone),
	{}
};

static struct kunit_suite detectors_suite = {
	.name = "locklab_detectors",
	.suite_init = lab_add_specimens,
	.suite_exit = lab_remove_specimens,
	.init = lab_init,
	.exit = lab_exit,
	.test_cases = cases,
};

kunit_test_suite(detectors_suite);
