// SPDX-License-Identifier: GPL-2.0
/*
 * Exclusive pairs: Arm's ldxr and stxr, and RISC-V's lr and sc.
 *
 * The store is a cmpxchg of what the load has found. It also works where the value has changed and
 * come back, but then the load could have been made later, as long as no other access lies between
 * the two. With one, neither machine promises that the store ever works.
 */
#include "check/run/thread.h"

struct value load_exclusive(struct thread *t, struct op how, const struct value *address)
{
	struct value found;

	t->is.reserves = false;
	found = load(t, how, address);
	t->is.reserves = true;
	t->reservation = (struct reservation){ found.bits, found.unwritten, address->bits,
					       how.size };
	return found;
}

/* That sends the thread an event. */
void end_reservation(struct thread *t)
{
	t->is.has_event |= t->is.reserves && t->image->has_events;
	t->is.reserves = false;
}

/* The steps of a wfe are no accesses on the machine. */
void disturb_reservation(struct thread *t, const struct op *op)
{
	struct reservation *own = &t->reservation;
	const struct op reserved = { .size = own->size, .address = (u8 *)own->address };

	if (!is_access(op) || op->dialect == DIALECT_EXCLUSIVE || waits_for_event(op) ||
	    op->deed == DEED_SEND_EVENT)
		return;
	own->stale = true;
	own->overwritten |= op->kind != OP_LOAD && overlap(op, &reserved);
}

/* It may fail for no reason, but not for ever. */
bool store_exclusive(struct thread *t, struct op how, const struct value *address,
		     const struct value *value, struct value *link)
{
	const struct reservation *own = &t->reservation;
	const struct value expected = { own->value, own->unwritten };
	struct value success = {}, old = {};

	if (t->is.reserves && own->stale)
		thread_fail(t, ERROR_REFUSED,
			    "a store-exclusive with another access since its load-exclusive");
	if (t->is.reserves && (own->address != address->bits || own->size != how.size))
		thread_fail(t, ERROR_REFUSED,
			    "a store-exclusive to other bytes than its load-exclusive has read");
	if (t->is.reserves && thread_ask(t, ASK_SUCCESS))
		old = update(t, how, address, value, &expected, &success);
	end_reservation(t);
	*link = (struct value){ .tainted = success.bits ? old.tainted : 0 };
	return success.bits;
}
