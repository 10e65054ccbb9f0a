// SPDX-License-Identifier: GPL-2.0
/*
 * A node has a mailbox of a few slots for each sender, and an outbox for what
 * does not fit yet. So sending never waits, and two nodes with full mailboxes
 * can still empty them. A letter lies in its slot for a random number of the
 * receiver's looks, which lets a later one overtake it. A sender rings
 * the receiver's bell, so that a look costs one read while there is no mail.
 */
#include <linux/kernel.h>
#include <linux/string.h>

#include "harness/workloads/mailbox.h"

#define SLOTS 4
/* Outbox places for each node of the run. */
#define OUTBOX 4

struct letter {
	bool full;
	bool is_answer;
	bool has_vector;
	int to;
	int type;
	unsigned int delay;
	u64 serial;
	u64 number;
	u64 vector[];
};

/*
 * All but @bell is private to one node. That and @senders have a bit for each mailbox that may hold
 * a letter. Serial numbers count the letters of one sender to one receiver.
 */
struct office {
	atomic64_t bell;
	u64 senders ____cacheline_aligned;
	unsigned int queued;
	u64 posted[LOCKLAB_MAX_NODES];
} ____cacheline_aligned;

/* For each node, @letters has its outbox and then its mailboxes. */
struct locklab_network {
	struct office office[LOCKLAB_MAX_NODES];
	char letters[];
};

static size_t letter_size(int nodes)
{
	return round_up(sizeof(struct letter) + nodes * sizeof(u64), SMP_CACHE_BYTES);
}

size_t locklab_network_size(int nodes)
{
	return sizeof(struct locklab_network) +
	       letter_size(nodes) * nodes * nodes * (OUTBOX + SLOTS);
}

static struct letter *outbox(struct locklab_network *network, int nodes, int node, int index)
{
	return (void *)network->letters +
	       letter_size(nodes) * (node * nodes * (OUTBOX + SLOTS) + index);
}

static struct letter *slot(struct locklab_network *network, int nodes, int from, int to, int index)
{
	return outbox(network, nodes, to, nodes * OUTBOX + from * SLOTS + index);
}

/* Everything but @full, which the two sides use to hand a slot back and forth. */
static void copy_letter(struct letter *to, const struct letter *from, int nodes)
{
	to->is_answer = from->is_answer;
	to->has_vector = from->has_vector;
	to->to = from->to;
	to->type = from->type;
	to->delay = from->delay;
	to->serial = from->serial;
	to->number = from->number;
	if (from->has_vector)
		memcpy(to->vector, from->vector, nodes * sizeof(u64));
}

/* Returns false if the outbox is full. */
bool locklab_mail_post(struct locklab_network *network, struct locklab_worker *worker, int to,
		       const struct locklab_message *message, bool is_answer)
{
	struct office *office = &network->office[worker->id];
	const struct locklab_config *config = &worker->run->config;
	int nodes = worker->run->threads;
	struct letter *letter;

	if (office->queued == (unsigned int)nodes * OUTBOX)
		return false;
	letter = outbox(network, nodes, worker->id, office->queued++);
	letter->is_answer = is_answer;
	letter->has_vector = message->vector;
	letter->to = to;
	letter->type = message->type;
	letter->delay = locklab_random(worker, config->latency + 1);
	letter->serial = office->posted[to]++;
	letter->number = message->number;
	if (message->vector)
		memcpy(letter->vector, message->vector, nodes * sizeof(u64));
	return true;
}

static bool hand_over(struct locklab_network *network, int nodes, int from,
		      const struct letter *letter)
{
	for (int i = 0; i < SLOTS; i++) {
		struct letter *place = slot(network, nodes, from, letter->to, i);

		/* The receiver has finished with the slot's last letter. */
		if (smp_load_acquire(&place->full))
			continue;
		copy_letter(place, letter, nodes);
		/* Publishes the letter, and the critical section that came before it. */
		smp_store_release(&place->full, true);
		/* Whoever hears the bell finds the letter. */
		atomic64_fetch_or_release(BIT_ULL(from), &network->office[letter->to].bell);
		return true;
	}
	return false;
}

/* Move what fits from the outbox to the mailboxes. Returns whether it is empty now. */
bool locklab_mail_flush(struct locklab_network *network, struct locklab_worker *worker)
{
	struct office *office = &network->office[worker->id];
	int nodes = worker->run->threads;
	unsigned int kept = 0;
	u64 held_up = 0;

	if (!office->queued)
		return true;
	for (unsigned int i = 0; i < office->queued; i++) {
		struct letter *letter = outbox(network, nodes, worker->id, i);

		/* In order for each receiver, or later letters could fill a FIFO mailbox. */
		if (!(held_up >> letter->to & 1) && hand_over(network, nodes, worker->id, letter))
			continue;
		held_up |= 1ULL << letter->to;
		if (kept++ != i)
			copy_letter(outbox(network, nodes, worker->id, kept - 1), letter, nodes);
	}
	office->queued = kept;
	return !kept;
}

/* Letters are handed over in order, so one that @letter would overtake lies in the same mailbox. */
static bool would_overtake(struct locklab_network *network, int nodes, int from,
			   const struct letter *letter)
{
	for (int i = 0; i < SLOTS; i++) {
		const struct letter *other = slot(network, nodes, from, letter->to, i);

		/* Pairs with the release in hand_over(). */
		if (smp_load_acquire(&other->full) && other->serial < letter->serial)
			return true;
	}
	return false;
}

static unsigned int collect_from(struct locklab_network *network, struct locklab_worker *worker,
				 int from, locklab_deliver_fn *deliver)
{
	struct office *office = &network->office[worker->id];
	int nodes = worker->run->threads;
	unsigned int reordered = 0;

	office->senders &= ~BIT_ULL(from);
	for (int i = 0; i < SLOTS; i++) {
		struct letter *letter = slot(network, nodes, from, worker->id, i);
		struct locklab_message message;
		bool overtakes;

		/* Pairs with the release in hand_over(). */
		if (!smp_load_acquire(&letter->full))
			continue;
		overtakes = !letter->delay && would_overtake(network, nodes, from, letter);
		if (letter->delay || (overtakes && worker->run->config.fifo)) {
			letter->delay -= letter->delay > 0;
			office->senders |= BIT_ULL(from);
			continue;
		}
		reordered += overtakes;
		message = (struct locklab_message){
			.type = letter->type,
			.from = from,
			.number = letter->number,
			.vector = letter->has_vector ? letter->vector : NULL,
		};
		deliver(worker, &message, letter->is_answer);
		/* Hands the slot back, after the last read of it. */
		smp_store_release(&letter->full, false);
	}
	return reordered;
}

/* Deliver each letter that is due. Returns how many of them overtook an earlier one. */
unsigned int locklab_mail_collect(struct locklab_network *network, struct locklab_worker *worker,
				  locklab_deliver_fn *deliver)
{
	struct office *office = &network->office[worker->id];
	unsigned int reordered = 0;
	u64 senders = office->senders;

	/* Pairs with the ringing in hand_over(). */
	if (atomic64_read(&office->bell))
		senders |= atomic64_fetch_and_acquire(0, &office->bell);
	for (; senders; senders &= senders - 1)
		reordered += collect_from(network, worker, __ffs64(senders), deliver);
	return reordered;
}
