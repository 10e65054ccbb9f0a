// SPDX-License-Identifier: GPL-2.0
/* Histograms, totals, fairness and verdicts, from counters that are set by hand. */
#include <linux/prandom.h>
#include <linux/sort.h>

#include "harness/output.h"
#include "lab.h"

#define SEED 1965
#define SAMPLES 500

static int seed_random(struct kunit *test)
{
	test->priv = kunit_kzalloc(test, sizeof(struct rnd_state), GFP_KERNEL);
	if (!test->priv)
		return -ENOMEM;
	prandom_seed_state(test->priv, SEED);
	return 0;
}

/* Below 2^@bits, with each magnitude as likely as any other. */
static u64 any_value(struct kunit *test, unsigned int bits)
{
	u64 value;

	prandom_bytes_state(test->priv, &value, sizeof(value));
	return value >> (64 - bits + prandom_u32_state(test->priv) % bits);
}

static struct locklab_histogram *new_histogram(struct kunit *test)
{
	struct locklab_histogram *histogram = kunit_kzalloc(test, sizeof(*histogram), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, histogram);
	return histogram;
}

static void buckets_tile_all_values(struct kunit *test)
{
	struct locklab_histogram *histogram = new_histogram(test);
	u64 next = 0;

	histogram->max = U64_MAX;
	for (unsigned int i = 0; i < LOCKLAB_BUCKETS; i++) {
		u64 start = locklab_bucket_start(i), end = locklab_bucket_end(histogram, i);

		KUNIT_ASSERT_EQ(test, start, next);
		KUNIT_ASSERT_EQ(test, locklab_bucket_of(start), i);
		KUNIT_ASSERT_EQ(test, locklab_bucket_of(end), i);
		next = end + 1;
	}
	KUNIT_EXPECT_EQ(test, next - 1, U64_MAX);
}

static void empty_histogram_gives_zero(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, locklab_quantile(new_histogram(test), 990), 0);
}

static int compare(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

static void any_percentile_is_at_most_an_eighth_above_the_exact_one(struct kunit *test)
{
	u64 *values = kunit_kcalloc(test, SAMPLES, sizeof(*values), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, values);
	for (int count = 1; count <= SAMPLES; count += 1 + count / 3) {
		struct locklab_histogram *histogram = new_histogram(test);

		for (int i = 0; i < count; i++) {
			values[i] = any_value(test, 33);
			locklab_histogram_add(histogram, values[i], LOCKLAB_WEIGHT_OF_ONE);
		}
		sort(values, count, sizeof(*values), compare, NULL);
		for (int percent = 1; percent <= 100; percent++) {
			u64 exact = values[DIV_ROUND_UP(count * percent, 100) - 1];
			u64 found = locklab_quantile(histogram, 10 * percent);

			KUNIT_ASSERT_GE(test, found, exact);
			KUNIT_ASSERT_LE(test, found, exact + exact / 8);
		}
		KUNIT_ASSERT_EQ(test, locklab_quantile(histogram, 1000), values[count - 1]);
	}
}

static void merging_parts_equals_adding_to_one(struct kunit *test)
{
	struct locklab_histogram *part[] = { new_histogram(test), new_histogram(test) };
	struct locklab_histogram *whole = new_histogram(test);

	for (int i = 0; i < SAMPLES; i++) {
		u64 value = any_value(test, 64);

		locklab_histogram_add(part[prandom_u32_state(test->priv) & 1], value, 1 + i);
		locklab_histogram_add(whole, value, 1 + i);
	}
	locklab_histogram_merge(part[0], part[1]);
	KUNIT_EXPECT_MEMEQ(test, part[0], whole, sizeof(*whole));
	KUNIT_EXPECT_EQ(test, whole->samples, SAMPLES);
}

static void weights_decide_the_quantiles_and_the_share_of_the_samples(struct kunit *test)
{
	struct locklab_histogram *histogram = new_histogram(test);

	locklab_histogram_add(histogram, 5, 995);
	for (int i = 0; i < 5; i++)
		locklab_histogram_add(histogram, 7000, 1);
	KUNIT_EXPECT_EQ(test, locklab_quantile(histogram, 990), 5);
	KUNIT_EXPECT_EQ(test, locklab_quantile(histogram, 999), 7000);
	locklab_histogram_level(histogram);
	KUNIT_EXPECT_EQ(test, histogram->weight[locklab_bucket_of(5)], 5);
	KUNIT_EXPECT_EQ(test, histogram->weight[locklab_bucket_of(7000)], 1);
}

KUNIT_DEFINE_ACTION_WRAPPER(destroy_run, locklab_run_destroy, struct locklab_run *);

/* A run of a lock that lasted two seconds, though no thread ever worked on it. */
static struct locklab_run *paper_run(struct kunit *test, int threads)
{
	static const struct locklab_cpu cpus[] = { { .id = 4 }, { .id = 7 } };
	struct locklab_guess guess = {};
	struct locklab_plan plan = {
		.config = LOCKLAB_DEFAULT_CONFIG,
		.algorithm = locklab_find_builtin("tas", &guess),
		.cpus = cpus,
		.cpu_count = ARRAY_SIZE(cpus),
		.machine.engine = "paper",
	};
	struct locklab_error error;
	struct locklab_run *run;

	plan.config.threads = threads;
	KUNIT_ASSERT_EQ(test, locklab_run_create(&run, &plan, &error), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, destroy_run, run), 0);
	run->started = true;
	run->start_ns = NSEC_PER_SEC;
	run->end_ns = 3 * NSEC_PER_SEC;
	run->stop = LOCKLAB_FINISHED;
	return run;
}

