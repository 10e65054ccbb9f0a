// SPDX-License-Identifier: GPL-2.0
/* One specimen of each other kind. Those that need a lock use specimen_lock. */
#include <locklab/algorithm.h>

struct specimen_barrier {
	char no_state;
};

static void specimen_barrier_wait(struct specimen_barrier *b, int me, int n)
{
	if (specimen_quirk == JAMS)
		jam();
}

LOCKLAB_BARRIER(specimen_barrier) = { .claims = LOCKLAB_SOUND };

struct specimen_once {
	atomic_t arrived;
	bool visited[];
};

static void specimen_once_wait(struct specimen_once *b, int me, int n)
{
	atomic_inc(&specimen_visits);
	if (b->visited[me])
		atomic_inc(&specimen_revisits);
	b->visited[me] = true;
	atomic_inc_return(&b->arrived);
	atomic_cond_read_acquire(&b->arrived, VAL >= n);
}

LOCKLAB_BARRIER(specimen_once) = {
	.per_thread = sizeof(bool),
	.one_episode = true,
	.claims = LOCKLAB_SOUND,
};

struct specimen_splitter {
	char no_state;
};

static enum locklab_direction specimen_splitter_visit(struct specimen_splitter *s, int me, int n)
{
	if (specimen_quirk == NO_QUIRK)
		return me % 3;
	if (specimen_quirk == ALL_STOP)
		return LOCKLAB_STOP;
	return specimen_quirk == ALL_DOWN ? LOCKLAB_DOWN : LOCKLAB_RIGHT;
}

LOCKLAB_SPLITTER(specimen_splitter) = { .claims = LOCKLAB_SOUND };

struct specimen_await {
	struct specimen_lock lock;
};

static void specimen_await_when(struct specimen_await *a, int me, int n, bool (*ready)(void *),
				void *arg)
{
	for (;;) {
		specimen_lock_lock(&a->lock, me, n);
		if (ready(arg) || specimen_quirk == (me % 2 ? OVERDRAWS : OVERFILLS))
			return;
		specimen_lock_unlock(&a->lock, me, n);
		cpu_relax();
	}
}

static void specimen_await_unlock(struct specimen_await *a, int me, int n)
{
	specimen_lock_unlock(&a->lock, me, n);
}

LOCKLAB_AWAIT(specimen_await) = { .claims = LOCKLAB_SOUND };

/* Without a quirk it is a plain mutex. */
struct specimen_group {
	struct specimen_lock lock;
};

static void specimen_group_join(struct specimen_group *g, int me, int n, int group)
{
	specimen_lock_lock(&g->lock, me, n);
}

static void specimen_group_leave(struct specimen_group *g, int me, int n, int group)
{
	specimen_lock_unlock(&g->lock, me, n);
}

LOCKLAB_GROUP_LOCK(specimen_group) = { .claims = LOCKLAB_SOUND };

struct specimen_message {
	char no_state;
};

static void specimen_message_request(struct specimen_message *m, int me, int n)
{
	const struct locklab_message message = {};

	if (specimen_quirk == SENDS_ASTRAY)
		locklab_send(n, &message);
	while (specimen_quirk == FLOODS)
		locklab_send((me + 1) % n, &message);
}

static bool specimen_message_granted(struct specimen_message *m, int me, int n)
{
	return specimen_quirk != JAMS;
}

static void specimen_message_unlock(struct specimen_message *m, int me, int n)
{
}

static void specimen_message_receive(struct specimen_message *m, int me, int n,
				     const struct locklab_message *message)
{
}

LOCKLAB_MESSAGE_LOCK(specimen_message) = { .message_types = { "noise" }, .claims = LOCKLAB_SOUND };
