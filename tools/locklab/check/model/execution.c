// SPDX-License-Identifier: GPL-2.0
/* An execution, built and taken apart one event at a time. */
#include <stdlib.h>
#include <string.h>

#include <linux/minmax.h>

#include "base/base.h"
#include "check/model/execution.h"

static struct version *insert_version(struct cell *cell, int at)
{
	if (cell->versions == cell->room) {
		cell->room = 2 * cell->room + 4;
		cell->version = xrealloc(cell->version, cell->room * sizeof(*cell->version));
	}
	for (int i = cell->versions++; i > at; i--)
		cell->version[i] = cell->version[i - 1];
	return &cell->version[at];
}

void add_cells(struct execution *x, const u8 *address, unsigned int edges, u64 initial)
{
	const struct span word = { x->cells, __builtin_popcount(edges) - 1 };

	for (; edges & (edges - 1); edges &= edges - 1) {
		int from = __builtin_ctz(edges), to = __builtin_ctz(edges & (edges - 1));
		struct cell *cell = array_append(x->cell, x->cells, (struct cell){ .word = word });

		cell->mask = mask_of(to - from) << shift_of(address + from);
		*insert_version(cell, 0) = (struct version){ INITIAL,
							     initial << shift_of(address) };
	}
}

void execution_free(struct execution *x)
{
	for (int i = 0; i < x->cells; i++)
		free(x->cell[i].version);
	free(x->cell);
	free(x);
}

static void assign(set *sort, set event, bool belongs)
{
	*sort = belongs ? *sort | event : *sort & ~event;
}

/* Next to its atomic operation, a barrier for atomics is a full one. */
static bool completes_barrier(const struct execution *x, int e)
{
	const struct event *event = &x->event[e];
	int last = event->fences & BIT(LOCKLAB_AFTER_ATOMIC) ? highest(earlier(x, e)) : -1;

	return (event->fences & BIT(LOCKLAB_BEFORE_ATOMIC) && event->atomic) ||
	       (last >= 0 && x->event[last].atomic);
}

static int add_event(struct execution *x)
{
	int e = x->events++;
	struct event *event = &x->event[e];
	set it = only(e);

	if (completes_barrier(x, e))
		event->fences |= BIT(LOCKLAB_MB);
	x->threads = max(x->threads, event->thread + 1);
	x->fences |= event->fences;
	x->thread[event->thread] |= it;
	assign(&x->writes, it, event->writes);
	assign(&x->marked, it, true);
	assign(&x->acquires, it, event->order == LOCKLAB_ACQUIRE);
	assign(&x->releases, it, event->order == LOCKLAB_RELEASE);
	assign(&x->seq_cst, it, event->seq_cst);
	assign(&x->atomic, it, event->atomic);
	assign(&x->noreturn, it, event->order == LOCKLAB_VOID);
	assign(&x->split, it, event->span.count > 1);
	assign(&x->data, it, !event->span.count);
	for (unsigned int fences = event->fences; fences; fences &= fences - 1)
		x->fenced[__builtin_ctz(fences)] |= it;
	for (int i = 0; i < event->span.count; i++)
		x->cell[event->span.first + i].accesses |= it;
	return e;
}

/* The half of an operation's ordering that goes with one of its events. */
static int order_of(int order, bool write)
{
	if (write)
		return is_release(order) ? LOCKLAB_RELEASE : LOCKLAB_RELAXED;
	if (is_acquire(order))
		return LOCKLAB_ACQUIRE;
	return order == LOCKLAB_VOID ? order : LOCKLAB_RELAXED;
}

