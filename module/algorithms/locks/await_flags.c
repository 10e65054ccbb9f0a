// SPDX-License-Identifier: GPL-2.0
/*
 * The coarse-grained solution, <await (not in2) in1 = true>: testing the other's
 * flag and raising your own are one atomic action. That mends check_then_set,
 * but begs the question, since the action itself takes a lock.
 */
#include "objects/await.c"

struct await_flags {
	struct await atomically;
	bool inside[2] ____cacheline_aligned;
};

static void await_flags_init(void *state, const struct locklab_setup *setup)
{
	struct await_flags *l = state;

	await_init(&l->atomically, setup);
}

static bool is_down(void *flag)
{
	/* Acquire: or the critical section could read before the last owner's writes. */
	return !smp_load_acquire((bool *)flag);
}

static void await_flags_lock(struct await_flags *l, int me, int n)
{
	await_when(&l->atomically, me, n, is_down, &l->inside[1 - me]);
	WRITE_ONCE(l->inside[me], true);
	await_unlock(&l->atomically, me, n);
}

static void await_flags_unlock(struct await_flags *l, int me, int n)
{
	/* Release: or the next owner could miss the critical section's writes. */
	smp_store_release(&l->inside[me], false);
}

LOCKLAB_LOCK(await_flags) = {
	.summary = "Test the other's flag and raise your own in one atomic await",
	.origin = "Andrews, 1991",
	.family = LOCKLAB_SCANS,
	.only_threads = 2,
	.instead = "tas",
	.init = await_flags_init,
	.needs_lock = true,
	.claims = LOCKLAB_SOUND,
};
