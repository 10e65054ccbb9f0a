// SPDX-License-Identifier: GPL-2.0
/*
 * RISC-V's memory model. Read it beside the 13 rules of preserved program order in chapter "RVWMO
 * Memory Consistency Model" of the unprivileged ISA, or riscv-defs.cat of herdtools7. Each function
 * gives the events that its rules lead from, to @e. In &struct derived,
 *
 *	local is ppo			onwards is what has .aq, and so precedes all that follows
 *
 * An aligned access is one memory operation, whatever its size. So is an AMO, which has two events
 * here. Its write stands for the whole: it counts as a read too, and follows its own read by rule
 * 1.
 */
#include "check/model/hardware.h"

/* Compilers make the others of a reserved pair. */
static bool is_amo(const struct event *event)
{
	return event->paired && (event->dialect == DIALECT_MACHINE || !event->lacks_amo);
}

static set amo_writes(const struct execution *x, set events)
{
	set found = NOTHING;
	int e;

	for_each_member(e, events & x->atomic & x->writes)
		found |= only_if(is_amo(&x->event[e]), only(e));
	return found;
}

/* Rule 4. */
static set fence(const struct execution *x, int e, set reads)
{
	set to_any = fencerel(x, e, LOCKLAB_MB) | (fencerel(x, e, LOCKLAB_ACQUIRE_FENCE) & reads);
	set to_read = (fencerel(x, e, LOCKLAB_RMB) & reads) |
		      (fencerel(x, e, ORDERS_STORE_LOAD) & x->writes);
	set to_write = fencerel(x, e, LOCKLAB_RELEASE_FENCE) |
		       (fencerel(x, e, LOCKLAB_WMB) & x->writes) |
		       (fencerel(x, e, ORDERS_LOAD_STORE) & reads);

	return to_any | only_if(has(&reads, e), to_read) | only_if(x->event[e].writes, to_write);
}

/*
 * Of such a pair in C11, the load has .aq and the store .rl; if it is seq_cst, the load has both.
 */
static bool has_aq(const struct event *event)
{
	return is_acquire(event->annotation) &&
	       (!event->writes || is_amo(event) || is_assembly(event->dialect));
}

static bool has_rl(const struct event *event)
{
	return is_release(event->annotation) &&
	       (event->writes || is_assembly(event->dialect) || event->seq_cst);
}

/* The other orderings are made with fences, which imply rules 5 and 6. */
static bool is_rcsc(const struct event *event)
{
	return (has_aq(event) || has_rl(event)) &&
	       (is_assembly(event->dialect) || (event->atomic && event->dialect > DIALECT_RACY));
}

/* Rules 5 to 7. */
static set annotations(const struct execution *x, int e)
{
	set found = onwards_from_earlier(x, e);
	int other;

	if (has_rl(&x->event[e]))
		return earlier(x, e);
	for_each_member(other, only_if(is_rcsc(&x->event[e]), earlier(x, e) & x->releases))
		found |= only_if(is_rcsc(&x->event[other]), only(other));
	return found;
}

/* Rules 9 to 11, and 13, which is a part of ctrl here. */
static set dependencies(const struct execution *x, const struct event *event)
{
	set found = event->addr | event->data | event->ctrl;
	int read;

	for_each_member(read, found & x->atomic & ~x->writes)
		found |= only_if(is_amo(&x->event[read]), only(read + 1));
	return found;
}

/* Rules 1, 3, 8 and 12. Rule 2 follows from fr ; rfe. */
static set same_address(const struct execution *x, int e)
{
	set found = NOTHING;
	int write;

	if (x->event[e].writes)
		return earlier(x, e) & overlapping(x, e);
	for_each_member(write, x->event[e].sources & earlier(x, e)) {
		const struct event *event = &x->event[write];

		found |= only_if(event->atomic, only(write));
		found |= dependencies(x,
				      &(struct event){ .addr = event->addr, .data = event->data });
	}
	return found;
}

static void derive(struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	set reads = ~x->writes | amo_writes(x, earlier(x, e) | only(e));

	x->derived[e] = (struct derived){
		.local = (same_address(x, e) | fence(x, e, reads) | annotations(x, e) |
			  dependencies(x, event)) &
			 earlier(x, e),
		.onwards = onwards_from_earlier(x, e) | only_if(has_aq(event), only(e)),
	};
}

/* acyclic ppo | rfe | co | fr */
static bool allows(const struct execution *x, int e)
{
	return !is_on_cycle(x, ordered_before, e);
}

const struct axioms rvwmo_axioms = { derive, allows, hardware_find_race, true };
