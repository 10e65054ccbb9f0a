// SPDX-License-Identifier: GPL-2.0
/* From the workers' counters to totals, fairness and a verdict. */
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/time64.h>

#include "harness/report.h"
#include "harness/workload.h"

/* Counts are scaled to this many bits, so that the square of their sum fits in 64. */
#define JAIN_BITS 19

u64 locklab_operations(const struct locklab_run *run)
{
	const struct locklab_worker *worker;
	u64 sum = 0;

	for_each_contender(worker, run)
		sum += READ_ONCE(worker->thread.operations);
	return sum;
}

u64 locklab_interrupt_operations(const struct locklab_run *run)
{
	const struct locklab_worker *handler;
	u64 sum = 0;

	for_each_handler(handler, run)
		sum += READ_ONCE(handler->thread.operations);
	return sum;
}

u64 locklab_fold(const struct locklab_run *run, size_t offset, bool sum)
{
	const struct locklab_worker *worker;
	u64 result = 0;

	for_each_contender(worker, run) {
		u64 value = READ_ONCE(*(const u64 *)(worker->own + offset));

		result = sum ? result + value : max(result, value);
	}
	return result;
}

/* In the end, a wait that was cut off belongs to no operation. */
u64 locklab_contended_of(const struct locklab_worker *worker, bool finished)
{
	const struct locklab_thread *thread = &worker->thread;
	u64 contended = READ_ONCE(thread->contended);

	if (finished && thread->calm_from > thread->operations)
		contended--;
	return min_t(u64, contended, READ_ONCE(thread->operations));
}

u64 locklab_elapsed_ns(const struct locklab_run *run)
{
	/* Pairs with the release that publishes the start time. */
	if (!smp_load_acquire(&run->started))
		return 0;
	return max_t(s64, (READ_ONCE(run->end_ns) ?: locklab_now_ns()) - run->start_ns, 0);
}

u64 locklab_per_second(u64 count, u64 elapsed_ns)
{
	return elapsed_ns ? mul_u64_u64_div_u64(count, NSEC_PER_SEC, elapsed_ns) : 0;
}

/* Exact once the run has finished; until then it may be too low, but never too high. */
u64 locklab_lost_updates(const struct locklab_run *run)
{
	const struct locklab_worker *worker;
	u64 settled = 0, counter = 0;

	if (!run->workload->counts)
		return 0;
	for_each_party(worker, run) {
		/* Read the counter after the operations that it must include. */
		settled += smp_load_acquire(&worker->settled);
	}
	/* No counter can be too high, so one lock's loss shows in the sum. */
	for (int lock = 0; lock < run->locks; lock++)
		counter += READ_ONCE(run->section[lock].counter);
	return settled > counter ? settled - counter : 0;
}

/* (sum of x)^2 / (n * sum of x^2): 1 when all are equal, 1/n when one has it all. */
static u64 jain_index(const struct locklab_run *run, u64 most)
{
	unsigned int shift = most >> JAIN_BITS ? ilog2(most) + 1 - JAIN_BITS : 0;
	const struct locklab_worker *worker;
	u64 sum = 0, squares = 0;

	for_each_contender(worker, run) {
		u64 x = min_t(u64, READ_ONCE(worker->thread.operations), most) >> shift;

		sum += x;
		squares += x * x;
	}
	return squares ? mul_u64_u64_div_u64(sum * sum, 1000000, squares * run->threads) : 0;
}

/* Keep the earliest faults, in order of time. */
static void keep_fault(struct locklab_summary *summary, const struct locklab_fault *fault)
{
	unsigned int i = summary->fault_count;

	if (i < LOCKLAB_FAULTS_SHOWN)
		summary->fault_count++;
	else if (fault->time_ns >= summary->faults[--i].time_ns)
		return;
	for (; i && summary->faults[i - 1].time_ns > fault->time_ns; i--)
		summary->faults[i] = summary->faults[i - 1];
	summary->faults[i] = *fault;
}

static void add_worker(struct locklab_summary *summary, const struct locklab_worker *worker)
{
	u64 operations = READ_ONCE(worker->thread.operations);

	summary->operations += operations;
	summary->fewest = min(summary->fewest, operations);
	summary->most = max(summary->most, operations);
	summary->contended += locklab_contended_of(worker, summary->finished);
	summary->spins += READ_ONCE(worker->thread.spins);
}

static void add_faults(struct locklab_summary *summary, const struct locklab_worker *worker)
{
	/* Pairs with the release that publishes a fault's record. */
	u64 violations = smp_load_acquire(&worker->violations);

	summary->violations += violations;
	for (u64 i = 0; i < min_t(u64, violations, LOCKLAB_FAULTS_KEPT); i++)
		keep_fault(summary, &worker->faults[i]);
}

