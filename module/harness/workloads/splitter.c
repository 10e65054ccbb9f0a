// SPDX-License-Identifier: GPL-2.0
/* Splitters: in each round all threads visit a fresh one, and thread 0 counts where they went. */
#include <linux/kernel.h>

#include "harness/workload.h"

struct tally {
	u64 rounds;
	u64 went[LOCKLAB_RIGHT + 1];
};

static size_t shared_size(int threads)
{
	return sizeof(struct tally);
}

static void count_round(struct locklab_worker *judge)
{
	struct locklab_run *run = judge->run;
	struct tally *tally = run->shared;
	int went[LOCKLAB_RIGHT + 1] = {};

	for (int id = 0; id < run->threads; id++)
		went[*(enum locklab_direction *)locklab_own_of(run, id)]++;
	if (went[LOCKLAB_STOP] > 1 || went[LOCKLAB_DOWN] == run->threads ||
	    went[LOCKLAB_RIGHT] == run->threads)
		locklab_fault(judge, LOCKLAB_BAD_SPLIT, -1);
	for (int i = 0; i <= LOCKLAB_RIGHT; i++)
		locklab_add(&tally->went[i], went[i]);
	locklab_add(&tally->rounds, 1);
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	enum locklab_direction *direction = worker->own;
	unsigned int answer;

	locklab_wait_begin(worker, false);
	answer = run->ops->visit(run->state, worker->id, run->threads);
	locklab_wait_end(worker);
	/* An answer that is no direction must not index the tally. */
	*direction = answer <= LOCKLAB_RIGHT ? answer : LOCKLAB_STOP;
	if (*direction != LOCKLAB_STOP)
		locklab_contended();
	locklab_add(&worker->thread.operations, 1);
	locklab_renew(worker, count_round);
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	const struct tally *tally = run->shared;

	locklab_out_number(out, "rounds", READ_ONCE(tally->rounds));
	locklab_out_number(out, "stop", READ_ONCE(tally->went[LOCKLAB_STOP]));
	locklab_out_number(out, "down", READ_ONCE(tally->went[LOCKLAB_DOWN]));
	locklab_out_number(out, "right", READ_ONCE(tally->went[LOCKLAB_RIGHT]));
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->visit;
}

const struct locklab_workload locklab_splitter_workload = {
	.has_operations = has_operations,
	.unordered = true,
	.passes_by = true,
	.shared_size = shared_size,
	.own_size = sizeof(enum locklab_direction),
	.operate = operate,
	.report = report,
};
