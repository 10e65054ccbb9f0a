// SPDX-License-Identifier: GPL-2.0
/* Barriers: note the arrival, pass, and see whether the others have noted theirs. */
#include <linux/kernel.h>

#include "harness/workload.h"

/* In a benchmark, a thread looks at the others in one of so many episodes at most. */
#define EPISODES_PER_LOOK 256

struct attendance {
	u64 arrivals;
	u64 next_look;
};

static u64 *arrivals(const struct locklab_worker *worker)
{
	return &((struct attendance *)worker->own)->arrivals;
}

static bool is_time_to_look(struct locklab_worker *worker, u64 episode)
{
	struct attendance *own = worker->own;

	if (worker->run->config.mode == LOCKLAB_TORTURE)
		return true;
	/* The threads of a large run take turns. */
	if (!own->next_look && worker->run->threads > LOCKLAB_PEERS)
		own->next_look = 1 + locklab_random(worker, EPISODES_PER_LOOK);
	if (!worker->timed || episode < own->next_look)
		return false;
	own->next_look = episode + EPISODES_PER_LOOK;
	return true;
}

/* With many threads, it looks at a window of them, placed at random. */
static void check_peers(struct locklab_worker *worker, u64 episode)
{
	struct locklab_run *run = worker->run;
	int first = run->threads > LOCKLAB_PEERS ? locklab_random(worker, run->threads) : 0;

	for (int i = 0; i < min(run->threads, LOCKLAB_PEERS); i++) {
		int peer = (first + i) % run->threads;
		struct attendance *other = locklab_own_of(run, peer);

		if (READ_ONCE(other->arrivals) < episode) {
			locklab_fault(worker, LOCKLAB_EARLY_EXIT, peer);
			return;
		}
	}
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	u64 episode = worker->thread.operations + 1;

	if (run->config.hold_ns)
		locklab_pause_ns(run->config.hold_ns);
	locklab_wait_begin(worker, false);
	WRITE_ONCE(*arrivals(worker), episode);
	run->ops->wait(run->state, worker->id, run->threads);
	if (is_time_to_look(worker, episode))
		check_peers(worker, episode);
	locklab_wait_end(worker);
	locklab_add(&worker->thread.operations, 1);

	if (run->algorithm->traits->one_episode)
		locklab_renew(worker, NULL);
}

static void burst(struct locklab_worker *worker, u64 count)
{
	locklab_burst(worker, count, arrivals(worker));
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
	.passes_by = true,
	.own_size = sizeof(struct attendance),
	.operate = operate,
	.burst = burst,
	.report = report,
	.meets = true,
};
