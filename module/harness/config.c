// SPDX-License-Identifier: GPL-2.0
/* The parameters of a run: their limits, how they are read, and how they must fit together. */
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/overflow.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "harness/catalogue.h"
#include "harness/config.h"
#include "harness/workload.h"

#define MAX_DURATION_MS (24 * 3600 * 1000)
#define MAX_PAUSE_NS 1000000
#define MAX_LATENCY_NS 10000
#define MAX_INTERRUPT_HZ 100000
/* With interrupts off, longer would hold up timers. */
#define MAX_ATOMIC_HOLD_NS 100000

#define FIELD(field) .name = #field, .offset = offsetof(struct locklab_config, field)

static const char *const modes[] = { [LOCKLAB_TORTURE] = "torture", [LOCKLAB_BENCH] = "bench" };

static const char *const placements[] = {
	[LOCKLAB_BY_CORES] = "cores",
	[LOCKLAB_BY_SIBLINGS] = "siblings",
	[LOCKLAB_BY_NODES] = "nodes",
};

static const char *const timings[] = {
	[LOCKLAB_TIME_SAMPLES] = "sampled", [LOCKLAB_TIME_ALL] = "all"
};

static const char *const counters[] = {
	[LOCKLAB_HARDWARE] = "hardware",
	[LOCKLAB_SOFTWARE] = "software",
	[LOCKLAB_NO_COUNTERS] = "off",
};

const char *const locklab_interrupts_names[] = {
	[LOCKLAB_NO_INTERRUPTS] = "off",
	[LOCKLAB_MASKED] = "masked",
	[LOCKLAB_UNMASKED] = "unmasked",
	[LOCKLAB_OTHER] = "other",
};

const struct locklab_parameter locklab_parameters[] = {
	{ FIELD(algorithm), LOCKLAB_NAME },
	{ FIELD(threads), LOCKLAB_COUNT, 0, LOCKLAB_MAX_THREADS },
	{ FIELD(duration_ms), LOCKLAB_MILLISECONDS, 1, MAX_DURATION_MS },
	{ FIELD(cpus), LOCKLAB_CPU_LIST },
	{ FIELD(mode), LOCKLAB_WORD, 0, LOCKLAB_BENCH, modes, "torture or bench" },
	{ FIELD(seed), LOCKLAB_COUNT, 0, U32_MAX },
	{ FIELD(hold_ns), LOCKLAB_NANOSECONDS, 0, MAX_PAUSE_NS },
	{ FIELD(think_ns), LOCKLAB_NANOSECONDS, 0, MAX_PAUSE_NS },
	{ FIELD(overtakes), LOCKLAB_SWITCH, 0, 1 },
	{ FIELD(groups), LOCKLAB_COUNT, 1, LOCKLAB_MAX_GROUPS },
	{ FIELD(lock), LOCKLAB_NAME },
	{ FIELD(delay_ns), LOCKLAB_NANOSECONDS, 0, MAX_PAUSE_NS },
	{ FIELD(latency), LOCKLAB_COUNT, 0, 32 },
	{ FIELD(fifo), LOCKLAB_SWITCH, 0, 1 },
	{ FIELD(placement), LOCKLAB_WORD, 0, LOCKLAB_BY_NODES, placements,
	  "cores, siblings or nodes" },
	{ FIELD(read_percent), LOCKLAB_COUNT, 0, 100 },
	{ FIELD(nodes), LOCKLAB_COUNT, 0, LOCKLAB_NUMA_NODES },
	{ FIELD(timing), LOCKLAB_WORD, 0, LOCKLAB_TIME_ALL, timings, "sampled or all" },
	{ FIELD(counters), LOCKLAB_WORD, 0, LOCKLAB_NO_COUNTERS, counters,
	  "hardware, software or off" },
	{ FIELD(writers), LOCKLAB_COUNT, 0, LOCKLAB_MAX_THREADS },
	{ FIELD(locks), LOCKLAB_COUNT, 1, LOCKLAB_MAX_LOCKS },
	{ FIELD(nested), LOCKLAB_COUNT, 1, LOCKLAB_MAX_LOCKS },
	{ FIELD(interrupts), LOCKLAB_WORD, 0, LOCKLAB_OTHER, locklab_interrupts_names,
	  "off, masked, unmasked or other" },
	{ FIELD(interrupt_hz), LOCKLAB_COUNT, 1, MAX_INTERRUPT_HZ },
	{ FIELD(hit_ps), LOCKLAB_COUNT, 1, 1000 * MAX_LATENCY_NS },
	{ FIELD(transfer_ns), LOCKLAB_NANOSECONDS, 1, MAX_LATENCY_NS },
	{ FIELD(remote_ns), LOCKLAB_NANOSECONDS, 1, MAX_LATENCY_NS },
};

const struct locklab_parameter *locklab_find_parameter(const char *name,
						       struct locklab_error *error)
{
	struct locklab_guess guess = {};

