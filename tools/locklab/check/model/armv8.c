// SPDX-License-Identifier: GPL-2.0
/*
 * Arm's memory model. Read it beside aarch64.cat and aarch64hwreqs.cat of herdtools7 7.57, whose
 * names it keeps. Each function gives the events that its relation leads from, to @e. In
 * &struct derived,
 *
 *	local is lob			onwards is what is ordered before all that follows
 *	picked is pick-basic-dep ; lob	partial is what is ordered before a part of a read alone
 *
 * The dependencies of an event have more in them here: ctrl has addr ; po and each pick-dep, and
 * addr has ctrl ; [ISB] ; po.
 *
 * With mixed sizes Arm orders the parts of an access one by one. Nearly every relation leads to all
 * parts at once, so an access is one event. Those through lrs do not, and pass it by.
 */
#include "check/model/hardware.h"

static const struct cell *cell_of(const struct execution *x, int e, int i)
{
	return &x->cell[x->event[e].span.first + i];
}

/* [W] ; lrs, for one cell; or -1 */
static int last_write(const struct execution *x, int read, int i)
{
	return highest(cell_of(x, read, i)->accesses & x->writes & earlier(x, read));
}

/* (addr | data) ; lrs | rmw ; lrs ; [A | Q], for one cell */
static set through_lrs(const struct execution *x, int read, int i)
{
	int last = last_write(x, read, i);
	const struct event *write = &x->event[last < 0 ? 0 : last];

	if (last < 0)
		return NOTHING;
	return write->addr | write->data |
	       only_if(write->paired && has(&x->acquires, read), only(write->read));
}

/*
 * The same for the cells that @read shares with @e. With @missed, where @e overwrites what it read.
 */
static set through_shared_cells(const struct execution *x, int read, int e, bool missed)
{
	set found = NOTHING;

	for (int i = 0; i < x->event[read].span.count; i++) {
		const struct cell *cell = cell_of(x, read, i);
		int at = version_read(cell, read);

		while (missed && at >= 0 && at < cell->versions - 1 &&
		       cell->version[at + 1].write != e)
			at++;
		if (has(&cell->accesses, e) && (!missed || (at >= 0 && at < cell->versions - 1)))
			found |= through_lrs(x, read, i);
	}
	return found;
}

/* pick-dtrm to a write, beside its data. What a cas has read decides whether it writes. */
static set picking(const struct event *write)
{
	return write->ctrl |
	       only_if(write->compares && write->dialect != DIALECT_EXCLUSIVE, only(write->read));
}

/* pick-dtrm through memory, to one of @reads */
static set through_memory(const struct execution *x, set reads)
{
	set found = NOTHING;

	for (int read = highest(reads); read >= 0; read = highest((reads | found) & below(read))) {
		for (int i = 0; i < x->event[read].span.count; i++) {
			int write = last_write(x, read, i);

			if (write >= 0)
				found |= x->event[write].data | picking(&x->event[write]);
		}
	}
	return found;
}

static set bob(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	set found = onwards_from_earlier(x, e) | fencerel(x, e, LOCKLAB_MB);

	found |= fencerel(x, e, LOCKLAB_ACQUIRE_FENCE) & ~x->writes & ~x->noreturn;
	found |= fencerel(x, e, event->writes ? LOCKLAB_WMB : ORDERS_STORE_LOAD) & x->writes;
	if (event->order == LOCKLAB_RELEASE)
		found |= earlier(x, e);
	if (event->order == LOCKLAB_ACQUIRE && (event->seq_cst || event->atomic))
		found |= earlier(x, e) & x->releases;
	return found;
}

/*
 * [A | Q] | range([A] ; amo ; [L]). A compiler may make an exclusive pair of an atomic operation.
 */
static bool orders_all_later(const struct execution *x, const struct event *event)
{
	if (!event->writes)
		return event->order == LOCKLAB_ACQUIRE;
	return event->paired && event->dialect == DIALECT_MACHINE &&
	       event->order == LOCKLAB_RELEASE && has(&x->acquires, event->read);
}

static void derive_forwarding(struct execution *x, int read)
{
	struct derived *own = &x->derived[read];
	set everywhere = only_if(x->event[read].span.count, earlier(x, read));
	int other;

	for (int i = 0; i < x->event[read].span.count; i++) {
		everywhere &= through_lrs(x, read, i);
		own->partial |= through_lrs(x, read, i);
	}
	own->picked |= through_memory(x, only(read));
	for_each_member(other, own->partial)
		own->picked |= x->derived[other].picked;
	own->local |= everywhere;
	own->partial &= ~everywhere;
}

/* lob is lws | dob | pob | aob | bob. Only a dsb keeps an sev behind the writes before it. */
static void derive(struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	set lws = only_if(event->writes, earlier(x, e) & overlapping(x, e));
	set rest = event->addr | event->data | event->ctrl | through_memory(x, event->settled) |
		   (event->signals ? fencerel(x, e, COMPLETES) : bob(x, e));
	struct derived *own = &x->derived[e];
	int other;

	*own = (struct derived){ .local = lws | rest, .onwards = onwards_from_earlier(x, e) };
	own->onwards |= only_if(orders_all_later(x, event), only(e));
	for_each_member(other, own->local & ~x->writes) {
		own->picked |= x->derived[other].picked;
		if (is_empty(x->derived[other].partial))
			continue;
		own->local |= has(&rest, other) ? x->derived[other].partial :
						  through_shared_cells(x, other, e, false);
	}
	if (event->writes)
		own->local |= own->picked;
	else
		derive_forwarding(x, e);
}

/* ob is lob | obs, where obs is (rfe | fre | coe) ; sca-class? */
static set ob(const struct execution *x, int e)
{
	set found = ordered_before(x, e);
	int read;

	for_each_member(read, x->event[e].overwritten & x->split & ~x->writes & external(x, e))
		if (!is_empty(x->derived[read].partial))
			found |= through_shared_cells(x, read, e, true);
	return found;
}

/* irreflexive ob+ */
static bool allows(const struct execution *x, int e)
{
	int other;

	for_each_member(other, only(e) | x->derived[e].partial)
		if (is_on_cycle(x, ob, other))
			return false;
	return true;
}

/* [R] ; po-loc, to a read of several cells */
static set hazards(const struct execution *x, int read)
{
	return only_if(has(&x->split, read), earlier(x, read) & overlapping(x, read) & ~x->writes);
}

/* Arm's change AARCH-24643 makes haz-ob [R] ; po-loc ; [R] ; sca-class? ; fre ; sca-class?. */
static set ob_of_2025(const struct execution *x, int e)
{
	set found = ob(x, e);
	int read;

	for_each_member(read, x->event[e].overwritten & x->split & ~x->writes & external(x, e))
		found |= hazards(x, read);
	return found;
}

static bool allows_in_2025(const struct execution *x, int e)
{
	int other;

	for_each_member(other, only(e) | x->derived[e].partial | hazards(x, e))
		if (is_on_cycle(x, ob_of_2025, other))
			return false;
	return true;
}

const struct axioms armv8_axioms = { derive, allows, hardware_find_race, true };
const struct axioms armv8_2025_axioms = { derive, allows_in_2025, hardware_find_race, true };
