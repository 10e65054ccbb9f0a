// SPDX-License-Identifier: GPL-2.0
/*
 * Reading the clock takes longer than many locks do, so only some operations are timed. There are
 * two ways into the sample:
 *
 *  - An operation is drawn by lot before it begins, so no rhythm of the lock's can hide it.
 *  - A wait that goes on looks at the clock, at ever longer gaps. The longer it is seen to last,
 *    the likelier it is to be timed, from its first look on. Under an unfair lock a few such waits
 *    make up nearly all of the waiting, and a lot would miss them.
 *
 * Only the way that gives a wait the better chance counts for it, and it then weighs the inverse of
 * that chance, as in the Horvitz-Thompson estimator. So a long wait that the drawing itself has
 * caused, by a pause in which another thread took the lock, counts no more than any other.
 */
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/time64.h>

#include "harness/workload.h"

/*
 * No more time is waited than all threads have. So in the whole run, one wait is timed for its
 * length in this time at most, and its clock delays the lock by less than a hundredth.
 */
#define SURE_NS_PER_THREAD (4 * NSEC_PER_USEC)
#define CLOCK_TRIALS 16

/* The worker calls it, on its own CPU. */
void locklab_stopwatch_init(struct locklab_worker *worker)
{
	struct locklab_stopwatch *watch = &worker->stopwatch;

	watch->sure_ns = worker->run->threads * SURE_NS_PER_THREAD;
	watch->period = 1;
	watch->clock_ns = U64_MAX;
	for (int i = 0; i < CLOCK_TRIALS; i++) {
		u64 before_ns = locklab_stopwatch_ns();

		watch->clock_ns = min(watch->clock_ns, locklab_stopwatch_ns() - before_ns);
	}
}

static u64 time_between(const struct locklab_stopwatch *watch, u64 from_ns, u64 to_ns)
{
	return max_t(s64, to_ns - from_ns - watch->clock_ns, 0);
}

/* An unlock can spin too, but its operation has been counted by then. */
static bool spins_in_wait(const struct locklab_worker *worker)
{
	return worker->stopwatch.is_waiting && worker->thread.has_spun &&
	       worker->stopwatch.operations == worker->thread.operations;
}

void locklab_look_at_wait(struct locklab_worker *worker)
{
	struct locklab_stopwatch *watch = &worker->stopwatch;
	u64 now_ns;

	watch->look_at = U64_MAX;
	if (!spins_in_wait(worker) || watch->seen_ns >= watch->sure_ns)
		return;
	now_ns = locklab_stopwatch_ns();
	if (!watch->gap) {
		watch->first_look_ns = now_ns;
		watch->threshold_ns = max_t(u64, locklab_random(worker, watch->sure_ns),
					    watch->sure_ns / watch->period);
	}
	watch->seen_ns = clamp_t(s64, now_ns - watch->first_look_ns, 0, watch->sure_ns);
	worker->thread.waits_long = watch->seen_ns > watch->threshold_ns;
	watch->gap = min_t(u64, 2 * watch->gap ?: LOCKLAB_SPINS_UNSEEN, U32_MAX);
	watch->look_at = worker->thread.spins + watch->gap;
}

void locklab_start_stopwatch(struct locklab_worker *worker)
{
	if (!worker->thread.contended)
		worker->stopwatch.counter = READ_ONCE(worker->section->counter);
	worker->stopwatch.sample.begin_ns = locklab_stopwatch_ns();
}

/* This is inside the critical section, so the rest is left to locklab_book_sample(). */
static void take_sample(struct locklab_worker *worker, u64 now_ns)
{
	struct locklab_stopwatch *watch = &worker->stopwatch;
	bool has_spun = spins_in_wait(worker);

	watch->sample.is_long = has_spun && worker->thread.waits_long;
	if (worker->timed || watch->sample.is_long) {
		if (!worker->timed)
			watch->sample.begin_ns = watch->first_look_ns;
		watch->sample.entered_ns = now_ns;
		watch->sample.seen_ns = has_spun ? watch->seen_ns : 0;
	}
	worker->thread.waits_long = false;
}

void locklab_stop_stopwatch(struct locklab_worker *worker)
{
	struct locklab_stopwatch *watch = &worker->stopwatch;

	take_sample(worker, locklab_stopwatch_ns());
	if (worker->timed && !worker->thread.contended &&
	    watch->counter != READ_ONCE(worker->section->counter))
		WRITE_ONCE(watch->met, true);
}

/* Its chance was 1 / period by lot, and seen_ns / sure_ns by its length. */
static u64 weight_of_wait(const struct locklab_stopwatch *watch)
{
	u64 seen_ns = watch->sample.seen_ns;

	if (watch->sample.is_long)
		return (LOCKLAB_WEIGHT_OF_ONE * watch->sure_ns + seen_ns / 2) / seen_ns;
	return seen_ns > watch->sure_ns / watch->period ? 0 : LOCKLAB_WEIGHT_OF_ONE * watch->period;
}

void locklab_book_sample(struct locklab_worker *worker)
{
	struct locklab_stopwatch *watch = &worker->stopwatch;
	struct locklab_sample *sample = &watch->sample;
	struct locklab_sides *sides = worker->own;
	u64 wait_ns, weight;

	if (!sample->entered_ns)
		return;
	wait_ns = time_between(watch, sample->begin_ns, sample->entered_ns);
	weight = weight_of_wait(watch);
	if (weight)
		locklab_histogram_add(&worker->wait, wait_ns, weight);
	if (weight && worker->run->workload->has_readers)
		locklab_histogram_add(sample->reads ? &sides->reader_wait : &sides->writer_wait,
				      wait_ns, weight);
	if (sample->left_ns)
		locklab_histogram_add(&worker->held,
				      time_between(watch, sample->entered_ns, sample->left_ns),
				      LOCKLAB_WEIGHT_OF_ONE * watch->period);
	*sample = (struct locklab_sample){};
}

void locklab_long_wait_ends(bool reads)
{
	struct locklab_worker *worker = locklab_this_worker();

	worker->stopwatch.sample.reads = reads;
	take_sample(worker, locklab_stopwatch_ns());
	locklab_book_sample(worker);
}
EXPORT_SYMBOL_GPL(locklab_long_wait_ends);

/*
 * The wait that the run ends in has lasted this long at least, and a starved thread has no other.
 * In the inlined loop, an unlock that is the first to spin passes for one.
 */
void locklab_book_last_wait(struct locklab_worker *worker)
{
	if (worker->stopwatch.is_waiting)
		take_sample(worker, READ_ONCE(worker->run->end_ns));
	locklab_book_sample(worker);
}
