/* SPDX-License-Identifier: GPL-2.0 */
/* What the harness needs from an engine: kthreads in the module, pthreads, or simulated cores. */
#ifndef LOCKLAB_PLATFORM_H
#define LOCKLAB_PLATFORM_H

#include <linux/compiler.h>
#include <linux/types.h>

struct locklab_counter;
struct locklab_reading;
struct locklab_worker;

/**
 * struct locklab_usage - what a thread has had of its CPU; only differences mean anything
 * @ran_ns: time on it; some kernels include @stolen_ns
 * @reading_ns: what reading the rest has added to @ran_ns since
 * @queued_ns: time for which the thread was ready, while another had the CPU
 * @idle_ns: time for which the CPU had nothing to do
 * @stolen_ns: time that a hypervisor has taken from the CPU
 * @grain_ns: how far those two can be off
 * @sleeps: how often the thread has given the CPU up
 */
struct locklab_usage {
	u64 ran_ns;
	u64 reading_ns;
	u64 queued_ns;
	u64 idle_ns;
	u64 stolen_ns;
	u64 grain_ns;
	u64 sleeps;
};

/* A cheap monotonic clock. It may stand still while interrupts are off, so never wait for it. */
u64 locklab_now_ns(void);
/* The same clock, for timing an operation. A simulation reads it without delaying the thread. */
u64 locklab_stopwatch_ns(void);
/* Busy-wait for a millisecond at most, in any context. */
void locklab_pause_ns(u64 ns);
/* Let some cycles pass, about one for each turn. */
void locklab_waste(u32 turns);
/* A wait loop without a pause has gone round. A simulation may skip many turns, and says so. */
bool locklab_turned(void);
int locklab_current_cpu(void);

/* Zeroed and aligned to a cache line at least, or NULL. @node is a wish. */
void *locklab_alloc_on(size_t size, int node);
#define locklab_alloc(size) locklab_alloc_on(size, LOCKLAB_ANY_NODE)
#define LOCKLAB_ANY_NODE (-1)
void locklab_free(void *memory);

/* False if the algorithm is known to have preemption or interrupts off. */
bool locklab_may_schedule(void);

/* These need locklab_may_schedule(). The first lets the scheduler run if it wants to. */
void locklab_breathe(void);
/* Let another thread of this CPU run. */
void locklab_yield(void);
void locklab_sleep_us(unsigned int us);
/* The calling worker's, up to this moment. */
void locklab_read_usage(struct locklab_usage *usage);

/* A perf event of the calling worker. These need locklab_may_schedule(), and give 0 or -errno. */
int locklab_open_counter(struct locklab_counter *counter, u32 type, u64 config);
int locklab_read_counter(struct locklab_counter *counter, struct locklab_reading *reading);
void locklab_close_counter(struct locklab_counter *counter);

/* Workers sleep at the gate until one opens it, or the engine does for a run that has stopped. */
void locklab_wait_at_gate(void);
void locklab_open_gate(void);

/* Cut short the pause that locklab_watch() asked for, from any context. */
void locklab_wake_watcher(void);

/*
 * End the calling worker, wherever it is, through locklab_wind_up(). Its stack stays until all
 * have ended; a handler leaves its interrupt instead, and never runs again. Not marked __noreturn,
 * because objtool knows only the kernel's own such functions.
 */
void locklab_exit(struct locklab_worker *worker);

#endif
