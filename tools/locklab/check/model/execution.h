/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An execution: events, and the relations between them that a memory model judges.
 *
 * Events are numbered as they are added, which within a thread is program order. A relation is kept
 * backwards, as the set of the events that lead to each one. Memory is a row of cells, each as
 * large as all accesses allow, and each cell has its own coherence order.
 */
#ifndef LOCKLAB_CHECK_EXECUTION_H
#define LOCKLAB_CHECK_EXECUTION_H

#include "base/set.h"
#include "check/run/op.h"

#define MAX_EVENTS SET_SIZE
#define MAX_CELLS 8
#define INITIAL (-1)

/* The cells of one access. */
struct span {
	u16 first;
	u16 count;
};

/**
 * struct event - a read or a write; an atomic operation that writes is one of each, in a row
 * @thread: whose
 * @writes: it is a write
 * @order: an &enum locklab_order
 * @seq_cst: it is that, and @order is acquire or release
 * @plain: it is not marked
 * @atomic: it belongs to an atomic operation, which may have failed
 * @paired: that operation has both a read and a write
 * @read: for such a write, the read; of an exclusive pair, that is an operation of its own
 * @dialect: an &enum dialect
 * @annotation: the &enum locklab_order of the whole operation
 * @compares: that is a cmpxchg
 * @lacks_amo: RISC-V has no instruction for it, but in later extensions
 * @signals: it stands for Arm's sev, which is no access
 * @fences: as &op.before, the barriers since the thread's last event
 * @span: its cells; none for an access to the data that the algorithm protects
 * @value: in its place within the aligned 8 bytes
 * @addr: the reads that its address depends on
 * @data: and its value
 * @ctrl: and whether it happens
 * @settled: those of @addr that are there by way of an isb
 * @sources: rf: the writes that it reads from, but for initial values
 * @overwritten: co | fr: the writes that it replaces, and their readers
 */
struct event {
	u8 thread;
	bool writes;
	u8 order;
	bool seq_cst;
	bool plain;
	bool atomic;
	bool paired;
	u8 read;
	u8 dialect;
	u8 annotation;
	bool compares;
	bool lacks_amo;
	bool signals;
	u16 fences;
	struct span span;
	u64 value;
	set addr;
	set data;
	set ctrl;
	set settled;
	set sources;
	set overwritten;
};

/* Events, and the fences before events. */
struct view {
	set events;
	set fences;
};

/* What a model has worked out for an event. The model's own file says what each set holds. */
struct derived {
	union {
		struct {
			set ordered;
			set strong;
			set cumulative;
			set seen;
		};
		struct {
			struct view hb;
			struct view released;
		};
		struct {
			set local;
			set onwards;
			set picked;
			set partial;
		};
	};
};

struct version {
	int write;
	u64 value;
	set readers;
};

/**
 * struct cell - some bytes that every access touches all of, or none
 * @mask: their place within the aligned 8 bytes
 * @word: the cells that accesses to this one may also touch
 * @accesses: its events
 * @versions: how many of @version there are
 * @room: and how many there is room for
 * @version: in coherence order; the first is the INITIAL one
 */
struct cell {
	u64 mask;
	struct span word;
	set accesses;
	int versions;
	int room;
	struct version *version;
};

/*
 * Start with all zero, but for @data_is_atomic: a sequence lock's readers race by design, so C11
 * wants their data atomic; and for @plain_is_atomic, with which plain accesses can synchronise
 * through fences, as relaxed ones do. The sets hold the events of one sort, and are void beyond
 * @events; no event has been of a thread from @threads on, or has had other @fences. Those in
 * @split have several cells, and those in @data none.
 */
struct execution {
	bool data_is_atomic;
	bool plain_is_atomic;
	int events;
	int threads;
	u16 fences;
	set writes;
	set marked;
	set acquires;
	set releases;
	set seq_cst;
	set atomic;
	set noreturn;
	set split;
	set data;
	set fenced[FENCE_BITS];
	set thread[MAX_ALL_THREADS];
	int cells;
	struct cell *cell;
	struct event event[MAX_EVENTS];
	struct derived derived[MAX_EVENTS];
};

/* How two accesses to the protected data meet: @to reads from @from, or overwrites it. */
struct conflict {
	int from;
	int to;
	bool reads;
};

/* Add the cells of a word: @edges has a bit for each byte that begins one, and one for its end. */
void add_cells(struct execution *x, const u8 *address, unsigned int edges, u64 initial);
void execution_free(struct execution *x);

/*
 * The event for the read or the write of @op, which has found @found. It takes the barriers in
 * *@fences, and leaves there those that follow it. Its dependencies are for the caller to fill in.
 */
int add_access(struct execution *x, int thread, const struct op *op, struct span span, u64 found,
	       bool write, u16 *fences);
int add_data_access(struct execution *x, int thread, bool write, u16 *fences);
/* For a store-exclusive, the load that has reserved for it; else, or if that is no event, -1. */
int reservation_for(const struct execution *x, int thread, const struct op *op, struct span span);
/* What a write of @op owes to its own read. */
void note_own_dependency(struct execution *x, int write, const struct op *op);
/* The last event, once it is connected to nothing. */
void remove_event(struct execution *x);

/* @at gives a version for each cell: the one to read, or to come straight after. */
void connect_event(struct execution *x, int e, const u8 *at);
void disconnect_event(struct execution *x, int e, const u8 *at);
void connect_data(struct execution *x, struct conflict conflict);
void disconnect_data(struct execution *x, struct conflict conflict);

static inline int shift_of(const u8 *address)
{
	return 8 * ((uintptr_t)address % sizeof(u64));
}

/* po, backwards. */
static inline set earlier(const struct execution *x, int e)
{
	return x->thread[x->event[e].thread] & below(e);
}

static inline set external(const struct execution *x, int e)
{
	return ~x->thread[x->event[e].thread];
}

/* po ; [fence] ; po, for a bit of a mask of fences */
static inline set fencerel(const struct execution *x, int e, int fence)
{
	int after;

	if (!(x->fences & 1 << fence))
		return NOTHING;
	after = highest(x->fenced[fence] & x->thread[x->event[e].thread] & below(e + 1));
	return after < 0 ? NOTHING : earlier(x, after);
}

/* The version of the cell that @read takes, or -1 if it has none yet. */
static inline int version_read(const struct cell *cell, int read)
{
	int at = cell->versions - 1;

	while (at >= 0 && !has(&cell->version[at].readers, read))
		at--;
	return at;
}

/* loc: the events that share a cell with @e, and @e itself. */
static inline set overlapping(const struct execution *x, int e)
{
	const struct span span = x->event[e].span;
	set found = NOTHING;

	for (int i = 0; i < span.count; i++)
		found |= x->cell[span.first + i].accesses;
	return found;
}

/* Whether a write straight after this version would split an atomic operation. */
static inline bool is_glued(const struct execution *x, const struct cell *cell, int at)
{
	int next = at + 1 < cell->versions ? cell->version[at + 1].write : INITIAL;

	return next != INITIAL && x->event[next].paired &&
	       has(&cell->version[at].readers, x->event[next].read);
}

#endif
