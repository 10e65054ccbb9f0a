/* SPDX-License-Identifier: GPL-2.0 */
/* Algorithms of every kind that misbehave on request, each in one known way. */
#ifndef LOCKLAB_KUNIT_SPECIMENS_H
#define LOCKLAB_KUNIT_SPECIMENS_H

#include <linux/atomic.h>

enum quirk {
	NO_QUIRK,
	/* All kinds but the splitter */
	LETS_ALL_IN,
	JAMS,
	/* The lock */
	JAMS_IN_UNLOCK,
	JAMS_WITHOUT_RELAXING,
	JAMS_IN_HUGE_BACKOFF,
	JAMS_IN_HUGE_DELAY,
	JAMS_WITH_IRQS_OFF,
	JAMS_WITH_PREEMPTION_OFF,
	JAMS_WITH_SOFTIRQS_OFF,
	JAMS_BUSILY,
	LEAVES_IRQS_OFF,
	TAKES_TURNS,
	DOZES_ONCE,
	FAILS_BUG_ON,
	FAILS_WARN_ON,
	FIRST_LOCK_LETS_ALL_IN,
	LETS_HANDLERS_IN,
	JAMS_HANDLERS,
	TURNS_IRQS_ON,
	TAKES_MUTEX,
	/* The lock that masks by itself */
	UNMASKS_TOO_SOON,
	UNMASKS_ALWAYS,
	NEVER_UNMASKS,
	/* The splitter */
	ALL_STOP,
	ALL_DOWN,
	ALL_RIGHT,
	/* Await: producers, or consumers, do not wait for their condition */
	OVERFILLS,
	OVERDRAWS,
	/* The message lock */
	SENDS_ASTRAY,
	FLOODS,
	/* Those with readers */
	READS_FREELY,
	RETRIES_FOR_EVER,
	/* Those with tries */
	FIRST_TRY_JAMS,
	TRY_FAILS,
	TRY_LIES,
	TRY_LEAKS,
	/* The lock with a thread_init */
	INIT_KEEPS_LOCK,
	INIT_FAILS_BUG_ON,
};

/* Set before a start. */
extern enum quirk specimen_quirk;
/* Where specimen_lock waits under JAMS. */
extern int specimen_jam_line;
/* How often specimen_once was entered, and how often by a thread that had been there. */
extern atomic_t specimen_visits, specimen_revisits;

#endif
