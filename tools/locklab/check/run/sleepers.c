// SPDX-License-Identifier: GPL-2.0
/*
 * A program's condition variables and barriers. Each is a mask of the threads that wait. Each of
 * those sleeps on its own record, since the object may go once it is woken.
 */
#include <errno.h>
#include <pthread.h>

#include "check/run/posix.h"

/* Where a barrier has its number of threads; 0 if it is not initialised. */
#define COUNT sizeof(int)
/* How the names of the members of std::condition_variable begin. */
#define STD_CONDITION "_ZNSt18condition_variable"

static struct op rmw(enum deed deed, enum locklab_order order)
{
	return deed_of(deed, OP_RMW, sizeof(int), order);
}

static void sleep_until_woken(struct thread *t)
{
	sleep_until_set(t, record_field(t, t->copy, woken), sizeof(int));
}

static void wake(struct thread *t, u32 threads)
{
	for (; threads; threads &= threads - 1)
		write_word(t, deed_of(DEED_WAKE, OP_STORE, sizeof(int), LOCKLAB_RELEASE),
			   record_field(t, __builtin_ctz(threads), woken), true);
}

static u32 own_bit(struct thread *t)
{
	if (is_direct(t))
		thread_fail(t, ERROR_REFUSED, "a wait before main()");
	return BIT(t->copy);
}

static struct value clear(struct thread *t, const struct value *argument)
{
	write_word(t, plain_deed(DEED_INIT, OP_STORE), argument[0], 0);
	return known(0);
}

static struct value destroy(struct thread *t, const struct value *argument)
{
	if (read_word(t, plain_deed(DEED_QUIET, OP_LOAD), argument[0]))
		thread_fail(t, ERROR_MISUSE, "destroys what a thread is waiting at");
	store(t, plain_deed(DEED_DESTROY, OP_STORE), argument, &(struct value){ 0, ~0U });
	return known(0);
}

/* It may end for no reason, but not time after time for ever. */
static struct value wait(struct thread *t, const struct value *argument)
{
	u32 me = own_bit(t);
	bool sleeps = ask_for(t, ASK_SUCCESS, DEED_SLEEP);

	if (sleeps)
		change_word(t, rmw(DEED_ENLIST, LOCKLAB_ACQ_REL), argument[0], LOCKLAB_OR, me);
	release_mutex(t, &argument[1]);
	if (sleeps)
		sleep_until_woken(t);
	regain_mutex(t, &argument[1]);
	return known(0);
}

/* A signal that finds nobody orders nothing. Those that wait are seen through their mutex. */
static u32 find_sleepers(struct thread *t, const struct value *condition)
{
	return read_word(t, deed_of(DEED_SIGNAL, OP_LOAD, sizeof(int), LOCKLAB_RELAXED),
			 *condition);
}

/* It wakes any one. */
static struct value signal_one(struct thread *t, const struct value *argument)
{
	for (;; wait_from(t, 0)) {
		u32 threads = find_sleepers(t, argument);
		u32 waiting = threads;

		if (!threads)
			return known(0);
		threads = choose_threads(t, DEED_QUIET, threads, 1);
		if (swap_word(t, rmw(DEED_QUIET, LOCKLAB_ACQ_REL), argument[0], waiting,
			      waiting & ~threads) == waiting) {
			wake(t, threads);
			return known(0);
		}
	}
}

static struct value signal_all(struct thread *t, const struct value *argument)
{
	const struct op how = rmw(DEED_QUIET, LOCKLAB_ACQ_REL);

	if (find_sleepers(t, argument))
		wake(t, change_word(t, how, argument[0], LOCKLAB_XCHG, 0));
	return known(0);
}

static struct value init_barrier(struct thread *t, const struct value *argument)
{
	const struct value count = field(argument[0], COUNT);

	if (load(t, plain_deed(DEED_QUIET, OP_LOAD), &count).bits)
		thread_fail(t, ERROR_MISUSE, "initialises a barrier that is initialised already");
	if (!given(t, &argument[2]))
		return known(EINVAL);
	write_word(t, plain_deed(DEED_QUIET, OP_STORE), count, argument[2].bits);
	return clear(t, argument);
}

static struct value destroy_barrier(struct thread *t, const struct value *argument)
{
	destroy(t, argument);
	write_word(t, plain_deed(DEED_QUIET, OP_STORE), field(argument[0], COUNT), 0);
	return known(0);
}

static struct value arrive(struct thread *t, const struct value *argument)
{
	u32 count = read_word(t, plain_deed(DEED_QUIET, OP_LOAD), field(argument[0], COUNT));
	u32 me = own_bit(t), others;

	if (!count)
		thread_fail(t, ERROR_MISUSE, "waits at a barrier that is not initialised");
	others = change_word(t, rmw(DEED_ARRIVE, LOCKLAB_ACQ_REL), argument[0], LOCKLAB_OR, me);
	if (__builtin_popcount(others) >= count)
		thread_fail(t, ERROR_REFUSED, "a barrier with more threads than it counts");
	if (__builtin_popcount(others) + 1 < count) {
		sleep_until_woken(t);
		return known(0);
	}
	change_word(t, rmw(DEED_QUIET, LOCKLAB_RELAXED), argument[0], LOCKLAB_AND, ~(others | me));
	wake(t, others);
	return known((u32)PTHREAD_BARRIER_SERIAL_THREAD);
}

const struct modelled wait_models[] = {
	{ "pthread_cond_init cnd_init " STD_CONDITION "C[12]Ev", clear },
	{ "pthread_cond_destroy cnd_destroy " STD_CONDITION "D[12]Ev", destroy },
	{ "pthread_cond_wait cnd_wait __locklab_await", wait },
	{ "pthread_cond_signal cnd_signal " STD_CONDITION "10notify_oneEv", signal_one },
	{ "pthread_cond_broadcast cnd_broadcast " STD_CONDITION "10notify_allEv", signal_all },
	{ "pthread_barrier_init", init_barrier },
	{ "pthread_barrier_destroy", destroy_barrier },
	{ "pthread_barrier_wait", arrive },
	{},
};
