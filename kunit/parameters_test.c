// SPDX-License-Identifier: GPL-2.0
/* What the parameters take, what they refuse, and in which words. */
#include <linux/ctype.h>
#include <linux/prandom.h>

#include "lab.h"

#define SEED 1981
#define ROUNDS 2000

struct setting {
	const char *name;
	const char *value;
	const char *outcome;
};

static void describe(const struct setting *setting, char *text)
{
	snprintf(text, KUNIT_PARAM_DESC_SIZE, "%s=%*pE", setting->name,
		 min_t(int, strlen(setting->value), 24), setting->value);
}

static const struct setting accepted[] = {
	{ "algorithm", " Sense-Reversing\r\n", "sense_reversing" },
	{ "algorithm", "\n", "" },
	{ "threads", "4096\n", "4096" },
	{ "threads", "010", "10" },
	{ "duration_ms", "250", "250" },
	{ "duration_ms", "500ms", "500" },
	{ "duration_ms", "0.5s", "500" },
	{ "duration_ms", ".25 S", "250" },
	{ "duration_ms", "2m", "120000" },
	{ "duration_ms", "24h", "86400000" },
	{ "hold_ns", "1.5us", "1500" },
	{ "cpus", "0-1\n", "0-1" },
	{ "cpus", "all", "all" },
	{ "mode", "BENCH", "bench" },
	{ "seed", "0xffffffff", "4294967295" },
	{ "fifo", "Yes", "1" },
	{ "groups", "64", "64" },
};

KUNIT_ARRAY_PARAM(accepted, accepted, describe);

static void value_is_understood(struct kunit *test)
{
	const struct setting *setting = test->param_value;
	struct locklab_config config;
	struct locklab_error error;
	char text[LOCKLAB_VALUE_SIZE];

	KUNIT_ASSERT_EQ(test, lab_try_set(test, setting->name, setting->value), 0);
	locklab_get(&config);
	locklab_config_get(&config, locklab_find_parameter(setting->name, &error), text);
	KUNIT_EXPECT_STREQ(test, text, setting->outcome);
}

static const struct setting refused[] = {
	{ "algorithm", "petersen", "did you mean peterson?" },
	{ "algorithm", "zzzzzzzz", "unknown algorithm 'zzzzzzzz'; see" },
	{ "algorithm", "a_name_of_more_than_forty_seven_characters_in_all", "limit is 47" },
	{ "lock", "", "unknown algorithm ''" },
	{ "threads", "4097", "threads=4097: the limit is 4096" },
	{ "threads", "18446744073709551617", "the limit is 4096" },
	{ "threads", "-1", "not negative" },
	{ "threads", "2 3", "whole number" },
	{ "threads", "", "whole number" },
	{ "duration_ms", "0", "the least is 1" },
	{ "duration_ms", "25h", "the limit is 86400000" },
	{ "duration_ms", "18446744073709552s", "the limit is 86400000" },
	{ "duration_ms", "1.5", "whole milliseconds" },
	{ "duration_ms", "1.2.3s", "whole milliseconds" },
	{ "duration_ms", "ms", "whole milliseconds" },
	{ "hold_ns", "2ms", "the limit is 1000000" },
	{ "think_ns", "1000001", "the limit is 1000000" },
	{ "delay_ns", "1s", "the limit is 1000000" },
	{ "cpus", "0,63", "not all of these are online" },
	{ "cpus", "99999999999", "not all of these are online" },
	{ "cpus", "1-0", "expected a list" },
	{ "cpus", ",", "expected a list" },
	{ "mode", "fast", "torture or bench" },
	{ "seed", "4294967296", "the limit is 4294967295" },
	{ "groups", "0", "the least is 1" },
	{ "groups", "65", "the limit is 64" },
	{ "latency", "33", "the limit is 32" },
	{ "overtakes", "2", "0 or 1" },
};

KUNIT_ARRAY_PARAM(refused, refused, describe);

