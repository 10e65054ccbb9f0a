// SPDX-License-Identifier: GPL-2.0
/* Rounds that are run one after another, and the period that they fall into. */
#include <stdlib.h>

#include "check/search/late/history.h"

#define MAX_STEPS_IN_ROUND 20000

static bool contains(const struct op *whole, const struct op *part)
{
	return whole->address <= part->address &&
	       part->address + part->size <= whole->address + whole->size;
}

static u64 read_from(const struct history *h, const struct memory_state *now, const struct op *op)
{
	u64 found = initial_value(h->image->storage, op->address, op->size);

	for (int i = 0; i < h->variables; i++)
		found = overlay(op, found, &h->variable[i], now->value[i]);
	return found;
}

/* Variables may overlap, and then agree on their common bytes. */
static bool add_variable(struct history *h, struct memory_state *now, const struct op *op)
{
	struct op variable = { OP_STORE, op->size, .wide = op->wide, .address = op->address };

	for (int i = 0; i < h->variables; i++)
		if (contains(&h->variable[i], op))
			return true;
	if (h->variables == MAX_VARIABLES)
		return false;
	now->value[h->variables] = read_from(h, now, op);
	for (u32 round = 0; round <= h->rounds; round++)
		h->after[round].value[h->variables] = read_from(h, &h->after[round], op);
	h->variable[h->variables++] = variable;
	return true;
}

/* Gives false if it cannot be told what follows. A question gets a yes, which it may always. */
static bool answer(struct history *h, struct memory_state *now, const struct op *op, u64 *found)
{
	u64 new;

	*found = true;
	if (!is_access(op))
		return op->kind != OP_ERROR && op->kind != OP_DONE &&
		       (op->kind != OP_IMPATIENT ||
			(op->what != ASK_UNWRITTEN && op->what != ASK_DEADLINE));
	*found = read_from(h, now, op);
	if (!op_writes(op, *found, &new) || new == *found)
		return true;
	if (!add_variable(h, now, op))
		return false;
	for (int i = 0; i < h->variables; i++)
		now->value[i] = overlay(&h->variable[i], now->value[i], op, new);
	return true;
}

int thread_in(const struct history *h, int turn)
{
	int runner = first_in_role(h->image, h->role);

	return turn ? turn - (turn <= runner) : runner;
}

/* The threads take their steps in turn. */
static bool run_round(struct history *h, struct memory_state *now)
{
	int threads = h->kind->all_take_part ? h->image->threads : h->threads, busy = threads;
	struct frame *frame[MAX_THREADS] = {};
	bool goes_on = true;

	now->way = 0;
	for (int step = 0; busy && goes_on; step++) {
		int turn = step % threads, thread = thread_in(h, turn);
		const struct frame *at = frame[turn] ?: first_frame(h->image, thread);
		u64 found;

		if (frame[turn] && at->op.kind == OP_IDLE)
			continue;
		now->way = hash_word(now->way, (uintptr_t)at->spot);
		goes_on = step < MAX_STEPS_IN_ROUND && answer(h, now, &at->op, &found);
		if (!goes_on)
			break;
		/* A reader or a try has a rival only in the first role that this may take. */
		if (at->op.kind == OP_IDLE)
			found = turn ? 0 : answer_for_role(h->image, thread, h->role);
		at = next_frame(h->image, at, found);
		keep_frame(&frame[turn], at);
		busy -= at->op.kind == OP_IDLE;
	}
	while (threads--)
		free(frame[threads]);
	return goes_on;
}

static u64 gain(const struct history *h, int variable, u32 from, u32 period)
{
	return (h->after[from + period].value[variable] - h->after[from].value[variable]) &
	       mask_of(h->variable[variable].size);
}

u64 stride_of(const struct history *h, int variable)
{
	return h->period ? gain(h, variable, h->from, h->period) : 0;
}

static bool has_period(const struct history *h, u32 period)
{
	for (u32 round = h->from; round + period <= h->rounds; round++) {
		if (h->after[round].way != h->after[round + period].way)
			return false;
		for (int i = 0; i < h->variables; i++)
			if (gain(h, i, round, period) != gain(h, i, h->from, period))
				return false;
	}
	return true;
}

/* A helper is never between its rounds, and so leaves no moment at which memory is all. */
void extend_history(struct history *h, u32 rounds)
{
	h->after = xrealloc(h->after, (rounds + 1) * sizeof(*h->after));
	if (!h->rounds)
		h->after[0] = (struct memory_state){};
	h->is_stuck |= h->image->all_threads > h->image->threads;
	while (h->rounds < rounds && !h->is_stuck) {
		struct memory_state now = h->after[h->rounds];

		h->is_stuck = !run_round(h, &now);
		if (!h->is_stuck)
			h->after[++h->rounds] = now;
	}
	h->from = h->rounds / 3;
	h->period = 0;
	for (u32 period = 1; period <= h->from && !h->period && !h->is_stuck; period++)
		h->period = has_period(h, period) ? period : 0;
}

void history_free(struct history *h)
{
	free(h->after);
}

struct memory_state memory_after(const struct history *h, u128 rounds)
{
	struct memory_state moment;
	u64 periods;

	if (rounds <= h->rounds)
		return h->after[rounds];
	periods = (rounds - h->from) / h->period;
	moment = h->after[h->from + (rounds - h->from) % h->period];
	for (int i = 0; i < h->variables; i++)
		moment.value[i] = (moment.value[i] + periods * stride_of(h, i)) &
				  mask_of(h->variable[i].size);
	return moment;
}

bool keeps_period(struct history *h, u128 rounds, u32 count)
{
	struct memory_state now = memory_after(h, rounds), expected;

	while (count--) {
		if (!run_round(h, &now))
			return false;
		expected = memory_after(h, ++rounds);
		if (memcmp(now.value, expected.value, h->variables * sizeof(*now.value)))
			return false;
	}
	return true;
}

int period_of(const struct image *image, const struct kind *kind, int role)
{
	struct history h = { image, kind, role, 1 };

	extend_history(&h, SHORT_HISTORY);
	history_free(&h);
	return h.period;
}
