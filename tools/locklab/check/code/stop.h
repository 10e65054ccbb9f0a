/* SPDX-License-Identifier: GPL-2.0 */
/* Every way in which a search can fall short of an answer. */
#ifndef LOCKLAB_CHECK_STOP_H
#define LOCKLAB_CHECK_STOP_H

#include <linux/types.h>

enum stop {
	STOP_NONE,
	/* The user's limits. Whether they are met depends on the machine. */
	STOP_TIME,
	STOP_MEMORY,
	STOP_INTERRUPT,
	/* What it has found makes the rest not worth the wait, or void. */
	STOP_FAULT,
	STOP_ERROR,
	STOP_LESSON,
	/* Its share of the work is used up: in all, on load buffering, or on running the code. */
	STOP_SHARE,
	STOP_GUESSES,
	STOP_RUNS,
	/* A table is full. */
	STOP_LOCAL_STATES,
	STOP_VARIABLES,
	STOP_WRITTEN_VARIABLES,
	STOP_VALUES_OF_ONE,
	STOP_EVENTS,
	STOP_WORDS,
	/* A bound keeps a program from its end, or a lock from one of its lines. */
	STOP_VALUES,
	STOP_BUFFER,
	STOP_RETRIES,
	STOP_ROUNDS,
	/* A thread has not been seen to get out of a wait: it was cut off, or went on and on. */
	STOP_CUT_IN_WAIT,
	STOP_NO_CYCLE,
	/* From here on, the searches have come to their ends, and still do not tell. */
	STOP_PAST_FAILURE,
	STOP_ENDLESS,
	STOP_WHOSE,
	STOP_GROWTH,
	STOP_NOISE,
	STOP_MONITOR,
	STOP_UNREACHED,
	STOP_OTHER_THREADS,
	STOP_GUESS,
	STOPS
};

static inline bool is_allowance(enum stop stop)
{
	return stop == STOP_TIME || stop == STOP_MEMORY || stop == STOP_INTERRUPT;
}

#endif
