// SPDX-License-Identifier: GPL-2.0
/*
 * Depth-first search through executions.
 *
 * The first thread that can take a step does. A write takes each place in the coherence order. A
 * read takes each write that there is, or else waits for one that is yet to be made. That gives
 * each execution once, if its program order and reads-from have no cycle together.
 *
 * The others, such as load buffering, show as a dead end in which every thread waits. There a
 * thread guesses what it will read, and goes on to a write that does not depend on that. The
 * execution counts once another thread has made a write to fit the guess.
 *
 * A turn of a wait loop that changes nothing is left out. The wait is one read that waits.
 *
 * Threads that are alike first enter in the order of their numbers. Every execution is one of those
 * with other numbers. A dead end at which a thread is held back belongs to another order.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/executions/explorer.h"

/* An access for which a version of each cell is being chosen. Reads need one from @since on. */
struct choice {
	int thread;
	struct prefix *prefix;
	struct span span;
	int since;
	u64 found;
	u8 least[MAX_CELLS];
	u8 at[MAX_CELLS];
	struct guess guess;
};

static const struct cell *cell_of(const struct explorer *e, const struct choice *c, int i)
{
	return &e->x->cell[c->span.first + i];
}

/* Coherence: a thread never goes back behind what it has read or written. */
static struct choice choice_for(const struct explorer *e, int thread)
{
	struct choice c = { thread, e->thread[thread].at, span_of(e, e->thread[thread].at->point) };
	const set *own = &e->x->thread[c.prefix->point->cpu];

	for (int i = 0; i < c.span.count; i++) {
		const struct version *version = cell_of(e, &c, i)->version;
		int at = cell_of(e, &c, i)->versions - 1;

		while (at && !has(own, version[at].write) && is_empty(version[at].readers & *own))
			at--;
		c.least[i] = at;
	}
	return c;
}

static bool is_latest(const struct explorer *e, const struct choice *c)
{
	for (int i = 0; i < c->span.count; i++)
		if (c->at[i] != cell_of(e, c, i)->versions - 1)
			return false;
	return true;
}

static bool splits_atomic(const struct explorer *e, const struct choice *c)
{
	for (int i = 0; i < c->span.count; i++)
		if (is_glued(e->x, cell_of(e, c, i), c->at[i]))
			return true;
	return false;
}

static bool has_news(const struct explorer *e, const struct point *point, int since)
{
	struct span span = span_of(e, point);
	set accesses = NOTHING;

	for (int i = 0; i < span.count; i++)
		accesses |= e->x->cell[span.first + i].accesses;
	return !is_empty(accesses & e->x->writes & ~e->x->thread[point->cpu] & ~below(since));
}

static inline set reads_at(const struct explorer *e, int thread, set steps)
{
	set reads = NOTHING;
	int step;

	if (likely(is_empty(steps)))
		return NOTHING;
	for_each_member(step, steps)
		reads |= only(e->taken[thread][step].event);
	return reads;
}

void note_dependencies(struct explorer *e, int thread, int event)
{
	const struct dependencies *on = &e->thread[thread].at->on;
	struct event *own = &e->x->event[event];

	if (!e->axioms->has_dependencies)
		return;
	own->addr = reads_at(e, thread, on->addr);
	own->settled = reads_at(e, thread, on->settled);
	if (!own->writes)
		return;
	own->data = reads_at(e, thread, on->data);
	own->ctrl = reads_at(e, thread, on->ctrl);
	note_own_dependency(e->x, event, &e->thread[thread].at->point->op);
}

static int add_half(struct explorer *e, const struct choice *c, bool write)
{
	int event = add_access(e->x, c->prefix->point->cpu, &c->prefix->point->op, c->span,
			       c->found, write, &e->thread[c->thread].fences);

	note_dependencies(e, c->thread, event);
	return event;
}

/* Connect the last event, and tell whether the axioms allow that. */
static bool connect_last(struct explorer *e, const struct choice *c, int event)
{
	bool latest = is_latest(e, c);

	connect_event(e->x, event, c->at);
	e->axioms->derive(e->x, event);
	e->result.steps += !latest;
	return latest || allows_event(e->x, e->axioms, event);
}

static void move_to(struct explorer *e, int thread, struct prefix *prefix)
{
	struct thread_state *own = &e->thread[thread];

	if (prefix->retries > e->query->extent.retries)
		prefix = finish_loop(e, thread, prefix);
	if (!prefix->covered && !e->guesses)
		cover_way_to(&e->unfolding, prefix);
	own->at = prefix;
	own->fences = join_fences(own->fences, prefix->fences);
	own->standing = is_cut_off(e, prefix) ? CUT_OFF : RUNS;
	e->result.retries_cut |= own->standing == CUT_OFF;
}

