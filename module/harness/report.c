// SPDX-License-Identifier: GPL-2.0
/* The results of a run as text and as JSON. */
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "harness/catalogue.h"
#include "harness/report.h"
#include "harness/workload.h"

#define UNMET_FLAW ": %s has a known flaw (%s) that this run did not meet; see 'locklab check %s'"
#define UNSEEN_WAITS \
	"the threads met, but no wait was seen; contended misses one in assembly or asleep"

const struct locklab_fault_words locklab_fault_words[] = {
	[LOCKLAB_OVERLAP] = { "overlap", "was inside together with",
			      "was inside together with another" },
	[LOCKLAB_EARLY_EXIT] = { "early_exit", "left the barrier before the arrival of" },
	[LOCKLAB_BAD_SPLIT] = { "bad_split", NULL, "counted too many of one direction in a round" },
	[LOCKLAB_ITEM_LOST] = { "item_lost", "missed an item from" },
	[LOCKLAB_ITEM_REPEATED] = { "item_repeated", "took a repeated item from",
				    "took from an empty slot" },
	[LOCKLAB_TWO_GROUPS] = { "two_groups", "was inside together with another group's" },
	[LOCKLAB_ASSERTION] = { "assertion", NULL, "failed an assertion, its first" },
	[LOCKLAB_WRITER_INSIDE] = { "writer_inside", "was reading during a write by",
				    "was reading during a write" },
	[LOCKLAB_TORN_COPY] = { "torn_copy", NULL, "was allowed to keep a torn copy" },
	[LOCKLAB_FAILED_ALONE] = { "failed_alone", NULL, "failed a try although it was alone" },
};

static const char *party_name(const struct locklab_worker *worker)
{
	return worker->interrupted ? "handler" : "thread";
}

static void describe_fault(const struct locklab_run *run, const struct locklab_fault *fault,
			   char *text, size_t size)
{
	int at = snprintf(text, size, "at %llu ns, in its operation %llu, %s %d (CPU %d)",
			  fault->time_ns, fault->operation, party_name(run->worker[fault->thread]),
			  fault->thread, run->worker[fault->thread]->cpu);

	if (fault->type == LOCKLAB_ASSERTION)
		snprintf(text + at, size - at, " %s %s", locklab_fault_words[fault->type].alone,
			 run->worker[fault->thread]->asserted);
	else if (fault->other < 0)
		snprintf(text + at, size - at, " %s", locklab_fault_words[fault->type].alone);
	else
		snprintf(text + at, size - at, " %s %s %d (CPU %d)",
			 locklab_fault_words[fault->type].with_other,
			 party_name(run->worker[fault->other]), fault->other,
			 run->worker[fault->other]->cpu);
}

struct times {
	struct locklab_histogram wait;
	struct locklab_histogram held;
};

static struct times *merged_times(const struct locklab_run *run)
{
	struct times *sum = locklab_alloc(sizeof(*sum));
	const struct locklab_worker *worker;

	if (!sum)
		return NULL;
	for_each_contender(worker, run) {
		locklab_histogram_merge(&sum->wait, &worker->wait);
		locklab_histogram_merge(&sum->held, &worker->held);
	}
	return sum;
}

/* By evidence other than spins. */
static bool threads_have_met(const struct locklab_run *run)
{
	const struct locklab_worker *worker;

	for_each_contender(worker, run) {
		if (READ_ONCE(worker->stopwatch.met))
			return true;
	}
	return run->workload->meets;
}

static const char *doubt_of(const struct locklab_run *run, const struct locklab_summary *summary)
{
	bool only_reads = run->workload->has_readers && locklab_read_percent(run->worker[0]) == 100;

	if (!summary->contended && threads_have_met(run))
		return UNSEEN_WAITS;
	if (!summary->contended && !only_reads)
		return "the threads never met, so this pass says nothing about contention";
	return run->workload->doubt ? run->workload->doubt(run) : NULL;
}

/* What a pass is worth. */
static void write_note(const struct locklab_run *run, const struct locklab_summary *summary,
		       struct locklab_output *out)
{
	bool passed = !strcmp(summary->verdict, "pass");
	char note[256] = "";

