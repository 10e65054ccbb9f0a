// SPDX-License-Identifier: GPL-2.0
/*
 * Arm's wfe and sev, and RISC-V's wrs.nto. An event that a thread gives itself is in its frame, and
 * those of sev are a bit for each thread in one shared word. The monitor goes by value.
 *
 * Between two calls a thread may run any code, so its own event and its reservation are gone then.
 */
#include "check/run/posix.h"

static struct value event_word(struct thread *t)
{
	return record_field(t, DIRECT_COPY, events);
}

static bool is_reservation_lost(struct thread *t)
{
	const struct reservation *own = &t->reservation;
	const struct value address = known(own->address);

	if (own->overwritten)
		thread_fail(t, ERROR_REFUSED, "a wait on a reservation that it has written to");
	return branch_on(t, look_for(DEED_WATCH, own->size, own->value), address).bits !=
	       own->value;
}

static bool has_been_sent_event(struct thread *t)
{
	const struct op how = look_for(DEED_AWAIT_EVENT, sizeof(u32), BIT(t->copy));

	return branch_on(t, how, event_word(t)).bits & BIT(t->copy);
}

/* Gives whether it is the monitor that has ended the sleep. */
static bool sleep_for_event(struct thread *t, bool hears_events)
{
	u32 steps = t->replayed;

	for (note_wait(t);; wait_from(t, steps)) {
		if (t->is.reserves && is_reservation_lost(t))
			return true;
		if (hears_events && has_been_sent_event(t))
			return false;
	}
}

/* There is one event register, so whatever ends the wait takes an sev's event with it. */
static struct value wait_for_event(struct thread *t, const struct value *argument)
{
	bool sends = t->image->sends_events, lost = false;

	if (!is_direct(t) && (sends || !t->is.has_event) && ask_for(t, ASK_SUCCESS, DEED_SLEEP)) {
		lost = !t->is.has_event && sleep_for_event(t, sends || !t->is.reserves);
		if (sends)
			change_word(t,
				    deed_of(DEED_AWAIT_EVENT, OP_RMW, sizeof(u32), LOCKLAB_ACQUIRE),
				    event_word(t), LOCKLAB_AND, ~BIT(t->copy));
	}
	t->is.reserves &= !lost;
	t->is.has_event = false;
	return known(0);
}

static struct value wait_on_reservation(struct thread *t, const struct value *argument)
{
	if (!is_direct(t) && t->is.reserves && ask_for(t, ASK_SUCCESS, DEED_SLEEP))
		t->is.reserves = !sleep_for_event(t, false);
	return known(0);
}

/*
 * A store would cut a sleeper off from what the sender of an earlier event has ordered before it.
 */
static struct value send_event(struct thread *t, const struct value *argument)
{
	struct op how = deed_of(DEED_SEND_EVENT, OP_RMW, sizeof(u32), LOCKLAB_RELAXED);

	how.failure = LOCKLAB_VOID;
	if (t->image->has_events && !is_direct(t))
		change_word(t, how, event_word(t), LOCKLAB_OR, ~0U);
	return known(0);
}

static struct value send_own_event(struct thread *t, const struct value *argument)
{
	t->is.has_event = t->image->has_events;
	return known(0);
}

static struct value clear_reservation(struct thread *t, const struct value *argument)
{
	end_reservation(t);
	return known(0);
}

const struct modelled event_models[] = {
	{ WAIT_FOR_EVENT, wait_for_event },
	{ WAIT_ON_RESERVATION, wait_on_reservation },
	{ SEND_EVENT, send_event },
	{ SEND_OWN_EVENT, send_own_event },
	{ CLEAR_RESERVATION, clear_reservation },
	{},
};
