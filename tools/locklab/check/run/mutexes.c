// SPDX-License-Identifier: GPL-2.0
/*
 * A program's mutexes, spin locks and reader-writer locks. Each is a word that counts its holders.
 * A thread knows what it holds, so an unlock is a bare release.
 */
#include <errno.h>
#include <pthread.h>
#include <threads.h>

#include "check/run/posix.h"

#define KIND offsetof(pthread_mutex_t, __data.__kind)
#define PREFERENCE offsetof(pthread_rwlock_t, __data.__flags)
/* In the word: one holder that excludes all; each reader; and the end of the lock's life. */
enum { OWNED = 1, READER = 2, DESTROYED = 1 << 30 };

/* In &thread.held, it is added to the address. */
#define FOR_READING 1

static int times_held(const struct thread *t, u64 lock)
{
	int times = 0;

	for (u32 i = 0; i < t->is.holds; i++)
		times += t->held[i] == lock;
	return times;
}

static struct value hold(struct thread *t, u64 lock)
{
	if (t->is.holds == MAX_HELD)
		thread_fail(t, ERROR_REFUSED, "a thread that holds more than 64 locks");
	t->held[t->is.holds++] = lock;
	return known(0);
}

static struct value let_go(struct thread *t, u64 lock)
{
	u32 at = t->is.holds;

	while (t->held[--at] != lock)
		;
	memmove(t->held + at, t->held + at + 1, (--t->is.holds - at) * sizeof(*t->held));
	return known(0);
}

/* Gives false if a try has failed. */
static bool acquire(struct thread *t, const struct value *lock, enum deed deed, u64 share)
{
	const struct op how = deed_of(deed, OP_RMW, sizeof(int), LOCKLAB_ACQUIRE);
	u32 steps = t->replayed;

	for (;; wait_from(t, steps)) {
		u64 found = swap_word(t, how, *lock, 0, share);

		if (found == DESTROYED)
			thread_fail(t, ERROR_MISUSE, "takes a lock that has been destroyed");
		if (!found)
			return true;
		if (share == READER && found != OWNED) {
			if (swap_word(t, how, *lock, found, found + READER) == found)
				return true;
		} else if (deed == DEED_TRY) {
			return false;
		} else if (is_direct(t)) {
			thread_fail(t, ERROR_MISUSE, ALONE_FOR_EVER);
		}
	}
}

static struct value take(struct thread *t, const struct value *lock, enum deed deed, u64 share)
{
	if (!acquire(t, lock, deed, share))
		return known(EBUSY);
	return hold(t, lock->bits + (share == READER ? FOR_READING : 0));
}

static void release(struct thread *t, const struct value *lock)
{
	if (!times_held(t, given(t, lock)))
		thread_fail(t, ERROR_MISUSE, "releases a lock that it does not hold");
	write_word(t, deed_of(DEED_UNLOCK, OP_STORE, sizeof(int), LOCKLAB_RELEASE), *lock, 0);
}

static int kind_of(struct thread *t, const struct value *mutex)
{
	return read_word(t, plain_deed(DEED_QUIET, OP_LOAD), field(*mutex, KIND));
}

static struct value take_mutex(struct thread *t, const struct value *mutex, enum deed deed)
{
	int kind = times_held(t, given(t, mutex)) ? kind_of(t, mutex) : PTHREAD_MUTEX_NORMAL;

	if (kind == PTHREAD_MUTEX_RECURSIVE)
		return hold(t, mutex->bits);
	if (kind == PTHREAD_MUTEX_ERRORCHECK && deed == DEED_LOCK)
		return known(EDEADLK);
	return take(t, mutex, deed, OWNED);
}

static struct value lock_mutex(struct thread *t, const struct value *argument)
{
	return take_mutex(t, argument, DEED_LOCK);
}

static struct value try_mutex(struct thread *t, const struct value *argument)
{
	return take_mutex(t, argument, DEED_TRY);
}

static struct value try_mutex_c11(struct thread *t, const struct value *argument)
{
	return known(try_mutex(t, argument).bits ? thrd_busy : thrd_success);
}

static struct value unlock_mutex(struct thread *t, const struct value *argument)
{
	int times = times_held(t, given(t, argument)), kind = times ? 0 : kind_of(t, argument);

	if (kind == PTHREAD_MUTEX_RECURSIVE || kind == PTHREAD_MUTEX_ERRORCHECK)
		return known(EPERM);
	if (times < 2)
		release(t, argument);
	return let_go(t, argument->bits);
}