/* A full ordering is a barrier on each side. */
int add_access(struct execution *x, int thread, const struct op *op, struct span span, u64 found,
	       bool write, u16 *fences)
{
	u64 new;
	bool writes = op_writes(op, found, &new), atomic = op->kind == OP_RMW;
	int order = atomic && !writes ? op->failure : op->order;
	int read = write && atomic ? highest(x->thread[thread]) : 0;
	u8 full = order == LOCKLAB_FULL ? 1 << LOCKLAB_MB : 0;

	if (!write || !atomic || !x->event[read].atomic)
		*fences = join_fences(*fences, op->before | full);
	x->event[x->events] = (struct event){
		.thread = thread,
		.writes = write,
		.order = order_of(!write && op->failure == LOCKLAB_VOID ? op->failure : order,
				  write),
		.seq_cst = order == LOCKLAB_SEQ_CST,
		.plain = op->plain,
		.atomic = atomic,
		.paired = atomic && writes,
		.read = read,
		.dialect = op->dialect,
		.annotation = order,
		.compares = atomic && op->what == LOCKLAB_CMPXCHG,
		.lacks_amo = atomic && lacks_amo(op),
		.signals = op->deed == DEED_SEND_EVENT,
		.fences = *fences,
		.span = span,
		.value = (write ? new : found) << shift_of(op->address),
	};
	*fences = write || !writes ? op->after | full : 0;
	return add_event(x);
}

int add_data_access(struct execution *x, int thread, bool write, u16 *fences)
{
	x->event[x->events] =
		(struct event){ .thread = thread, .writes = write, .fences = *fences };
	*fences = 0;
	return add_event(x);
}

int reservation_for(const struct execution *x, int thread, const struct op *op, struct span span)
{
	int last = op->kind == OP_RMW && op->dialect == DIALECT_EXCLUSIVE ?
			   highest(x->thread[thread]) :
			   -1;
	const struct event *load = &x->event[last < 0 ? 0 : last];

	if (last < 0 || load->dialect != DIALECT_EXCLUSIVE || load->atomic ||
	    load->span.first != span.first || load->value != op->expected << shift_of(op->address))
		return -1;
	return last;
}

void note_own_dependency(struct execution *x, int write, const struct op *op)
{
	if (x->event[write].paired && op->what != LOCKLAB_XCHG && op->what != LOCKLAB_CMPXCHG)
		x->event[write].data |= only(x->event[write].read);
}

void remove_event(struct execution *x)
{
	const struct event *event = &x->event[--x->events];

	x->thread[event->thread] &= below(x->events);
	for (unsigned int fences = event->fences; fences; fences &= fences - 1)
		x->fenced[__builtin_ctz(fences)] &= below(x->events);
	for (int i = 0; i < event->span.count; i++)
		x->cell[event->span.first + i].accesses &= below(x->events);
}

void connect_event(struct execution *x, int e, const u8 *at)
{
	struct event *event = &x->event[e];

	for (int i = 0; i < event->span.count; i++) {
		struct cell *cell = &x->cell[event->span.first + i];
		struct version *version = cell->version;

		for (int later = at[i] + 1; later < cell->versions; later++)
			x->event[version[later].write].overwritten |= only(e);
		if (!event->writes) {
			version[at[i]].readers |= only(e);
			if (at[i])
				event->sources |= only(version[at[i]].write);
			continue;
		}
		event->overwritten |= version[0].readers;
		for (int before = 1; before <= at[i]; before++)
			event->overwritten |= version[before].readers | only(version[before].write);
		*insert_version(cell, at[i] + 1) = (struct version){ e, event->value };
	}
}

void disconnect_event(struct execution *x, int e, const u8 *at)
{
	struct event *event = &x->event[e];

	for (int i = 0; i < event->span.count; i++) {
		struct cell *cell = &x->cell[event->span.first + i];
		struct version *version = cell->version;

		cell->versions -= event->writes;
		version[at[i]].readers &= ~only(e);
		for (int later = at[i] + 1; later < cell->versions; later++) {
			if (event->writes)
				version[later] = version[later + 1];
			x->event[version[later].write].overwritten &= ~only(e);
		}
	}
	event->sources = NOTHING;
	event->overwritten = NOTHING;
}

static set *relation_of(struct execution *x, struct conflict conflict)
{
	return conflict.reads ? &x->event[conflict.to].sources : &x->event[conflict.to].overwritten;
}

void connect_data(struct execution *x, struct conflict conflict)
{
	*relation_of(x, conflict) |= only(conflict.from);
}

void disconnect_data(struct execution *x, struct conflict conflict)
{
	*relation_of(x, conflict) &= ~only(conflict.from);
}
