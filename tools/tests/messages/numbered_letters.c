// SPDX-License-Identifier: GPL-2.0
/*
 * A probe of the transport, for two nodes. A request sends a burst of numbered
 * letters, more than a mailbox holds, and is granted once each has come back.
 * It never is if one is lost. One out of order, or repeated, aborts the run.
 * Only node 0 ever enters.
 */
#include <locklab/algorithm.h>

#define BURST 7
#define NOWHERE (-1)

struct numbered_letters {
	u64 sent;
	u64 returned;
	u64 expected ____cacheline_aligned;
};

static void numbered_letters_request(struct numbered_letters *lock, int me, int n)
{
	for (int i = 0; me == 0 && i < BURST; i++)
		locklab_send(1, &(struct locklab_message){ .number = lock->sent++ });
}

static bool numbered_letters_granted(struct numbered_letters *lock, int me, int n)
{
	return me == 0 && lock->returned == lock->sent;
}

static void numbered_letters_unlock(struct numbered_letters *lock, int me, int n)
{
}

static void numbered_letters_receive(struct numbered_letters *lock, int me, int n,
				     const struct locklab_message *message)
{
	if (me == 0)
		lock->returned++;
	else
		locklab_send(message->number == lock->expected++ ? 0 : NOWHERE, message);
}

LOCKLAB_MESSAGE_LOCK(numbered_letters) = {
	.only_threads = 2,
	.message_types = { "letter" },
};
