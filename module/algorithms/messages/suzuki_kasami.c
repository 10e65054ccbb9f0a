// SPDX-License-Identifier: GPL-2.0
/*
 * Suzuki and Kasami's token, passed round the ring as by Ricart and Agrawala, 1983.
 * The node that has the token may enter. Any other sends a numbered request to
 * all. The token lists the last request served for each node, which tells a new
 * request from a late one. An entry takes n messages, or none with the token at hand.
 *
 * Each node touches only its own state, so there are no barriers here.
 */
#include <linux/string.h>

#include <locklab/algorithm.h>

enum { SK_REQUEST, SK_TOKEN };

struct suzuki_kasami_node {
	bool has_token;
	bool wants; /* from its request until it leaves */
	u64 requested[LOCKLAB_MAX_NODES]; /* the highest number heard from each node */
	u64 served[LOCKLAB_MAX_NODES]; /* the token's list, while the token is here */
} ____cacheline_aligned;

struct suzuki_kasami {
	DECLARE_FLEX_ARRAY(struct suzuki_kasami_node, node);
};

static void suzuki_kasami_init(void *state, const struct locklab_setup *setup)
{
	struct suzuki_kasami *lock = state;

	lock->node[0].has_token = true;
}

static void suzuki_kasami_request(struct suzuki_kasami *lock, int me, int n)
{
	struct suzuki_kasami_node *self = &lock->node[me];
	struct locklab_message request = { .type = SK_REQUEST };

	self->wants = true;
	if (self->has_token)
		return;
	request.number = ++self->requested[me];
	for (int j = 0; j < n; j++)
		if (j != me)
			locklab_send(j, &request);
}

static bool suzuki_kasami_granted(struct suzuki_kasami *lock, int me, int n)
{
	return lock->node[me].has_token;
}

/* To the next node round the ring that waits for it, so that none is passed over for ever. */
static void suzuki_kasami_pass_token(struct suzuki_kasami_node *self, int me, int n)
{
	struct locklab_message token = { .type = SK_TOKEN, .vector = self->served };

	for (int j = (me + 1) % n; j != me; j = (j + 1) % n) {
		if (self->requested[j] > self->served[j]) {
			locklab_send(j, &token);
			self->has_token = false;
			return;
		}
	}
}

static void suzuki_kasami_unlock(struct suzuki_kasami *lock, int me, int n)
{
	struct suzuki_kasami_node *self = &lock->node[me];

	self->served[me] = self->requested[me];
	self->wants = false;
	suzuki_kasami_pass_token(self, me, n);
}

static void suzuki_kasami_receive(struct suzuki_kasami *lock, int me, int n,
				  const struct locklab_message *message)
{
	struct suzuki_kasami_node *self = &lock->node[me];

	if (message->type == SK_TOKEN) {
		memcpy(self->served, message->vector, n * sizeof(u64));
		self->has_token = true;
		return;
	}
	self->requested[message->from] = max(self->requested[message->from], message->number);
	if (self->has_token && !self->wants)
		suzuki_kasami_pass_token(self, me, n);
}

static bool suzuki_kasami_holds_token(void *state, int me)
{
	struct suzuki_kasami *lock = state;

	return lock->node[me].has_token;
}

LOCKLAB_MESSAGE_LOCK(suzuki_kasami) = {
	.summary = "whoever has the token enters; the others broadcast a request for it",
	.origin = "Suzuki and Kasami, 1982",
	.per_thread = sizeof(struct suzuki_kasami_node),
	.init = suzuki_kasami_init,
	.message_types = { [SK_REQUEST] = "request", [SK_TOKEN] = "token" },
	.holds_token = suzuki_kasami_holds_token,
	.claims = LOCKLAB_FAIR,
};