	for (int i = 0; i < LOCKLAB_ALL_PARAMETERS; i++) {
		if (locklab_same_name(name, locklab_parameters[i].name))
			return &locklab_parameters[i];
		locklab_consider(&guess, name, locklab_parameters[i].name);
	}
	locklab_refuse_name(error, "parameter", name, &guess, "'locklab run --help' lists them");
	return NULL;
}

/* Read a number with an optional fraction as *digits / *scale. Returns what follows it. */
static const char *parse_decimal(const char *text, u64 *digits, u64 *scale, int *err)
{
	bool fraction = false, any = false;

	*digits = 0;
	*scale = 1;
	*err = 0;
	for (; isdigit((unsigned char)*text) || (*text == '.' && !fraction); text++) {
		if (*text == '.') {
			fraction = true;
			continue;
		}
		any = true;
		if (check_mul_overflow(*digits, 10ULL, digits) ||
		    check_add_overflow(*digits, (u64)(*text - '0'), digits) ||
		    (fraction && check_mul_overflow(*scale, 10ULL, scale)))
			*err = -ERANGE;
	}
	if (!any)
		*err = -EINVAL;
	return text;
}

/**
 * locklab_parse_time() - read a time such as "250", "500ms", "0.5s" or "2m"
 * @text: without white space around it
 * @unit_ns: the unit of @value, and of a number that names none
 * @value: the result
 *
 * Return: 0; -EINVAL if it is no time; -ERANGE if too large; -EDOM if finer than the unit.
 */
int locklab_parse_time(const char *text, u64 unit_ns, u64 *value)
{
	const struct {
		const char *name;
		u64 ns;
	} units[] = {
		{ "", unit_ns },
		{ "ns", 1 },
		{ "us", NSEC_PER_USEC },
		{ "ms", NSEC_PER_MSEC },
		{ "s", NSEC_PER_SEC },
		{ "m", 60ULL * NSEC_PER_SEC },
		{ "min", 60ULL * NSEC_PER_SEC },
		{ "h", 3600ULL * NSEC_PER_SEC },
	};
	u64 digits, scale, ns;
	int err;

	text = parse_decimal(text, &digits, &scale, &err);
	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		if (!locklab_same_name(text, units[i].name))
			continue;
		if (err)
			return err;
		for (; scale > 1 && digits % 10 == 0; scale /= 10)
			digits /= 10;
		if (check_mul_overflow(digits, units[i].ns, &ns))
			return -ERANGE;
		if (ns % scale || ns / scale % unit_ns)
			return -EDOM;
		*value = ns / scale / unit_ns;
		return 0;
	}
	return -EINVAL;
}

/* The index of @text among @count words, or -EINVAL. */
static int parse_word(const char *text, const char *const *words, int count)
{
	for (int i = 0; i < count; i++)
		if (locklab_same_name(text, words[i]))
			return i;
	return -EINVAL;
}

static int parse_number(const struct locklab_parameter *parameter, const char *text, u64 *value)
{
	static const char *const switches[] = { "0",   "1",   "n",  "y",     "no",
						"yes", "off", "on", "false", "true" };
	int word;

	switch (parameter->type) {
	case LOCKLAB_WORD:
		word = parse_word(text, parameter->words, parameter->most + 1);
		break;
	case LOCKLAB_SWITCH:
		word = parse_word(text, switches, ARRAY_SIZE(switches));
		break;
	case LOCKLAB_MILLISECONDS:
		return locklab_parse_time(text, NSEC_PER_MSEC, value);
	case LOCKLAB_NANOSECONDS:
		return locklab_parse_time(text, 1, value);
	default:
		return kstrtou64(text, text[0] == '0' && tolower(text[1]) == 'x' ? 16 : 10, value);
	}
	*value = parameter->words ? word : word & 1;
	return min(word, 0);
}

static int set_number(u64 *field, const struct locklab_parameter *parameter, const char *text,
		      struct locklab_error *error)
{
	static const char *const expected[] = {
		[LOCKLAB_SWITCH] = "0 or 1",
		[LOCKLAB_COUNT] = "a whole number, not negative",
		[LOCKLAB_MILLISECONDS] = "whole milliseconds, or a time such as 500ms, 0.5s or 2m",
		[LOCKLAB_NANOSECONDS] = "whole nanoseconds, or a time such as 200ns or 1.5us",
	};
	u64 value = 0;
	int err = parse_number(parameter, text, &value);

	if (err && err != -ERANGE)
		return locklab_refuse(error, -EINVAL, "%s=%s: expected %s", parameter->name, text,
				      parameter->choices ?: expected[parameter->type]);
	if (err || value > parameter->most)
		return locklab_refuse(error, -ERANGE, "%s=%s: the limit is %llu", parameter->name,
				      text, parameter->most);
	if (value < parameter->least)
		return locklab_refuse(error, -ERANGE, "%s=%s: the least is %llu", parameter->name,
				      text, parameter->least);
	*field = value;
	return 0;
}

