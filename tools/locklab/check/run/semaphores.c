// SPDX-License-Identifier: GPL-2.0
/* Semaphores. Each is a count, of which any waiting thread may take the next. */
#include <errno.h>

#include "check/run/posix.h"

static struct value init(struct thread *t, const struct value *argument)
{
	write_word(t, plain_deed(DEED_INIT, OP_STORE), argument[0], given(t, &argument[2]));
	return known(0);
}

static struct value destroy(struct thread *t, const struct value *argument)
{
	store(t, plain_deed(DEED_DESTROY, OP_STORE), argument, &(struct value){ 0, ~0U });
	return known(0);
}

/* Gives false if it has found none, which orders nothing. */
static bool take_one(struct thread *t, const struct value *semaphore, enum deed deed)
{
	const struct op how = deed_of(deed, OP_RMW, sizeof(int), LOCKLAB_ACQUIRE);
	u32 steps = t->replayed;

	for (;; wait_from(t, steps)) {
		u64 found = swap_word(t, how, *semaphore, 1, 0);

		if (found <= 1 || swap_word(t, how, *semaphore, found, found - 1) == found)
			return found;
	}
}

static struct value down(struct thread *t, const struct value *argument)
{
	while (!take_one(t, argument, DEED_DOWN)) {
		if (is_direct(t))
			thread_fail(t, ERROR_MISUSE, ALONE_FOR_EVER);
		wait_from(t, 0);
	}
	return known(0);
}

static struct value try_down(struct thread *t, const struct value *argument)
{
	return take_one(t, argument, DEED_TRY_DOWN) ? known(0) : fail_with(t, EAGAIN);
}

/* That of C++ may fail for no reason, but not for ever. */
static struct value try_down_weakly(struct thread *t, const struct value *argument)
{
	return ask_for(t, ASK_SUCCESS, DEED_TRY_DOWN) ? try_down(t, argument) :
							fail_with(t, EAGAIN);
}

/* The thread can be slow to make its last try, so its time can be any. */
static struct value down_in_time(struct thread *t, const struct value *argument)
{
	return take_one(t, argument, DEED_TRY_DOWN) ? known(0) : fail_with(t, ETIMEDOUT);
}

static struct value up(struct thread *t, const struct value *argument)
{
	change_word(t, deed_of(DEED_UP, OP_RMW, sizeof(int), LOCKLAB_RELEASE), argument[0],
		    LOCKLAB_ADD, 1);
	return known(0);
}

static struct value get_count(struct thread *t, const struct value *argument)
{
	const struct op how = deed_of(NO_DEED, OP_LOAD, sizeof(int), LOCKLAB_RELAXED);

	write_word(t, plainly(OP_STORE, sizeof(int)), argument[1], read_word(t, how, argument[0]));
	return known(0);
}

const struct modelled semaphore_models[] = {
	{ "sem_init", init },
	{ "sem_destroy", destroy },
	{ "sem_wait", down },
	{ "sem_trywait", try_down },
	{ "__locklab_try_acquire", try_down_weakly },
	{ "sem_timedwait sem_clockwait", down_in_time },
	{ "sem_post", up },
	{ "sem_getvalue", get_count },
	{},
};