	if (passed && run->flaw)
		snprintf(note, sizeof(note), LOCKLAB_LUCKY_PASS UNMET_FLAW, run->name,
			 locklab_flaw_names[run->flaw], run->name);
	else if (passed && run->handlers && !summary->interrupt_operations)
		strscpy(note, "no handler has run; raise interrupt_hz or duration_ms",
			sizeof(note));
	else if (passed && run->config.interrupts == LOCKLAB_UNMASKED &&
		 !READ_ONCE(run->worker[0]->masks_itself))
		strscpy(note,
			"no handler has met its own thread in the lock; only masking prevents that",
			sizeof(note));
	else if (passed && run->threads > 1)
		strscpy(note, doubt_of(run, summary) ?: "", sizeof(note));
	locklab_out_text(out, "note", note);
}

static void write_origin(const struct locklab_run *run, struct locklab_output *out)
{
	char text[LOCKLAB_VALUE_SIZE];

	locklab_out_open(out, "parameters", '{');
	for (int i = 0; i < (run->machine.simulated ? LOCKLAB_ALL_PARAMETERS : LOCKLAB_PARAMETERS);
	     i++) {
		const struct locklab_parameter *parameter = &locklab_parameters[i];

		locklab_config_get(&run->config, parameter, text);
		if (parameter->type <= LOCKLAB_WORD)
			locklab_out_text(out, parameter->name, text);
		else
			locklab_out_word(out, parameter->name, text);
	}
	locklab_out_close(out, '}');

	locklab_out_open(out, "machine", '{');
	locklab_out_text(out, "engine", run->machine.engine);
	locklab_out_text(out, "kernel", run->machine.kernel);
	locklab_out_text(out, "cpu_model", run->machine.cpu_model);
	locklab_out_number(out, "cpus", run->machine.cpus);
	locklab_out_word(out, "emulated", run->machine.emulated ? "true" : "false");
	locklab_out_close(out, '}');
}

static void write_times(const struct locklab_run *run, const struct locklab_histogram *times,
			u64 mean_ns, struct locklab_output *out)
{
	locklab_out_number(out, "samples", times->samples);
	locklab_out_word(out, "sampled", run->config.timing == LOCKLAB_TIME_ALL ? "false" : "true");
	locklab_out_number(out, "mean", min(mean_ns, times->max));
	locklab_out_number(out, "p50", locklab_quantile(times, 500));
	locklab_out_number(out, "p99", locklab_quantile(times, 990));
	locklab_out_number(out, "p999", locklab_quantile(times, 999));
	locklab_out_number(out, "max", times->max);
}

/*
 * Each operation has had one wait; those that the end cut off add only their time. Timing makes a
 * short wait longer than the others are, which shows if the sum is more than the threads had.
 */
static void write_waits(const struct locklab_run *run, const struct locklab_summary *summary,
			const struct locklab_histogram *waits, struct locklab_output *out)
{
	u64 sum_ns = waits->sum / LOCKLAB_WEIGHT_OF_ONE,
	    most_ns = run->threads * summary->elapsed_ns;

	locklab_out_open(out, "wait_ns", '{');
	write_times(run, waits, min(sum_ns, most_ns) / (summary->operations ?: 1), out);
	locklab_out_word(out, "inflated", sum_ns > most_ns + most_ns / 4 ? "true" : "false");
	locklab_out_close(out, '}');
}

static void write_holds(const struct locklab_run *run, const struct locklab_histogram *holds,
			struct locklab_output *out)
{
	locklab_out_open(out, "held_ns", '{');
	write_times(run, holds, holds->sum / (locklab_total_weight(holds) ?: 1), out);
	locklab_out_close(out, '}');
}