static void credit(struct locklab_run *run, int thread, u64 operations)
{
	run->worker[thread]->thread.operations += operations;
	run->section->counter += operations;
}

static struct locklab_summary finish(struct locklab_run *run)
{
	struct locklab_summary summary;

	locklab_run_finish(run);
	locklab_summarise(run, &summary);
	return summary;
}

static void totals_rate_and_shares_are_exact(struct kunit *test)
{
	struct locklab_run *run = paper_run(test, 3);
	struct locklab_summary summary;

	for (int id = 0; id < 3; id++) {
		credit(run, id, 100 * (id + 1));
		run->worker[id]->thread.contended = 10;
		run->worker[id]->thread.spins = 7;
	}
	/* This one was cut off in a wait, which belongs to no operation. */
	run->worker[0]->thread.calm_from = 101;
	summary = finish(run);
	KUNIT_EXPECT_EQ(test, summary.operations, 600);
	KUNIT_EXPECT_EQ(test, summary.per_second, 300);
	KUNIT_EXPECT_EQ(test, summary.contended, 29);
	KUNIT_EXPECT_EQ(test, summary.spins, 21);
	EXPECT_HAS(test, lab_report(test, run, locklab_report_json),
		   "{\"jain\": 0.857142, \"min_share\": 0.166666, \"max_share\": 0.500000}");
}

static void mean_wait_is_per_operation_and_within_the_run(struct kunit *test)
{
	struct locklab_run *run = paper_run(test, 2);

	credit(run, 0, 10);
	locklab_histogram_add(&run->worker[0]->wait, 100, 10 * LOCKLAB_WEIGHT_OF_ONE);
	/* The other thread has starved. */
	locklab_histogram_add(&run->worker[1]->wait, 2 * NSEC_PER_SEC, LOCKLAB_WEIGHT_OF_ONE);
	finish(run);
	EXPECT_HAS(test, lab_report(test, run, locklab_report_json), "\"mean\": 200000100,");
	locklab_histogram_add(&run->worker[0]->wait, NSEC_PER_SEC, 10 * LOCKLAB_WEIGHT_OF_ONE);
	EXPECT_HAS(test, lab_report(test, run, locklab_report_json), "\"mean\": 400000000,");
	EXPECT_HAS(test, lab_report(test, run, locklab_report_stats), "inflated         true");
}

static void counters_are_per_operation_or_null(struct kunit *test)
{
	struct locklab_run *run = paper_run(test, 2);
	const char *report;

	for (int id = 0; id < 2; id++) {
		struct locklab_counter *counter = run->worker[id]->counter;

		credit(run, id, 10);
		counter[0] = (struct locklab_counter){ .total = 25, .is_counted = true };
		counter[1] = (struct locklab_counter){ .total = 25, .is_counted = id };
		counter[2] = (struct locklab_counter){ .is_counted = true };
	}
	finish(run);
	report = lab_report(test, run, locklab_report_json);
	EXPECT_HAS(test, report, "\"cycles\": 2.500000, \"instructions\": null, ");
	EXPECT_HAS(test, report, "\"cache_misses\": null, \"note\": \"perf had no counter");
}

/* When k of n threads share the work equally, Jain's index is k/n, however large the counts. */
static void jain_index_is_the_fraction_that_is_served(struct kunit *test)
{
	for (int threads = 1; threads <= LOCKLAB_MAX_THREADS; threads *= 4) {
		struct locklab_run *run = paper_run(test, threads);

		for (int round = 0; round < 8; round++) {
			int served = round ? 1 + prandom_u32_state(test->priv) % threads : threads;
			u64 each = round ? 1 + any_value(test, 50) : BIT_ULL(50) - 1;

			for (int id = 0; id < threads; id++)
				run->worker[id]->thread.operations = id < served ? each : 0;
			KUNIT_ASSERT_EQ(test, finish(run).jain, 1000000ULL * served / threads);
		}
	}
}

static const struct outcome {
	const char *name;
	enum locklab_stop stop;
	u64 lost;
	const char *verdict;
} outcomes[] = {
	{ "deadline", LOCKLAB_FINISHED, 0, "pass" },
	{ "deadline after a loss", LOCKLAB_FINISHED, 3, "violation" },
	{ "stall", LOCKLAB_STALLED, 0, "stall" },
	{ "stall after a loss", LOCKLAB_STALLED, 3, "violation" },
	{ "stop", LOCKLAB_REQUESTED, 0, "aborted" },
	{ "stop after a loss", LOCKLAB_REQUESTED, 3, "violation" },
	{ "undecided", LOCKLAB_UNDECIDED, 0, "aborted" },
	{ "lost CPU", LOCKLAB_CPU_LOST, 0, "aborted" },
	{ "lost CPU after a loss", LOCKLAB_CPU_LOST, 3, "aborted" },
};

