// SPDX-License-Identifier: GPL-2.0
/* The algorithms that are built in, and what follows from a descriptor. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/string.h>

#include "harness/catalogue.h"
#include "harness/workload.h"

/* The build defines LOCKLAB_CATALOGUE as ENTRY(name), for each file under algorithms/. */
#define ENTRY(name) *const locklab_builtin_##name##_
extern const struct locklab_algorithm LOCKLAB_CATALOGUE;
#undef ENTRY

#define ENTRY(name) (&locklab_builtin_##name##_)
static const struct locklab_algorithm *const *const builtins[] = { LOCKLAB_CATALOGUE };

#define NAME_OF(KIND, name) #name
const char *const locklab_kind_names[] = { LOCKLAB_EACH_KIND(NAME_OF) };

#define WORKLOAD_OF(KIND, name) (&LOCKLAB_WORKLOAD(KIND, name))
const struct locklab_workload *const locklab_workloads[] = { LOCKLAB_EACH_KIND(WORKLOAD_OF) };

const char *const locklab_model_names[] = {
	[LOCKLAB_SC] = "sc",
	[LOCKLAB_TSO] = "tso",
	[LOCKLAB_WEAK] = "weak",
	[LOCKLAB_C11] = "c11",
	[LOCKLAB_ARMV8] = "armv8",
	[LOCKLAB_RVWMO] = "rvwmo",
	[LOCKLAB_ARMV8_2025] = "armv8-2025",
};

const char *const locklab_family_names[] = {
	[LOCKLAB_NO_FAMILY] = "",	   [LOCKLAB_ONE_WORD] = "one word",
	[LOCKLAB_QUEUES] = "queues",	   [LOCKLAB_NUMA] = "NUMA-aware queues",
	[LOCKLAB_FOR_TWO] = "two threads", [LOCKLAB_SCANS] = "scans of all threads",
	[LOCKLAB_CENTRAL] = "central",	   [LOCKLAB_TREES] = "trees and rounds",
};

const char *const locklab_flaw_names[] = {
	[LOCKLAB_NO_FLAW] = "none",
	[LOCKLAB_UNSAFE] = "safety",
	[LOCKLAB_DEADLOCK] = "deadlock",
	[LOCKLAB_LIVELOCK] = "livelock",
	[LOCKLAB_NEEDLESS_DELAY] = "needless delay",
	[LOCKLAB_NEEDLESS_FAILURE] = "needless failure",
};

const struct locklab_algorithm *locklab_builtin(unsigned int index)
{
	return index < ARRAY_SIZE(builtins) ? *builtins[index] : NULL;
}

const struct locklab_algorithm *locklab_find_builtin(const char *name, struct locklab_guess *guess)
{
	const struct locklab_algorithm *algorithm;

	for (unsigned int i = 0; (algorithm = locklab_builtin(i)); i++) {
		if (locklab_same_name(name, algorithm->name))
			return algorithm;
		locklab_consider(guess, name, algorithm->name);
	}
	return NULL;
}

/* Refuse a descriptor from outside that the engines could not handle. */
int locklab_check_descriptor(const struct locklab_algorithm *algorithm, struct locklab_error *error)
{
	const struct locklab_traits *traits = algorithm->traits;
	const char *problem = NULL;

	if (!algorithm->name || !algorithm->name[0] || !traits || !algorithm->ops)
		return locklab_refuse(error, -EINVAL, "a descriptor needs a name, traits and ops");
	if (strlen(algorithm->name) >= LOCKLAB_NAME_SIZE)
		problem = "a name has at most 47 characters";
	else if ((unsigned int)algorithm->kind >= LOCKLAB_KINDS)
		problem = "its kind is unknown";
	else if (!locklab_workloads[algorithm->kind]->has_operations(algorithm->ops))
		problem = "an operation of its kind is missing";
	else if ((unsigned int)traits->flaw >= LOCKLAB_FLAWS ||
		 (unsigned int)traits->flaw_model > LOCKLAB_WEAK)
		problem = "its flaw or flaw_model is unknown";
	else if ((unsigned int)traits->family >= LOCKLAB_FAMILIES)
		problem = "its family is unknown";
	else if (max(traits->only_threads, traits->default_threads) > LOCKLAB_MAX_THREADS)
		problem = "the limit is 4096 threads";
	else if (algorithm->size > (64 << 20) || traits->per_thread > (64 << 10))
		problem = "its state may take 64 MiB, and 64 KiB more for each thread";
	else if (traits->needs_lock && !traits->init)
		problem = "needs_lock takes an init function, which receives the lock";
	else if ((traits->read_trylock || traits->write_trylock) &&
		 algorithm->kind != LOCKLAB_KIND_RWLOCK)
		problem = "read_trylock and write_trylock are for a LOCKLAB_RWLOCK";
	else if (traits->thread_init && algorithm->kind == LOCKLAB_KIND_MESSAGE)
		problem = "thread_init is for shared memory; prepare the nodes in init";
	return problem ? locklab_refuse(error, -EINVAL, "%.60s: %s", algorithm->name, problem) : 0;
}

unsigned int locklab_most_threads(const struct locklab_algorithm *algorithm)
{
	if (algorithm->traits->only_threads)
		return algorithm->traits->only_threads;
	return locklab_workloads[algorithm->kind]->most_threads ?: LOCKLAB_MAX_THREADS;
}

/* One thread for each CPU and at least two, as far as the algorithm allows. */
unsigned int locklab_default_threads(const struct locklab_algorithm *algorithm, unsigned int cpus)
{
	const struct locklab_traits *traits = algorithm->traits;
	unsigned int threads = max(cpus, traits->default_threads ?: 2U);

	if (traits->only_threads)
		return traits->only_threads;
	threads = min(threads, locklab_most_threads(algorithm));
	return traits->power_of_two ? 1U << ilog2(threads) : threads;
}

/* The same, with at least one thread to read beside so many @writers. */
unsigned int locklab_threads_for(const struct locklab_algorithm *algorithm, unsigned int cpus,
				 unsigned int writers)
{
	unsigned int least = writers + 1;

	if (writers && algorithm->traits->power_of_two)
		least = 2U << ilog2(writers);
	return locklab_default_threads(algorithm, max(cpus, least));
}

int locklab_check_threads(const struct locklab_algorithm *algorithm, unsigned int threads,
			  struct locklab_error *error)
{
	const struct locklab_traits *traits = algorithm->traits;
	unsigned int most = locklab_most_threads(algorithm), nearest = most;
	char rule[40], advice[24];

	if (traits->only_threads && threads != most) {
		snprintf(rule, sizeof(rule), "exactly %u threads", most);
	} else if (threads > most) {
		snprintf(rule, sizeof(rule), "at most %u threads", most);
	} else if (traits->power_of_two && !is_power_of_2(threads)) {
		snprintf(rule, sizeof(rule), "a power of two of threads");
		nearest = 1U << ilog2(threads);
	} else {
		return 0;
	}
	snprintf(advice, sizeof(advice), "threads=%u", nearest);
	return locklab_refuse(error, -EINVAL, "threads=%u: %s is for %s; try %s", threads,
			      algorithm->name, rule, traits->instead ?: advice);
}

unsigned int locklab_helpers(const struct locklab_algorithm *algorithm, unsigned int groups)
{
	if (!algorithm->traits->helper)
		return 0;
	return locklab_workloads[algorithm->kind]->helper_per_group ? groups : 1;
}

size_t locklab_state_size(const struct locklab_algorithm *algorithm, unsigned int threads)
{
	return algorithm->size + algorithm->traits->per_thread * threads;
}