static void write_summary(const struct locklab_run *run, const struct locklab_summary *summary,
			  const struct times *times, struct locklab_output *out)
{
	locklab_out_text(out, "algorithm", run->name);
	locklab_out_text(out, "kind", locklab_kind_names[run->kind]);
	locklab_out_text(out, "family", locklab_family_names[run->family]);
	locklab_out_text(out, "verdict", summary->verdict);
	locklab_out_text(out, "reason", summary->reason);
	write_note(run, summary, out);
	locklab_out_number(out, "threads", run->threads);
	locklab_out_number(out, "operations", summary->operations);
	locklab_out_number(out, "interrupt_operations", summary->interrupt_operations);
	locklab_out_number(out, "elapsed_ns", summary->elapsed_ns);
	locklab_out_number(out, "operations_per_second", summary->per_second);
	locklab_out_word(out, "disturbed", summary->disturbed ? "true" : "false");
	locklab_out_ratio(out, "off_cpu_share", summary->off_cpu_ppm, 1000000);
	locklab_out_number(out, "contended", summary->contended);
	locklab_out_number(out, "spins", summary->spins);
	locklab_out_number(out, "violations", summary->violations);
	locklab_out_number(out, "lost_updates", summary->lost_updates);
	if (summary->first_fault_ns)
		locklab_out_number(out, "first_fault_ns", summary->first_fault_ns);
	else
		locklab_out_word(out, "first_fault_ns", "null");

	locklab_out_open(out, "fairness", '{');
	locklab_out_ratio(out, "jain", summary->jain, 1000000);
	locklab_out_ratio(out, "min_share", summary->fewest, summary->operations);
	locklab_out_ratio(out, "max_share", summary->most, summary->operations);
	locklab_out_close(out, '}');

	write_waits(run, summary, &times->wait, out);
	if (!run->workload->passes_by)
		write_holds(run, &times->held, out);
	locklab_report_counters(run, summary, out);

	if (run->workload->report)
		run->workload->report(run, out);
	if (run->handlers)
		locklab_report_handlers(run, out);
	if (run->config.mode == LOCKLAB_TORTURE)
		locklab_report_collisions(run, out);
	write_origin(run, out);
}

static void write_threads(const struct locklab_run *run, const struct locklab_summary *summary,
			  struct locklab_output *out)
{
	const struct locklab_worker *worker;

	locklab_out_open(out, "per_thread", '[');
	for_each_contender(worker, run) {
		locklab_out_open(out, NULL, '{');
		locklab_out_number(out, "cpu", worker->cpu);
		locklab_out_number(out, "operations", READ_ONCE(worker->thread.operations));
		locklab_out_number(out, "contended",
				   locklab_contended_of(worker, summary->finished));
		locklab_out_number(out, "spins", READ_ONCE(worker->thread.spins));
		locklab_out_number(out, "core", worker->core);
		locklab_out_number(out, "node", worker->node);
		locklab_out_number(out, "off_cpu_ns", summary->finished ? worker->off_cpu_ns : 0);
		locklab_out_close(out, '}');
	}
	locklab_out_close(out, ']');

	locklab_out_open(out, "stalled", '[');
	for (int id = 0; summary->stalled && id < run->workers + run->handlers; id++) {
		if (!locklab_is_in_stall(run->worker[id]))
			continue;
		locklab_out_open(out, NULL, '{');
		locklab_out_number(out, "thread", id);
		if (run->worker[id]->interrupted)
			locklab_out_word(out, "handler", "true");
		locklab_out_number(out, "cpu", run->worker[id]->cpu);
		locklab_out_text(out, "where", run->worker[id]->where);
		locklab_out_close(out, '}');
	}
	locklab_out_close(out, ']');
}

static void write_faults(const struct locklab_run *run, const struct locklab_summary *summary,
			 struct locklab_output *out)
{
	char text[256];

	locklab_out_open(out, "faults", '[');
	for (unsigned int i = 0; i < summary->fault_count; i++) {
		const struct locklab_fault *fault = &summary->faults[i];

		locklab_out_open(out, NULL, '{');
		locklab_out_text(out, "type", locklab_fault_words[fault->type].name);
		locklab_out_number(out, "time_ns", fault->time_ns);
		locklab_out_number(out, "operation", fault->operation);
		locklab_out_number(out, "thread", fault->thread);
		locklab_out_number(out, "cpu", run->worker[fault->thread]->cpu);
		if (fault->other >= 0) {
			locklab_out_number(out, "other_thread", fault->other);
			locklab_out_number(out, "other_cpu", run->worker[fault->other]->cpu);
		}
		describe_fault(run, fault, text, sizeof(text));
		locklab_out_text(out, "text", text);
		locklab_out_close(out, '}');
	}
	locklab_out_close(out, ']');
}

