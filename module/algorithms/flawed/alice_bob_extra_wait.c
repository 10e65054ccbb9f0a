// SPDX-License-Identifier: GPL-2.0
/*
 * alice_bob as one listing codes it, with a last wait for Bob "to be sure". If
 * Alice raises her flag just before it, each waits for the other's to fall.
 */
#include "locks/alice_bob.c"

struct alice_bob_extra_wait {
	struct alice_bob yard;
};

static void alice_bob_extra_wait_lock(struct alice_bob_extra_wait *l, int me, int n)
{
	alice_bob_lock(&l->yard, me, n);
	if (me == BOB) {
		/* FLAW: Bob waits with his flag up, and Alice never gives way. */
		smp_cond_load_acquire(&l->yard.wants[ALICE], !VAL);
	}
}

static void alice_bob_extra_wait_unlock(struct alice_bob_extra_wait *l, int me, int n)
{
	alice_bob_unlock(&l->yard, me, n);
}

LOCKLAB_LOCK(alice_bob_extra_wait) = {
	.summary = "Bob waits once more with his flag up: both may wait for ever",
	.origin = "A listing of Lamport's fable",
	.only_threads = 2,
	.instead = "burns_lynch",
	.claims = LOCKLAB_SAFE,
	.flaw = LOCKLAB_DEADLOCK,
};
