// SPDX-License-Identifier: GPL-2.0
/* What an operation costs, by the perf events of all threads from their start to their end. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/perf_event.h>

#include "harness/report.h"
#include "harness/workload.h"

static const struct event {
	const char *name;
	enum locklab_counters set;
	u32 type;
	u64 config;
} events[LOCKLAB_EVENTS] = {
	{ "cycles", LOCKLAB_HARDWARE, PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES },
	{ "instructions", LOCKLAB_HARDWARE, PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS },
	{ "cache_misses", LOCKLAB_HARDWARE, PERF_TYPE_HARDWARE, PERF_COUNT_HW_CACHE_MISSES },
	{ "task_clock_ns", LOCKLAB_SOFTWARE, PERF_TYPE_SOFTWARE, PERF_COUNT_SW_TASK_CLOCK },
};

/* An emulator may offer a counter of cycles, but that is only its clock. */
static bool is_counted(const struct locklab_run *run, const struct event *event)
{
	return event->set == run->config.counters &&
	       !(event->set == LOCKLAB_HARDWARE && run->machine.emulated);
}

/* This can take milliseconds, so it comes before the start. */
void locklab_open_counters(struct locklab_worker *worker)
{
	for (int i = 0; i < LOCKLAB_EVENTS; i++) {
		struct locklab_counter *counter = &worker->counter[i];

		if (is_counted(worker->run, &events[i]))
			counter->err = locklab_open_counter(counter, events[i].type,
							    events[i].config);
		else
			counter->err = -ENOENT;
		counter->is_open = !counter->err;
	}
}

void locklab_start_counters(struct locklab_worker *worker)
{
	for (int i = 0; i < LOCKLAB_EVENTS; i++) {
		struct locklab_counter *counter = &worker->counter[i];

		if (counter->is_open)
			counter->err = locklab_read_counter(counter, &counter->began);
	}
}

/* With more events than counters, perf counts each for a part of the time, which is scaled up. */
static void read_total(struct locklab_counter *counter)
{
	const struct locklab_reading *began = &counter->began;
	struct locklab_reading ended;

	counter->err = counter->err ?: locklab_read_counter(counter, &ended);
	if (counter->err || ended.running_ns == began->running_ns)
		return;
	counter->total = mul_u64_u64_div_u64(ended.value - began->value,
					     ended.enabled_ns - began->enabled_ns,
					     ended.running_ns - began->running_ns);
	counter->is_counted = true;
}

void locklab_close_counters(struct locklab_worker *worker)
{
	for (int i = 0; i < LOCKLAB_EVENTS; i++)
		if (worker->counter[i].is_open)
			read_total(&worker->counter[i]);
	for (int i = 0; i < LOCKLAB_EVENTS; i++)
		if (worker->counter[i].is_open)
			locklab_close_counter(&worker->counter[i]);
}

static const char *why_not(const struct locklab_run *run, int err)
{
	if (run->machine.simulated)
		return "the simulated machine has no counters";
	switch (err) {
	case 0:
		return "perf had no counter free for a thread";
	case -ENOENT:
	case -ENODEV:
	case -EOPNOTSUPP:
		return "this machine has no such counter";
	case -EACCES:
	case -EPERM:
		return "perf events are not allowed here; see kernel.perf_event_paranoid";
	case -EMFILE:
		return "so many threads need more open files; see 'ulimit -n'";
	default:
		return "the kernel has refused a perf event";
	}
}

/* Returns NULL, or why there is no *@total. */
static const char *add_up(const struct locklab_run *run, int event, u64 *total)
{
	const struct locklab_worker *worker;

	*total = 0;
	for_each_worker(worker, run) {
		if (!worker->counter[event].is_counted)
			return why_not(run, worker->counter[event].err);
		*total += worker->counter[event].total;
	}
	/* Some hypervisors offer counters that stand still. */
	return *total ? NULL : why_not(run, -ENOENT);
}

/* What was not counted is null, and the note says why. */
void locklab_report_counters(const struct locklab_run *run, const struct locklab_summary *summary,
			     struct locklab_output *out)
{
	const char *note = run->config.counters == LOCKLAB_NO_COUNTERS ? "they are off" : NULL;

	locklab_out_open(out, "counters", '{');
	for (int i = 0; i < LOCKLAB_EVENTS; i++) {
		const char *lack = "they are read when the run ends";
		u64 total = 0;

		if (events[i].set != run->config.counters)
			continue;
		if (summary->finished)
			lack = summary->operations ? add_up(run, i, &total) : "no operation ended";
		if (lack)
			locklab_out_word(out, events[i].name, "null");
		else
			locklab_out_ratio(out, events[i].name, total, summary->operations);
		note = note ?: lack;
	}
	locklab_out_text(out, "note", note ?: "");
	locklab_out_close(out, '}');
}