static void bad_value_is_refused_and_changes_nothing(struct kunit *test)
{
	const struct setting *setting = test->param_value;
	struct locklab_config before, after;

	locklab_get(&before);
	KUNIT_EXPECT_LT(test, lab_try_set(test, setting->name, setting->value), 0);
	EXPECT_HAS(test, lab_refusal(test), setting->outcome);
	locklab_get(&after);
	KUNIT_EXPECT_MEMEQ(test, &before, &after, sizeof(before));
}

static const struct setting misfits[] = {
	{ "algorithm", "", "no algorithm is chosen" },
	{ "algorithm", "peterson threads=3", "threads=3: peterson is for exactly 2 threads; try " },
	{ "algorithm", "butterfly threads=6", "power of two of threads; try dissemination" },
	{ "algorithm", "ricart_agrawala threads=65", "at most 64 threads; try " },
	{ "algorithm", "await lock=peterson threads=4", "peterson is for exactly 2" },
	{ "algorithm", "await lock=irq_off", "only a lock that stands alone" },
	{ "algorithm", "await lock=await", "only a lock that stands alone" },
	{ "algorithm", "irq_off hold_ns=1ms", "the limit is 100000" },
	{ "algorithm", "tas overtakes=1 mode=bench", "use mode=torture" },
	{ "algorithm", "splitter overtakes=1", "it is for locks" },
	{ "algorithm", "tas writers=1", "it is for locks with readers" },
	{ "algorithm", "tas nested=2", "more than locks=1; try locks=2" },
	{ "algorithm", "splitter locks=2", "no lock that stands alone; try " },
	{ "algorithm", "tas locks=2 overtakes=1", "use locks=1" },
	{ "algorithm", "seqlock writers=3 threads=2", "more than threads=2" },
};

KUNIT_ARRAY_PARAM(misfits, misfits, describe);

static void values_that_do_not_fit_together_are_refused_at_the_start(struct kunit *test)
{
	const struct setting *setting = test->param_value;

	lab_set(test, "%s=%s", setting->name, setting->value);
	KUNIT_EXPECT_LT(test, locklab_start(), 0);
	EXPECT_HAS(test, lab_refusal(test), setting->outcome);
	KUNIT_EXPECT_NE(test, locklab_state(), LOCKLAB_RUNNING);
}

static void default_thread_count_is_always_accepted(struct kunit *test)
{
	const struct locklab_algorithm *algorithm;
	struct locklab_error error;

	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++) {
		for (unsigned int cpus = 1; cpus <= 8192; cpus += 1 + cpus / 4) {
			unsigned int threads = locklab_default_threads(algorithm, cpus);

			KUNIT_ASSERT_GE(test, threads, 2);
			KUNIT_ASSERT_EQ_MSG(test, locklab_check_threads(algorithm, threads, &error),
					    0, "%s", error.text);
		}
	}
}

static void any_time_reads_the_same_in_every_unit(struct kunit *test)
{
	struct rnd_state random;
	char text[4][48];

	prandom_seed_state(&random, SEED);
	for (int round = 0; round < ROUNDS; round++) {
		u64 ms = prandom_u32_state(&random) >> round % 32, value;

		snprintf(text[0], sizeof(text[0]), "%llu", ms);
		snprintf(text[1], sizeof(text[1]), "%llu.%03llus", ms / 1000, ms % 1000);
		snprintf(text[2], sizeof(text[2]), "%llu.000 us", ms * 1000);
		snprintf(text[3], sizeof(text[3]), "%lluns", ms * 1000000);
		for (int i = 0; i < ARRAY_SIZE(text); i++) {
			KUNIT_ASSERT_EQ(test, locklab_parse_time(text[i], NSEC_PER_MSEC, &value),
					0);
			KUNIT_ASSERT_EQ_MSG(test, value, ms, "%s", text[i]);
		}
	}
}

