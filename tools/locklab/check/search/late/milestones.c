// SPDX-License-Identifier: GPL-2.0
/*
 * A counter's milestones are where it first meets a threshold, and where some of its bits first
 * wrap, with or without a sign. The code may keep a copy of any width, so each is tried.
 */
#include <stdlib.h>

#include "check/run/slicer.h"
#include "check/search/late/milestones.h"

struct milestones {
	const struct history *h;
	struct milestone *list;
	int count;
};

/* The low @bits of a variable come to @value, for the sake of @threshold. */
struct target {
	int variable;
	int bits;
	u64 value;
	u64 threshold;
};

static void add(struct milestones *all, struct milestone milestone)
{
	array_append(all->list, all->count, milestone);
}

static s64 with_sign(u64 value, int bits)
{
	return (s64)(value << (64 - bits)) >> (64 - bits);
}

/* How far it is from @from to the target in the direction of @step; a whole lap if it is there. */
static u128 distance(const struct target *t, u64 from, s64 step)
{
	return (((step > 0 ? t->value - from : from - t->value) - 1) & low_bits(t->bits)) + 1;
}

static u64 value_then(const struct history *h, const struct target *t, u32 round)
{
	return h->after[round].value[t->variable];
}

/* A counter that is reset at the target never holds it, so this looks one step ahead. */
static u32 find_in_history(const struct history *h, const struct target *t)
{
	for (u32 round = 1; round <= h->rounds; round++) {
		u64 now = value_then(h, t, round);
		s64 step = with_sign(now - value_then(h, t, round - 1), t->bits);

		if (step && distance(t, now, step) <= llabs(step))
			return round + 1;
	}
	return 0;
}

static u128 find_in_future(const struct history *h, const struct target *t)
{
	s64 stride = with_sign(stride_of(h, t->variable), t->bits);
	u64 first = value_then(h, t, h->from), each = llabs(stride);
	u128 left, periods;
	u32 phase = 1;

	if (!stride)
		return 0;
	left = distance(t, first, stride);
	periods = (left - 1) / each;
	left -= periods * each;
	while (phase < h->period &&
	       llabs(with_sign(value_then(h, t, h->from + phase) - first, t->bits)) < left)
		phase++;
	return h->from + periods * h->period + phase;
}

static void aim_at(struct milestones *all, struct target t)
{
	const struct op *variable = &all->h->variable[t.variable];
	u128 round;

	if (t.bits > 8 * variable->size)
		return;
	round = find_in_history(all->h, &t) ?: find_in_future(all->h, &t);
	if (round)
		add(all,
		    (struct milestone){ round, variable->address,
					t.bits == 8 * variable->size && !t.value, t.threshold });
}

static void aim_at_wrap(struct milestones *all, int variable, int bits, u64 threshold)
{
	if (bits)
		aim_at(all, (struct target){ variable, bits, 0, threshold });
	if (bits && bits % 8 == 0 && bits <= 64)
		aim_at(all, (struct target){ variable, bits, 1ULL << (bits - 1) });
}

/* A counter in the upper part of a word may be shifted down before it is used. */
static void add_variable(struct milestones *all, int variable)
{
	const struct history *h = all->h;
	int bits = 8 * h->variable[variable].size;
	int shift = stride_of(h, variable) ? __builtin_ctzll(stride_of(h, variable)) : 0;
	struct threshold *list;
	int count = find_thresholds(h->image, h->variable[variable].address, NULL, &list);

	for (int width = 8; stride_of(h, variable) && width <= bits; width *= 2) {
		aim_at_wrap(all, variable, width, 0);
		aim_at_wrap(all, variable, width + shift, 0);
	}
	for (const struct threshold *at = list; at < list + count; at++) {
		for (int by = 0; by <= shift; by += shift ?: 1) {
			const struct target target = { variable, bits, at->value << by, at->value };

			if (at->is_mask)
				aim_at_wrap(all, variable, fls64(at->value) + by, at->value);
			else
				aim_at(all, target);
		}
	}
	free(list);
}

static void add_new_ways(struct milestones *all)
{
	struct intern ways = {};

	for (u32 round = 1; round <= all->h->rounds; round++) {
		u32 known = ways.count;

		if (intern(&ways, &all->h->after[round].way, sizeof(u64)) == known)
			add(all, (struct milestone){ round });
	}
	intern_clear(&ways);
	if (all->h->is_stuck)
		add(all, (struct milestone){ all->h->rounds + 1 });
}

static int by_round(const void *one, const void *other)
{
	const struct milestone *a = one, *b = other;

	return a->round < b->round ? -1 : a->round > b->round;
}

static bool counts_in(const struct history *h, const struct op *variable)
{
	for (int i = 0; h && i < h->variables; i++)
		if (overlap(&h->variable[i], variable) && stride_of(h, i))
			return true;
	return false;
}

int find_milestones(const struct history *h, const struct history *known, struct milestone **list)
{
	struct milestones all = { h };

	add_new_ways(&all);
	for (int variable = 0; variable < h->variables; variable++)
		if (!counts_in(known, &h->variable[variable]))
			add_variable(&all, variable);
	if (all.count)
		qsort(all.list, all.count, sizeof(*all.list), by_round);
	*list = all.list;
	return all.count;
}

bool has_unknown_threshold(const struct history *h)
{
	const u8 *counters[MAX_VARIABLES + 1] = {};
	struct threshold *list;
	bool found = false;

	for (int i = 0, count = 0; i < h->variables; i++)
		if (stride_of(h, i))
			counters[count++] = h->variable[i].address;
	for (const u8 **counter = counters; *counter; counter++) {
		for (int i = find_thresholds(h->image, *counter, counters, &list); i--;)
			found |= list[i].is_unknown;
		free(list);
	}
	return found;
}
