// SPDX-License-Identifier: GPL-2.0
/*
 * Await: a bounded buffer. Even threads put numbered items and odd ones take
 * them; a lone thread does both in turn. Each producer's items must come out
 * in order, once each.
 */
#include <linux/kernel.h>

#include "harness/workload.h"

#define SLOTS 4

/* A slot holds an item's number, from 1, times LOCKLAB_MAX_THREADS, plus its producer. */
struct buffer {
	u64 put;
	u64 taken;
	u64 slot[SLOTS];
	u64 last_taken[];
};

struct counts {
	u64 produced;
	u64 items;
	u64 losses;
	u64 repeats;
	u64 futile;
};

static size_t shared_size(int threads)
{
	return sizeof(struct buffer) + threads * sizeof(u64);
}

static bool produces(const struct locklab_worker *worker)
{
	return (worker->run->threads > 1 ? worker->id : worker->thread.operations) % 2 == 0;
}

/* Written to let a thread on, if a broken lock has left the two counts absurd. */
static bool ready(void *arg)
{
	struct locklab_worker *worker = arg;
	struct buffer *buffer = worker->run->shared;
	struct counts *own = worker->own;
	u64 filled = READ_ONCE(buffer->put) - READ_ONCE(buffer->taken);

	if (filled != (produces(worker) ? SLOTS : 0))
		return true;
	locklab_add(&own->futile, 1);
	return false;
}

/* Let another thread at the same slot, if the lock allows it. */
static void hesitate(struct locklab_worker *worker)
{
	if (worker->phase == LOCKLAB_PERTURB)
		locklab_torture_inside(worker);
}

static void put(struct locklab_worker *worker, struct buffer *buffer, struct counts *own)
{
	u64 at = READ_ONCE(buffer->put);

	WRITE_ONCE(buffer->slot[at % SLOTS], ++own->produced * LOCKLAB_MAX_THREADS + worker->id);
	hesitate(worker);
	WRITE_ONCE(buffer->put, at + 1);
}

static void take(struct locklab_worker *worker, struct buffer *buffer, struct counts *own)
{
	u64 at = READ_ONCE(buffer->taken), item = READ_ONCE(buffer->slot[at % SLOTS]);
	u64 number = item / LOCKLAB_MAX_THREADS, producer = item % LOCKLAB_MAX_THREADS;
	u64 last;

	hesitate(worker);
	WRITE_ONCE(buffer->taken, at + 1);
	last = READ_ONCE(buffer->last_taken[producer]);
	locklab_add(&own->items, 1);
	if (number <= last) {
		locklab_add(&own->repeats, 1);
		locklab_fault(worker, LOCKLAB_ITEM_REPEATED, number ? (int)producer : -1);
		return;
	}
	WRITE_ONCE(buffer->last_taken[producer], number);
	if (number > last + 1) {
		locklab_add(&own->losses, number - last - 1);
		locklab_fault(worker, LOCKLAB_ITEM_LOST, producer);
	}
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;

	locklab_wait_begin(worker, false);
	run->ops->when(run->state, worker->id, run->threads, ready, worker);
	locklab_wait_end(worker);
	if (produces(worker))
		put(worker, run->shared, worker->own);
	else
		take(worker, run->shared, worker->own);
	locklab_critical_section(worker);
	locklab_hold_end(worker);
	run->ops->unlock(run->state, worker->id, run->threads);
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	locklab_out_number(out, "items", locklab_total(run, struct counts, items));
	locklab_out_number(out, "losses", locklab_total(run, struct counts, losses));
	locklab_out_number(out, "repeats", locklab_total(run, struct counts, repeats));
	locklab_out_number(out, "futile_entries", locklab_total(run, struct counts, futile));
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->when && ops->unlock;
}

const struct locklab_workload locklab_await_workload = {
	.has_operations = has_operations,
	.shared_size = shared_size,
	.own_size = sizeof(struct counts),
	.operate = operate,
	.report = report,
	.meets = true,
	.counts = true,
};
