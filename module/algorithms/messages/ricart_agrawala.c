// SPDX-License-Identifier: GPL-2.0
/*
 * Ricart and Agrawala, 1981. A node numbers its request, sends it to all others,
 * and enters when all have replied. A node whose own request is older keeps its
 * reply back until it has been inside. An entry takes 2(n - 1) messages.
 *
 * Each node touches only its own state, so there are no barriers here.
 */
#include <locklab/algorithm.h>

enum { RA_REQUEST, RA_REPLY };

struct ricart_agrawala_node {
	u64 number; /* of its request; 0 while it has none */
	u64 highest; /* of the numbers that it has sent or received */
	u64 deferred; /* a bit for each node that it owes a reply */
	int replies_due;
} ____cacheline_aligned;

struct ricart_agrawala {
	DECLARE_FLEX_ARRAY(struct ricart_agrawala_node, node);
};

static void ricart_agrawala_request(struct ricart_agrawala *lock, int me, int n)
{
	struct ricart_agrawala_node *self = &lock->node[me];
	/* Its own numbers count too, or it could reuse one and overtake without bound. */
	struct locklab_message request = { .type = RA_REQUEST, .number = ++self->highest };

	self->number = request.number;
	self->replies_due = n - 1;
	for (int j = 0; j < n; j++)
		if (j != me)
			locklab_send(j, &request);
}

static bool ricart_agrawala_granted(struct ricart_agrawala *lock, int me, int n)
{
	return !lock->node[me].replies_due;
}

static void ricart_agrawala_reply(int to)
{
	locklab_send(to, &(struct locklab_message){ .type = RA_REPLY });
}

static void ricart_agrawala_unlock(struct ricart_agrawala *lock, int me, int n)
{
	struct ricart_agrawala_node *self = &lock->node[me];

	for (int j = 0; j < n; j++)
		if (self->deferred & BIT_ULL(j))
			ricart_agrawala_reply(j);
	self->deferred = 0;
	self->number = 0;
}

static void ricart_agrawala_receive(struct ricart_agrawala *lock, int me, int n,
				    const struct locklab_message *message)
{
	struct ricart_agrawala_node *self = &lock->node[me];
	u64 mine = self->number, theirs = message->number;

	if (message->type == RA_REPLY) {
		self->replies_due--;
		return;
	}
	self->highest = max(self->highest, theirs);
	if (mine && (mine < theirs || (mine == theirs && me < message->from)))
		self->deferred |= BIT_ULL(message->from);
	else
		ricart_agrawala_reply(message->from);
}

LOCKLAB_MESSAGE_LOCK(ricart_agrawala) = {
	.summary = "ask every other node; the older request goes first",
	.origin = "Ricart and Agrawala, 1981",
	.per_thread = sizeof(struct ricart_agrawala_node),
	.message_types = { [RA_REQUEST] = "request", [RA_REPLY] = "reply" },
	.claims = LOCKLAB_FAIR,
};
