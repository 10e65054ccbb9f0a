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
 * A handler's events are those of its thread, so the two have one program order, and the fences of
 * one stand before the accesses of the other. But each has its own steps, by which dependencies are
 * known, so none leads from one to the other but through memory.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/search/executions/choice.h"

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

/* The thread has added its step's events, from @event on. Go on with it at @next, or ended. */
static void go_on(struct explorer *e, int thread, int event, u64 answer, struct prefix *next)
{
	struct thread_state before = e->thread[thread];
	struct taken *taken = &e->taken[thread][e->thread[thread].steps++];
	int order = before.steps + e->thread[partner_of(e->image, thread)].steps;
	u8 passed = e->passed;

	e->passed |= is_gate(e, before.at->point) << thread;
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
	e->passed = passed;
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

	if (!is_held_back(e, thread)) {
		struct choice c = choice_for(e, thread);

		c.since = before.standing == WAITS ? before.since : INITIAL;
		choose_sources(e, &c, 0, NOTHING, NOTHING);
	}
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

static void start_in_each_role(struct explorer *e, int thread, int first)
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

static void hand_over_fences(struct explorer *e, int thread)
{
	swap(e->thread[thread].fences, e->thread[partner_of(e->image, thread)].fences);
}

/* The step with which the handler has ended becomes that with which it starts again. */
static void interrupt(struct explorer *e, int thread)
{
	int handler = partner_of(e->image, thread), steps = e->thread[handler].steps;
	int last = max(steps - 1, 0);
	const struct taken ending = e->taken[handler][last];

	hand_over_fences(e, thread);
	e->thread[handler].steps = last;
	start_in_each_role(e, handler, e->x->events);
	e->taken[handler][last] = ending;
	e->thread[handler].steps = steps;
	hand_over_fences(e, thread);
}

static void return_from_interrupt(struct explorer *e, int handler)
{
	hand_over_fences(e, handler);
	go_on(e, handler, e->x->events, 0, NULL);
	hand_over_fences(e, handler);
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

/* The thread's waiting read finds @value, from a write that is yet to be made. */
static void guess_value(struct explorer *e, int thread, u64 value)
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

static void guess_reads(struct explorer *e)
{
	u32 guessers = find_guessers(e);

	for (int thread = 0; guessers >> thread && e->x->events + 2 <= MAX_EVENTS; thread++) {
		const struct window *window = e->thread[thread].at->point->window;
		u64 wanted = writes_wanted_of(e, thread, guessers);

		for (int i = 0; wanted && i < window->guesses.count && !e->over; i++)
			if (passing_if(e, thread, window->guesses.value[i]) & wanted)
				guess_value(e, thread, window->guesses.value[i]);
	}
}

static void move_on(struct explorer *e)
{
	int thread;

	for (int i = 0; i < e->guesses; i++) {
		struct guess *guess = &e->guess[i];

		if (has_news(e, guess->prefix->point, guess->since)) {
			take_guessed_read(e, guess);
			return;
		}
	}
	thread = next_to_move(e);
	if (thread == NO_THREAD) {
		if (!e->guesses)
			judge_end(e);
		if (e->query->load_buffering != NO_LOAD_BUFFERING && e->axioms->has_dependencies)
			guess_reads(e);
	} else if (thread != DEAD_END) {
		if (e->thread[thread].at->point->interruptible &&
		    e->thread[thread].standing == RUNS)
			interrupt(e, thread);
		if (!e->over)
			take_step(e, thread);
	}
}

void explore(struct explorer *e)
{
	enum doer doer = e->x->events >= e->task_depth ? begin_task(e) : AS_LEADER;
	int judged = e->judged;

	if (doer == BY_ANOTHER)
		return;
	count_step(e);
	if (!e->over && (e->guesses || judge_so_far(e)))
		move_on(e);
	e->judged = judged;
	if (doer == AS_WORKER)
		end_task(e);
}
