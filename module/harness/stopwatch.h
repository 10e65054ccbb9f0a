/* SPDX-License-Identifier: GPL-2.0 */
/* The timing of a worker's waits, and of its stays inside. stopwatch.c has the method. */
#ifndef LOCKLAB_STOPWATCH_H
#define LOCKLAB_STOPWATCH_H

#include <linux/types.h>

/**
 * struct locklab_sample - an operation that has been timed, until it is in the histograms
 * @begin_ns: when its wait began
 * @entered_ns: when that ended; 0 if there is no sample
 * @left_ns: when it was about to unlock; 0 if that was not timed
 * @seen_ns: &locklab_stopwatch.seen_ns at the end of its wait
 * @is_long: that was above the threshold
 * @reads: it was a reader's
 */
struct locklab_sample {
	u64 begin_ns;
	u64 entered_ns;
	u64 left_ns;
	u64 seen_ns;
	bool is_long;
	bool reads;
};

/**
 * struct locklab_stopwatch - a worker's
 * @is_waiting: between the two ends of a wait, or anywhere in the inlined loop, which marks none
 * @operations: the thread's count at its first spin; the next five are about that wait
 * @look_at: the count of spins at which to look at the clock
 * @gap: the spins between the last two looks; 0 before the first
 * @first_look_ns: the time of that
 * @seen_ns: the time from there to the last
 * @threshold_ns: the wait is timed once @seen_ns is above this, a random time up to @sure_ns
 * @sure_ns: a wait that is seen to last so long is always timed
 * @clock_ns: what a reading of the clock adds to a time
 * @period: at present, one operation in so many is drawn
 * @counter: the run's counter when the wait began, until the thread has been seen to contend
 * @met: another thread has got in during one of those waits
 * @sample: the latest
 */
struct locklab_stopwatch {
	bool is_waiting;
	u64 operations;
	u64 look_at;
	u64 gap;
	u64 first_look_ns;
	u64 seen_ns;
	u64 threshold_ns;
	u64 sure_ns;
	u64 clock_ns;
	u64 period;
	u64 counter;
	bool met;
	struct locklab_sample sample;
};

#endif
