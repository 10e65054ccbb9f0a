// SPDX-License-Identifier: GPL-2.0
/*
 * Message algorithms: ask, answer the others until granted, pass through the
 * critical section, release. An entry costs the messages that its request
 * sends, and the answers that reach the node before it enters.
 */
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/processor.h>
#include <linux/string.h>

#include "harness/workloads/mailbox.h"

struct node {
	bool requesting;
	u64 cost;
	u64 sent[LOCKLAB_MESSAGE_TYPES];
	u64 reordered;
	/* Over completed entries. The cheapest is among those that cost anything; 0 if none did. */
	u64 messages;
	u64 free_entries;
	u64 cheapest;
	u64 dearest;
};

/* The names are copies, for a report after the algorithm has gone. */
struct exchange {
	char type_name[LOCKLAB_MESSAGE_TYPES][24];
	char network[] ____cacheline_aligned;
};

static struct locklab_network *network_of(const struct locklab_run *run)
{
	return (void *)((struct exchange *)run->shared)->network;
}

static size_t shared_size(int threads)
{
	return sizeof(struct exchange) + locklab_network_size(threads);
}

static void prepare(struct locklab_run *run)
{
	struct exchange *exchange = run->shared;

	for (int i = 0; i < LOCKLAB_MESSAGE_TYPES; i++) {
		char *name = exchange->type_name[i];

		strscpy(name, run->algorithm->traits->message_types[i] ?: "",
			sizeof(exchange->type_name[i]));
		/* It becomes a key in the JSON. */
		for (; *name; name++)
			if (*name <= ' ' || *name > '~' || *name == '"' || *name == '\\')
				*name = '_';
	}
}

/* Abort the run, which ends this thread. A message is never dropped in silence. */
static void give_up(struct locklab_worker *worker, enum locklab_stop why)
{
	locklab_run_stop(worker->run, why);
	locklab_exit(worker);
}

void locklab_send(int to, const struct locklab_message *message)
{
	struct locklab_worker *worker = locklab_this_worker();
	struct locklab_run *run = worker->run;
	struct node *own = worker->own;

	/* A call from an init function comes before there is a run. */
	if (!run)
		return;
	if (run->kind != LOCKLAB_KIND_MESSAGE || !own || to < 0 || to >= run->threads ||
	    (unsigned int)message->type >= LOCKLAB_MESSAGE_TYPES) {
		give_up(worker, LOCKLAB_BAD_SEND);
	} else if (!locklab_mail_post(network_of(run), worker, to, message, !own->requesting)) {
		give_up(worker, LOCKLAB_OUTBOX_FULL);
	} else {
		own->cost += own->requesting;
		locklab_add(&own->sent[message->type], 1);
	}
}
EXPORT_SYMBOL_GPL(locklab_send);

static void deliver(struct locklab_worker *worker, const struct locklab_message *message,
		    bool is_answer)
{
	struct locklab_run *run = worker->run;
	struct node *own = worker->own;

	own->cost += is_answer;
	run->ops->receive(run->state, worker->id, run->threads, message);
}

/* Receive and send what is due. Returns whether the outbox is empty. */
static bool exchange_mail(struct locklab_worker *worker)
{
	struct locklab_network *network = network_of(worker->run);
	struct node *own = worker->own;

	locklab_add(&own->reordered, locklab_mail_collect(network, worker, deliver));
	return locklab_mail_flush(network, worker);
}

static void idle(struct locklab_worker *worker)
{
	exchange_mail(worker);
}

static void count_entry(struct node *own)
{
	locklab_add(&own->messages, own->cost);
	locklab_add(&own->free_entries, !own->cost);
	locklab_raise(&own->dearest, own->cost);
	if (own->cost && (!own->cheapest || own->cost < own->cheapest))
		WRITE_ONCE(own->cheapest, own->cost);
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	struct node *own = worker->own;

	/* No new request until the last one's messages have left: this bounds the outbox. */
	while (!exchange_mail(worker))
		__locklab_spin(NULL, 1);

	locklab_wait_begin(worker, false);
	own->cost = 0;
	own->requesting = true;
	run->ops->request(run->state, worker->id, run->threads);
	own->requesting = false;
	while (!run->ops->granted(run->state, worker->id, run->threads)) {
		exchange_mail(worker);
		__locklab_spin(NULL, 1);
	}
	locklab_wait_end(worker);
	count_entry(own);
	locklab_critical_section(worker);
	locklab_hold_end(worker);
	run->ops->unlock(run->state, worker->id, run->threads);
	locklab_mail_flush(network_of(run), worker);
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	const struct exchange *exchange = run->shared;
	const struct locklab_worker *worker;
	u64 cheapest = 0;

	for_each_contender(worker, run) {
		u64 own = READ_ONCE(((const struct node *)worker->own)->cheapest);

		if (own && (!cheapest || own < cheapest))
			cheapest = own;
	}
	locklab_out_number(out, "messages", locklab_total(run, struct node, messages));
	locklab_out_open(out, "messages_per_entry", '{');
	locklab_out_number(out, "min", cheapest);
	locklab_out_number(out, "max", locklab_largest(run, struct node, dearest));
	locklab_out_number(out, "free_entries", locklab_total(run, struct node, free_entries));
	locklab_out_close(out, '}');
	locklab_out_open(out, "messages_sent", '{');
	for (int i = 0; i < LOCKLAB_MESSAGE_TYPES; i++)
		if (exchange->type_name[i][0])
			locklab_out_number(out, exchange->type_name[i],
					   locklab_total(run, struct node, sent[i]));
	locklab_out_close(out, '}');
	locklab_out_number(out, "messages_reordered", locklab_total(run, struct node, reordered));
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->request && ops->granted && ops->unlock && ops->receive;
}

const struct locklab_workload locklab_message_workload = {
	.has_operations = has_operations,
	.most_threads = LOCKLAB_MAX_NODES,
	.shared_size = shared_size,
	.own_size = sizeof(struct node),
	.prepare = prepare,
	.operate = operate,
	.idle = idle,
	.report = report,
	.counts = true,
	.optional = true,
};
