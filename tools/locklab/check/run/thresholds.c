// SPDX-License-Identifier: GPL-2.0
/* The values of a variable at which the code may act otherwise than before. */
#include <stdlib.h>

#include <linux/log2.h>
#include <linux/minmax.h>

#include "check/run/slicer.h"
#include "check/run/value.h"

/* @fixed has the value of each register that follows from variables which no thread writes. */
struct search {
	struct influences *graph;
	bool *derived;
	bool *of_peer;
	struct value *fixed;
	struct threshold *list;
	int count;
};

static const struct value *fixed_value(const struct search *search, const struct statement *s,
				       u32 operand)
{
	static const struct value none;

	if (operand & CONSTANT)
		return operand == ABSENT ? &none : &s->object->constant[operand - CONSTANT];
	return &search->fixed[s->registers + operand];
}

static void fix(struct search *search, const struct statement *s)
{
	const struct value *a = fixed_value(search, s, s->at->operand[0]);
	const struct value *b = fixed_value(search, s, s->at->operand[1]);

	if (!a->unwritten && !b->unwritten)
		calculate(&search->fixed[s->registers + s->at->result], s->at, a, b);
}

static void find_fixed(struct search *search, const struct image *image)
{
	struct influences *graph = search->graph;
	bool *written = xcalloc(graph->statements + 1, sizeof(*written));

	for (u32 i = 0; i < graph->values; i++)
		search->fixed[i] = UNWRITTEN;
	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];

		written[class_of(graph, i)] |= s->at->opcode != DO_LOAD && s->is_run;
	}
	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];
		const u8 *address = (const u8 *)s->address;

		if (s->at->opcode < DO_SELECT)
			fix(search, s);
		if (s->at->opcode == DO_LOAD && s->address && s->size <= sizeof(u64) &&
		    !written[class_of(graph, i)])
			search->fixed[s->registers + s->at->result] =
				known(initial_value(image->storage, address, s->size));
	}
	free(written);
}

static void add(struct search *search, struct threshold found)
{
	for (const struct threshold *at = search->list; at < search->list + search->count; at++)
		if (at->value == found.value && at->is_mask == found.is_mask &&
		    at->is_unknown == found.is_unknown)
			return;
	array_append(search->list, search->count, found);
}

static void add_operand(struct search *search, const struct statement *s, u32 operand)
{
	const struct value *value = fixed_value(search, s, operand);

	if (!value->unwritten)
		add(search, (struct threshold){ value->bits, s->at->opcode == DO_AND });
	else if (search->of_peer &&
		 (operand & CONSTANT || !search->of_peer[s->registers + operand]))
		add(search, (struct threshold){ .is_unknown = true });
}

static bool is_derived(const struct search *search, const struct statement *s, u32 operand)
{
	return !(operand & CONSTANT) && search->derived[s->registers + operand];
}

static bool tests(const struct instruction *at)
{
	return divides(at) || compares(at) || at->opcode == DO_AND;
}

static void add_tests(struct search *search, const struct statement *s)
{
	const u32 *operand = s->at->operand;

	for (int side = 0; side < 2 && tests(s->at); side++)
		if (is_derived(search, s, operand[side]))
			add_operand(search, s, operand[!side]);
}

/* The compiler turns "n / 100 == 7" and its like into a test of "n - 700". */
static void add_offset(struct search *search, const struct statement *s)
{
	const struct instruction *at = s->at;
	const struct value *amount = fixed_value(search, s, at->operand[1]);

	if (at->opcode == DO_ADD && is_derived(search, s, at->operand[0]) && !amount->unwritten &&
	    s[1].at->opcode == DO_BELOW)
		add(search, (struct threshold){ -amount->bits & low_bits(at->bits) });
}

/* To extend its sign, the compiler can add to a narrow number at the top of a wide one. */
static bool is_one_step(u64 amount, int bits)
{
	u64 size = min_t(u64, amount, -amount & low_bits(bits));

	return size <= 1 || (size >> 32 && is_power_of_2(size));
}

/* A count can also run up to a ticket and a distance. */
static void add_distance(struct search *search, const struct statement *s)
{
	const struct instruction *at = s->at;

	if (!search->of_peer || (at->opcode != DO_ADD && at->opcode != DO_SUBTRACT))
		return;
	for (int side = 0; side < 2; side++) {
		const struct value *amount = fixed_value(search, s, at->operand[!side]);

		if (!(at->operand[side] & CONSTANT) && !amount->unwritten &&
		    (search->of_peer[s->registers + at->operand[side]] ||
		     is_derived(search, s, at->operand[side])) &&
		    !is_one_step(amount->bits, at->bits))
			add(search, (struct threshold){ amount->bits });
	}
}

static bool *derive(struct influences *graph, const u8 *const *addresses)
{
	bool *derived = xcalloc(graph->values + 1, sizeof(*derived));

	for (; *addresses; addresses++)
		if (class_at(graph, (uintptr_t)*addresses) != NO_VALUE)
			derived[class_at(graph, (uintptr_t)*addresses)] = true;
	spread_flags(graph, derived, false);
	return derived;
}

int find_thresholds(const struct image *image, const u8 *address, const u8 *const *peers,
		    struct threshold **list)
{
	struct influences *graph = &image->slicer->graph;
	struct search search = { graph, derive(graph, (const u8 *[]){ address, NULL }),
				 peers ? derive(graph, peers) : NULL,
				 xcalloc(graph->values + 1, sizeof(struct value)) };

	find_fixed(&search, image);
	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];

		add_tests(&search, s);
		add_offset(&search, s);
		add_distance(&search, s);
		if (s->at->opcode == DO_UPDATE && s->at->what == LOCKLAB_CMPXCHG &&
		    s->at->dialect != DIALECT_EXCLUSIVE && search.derived[class_of(graph, i)] &&
		    !is_derived(&search, s, s->at->operand[2]))
			add_operand(&search, s, s->at->operand[2]);
	}
	free(search.derived);
	free(search.of_peer);
	free(search.fixed);
	*list = search.list;
	return search.count;
}