void release_mutex(struct thread *t, const struct value *mutex)
{
	if (times_held(t, given(t, mutex)) > 1)
		thread_fail(t, ERROR_REFUSED, "a wait with a mutex that is held twice");
	release(t, mutex);
}

void regain_mutex(struct thread *t, const struct value *mutex)
{
	acquire(t, mutex, DEED_LOCK, OWNED);
}

static struct value lock(struct thread *t, const struct value *argument)
{
	return take(t, argument, DEED_LOCK, OWNED);
}

static struct value try_lock(struct thread *t, const struct value *argument)
{
	return take(t, argument, DEED_TRY, OWNED);
}

/* An initialiser can ask for what init_rwlock() refuses. */
static struct value take_shared(struct thread *t, const struct value *lock, enum deed deed)
{
	if (read_word(t, plain_deed(DEED_QUIET, OP_LOAD), field(*lock, PREFERENCE)))
		thread_fail(t, ERROR_REFUSED, "a reader-writer lock that prefers writers");
	return take(t, lock, deed, READER);
}

static struct value read_lock(struct thread *t, const struct value *argument)
{
	return take_shared(t, argument, DEED_LOCK);
}

static struct value try_read_lock(struct thread *t, const struct value *argument)
{
	return take_shared(t, argument, DEED_TRY);
}

static struct value unlock(struct thread *t, const struct value *argument)
{
	if (!times_held(t, given(t, argument) + FOR_READING)) {
		release(t, argument);
		return let_go(t, argument->bits);
	}
	change_word(t, deed_of(DEED_UNLOCK, OP_RMW, sizeof(int), LOCKLAB_RELEASE), argument[0],
		    LOCKLAB_ADD, -READER);
	return let_go(t, argument->bits + FOR_READING);
}

static struct value init(struct thread *t, const struct value *argument)
{
	if (times_held(t, given(t, argument)) || times_held(t, argument->bits + FOR_READING))
		thread_fail(t, ERROR_MISUSE, "initialises a lock that it holds");
	write_word(t, plain_deed(DEED_INIT, OP_STORE), argument[0], 0);
	return known(0);
}

/* A preference for writers would make a reader wait where it does not here. */
static struct value init_rwlock(struct thread *t, const struct value *argument)
{
	if (given(t, &argument[1]))
		thread_fail(t, ERROR_REFUSED, "a reader-writer lock with attributes");
	write_word(t, plain_deed(DEED_QUIET, OP_STORE), field(argument[0], PREFERENCE), 0);
	return init(t, argument);
}

static struct value init_as(struct thread *t, const struct value *mutex, int kind)
{
	write_word(t, plain_deed(DEED_QUIET, OP_STORE), field(*mutex, KIND), kind);
	return init(t, mutex);
}

static struct value init_mutex(struct thread *t, const struct value *argument)
{
	if (!given(t, &argument[1]))
		return init_as(t, argument, PTHREAD_MUTEX_NORMAL);
	return init_as(t, argument, read_word(t, plain_deed(DEED_QUIET, OP_LOAD), argument[1]));
}

static struct value init_mutex_c11(struct thread *t, const struct value *argument)
{
	return init_as(t, argument,
		       given(t, &argument[1]) & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE :
								PTHREAD_MUTEX_NORMAL);
}

static struct value destroy(struct thread *t, const struct value *argument)
{
	if (read_word(t, plain_deed(DEED_QUIET, OP_LOAD), argument[0]))
		thread_fail(t, ERROR_MISUSE, "destroys a lock that is held, or destroyed already");
	write_word(t, plain_deed(DEED_DESTROY, OP_STORE), argument[0], DESTROYED);
	return known(0);
}

const struct modelled mutex_models[] = {
	{ "pthread_mutex_init", init_mutex },
	{ "mtx_init", init_mutex_c11 },
	{ "pthread_mutex_lock mtx_lock", lock_mutex },
	{ "pthread_mutex_trylock", try_mutex },
	{ "mtx_trylock", try_mutex_c11 },
	{ "pthread_mutex_unlock mtx_unlock", unlock_mutex },
	{ "pthread_spin_init", init },
	{ "pthread_rwlock_init", init_rwlock },
	{ "pthread_spin_lock pthread_rwlock_wrlock", lock },
	{ "pthread_spin_trylock pthread_rwlock_trywrlock", try_lock },
	{ "pthread_rwlock_rdlock", read_lock },
	{ "pthread_rwlock_tryrdlock", try_read_lock },
	{ "pthread_spin_unlock pthread_rwlock_unlock", unlock },
	{ "pthread_mutex_destroy mtx_destroy pthread_spin_destroy pthread_rwlock_destroy",
	  destroy },
	{},
};