void go_on(struct explorer *e, int thread, int event, u64 answer, struct prefix *next)
{
	struct thread_state before = e->thread[thread];
	struct taken *taken = &e->taken[thread][e->thread[thread].steps++];
	int order = before.steps + e->thread[partner_of(e->image, thread)].steps;

	/* The step with which a handler starts again keeps the place of its return. */
	if (before.standing == ENDED && before.steps)
		order = taken->order;
	*taken = (struct taken){ before.at, answer, event, e->x->events - event, order };
	if (next)
		move_to(e, thread, next);
	else
		e->thread[thread].standing = ENDED;
	explore(e);
	e->thread[thread] = before;
}

/* The write of a store or of an atomic operation, whose step begins at @first. */
static void write_at(struct explorer *e, const struct choice *c, int first, struct prefix *next)
{
	u16 fences = e->thread[c->thread].fences;
	int write = add_half(e, c, true), guesser = e->guesser;

	if (connect_last(e, c, write)) {
		offer_guesses(e, c->prefix->point, write);
		if (guesser == c->prefix->point->cpu && !c->guess.prefix)
			e->guesser = NO_THREAD;
		go_on(e, c->thread, first, c->found, next);
		e->guesser = guesser;
	}
	disconnect_event(e->x, write, c->at);
	remove_event(e->x);
	e->thread[c->thread].fences = fences;
}

static void place_write(struct explorer *e, struct choice *c, int i, int first, struct prefix *next)
{
	if (i == c->span.count) {
		write_at(e, c, first, next);
		return;
	}
	for (int at = cell_of(e, c, i)->versions; at-- > c->least[i] && !e->over;) {
		c->at[i] = at;
		if (!is_glued(e->x, cell_of(e, c, i), at))
			place_write(e, c, i + 1, first, next);
	}
}

static void read_at(struct explorer *e, struct choice *c)
{
	u16 fences = e->thread[c->thread].fences;
	struct prefix *next;
	bool writes;
	int read;
	u64 new;

	c->found = value_found(e, c->prefix->point, c->at);
	next = prefix_after(e, c->prefix, c->found);
	writes = op_writes(&c->prefix->point->op, c->found, &new);
	if (!next || (writes && splits_atomic(e, c)))
		return;
	read = add_half(e, c, false);
	if (connect_last(e, c, read)) {
		if (cell_of(e, c, 0)->word.count > 1)
			offer_guesses(e, c->prefix->point, read);
		if (writes)
			write_at(e, c, read, next);
		else
			go_on(e, c->thread, read, c->found, next);
	}
	disconnect_event(e->x, read, c->at);
	remove_event(e->x);
	e->thread[c->thread].fences = fences;
}

/* A guessed read gets its write. That can close a cycle anywhere, so all is judged again. */
static void settle_guess(struct explorer *e, struct choice *c)
{
	size_t size = e->x->events * sizeof(*e->x->derived);
	int read = c->guess.event;
	void *derived;

	derived = memcpy(xrealloc(NULL, size), e->x->derived, size);
	connect_event(e->x, read, c->at);
	e->result.steps += e->x->events;
	if (may_be_whole(e->x, e->axioms, read) && is_allowed(e->x, e->axioms)) {
		offer_all_guesses(e);
		explore(e);
	}
	disconnect_event(e->x, read, c->at);
	memcpy(e->x->derived, derived, size);
	free(derived);
}

static bool fits_guess(const struct explorer *e, const struct choice *c, int i)
{
	const struct cell *cell = cell_of(e, c, i);

	return !c->guess.prefix ||
	       !((cell->version[c->at[i]].value ^ e->x->event[c->guess.event].value) & cell->mask);
}

/* A read takes no bytes from a write that it has passed over for others: @taken and @passed. */
static void choose_sources(struct explorer *e, struct choice *c, int i, set taken, set passed)
{
	if (i == c->span.count) {
		if (highest(taken) < c->since)
			return;
		if (c->guess.prefix)
			settle_guess(e, c);
		else
			read_at(e, c);
		return;
	}
	for (int at = cell_of(e, c, i)->versions; at-- > c->least[i] && !e->over;) {
		set source = at ? only(cell_of(e, c, i)->version[at].write) : NOTHING;

		c->at[i] = at;
		if (is_empty((taken | source) & passed) && fits_guess(e, c, i))
			choose_sources(e, c, i + 1, taken | source, passed);
		passed |= source;
	}
}