static const char *stall_reason(const struct locklab_run *run)
{
	const char *own = run->workload->stall_reason ? run->workload->stall_reason(run) : NULL;

	if (run->initialising < run->threads)
		return "thread_init never returns; it runs alone, so it may wait for nobody";
	own = locklab_stall_of_handlers(run) ?: own;
	if (own)
		return own;
	if (READ_ONCE(run->absent))
		return "needless delay: no progress while one stays in its non-critical section";
	return "deadlock or livelock: every thread spins and none makes progress";
}

static void judge(const struct locklab_run *run, struct locklab_summary *summary)
{
	static const char *const aborted[] = {
		[LOCKLAB_REQUESTED] = "stopped on request",
		[LOCKLAB_UNDECIDED] =
			"no operation ended long past the deadline, yet no stall was proved",
		[LOCKLAB_CPU_LOST] = "a thread lost its CPU",
		[LOCKLAB_CPU_BLOCKED] =
			"a thread waited too long with preemption or interrupts off",
		[LOCKLAB_BAD_SEND] = "a message had no such receiver or type",
		[LOCKLAB_OUTBOX_FULL] = "a node sent more messages at once than its outbox holds",
		[LOCKLAB_CPU_DENIED] =
			"a CPU gave its threads no time; a real-time task may own it",
		[LOCKLAB_LEFT_BLOCKED] = "an operation left preemption or interrupts off",
		[LOCKLAB_SUSPENDED] = "the machine was suspended",
		[LOCKLAB_ASSERTED] = "an assertion failed",
		[LOCKLAB_INIT_OVERDUE] = "a thread's thread_init did not return within 10 s",
		[LOCKLAB_SLEPT_MASKED] = "the algorithm takes a sleeping lock with interrupts off",
		[LOCKLAB_LEFT_UNMASKED] = "the algorithm turned interrupts on that were off before",
	};
	enum locklab_stop stop = READ_ONCE(run->stop);

	summary->stalled = summary->finished && stop == LOCKLAB_STALLED;
	summary->reason = "";
	if (stop != LOCKLAB_CPU_LOST && (summary->violations || summary->lost_updates)) {
		summary->verdict = "violation";
	} else if (!summary->finished) {
		summary->verdict = "none";
	} else if (summary->stalled) {
		summary->verdict = "stall";
	} else if (stop == LOCKLAB_FINISHED) {
		summary->verdict = "pass";
	} else {
		summary->verdict = "aborted";
		summary->reason = aborted[stop];
		/* To the watcher, that looks like a thread which gets no time. */
		if (run->left_asleep && (stop == LOCKLAB_CPU_DENIED || stop == LOCKLAB_UNDECIDED))
			summary->reason =
				"a thread slept in one of the kernel's locks, and nothing woke it";
	}
	if (summary->stalled)
		summary->reason = stall_reason(run);
}

/* For a stall, this is when the watcher last saw progress. 0 stands for no fault. */
static u64 first_fault_ns(const struct locklab_run *run, const struct locklab_summary *summary)
{
	if (summary->fault_count)
		return summary->faults[0].time_ns;
	if (summary->lost_updates)
		return READ_ONCE(run->first_loss_ns) ?: summary->elapsed_ns;
	if (summary->stalled)
		return max_t(s64, run->watch.quiet_since_ns - run->start_ns, 1);
	return 0;
}

void locklab_summarise(const struct locklab_run *run, struct locklab_summary *summary)
{
	const struct locklab_worker *worker;

	*summary = (struct locklab_summary){ .fewest = U64_MAX };
	/* Pairs with the release in locklab_run_finish(). */
	summary->finished = smp_load_acquire(&run->finished);
	for_each_contender(worker, run)
		add_worker(summary, worker);
	for_each_party(worker, run)
		add_faults(summary, worker);
	summary->interrupt_operations = locklab_interrupt_operations(run);
	summary->elapsed_ns = locklab_elapsed_ns(run);
	summary->per_second = locklab_per_second(summary->operations, summary->elapsed_ns);
	summary->lost_updates = locklab_lost_updates(run);
	summary->jain = jain_index(run, summary->most);
	summary->off_cpu_ppm = summary->finished ? run->off_cpu_ppm : 0;
	summary->disturbed = summary->off_cpu_ppm > LOCKLAB_DISTURBED_PPM;
	judge(run, summary);
	summary->first_fault_ns = first_fault_ns(run, summary);
}