static void random_text(struct rnd_state *random, char *text, size_t size)
{
	static const char likely[] = "0123456789..  mmsnuhx-+\n";
	size_t length = prandom_u32_state(random) % (prandom_u32_state(random) % 8 ? 6 : size);

	for (size_t i = 0; i < length; i++) {
		u32 choice = prandom_u32_state(random);

		text[i] = choice % 16 ? likely[(choice >> 8) % strlen(likely)] : choice >> 24;
	}
	text[length] = '\0';
}

static void any_text_is_refused_or_reads_back_within_the_limits(struct kunit *test)
{
	static const struct locklab_config defaults = LOCKLAB_DEFAULT_CONFIG;
	char text[2 * LOCKLAB_VALUE_SIZE];
	struct rnd_state random;
	int taken = 0;

	prandom_seed_state(&random, SEED);
	for (int round = 0; round < 10 * ROUNDS; round++) {
		const struct locklab_parameter *p = &locklab_parameters[round % LOCKLAB_PARAMETERS];
		struct locklab_config config = defaults, again = defaults;
		struct locklab_error error = {};

		random_text(&random, text, sizeof(text));
		if (locklab_config_set(&config, p, text, &error)) {
			KUNIT_ASSERT_TRUE(test, strstarts(error.text, p->name));
			KUNIT_ASSERT_EQ(test, memcmp(&config, &defaults, sizeof(config)), 0);
			continue;
		}
		locklab_config_get(&config, p, text);
		KUNIT_ASSERT_EQ_MSG(test, locklab_config_set(&again, p, text, &error), 0, "%s",
				    text);
		KUNIT_ASSERT_EQ(test, memcmp(&config, &again, sizeof(config)), 0);
		if (p->type >= LOCKLAB_WORD) {
			u64 value = *(u64 *)((char *)&config + p->offset);

			KUNIT_ASSERT_TRUE(test, value >= p->least && value <= p->most);
			taken++;
		}
	}
	KUNIT_EXPECT_GT(test, taken, ROUNDS / 4);
}

static void any_spelling_finds_an_algorithm_and_any_slip_gets_a_guess(struct kunit *test)
{
	const struct locklab_algorithm *algorithm;
	char text[LOCKLAB_NAME_SIZE + 4];
	struct rnd_state random;

	prandom_seed_state(&random, SEED);
	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++) {
		struct locklab_guess guess = {};

		snprintf(text, sizeof(text), "\t%s\r\n", algorithm->name);
		for (char *c = text; *c; c++)
			if (prandom_u32_state(&random) & 1)
				*c = *c == '_' ? '-' : toupper(*c);
		KUNIT_EXPECT_PTR_EQ(test, locklab_find_builtin(text, &guess), algorithm);

		text[1 + prandom_u32_state(&random) % strlen(algorithm->name)] = '7';
		guess = (struct locklab_guess){};
		KUNIT_EXPECT_NULL(test, locklab_find_builtin(text, &guess));
		KUNIT_EXPECT_NOT_NULL_MSG(test, guess.name, "%s", text);
		KUNIT_EXPECT_EQ(test, guess.distance, 1);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(value_is_understood, accepted_gen_params),
	KUNIT_CASE_PARAM(bad_value_is_refused_and_changes_nothing, refused_gen_params),
	KUNIT_CASE_PARAM(values_that_do_not_fit_together_are_refused_at_the_start,
			 misfits_gen_params),
	KUNIT_CASE(default_thread_count_is_always_accepted),
	KUNIT_CASE(any_time_reads_the_same_in_every_unit),
	KUNIT_CASE(any_text_is_refused_or_reads_back_within_the_limits),
	KUNIT_CASE(any_spelling_finds_an_algorithm_and_any_slip_gets_a_guess),
	{}
};

static struct kunit_suite parameters_suite = {
	.name = "locklab_parameters",
	.init = lab_init,
	.exit = lab_exit,
	.test_cases = cases,
};

kunit_test_suite(parameters_suite);