/* A refusal changes nothing. Only the engine knows which names and CPUs exist. */
int locklab_config_set(struct locklab_config *config, const struct locklab_parameter *parameter,
		       const char *text, struct locklab_error *error)
{
	size_t size = parameter->type == LOCKLAB_NAME ? LOCKLAB_NAME_SIZE : LOCKLAB_VALUE_SIZE;
	void *field = (char *)config + parameter->offset;
	char value[LOCKLAB_VALUE_SIZE];

	if (!locklab_trim(value, size, text))
		return locklab_refuse(error, -EINVAL, "%s=%.20s...: the limit is %zu characters",
				      parameter->name, value, size - 1);
	if (parameter->type == LOCKLAB_NAME)
		locklab_normalise(field, value);
	else if (parameter->type == LOCKLAB_CPU_LIST)
		strscpy(field, value, size);
	else
		return set_number(field, parameter, value, error);
	return 0;
}

void locklab_config_get(const struct locklab_config *config,
			const struct locklab_parameter *parameter, char text[LOCKLAB_VALUE_SIZE])
{
	const void *field = (const char *)config + parameter->offset;

	if (parameter->type == LOCKLAB_NAME || parameter->type == LOCKLAB_CPU_LIST)
		snprintf(text, LOCKLAB_VALUE_SIZE, "%s", (const char *)field);
	else if (parameter->type == LOCKLAB_WORD)
		strscpy(text, parameter->words[*(const u64 *)field], LOCKLAB_VALUE_SIZE);
	else
		snprintf(text, LOCKLAB_VALUE_SIZE, "%llu", *(const u64 *)field);
}

static int check_lock(const struct locklab_algorithm *lock, unsigned int threads,
		      struct locklab_error *error)
{
	const struct locklab_traits *traits = lock->traits;

	if (lock->kind != LOCKLAB_KIND_LOCK || traits->needs_lock || traits->helper ||
	    traits->module_only || traits->thread_init)
		return locklab_refuse(error, -EINVAL,
				      "lock=%s: only a lock that stands alone will do; try ticket",
				      lock->name);
	return locklab_check_threads(lock, threads, error);
}

static int check_writers(const struct locklab_config *config,
			 const struct locklab_algorithm *algorithm, struct locklab_error *error)
{
	if (config->writers && !locklab_workloads[algorithm->kind]->has_readers)
		return locklab_refuse(error, -EINVAL,
				      "writers=%llu: it is for locks with readers, and %s has none",
				      config->writers, algorithm->name);
	if (config->writers > config->threads)
		return locklab_refuse(error, -EINVAL,
				      "writers=%llu: that is more than threads=%llu",
				      config->writers, config->threads);
	return 0;
}

/* Choose the thread count, and refuse what does not fit together. @lock may be NULL. */
int locklab_config_resolve(struct locklab_config *config, const struct locklab_algorithm *algorithm,
			   const struct locklab_algorithm *lock, unsigned int cpus,
			   struct locklab_error *error)
{
	int err;

	if (!config->threads && config->interrupts)
		config->threads = locklab_threads_beside_handlers(algorithm, cpus);
	else if (!config->threads && lock && !algorithm->traits->only_threads)
		config->threads = locklab_default_threads(lock, cpus);
	else if (!config->threads)
		config->threads = locklab_threads_for(algorithm, cpus, config->writers);
	if (config->interrupts)
		err = locklab_check_interrupts(config, algorithm, cpus, error);
	else
		err = locklab_check_threads(algorithm, config->threads, error);
	err = err ?: check_writers(config, algorithm, error);
	err = err ?: locklab_check_locks(config, algorithm, error);
	if (err)
		return err;
	if (algorithm->traits->module_only && !algorithm->traits->sleeps &&
	    config->hold_ns > MAX_ATOMIC_HOLD_NS)
		return locklab_refuse(error, -ERANGE,
				      "hold_ns=%llu: %s blocks its CPU; the limit is %d",
				      config->hold_ns, algorithm->name, MAX_ATOMIC_HOLD_NS);
	if (config->interrupts && config->hold_ns > MAX_ATOMIC_HOLD_NS)
		return locklab_refuse(error, -ERANGE,
				      "hold_ns=%llu: a handler blocks its CPU; the limit is %d",
				      config->hold_ns, MAX_ATOMIC_HOLD_NS);
	if (config->overtakes && config->mode == LOCKLAB_BENCH)
		return locklab_refuse(error, -EINVAL,
				      "overtakes=1: it disturbs a benchmark; use mode=torture");
	if (config->overtakes && !locklab_workloads[algorithm->kind]->overtakes)
		return locklab_refuse(error, -EINVAL,
				      "overtakes=1: it is for locks, and %s is a %s",
				      algorithm->name, locklab_kind_names[algorithm->kind]);
	return lock ? check_lock(lock, config->threads, error) : 0;
}
