// SPDX-License-Identifier: GPL-2.0
/* The system call futex(), and what C++'s wait() and notify_one() come down to. */
#include <errno.h>
#include <limits.h>

#include <linux/futex.h>
#include <linux/kernel.h>

#include "check/run/posix.h"
#include "check/run/queues.h"

enum { WORD, OPERATION, NUMBER, TIME_OUT, SECOND_WORD, BITS };

static u32 given_int(struct thread *t, const struct value *argument)
{
	const struct value low = narrowed(*argument, 32);

	return given(t, &low);
}

static int futex_wait(struct thread *t, const struct meeting *at, const struct value *argument)
{
	const struct value expected = known(given_int(t, &argument[NUMBER]));

	if (!ask_for(t, ASK_SUCCESS, DEED_LOOK))
		return look_at_word(t, at, expected);
	return sleep_on_word(t, at, expected, given(t, &argument[TIME_OUT]));
}

static void __noreturn refuse(struct thread *t, u32 operation)
{
	static const char *const names[] = {
		[FUTEX_REQUEUE] = "FUTEX_REQUEUE",
		[FUTEX_CMP_REQUEUE] = "FUTEX_CMP_REQUEUE",
		[FUTEX_WAKE_OP] = "FUTEX_WAKE_OP",
		[FUTEX_LOCK_PI] = "FUTEX_LOCK_PI",
		[FUTEX_UNLOCK_PI] = "FUTEX_UNLOCK_PI",
		[FUTEX_TRYLOCK_PI] = "FUTEX_TRYLOCK_PI",
		[FUTEX_WAIT_REQUEUE_PI] = "FUTEX_WAIT_REQUEUE_PI",
		[FUTEX_CMP_REQUEUE_PI] = "FUTEX_CMP_REQUEUE_PI",
		[FUTEX_LOCK_PI2] = "FUTEX_LOCK_PI2",
	};
	const char *name = operation < ARRAY_SIZE(names) ? names[operation] : NULL;

	thread_fail(t, ERROR_REFUSED, name ?: "an unknown operation of futex()");
}

/* Gives what the kernel does. That wakes one thread even if it is asked for none. */
static int operate(struct thread *t, const struct value *argument)
{
	u32 flags = given_int(t, &argument[OPERATION]), operation = flags & FUTEX_CMD_MASK;
	bool waits = operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET;
	struct meeting at = { argument[WORD], sizeof(u32), ANY_BITS, .barriers = true };

	at.is_private = flags & FUTEX_PRIVATE_FLAG;
	if (operation == FUTEX_WAIT_BITSET || operation == FUTEX_WAKE_BITSET)
		at.bits = given_int(t, &argument[BITS]);
	else if (operation != FUTEX_WAIT && operation != FUTEX_WAKE)
		refuse(t, operation);
	if (flags & FUTEX_CLOCK_REALTIME && operation != FUTEX_WAIT_BITSET)
		thread_fail(t, ERROR_REFUSED, "FUTEX_CLOCK_REALTIME without FUTEX_WAIT_BITSET");
	if (!at.bits || given(t, &at.address) % sizeof(u32))
		return -EINVAL;
	if (waits)
		return futex_wait(t, &at, argument);
	return wake_on_word(t, &at, max_t(int, given_int(t, &argument[NUMBER]), 1));
}

static struct value raw_futex(struct thread *t, const struct value *argument)
{
	return known((u64)operate(t, argument));
}

static struct value futex(struct thread *t, const struct value *argument)
{
	int result = operate(t, argument);

	return result < 0 ? fail_with(t, -result) : known(result);
}

/* Those that have a model have been given their names. */
static struct value other_system_call(struct thread *t, const struct value *argument)
{
	static struct intern texts;
	const struct label text = label_of("the system call %llu", given(t, argument));

	thread_fail(t, ERROR_REFUSED,
		    interned(&texts, intern(&texts, text.text, strlen(text.text) + 1)));
}

static struct meeting atomic_object(struct thread *t, const struct value *argument)
{
	u64 size = given(t, &argument[1]);

	if (size > MAX_BITS / 8 || size & (size - 1))
		thread_fail(t, ERROR_REFUSED, "a wait for an atomic object of such a size");
	return (struct meeting){ argument[0], size, ANY_BITS, .is_private = true };
}

/* Its caller looks again, so to wake for no reason would be like coming later. */
static struct value block(struct thread *t, const struct value *argument)
{
	const struct meeting at = atomic_object(t, argument);

	sleep_on_word(t, &at, load(t, plainly(OP_LOAD, at.size), &argument[2]), false);
	return known(0);
}

static struct value notify(struct thread *t, const struct value *argument)
{
	const struct meeting at = atomic_object(t, argument);

	wake_on_word(t, &at, given_int(t, &argument[2]) ? INT_MAX : 1);
	return known(0);
}

const struct modelled futex_models[] = {
	{ FUTEX, futex },
	{ RAW_FUTEX, raw_futex },
	{ SYSTEM_CALL, other_system_call },
	{ "__locklab_block", block },
	{ "__locklab_notify", notify },
	{},
};