static void take_read(struct explorer *e, int thread)
{
	struct thread_state before = e->thread[thread];
	struct choice c = choice_for(e, thread);

	c.since = before.standing == WAITS ? before.since : INITIAL;
	choose_sources(e, &c, 0, NOTHING, NOTHING);
	e->thread[thread].standing = WAITS;
	e->thread[thread].since = e->x->events;
	explore(e);
	e->thread[thread] = before;
}

static void take_guessed_read(struct explorer *e, struct guess *guess)
{
	struct choice c = {
		.thread = guess->prefix->point->call.thread,
		.prefix = (struct prefix *)guess->prefix,
		.span = e->x->event[guess->event].span,
		.since = guess->since,
		.guess = *guess,
	};

	*guess = e->guess[--e->guesses];
	choose_sources(e, &c, 0, NOTHING, NOTHING);
	e->guess[e->guesses++] = *guess;
	*guess = c.guess;
	guess->since = e->x->events;
	explore(e);
	guess->since = c.since;
}

static bool is_repeat(const struct explorer *e, const struct prefix *idle)
{
	return idle->round && !e->kind->all_take_part;
}

void start_in_each_role(struct explorer *e, int thread, int first)
{
	struct prefix *prefix = e->thread[thread].at;
	bool may_start = may_start_again(e, prefix), counts = is_repeat(e, prefix);

	e->repeats += counts;
	for (int answer = 0; may_start && answer < roles_of(e->image, thread) && !e->over;
	     answer++) {
		bool fits = !counts || !e->query->extent.runner ||
			    e->query->extent.runner == role_at(e->image, thread, answer) + 1;
		struct prefix *next = fits ? prefix_after(e, prefix, answer) : NULL;

		if (next)
			go_on(e, thread, first, answer, next);
	}
	e->repeats -= counts;
}

/* Staying away for good matters only to a thread that waits. */
static void start_or_stay(struct explorer *e, int thread, int first)
{
	const struct prefix *prefix = e->thread[thread].at;

	start_in_each_role(e, thread, first);
	/* Another thread may have a better use for the round. */
	if (!may_start_again(e, prefix) ||
	    (is_repeat(e, prefix) &&
	     e->query->extent.repeats < (e->query->extent.rounds - 1) * e->image->threads) ||
	    (!e->kind->all_take_part && e->query->progress && e->unfolding.has_loops))
		go_on(e, thread, first, 0, NULL);
}

/* Between two accesses. A question gets both answers. */
static void take_turn(struct explorer *e, int thread)
{
	struct thread_state *own = &e->thread[thread];
	struct prefix *prefix = own->at, *next;
	const struct op *op = &prefix->point->op;
	int first = e->x->events, sections = e->sections;
	u16 fences = own->fences;
	u8 entered = e->entered;

	e->entered |= (op->kind == OP_CRITICAL) << thread;
	note_section(e, thread);
	if (op->kind == OP_IDLE && is_handler(e->image, thread)) {
		return_from_interrupt(e, thread);
	} else if (op->kind == OP_IDLE) {
		start_or_stay(e, thread, first);
	} else if (op->kind == OP_DONE || op->kind == OP_ERROR) {
		go_on(e, thread, first, 0, NULL);
	} else {
		for (int answer = is_question(op); answer >= 0 && !e->over; answer--) {
			next = prefix_after(e, prefix, answer);
			if (next)
				go_on(e, thread, first, answer, next);
		}
		/* A try must return even if the owner never leaves. */
		if (op->kind == OP_CRITICAL && has_tries(e->image) && e->query->progress)
			go_on(e, thread, first, 0, NULL);
	}
	while (e->x->events > first)
		remove_event(e->x);
	e->sections = sections;
	e->entered = entered;
	own->fences = fences;
}

/*
 * A store-exclusive comes straight after the write that its load has read, once that is known. The
 * executions in which it fails are those in which it has failed for no reason.
 */
static bool store_exclusively(struct explorer *e, int thread)
{
	struct choice c = choice_for(e, thread);
	const struct op *op = &c.prefix->point->op;
	int load = reservation_for(e->x, c.prefix->point->cpu, op, c.span);
	struct prefix *next = load < 0 ? NULL : prefix_after(e, c.prefix, op->expected);

	if (!next)
		return load >= 0;
	c.found = op->expected;
	if (version_read(cell_of(e, &c, 0), load) < 0) {
		place_write(e, &c, 0, e->x->events, next);
		return true;
	}
	for (int i = 0; i < c.span.count; i++)
		c.at[i] = version_read(cell_of(e, &c, i), load);
	if (!splits_atomic(e, &c))
		write_at(e, &c, e->x->events, next);
	return true;
}