KUNIT_ARRAY_PARAM_DESC(outcomes, outcomes, name);

static void verdict_follows_from_the_end_and_the_counter(struct kunit *test)
{
	const struct outcome *outcome = test->param_value;
	struct locklab_run *run = paper_run(test, 2);
	struct locklab_summary summary;

	credit(run, 0, 10);
	run->section->counter -= outcome->lost;
	run->stop = outcome->stop;
	summary = finish(run);
	KUNIT_EXPECT_STREQ(test, summary.verdict, outcome->verdict);
	KUNIT_EXPECT_EQ(test, summary.lost_updates, outcome->lost);
}

static void first_reason_to_stop_stays_unless_a_cpu_is_lost(struct kunit *test)
{
	struct locklab_run *run = paper_run(test, 2);

	run->stop = LOCKLAB_OVERDUE;
	locklab_run_stop(run, LOCKLAB_STALLED);
	locklab_run_stop(run, LOCKLAB_REQUESTED);
	locklab_run_stop(run, LOCKLAB_FINISHED);
	KUNIT_EXPECT_EQ(test, run->stop, LOCKLAB_STALLED);
	locklab_run_stop(run, LOCKLAB_CPU_LOST);
	KUNIT_EXPECT_EQ(test, run->stop, LOCKLAB_CPU_LOST);
}

static void earliest_faults_are_shown_in_order(struct kunit *test)
{
	struct locklab_run *run = paper_run(test, 3);
	struct locklab_summary summary;
	const char *report;

	for (int i = 0; i < 3 * LOCKLAB_FAULTS_KEPT; i++) {
		int id = 2 - i % 3;

		run->worker[id]->faults[i / 3] = (struct locklab_fault){
			.thread = id, .other = (id + 2) % 3, .operation = 5, .time_ns = i + 1
		};
		run->worker[id]->violations = 10;
	}
	summary = finish(run);
	KUNIT_ASSERT_EQ(test, summary.fault_count, LOCKLAB_FAULTS_SHOWN);
	for (int i = 0; i < LOCKLAB_FAULTS_SHOWN; i++)
		KUNIT_EXPECT_EQ(test, summary.faults[i].time_ns, i + 1);
	report = lab_report(test, run, locklab_report_violations);
	EXPECT_HAS(test, report, "overlap: at 1 ns, in its operation 5, thread 2 (CPU 4) was");
	EXPECT_HAS(test, report, "inside together with thread 1 (CPU 7)\noverlap: at 2 ns");
	EXPECT_HAS(test, report, "and 22 more\n");
}

static void pass_without_contention_says_so(struct kunit *test)
{
	struct locklab_run *run = paper_run(test, 2);

	credit(run, 0, 10);
	finish(run);
	EXPECT_HAS(test, lab_report(test, run, locklab_report_stats), "never met");
	run->worker[0]->thread.contended = 1;
	EXPECT_HAS(test, lab_report(test, run, locklab_report_json), "\"note\": \"\"");
}

static void json_escapes_text_and_survives_zero_by_zero(struct kunit *test)
{
	struct locklab_output out = { .file = lab_file(test), .json = true };

	locklab_out_open(&out, NULL, '{');
	locklab_out_text(&out, "text", "\"\\\n\xe9");
	locklab_out_ratio(&out, "ratio", 0, 0);
	locklab_out_close(&out, '}');
	KUNIT_EXPECT_STREQ(test, out.file->buf,
			   "{\n  \"text\": \"\\\"\\\\??\",\n  \"ratio\": 0.000000\n}\n");
}

static struct kunit_case cases[] = {
	KUNIT_CASE(buckets_tile_all_values),
	KUNIT_CASE(empty_histogram_gives_zero),
	KUNIT_CASE(any_percentile_is_at_most_an_eighth_above_the_exact_one),
	KUNIT_CASE(merging_parts_equals_adding_to_one),
	KUNIT_CASE(weights_decide_the_quantiles_and_the_share_of_the_samples),
	KUNIT_CASE(mean_wait_is_per_operation_and_within_the_run),
	KUNIT_CASE(counters_are_per_operation_or_null),
	KUNIT_CASE(totals_rate_and_shares_are_exact),
	KUNIT_CASE(jain_index_is_the_fraction_that_is_served),
	KUNIT_CASE_PARAM(verdict_follows_from_the_end_and_the_counter, outcomes_gen_params),
	KUNIT_CASE(first_reason_to_stop_stays_unless_a_cpu_is_lost),
	KUNIT_CASE(earliest_faults_are_shown_in_order),
	KUNIT_CASE(pass_without_contention_says_so),
	KUNIT_CASE(json_escapes_text_and_survives_zero_by_zero),
	{}
};

static struct kunit_suite statistics_suite = {
	.name = "locklab_statistics",
	.init = seed_random,
	.test_cases = cases,
};

kunit_test_suite(statistics_suite);
