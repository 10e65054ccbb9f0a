// SPDX-License-Identifier: GPL-2.0
/* Barriers: note the arrival, pass, and see whether the others have noted theirs. */
#include <linux/kernel.h>

#include "harness/workload.h"

/* With more threads than this, each looks at a window of the others, placed at random. */
#define PEERS_CHECKED 8

static u64 *arrivals(const struct locklab_worker *worker)
{
	return worker->own;
}

static void check_peers(struct locklab_worker *worker, u64 episode)
{
	struct locklab_run *run = worker->run;
	int first = run->threads > PEERS_CHECKED ? locklab_random(worker, run->threads) : 0;

	for (int i = 0; i < min(run->threads, PEERS_CHECKED); i++) {
		int peer = (first + i) % run->threads;

		if (READ_ONCE(*arrivals(run->worker[peer])) < episode) {
			locklab_fault(worker, LOCKLAB_EARLY_EXIT, peer);
			return;
		}
	}
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	u64 episode = worker->thread.operations + 1, begin_ns;

	if (run->config.hold_ns)
		locklab_pause_ns(run->config.hold_ns);
	begin_ns = locklab_wait_begin(worker);
	WRITE_ONCE(*arrivals(worker), episode);
	run->ops->wait(run->state, worker->id, run->threads);
	if (run->config.mode == LOCKLAB_TORTURE || worker->timed)
		check_peers(worker, episode);
	locklab_wait_end(worker, begin_ns);
	locklab_add(&worker->thread.operations, 1);

	if (run->algorithm->traits->one_episode)
		locklab_renew(worker, NULL);
}

static void burst(struct locklab_worker *worker)
{
	/* The loop would use it twice, so the timed operations are all there is. */
	if (!worker->run->algorithm->traits->one_episode)
		locklab_burst(worker, arrivals(worker));
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	const struct locklab_worker *worker;
	u64 episodes = U64_MAX;

	for_each_contender(worker, run)
		episodes = min_t(u64, episodes, READ_ONCE(worker->thread.operations));
	locklab_out_number(out, "episodes", episodes);
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->wait && ops->burst;
}

const struct locklab_workload locklab_barrier_workload = {
	.has_operations = has_operations,
	.unordered = true,
	.own_size = sizeof(u64),
	.operate = operate,
	.burst = burst,
	.report = report,
	.meets = true,
};