static void take_step(struct explorer *e, int thread)
{
	const struct op *op = &e->thread[thread].at->point->op;

	if (e->x->events + 2 > MAX_EVENTS) {
		e->too_long = true;
	} else if (op->dialect == DIALECT_EXCLUSIVE && store_exclusively(e, thread)) {
		return;
	} else if (is_read(op)) {
		take_read(e, thread);
	} else if (op->kind == OP_STORE) {
		struct choice c = choice_for(e, thread);
		struct prefix *next = prefix_after(e, c.prefix, 0);

		if (next)
			place_write(e, &c, 0, e->x->events, next);
	} else {
		take_turn(e, thread);
	}
}

void guess_value(struct explorer *e, int thread, u64 value)
{
	struct choice c = choice_for(e, thread);
	struct prefix *next = prefix_after(e, c.prefix, value);
	u16 fences = e->thread[thread].fences;
	bool guessed = e->guessed;
	int guesser = e->guesser;
	u64 new;

	c.found = value;
	c.guess = (struct guess){ c.prefix, add_half(e, &c, false), e->thread[thread].since };
	e->axioms->derive(e->x, c.guess.event);
	e->guess[e->guesses++] = c.guess;
	e->guesser = c.prefix->point->cpu;
	e->guessed = true;
	if (op_writes(&c.prefix->point->op, value, &new))
		place_write(e, &c, 0, c.guess.event, next);
	else
		go_on(e, thread, c.guess.event, value, next);
	e->guessed = guessed;
	e->guesser = guesser;
	e->guesses--;
	remove_event(e->x);
	e->thread[thread].fences = fences;
}

/* It would enter for the first time before the thread with the number before its own. */
static bool is_held_back(const struct explorer *e, int thread)
{
	return e->in_order && thread && !(e->entered >> (thread - 1) & 1) &&
	       e->thread[thread].standing == RUNS &&
	       e->thread[thread].at->point->op.kind == OP_CRITICAL;
}

/* A thread that is held back waits for one that can never enter. */
static bool is_out_of_order(struct explorer *e)
{
	int last = e->image->threads - 1;

	while (last && !is_held_back(e, last))
		last--;
	for (int thread = 0; thread < last; thread++)
		if (!(e->entered >> thread & 1) && e->thread[thread].standing >= CUT_OFF)
			return true;
	return false;
}

static bool can_move(struct explorer *e, int thread)
{
	const struct thread_state *own = &e->thread[thread];

	if (own->standing >= CUT_OFF || is_interrupted(e, thread) ||
	    (e->guesses && is_parked(e, thread)))
		return false;
	return own->standing == RUNS || has_news(e, own->at->point, own->since);
}

/* Whether a read waits for a write that nobody will make, although it need not. */
static bool is_hopeless(struct explorer *e)
{
	for (int i = 0; i < e->guesses; i++)
		if (!others_may_write(e, e->x->event[e->guess[i].event].thread,
				      e->guess[i].prefix->point->location))
			return true;
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		const struct thread_state *own = &e->thread[thread];

		if (own->standing == WAITS &&
		    !others_may_write(e, thread, own->at->point->location) &&
		    !has_news(e, own->at->point, own->since) && !is_stuck(e, thread, true))
			return true;
	}
	return false;
}

static void move_on(struct explorer *e)
{
	bool held_back = false;

	for (int i = 0; i < e->guesses; i++) {
		struct guess *guess = &e->guess[i];

		if (has_news(e, guess->prefix->point, guess->since)) {
			take_guessed_read(e, guess);
			return;
		}
	}
	if (is_hopeless(e) || (e->in_order && is_out_of_order(e)))
		return;
	for (int thread = 0; thread < e->image->all_threads; thread++) {
		if (!can_move(e, thread))
			continue;
		if (!is_held_back(e, thread)) {
			if (e->thread[thread].at->point->interruptible &&
			    e->thread[thread].standing == RUNS)
				interrupt(e, thread);
			if (!e->over)
				take_step(e, thread);
			return;
		}
		held_back = true;
	}
	if (held_back)
		return;
	if (!e->guesses)
		judge_end(e);
	if (e->query->load_buffering != NO_LOAD_BUFFERING && e->axioms->has_dependencies)
		guess_reads(e);
}

void explore(struct explorer *e)
{
	int judged = e->judged;

	count_step(e);
	if (!e->over && (e->guesses || judge_so_far(e)))
		move_on(e);
	e->judged = judged;
}
