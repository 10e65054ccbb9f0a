// SPDX-License-Identifier: GPL-2.0
/*
 * The threads that sleep on a word. As in Linux, a wait compares the word and joins the queue under
 * the queue's lock, so that a wake comes either before both or after both.
 */
#include <errno.h>

#include "check/run/posix.h"
#include "check/run/queues.h"

#define LOCKED BIT_ULL(63)

#define member(queue, name) known((queue)->start + offsetof(struct queue, name))

static const struct region *queue_for(struct thread *t, const struct meeting *at)
{
	u64 word = given(t, &at->address);
	struct region *queue;

	for_each_region(queue, t->storage)
		if (queue->kind == REGION_QUEUE && queue->word == word &&
		    queue->is_private == at->is_private)
			return queue;
	if (t->storage->segments == MAX_SEGMENTS)
		thread_fail(t, ERROR_REFUSED, "waits on thousands of words");
	queue = add_region(t->storage, REGION_QUEUE, sizeof(struct queue), sizeof(u64), 1);
	queue->word = word;
	queue->is_private = at->is_private;
	queue->number = at->size;
	write_slice((struct slice){ queue }, NULL, queue->size);
	keep_region(t->storage, queue);
	return queue;
}

static u64 lock_queue(struct thread *t, const struct region *queue, enum locklab_order order)
{
	const struct op how = deed_of(DEED_QUIET, OP_RMW, sizeof(u64), order);
	u32 steps = t->replayed;
	u64 found;

	while ((found = change_word(t, how, member(queue, sleepers), LOCKLAB_OR, LOCKED)) & LOCKED)
		wait_from(t, steps);
	return found;
}

/* More than a release, so that under tso the lock does not linger in a store buffer. */
static void unlock_queue(struct thread *t, const struct region *queue, enum deed deed, u64 sleepers)
{
	write_word(t, deed_of(deed, OP_STORE, sizeof(u64), LOCKLAB_SEQ_CST),
		   member(queue, sleepers), sleepers);
}

static bool holds_value(struct thread *t, const struct meeting *at, enum deed deed,
			struct value expected)
{
	const struct value found = branch_on(t, look_for(deed, at->size, expected.bits),
					     at->address);
	const struct value equal = are_equal(&found, &expected);

	return given(t, &equal);
}

static void set_deafness(struct thread *t, const struct region *queue, enum deed deed, u32 bits)
{
	write_word(t, deed_of(deed, OP_STORE, sizeof(u32), LOCKLAB_RELAXED),
		   member(queue, deaf_to[t->copy]), bits);
}

/* The thread can be slow to get here, so its time can be any. A wake may have come first. */
static bool time_out(struct thread *t, const struct region *queue)
{
	u64 sleepers = lock_queue(t, queue, LOCKLAB_ACQUIRE), me = BIT_ULL(t->copy);

	unlock_queue(t, queue, sleepers & me ? DEED_TIME_OUT : DEED_IN_QUEUE, sleepers & ~me);
	return sleepers & me;
}

int look_at_word(struct thread *t, const struct meeting *at, struct value expected)
{
	return holds_value(t, at, DEED_LOOK, expected) ? 0 : -EAGAIN;
}

int sleep_on_word(struct thread *t, const struct meeting *at, struct value expected, bool timed)
{
	const struct region *queue;
	u64 sleepers;

	if (is_direct(t)) {
		if (!timed && !look_at_word(t, at, expected))
			thread_fail(t, ERROR_MISUSE, ALONE_FOR_EVER);
		return look_at_word(t, at, expected) ?: -ETIMEDOUT;
	}
	queue = queue_for(t, at);
	sleepers = lock_queue(t, queue, at->barriers ? LOCKLAB_FULL : LOCKLAB_ACQUIRE);
	if (!holds_value(t, at, DEED_IN_QUEUE, expected)) {
		unlock_queue(t, queue, DEED_TURN_AWAY, sleepers);
		return -EAGAIN;
	}
	if (at->bits != ANY_BITS)
		set_deafness(t, queue, DEED_IN_QUEUE, ~at->bits);
	unlock_queue(t, queue, DEED_ENQUEUE, sleepers | BIT_ULL(t->copy));
	note_wait(t);
	timed = timed && time_out(t, queue);
	if (!timed)
		sleep_until_set(t, member(queue, woken[t->copy]), sizeof(u8));
	if (at->bits != ANY_BITS)
		set_deafness(t, queue, DEED_QUIET, 0);
	return timed ? -ETIMEDOUT : 0;
}

/* Either this sees a wait that has locked the queue, or that sees all that has come before this. */
static bool may_have_sleepers(struct thread *t, const struct meeting *at,
			      const struct region *queue)
{
	struct op how = deed_of(DEED_NOTIFY, OP_LOAD, sizeof(u64), LOCKLAB_RELAXED);

	if (!at->barriers)
		return change_word(t, deed_of(DEED_NOTIFY, OP_RMW, sizeof(u64), LOCKLAB_RELEASE),
				   member(queue, sleepers), LOCKLAB_OR, 0);
	how.before = BIT(LOCKLAB_MB);
	return branch_on(t, how, member(queue, sleepers)).bits;
}

static u64 within_hearing(struct thread *t, const struct region *queue, u64 sleepers, u32 bits)
{
	const struct op how = deed_of(DEED_IN_QUEUE, OP_LOAD, sizeof(u32), LOCKLAB_RELAXED);

	for (u64 left = sleepers; left && bits != ANY_BITS; left &= left - 1)
		if (!(bits & ~read_word(t, how, member(queue, deaf_to[__builtin_ctzll(left)]))))
			sleepers &= ~(left & -left);
	return sleepers;
}

int wake_on_word(struct thread *t, const struct meeting *at, int most)
{
	const struct region *queue;
	u64 sleepers, chosen;

	if (is_direct(t) || !slice_at(t->storage, given(t, &at->address), at->size).region)
		return 0;
	queue = queue_for(t, at);
	if (!may_have_sleepers(t, at, queue))
		return 0;
	sleepers = lock_queue(t, queue, LOCKLAB_ACQUIRE);
	chosen = choose_threads(t, DEED_IN_QUEUE, within_hearing(t, queue, sleepers, at->bits),
				most);
	unlock_queue(t, queue, chosen ? DEED_IN_QUEUE : DEED_WAKE_NONE, sleepers & ~chosen);
	for (u64 left = chosen; left; left &= left - 1)
		write_word(t, deed_of(DEED_WAKE, OP_STORE, sizeof(u8), LOCKLAB_RELEASE),
			   member(queue, woken[__builtin_ctzll(left)]), true);
	return __builtin_popcountll(chosen);
}