static void write_histogram(struct locklab_histogram *waits, struct locklab_output *out)
{
	locklab_histogram_level(waits);
	locklab_out_open(out, "histogram", '[');
	for (int i = 0; i < LOCKLAB_BUCKETS; i++) {
		if (!waits->weight[i])
			continue;
		locklab_out_open(out, NULL, '[');
		locklab_out_number(out, NULL, locklab_bucket_start(i));
		locklab_out_number(out, NULL, locklab_bucket_end(waits, i));
		locklab_out_number(out, NULL, waits->weight[i]);
		locklab_out_close(out, ']');
	}
	locklab_out_close(out, ']');
}

static int report(const struct locklab_run *run, struct seq_file *file, bool json)
{
	struct locklab_output out = { .file = file, .json = json };
	struct times *times = merged_times(run);
	struct locklab_summary summary;

	if (!times)
		return -ENOMEM;
	locklab_summarise(run, &summary);
	locklab_out_open(&out, NULL, '{');
	locklab_out_number(&out, "schema", LOCKLAB_SCHEMA);
	write_summary(run, &summary, times, &out);
	if (json) {
		write_faults(run, &summary, &out);
		write_threads(run, &summary, &out);
		write_histogram(&times->wait, &out);
	}
	locklab_out_close(&out, '}');
	locklab_free(times);
	return out.err;
}

int locklab_report_json(const struct locklab_run *run, struct seq_file *file)
{
	return report(run, file, true);
}

int locklab_report_stats(const struct locklab_run *run, struct seq_file *file)
{
	return report(run, file, false);
}

int locklab_report_threads(const struct locklab_run *run, struct seq_file *file)
{
	/* Pairs with the release in locklab_run_finish(). */
	bool finished = smp_load_acquire(&run->finished);
	const struct locklab_worker *worker;

	seq_printf(file, "%6s %4s %14s %14s %14s %11s %4s %4s %14s\n", "thread", "cpu",
		   "operations", "contended", "spins", "violations", "core", "node", "off_cpu_ns");
	for_each_party(worker, run)
		seq_printf(file, "%6d %4d %14llu %14llu %14llu %11llu %4d %4d %14llu\n", worker->id,
			   worker->cpu, READ_ONCE(worker->thread.operations),
			   locklab_contended_of(worker, finished), READ_ONCE(worker->thread.spins),
			   READ_ONCE(worker->violations), worker->core, worker->node,
			   finished ? worker->off_cpu_ns : 0);
	return 0;
}

int locklab_report_histogram(const struct locklab_run *run, struct seq_file *file)
{
	struct times *times = merged_times(run);
	struct locklab_histogram *waits;

	if (!times)
		return -ENOMEM;
	waits = &times->wait;
	locklab_histogram_level(waits);
	seq_printf(file, "%12s %12s %14s\n", "from_ns", "to_ns", "samples");
	for (int i = 0; i < LOCKLAB_BUCKETS; i++)
		if (waits->weight[i])
			seq_printf(file, "%12llu %12llu %14llu\n", locklab_bucket_start(i),
				   locklab_bucket_end(waits, i), waits->weight[i]);
	locklab_free(times);
	return 0;
}

/* Empty if there was no fault. */
int locklab_report_violations(const struct locklab_run *run, struct seq_file *file)
{
	struct locklab_summary summary;
	const struct locklab_worker *worker;
	char text[256];

	locklab_summarise(run, &summary);
	for (unsigned int i = 0; i < summary.fault_count; i++) {
		describe_fault(run, &summary.faults[i], text, sizeof(text));
		seq_printf(file, "%s: %s\n", locklab_fault_words[summary.faults[i].type].name,
			   text);
	}
	if (summary.violations > summary.fault_count)
		seq_printf(file, "and %llu more\n", summary.violations - summary.fault_count);
	if (summary.lost_updates)
		seq_printf(file, LOCKLAB_LOST_UPDATES ": the shared counter is %llu short\n",
			   summary.lost_updates);
	if (!summary.stalled)
		return 0;
	seq_printf(file, "stall: %s\n", summary.reason);
	for (int id = 0; id < run->workers + run->handlers; id++) {
		worker = run->worker[id];
		if (locklab_is_in_stall(worker))
			seq_printf(file, "stall: %s %d (CPU %d) waits in %s\n", party_name(worker),
				   id, worker->cpu, worker->where);
	}
	return 0;
}
