// SPDX-License-Identifier: GPL-2.0
/*
 * <await (B) S> from any lock: test B under the lock and, while it is false,
 * step out so that another thread can make it true. Each such entry is futile;
 * a delay before the next makes them fewer. S runs between when() and unlock().
 */
#include <locklab/algorithm.h>

struct await {
	const struct locklab_ops *lock;
	void *lock_state;
	unsigned long delay_ns;
};

static void await_init(void *state, const struct locklab_setup *setup)
{
	struct await *a = state;

	a->lock = setup->lock;
	a->lock_state = setup->lock_state;
	a->delay_ns = setup->delay_ns;
}

static void await_when(struct await *a, int me, int n, bool (*ready)(void *), void *arg)
{
	a->lock->lock(a->lock_state, me, n);
	while (!ready(arg)) {
		a->lock->unlock(a->lock_state, me, n);
		if (a->delay_ns)
			locklab_delay(a->delay_ns);
		cpu_relax();
		a->lock->lock(a->lock_state, me, n);
	}
}

static void await_unlock(struct await *a, int me, int n)
{
	a->lock->unlock(a->lock_state, me, n);
}

LOCKLAB_AWAIT(await) = {
	.summary = "Wait for a condition by taking and dropping a lock until it holds",
	.origin = "Andrews, 1991",
	.init = await_init,
	.needs_lock = true,
	.claims = LOCKLAB_SOUND,
};
