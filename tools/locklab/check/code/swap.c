// SPDX-License-Identifier: GPL-2.0
/* The counterparts of cells and values. */
#include <stdlib.h>

#include "check/code/swap.h"

/* A value in a cell; or without @is_value, the cell itself. */
struct key {
	const u8 *cell;
	u64 is_value;
	u64 value;
};

/* A bit for each byte at which a cell begins, and one for the end of the last. */
static unsigned int edges_of(struct cells cells)
{
	unsigned int all = cells.location->edges >> (cells.address - cells.location->address);

	return (all & ((1U << cells.size) - 1)) | 1 | 1U << cells.size;
}

#define for_each_cell(edges, cells) \
	for (edges = edges_of(cells); edges & (edges - 1); edges &= edges - 1)

/* The part of @value in the first cell of @edges. */
static struct key content_of(struct cells cells, unsigned int edges, u64 value)
{
	int from = __builtin_ctz(edges), to = __builtin_ctz(edges & (edges - 1));

	return (struct key){ cells.address + from, true, value >> 8 * from & mask_of(to - from) };
}

static void assign(struct swap *s, struct key what, u64 counterpart)
{
	u32 count = s->known.count, id = intern(&s->known, &what, sizeof(what));

	if (id == count)
		array_append(s->counterpart, count, counterpart);
	s->refuted |= s->counterpart[id] != counterpart;
}

void pair_values(struct swap *s, struct cells one, u64 value, struct cells other, u64 counterpart)
{
	unsigned int edges;

	for_each_cell(edges, one) {
		struct key own = content_of(one, edges, value);
		struct key its = content_of(other, edges, counterpart);

		assign(s, own, its.value);
		assign(s, its, own.value);
	}
}

static u64 initial_of(struct cells cells)
{
	return cells.location->values.value[0] >> 8 * (cells.address - cells.location->address);
}

void pair_cells(struct swap *s, struct cells one, struct cells other)
{
	unsigned int edges;

	s->refuted |= edges_of(one) != edges_of(other);
	if (s->refuted)
		return;
	for_each_cell(edges, one) {
		const u8 *own = one.address + __builtin_ctz(edges);
		const u8 *its = other.address + __builtin_ctz(edges);

		assign(s, (struct key){ own }, (uintptr_t)its);
		assign(s, (struct key){ its }, (uintptr_t)own);
	}
	pair_values(s, one, initial_of(one), other, initial_of(other));
}

bool swap_value(const struct swap *s, struct cells of, u64 *value)
{
	unsigned int edges;
	u64 whole = 0;

	for_each_cell(edges, of) {
		struct key own = content_of(of, edges, *value);
		int id = intern_find(&s->known, &own, sizeof(own));

		if (id < 0)
			return false;
		whole |= s->counterpart[id] << 8 * __builtin_ctz(edges);
	}
	*value = whole;
	return true;
}

void pair_writes(struct swap *s, const struct point *p, u64 answer, const struct point *q,
		 u64 its_answer)
{
	u64 written, other;
	bool writes = op_writes(&p->op, answer, &written);

	s->refuted |= writes != op_writes(&q->op, its_answer, &other);
	if (writes && !s->refuted)
		pair_values(s, cells_at(p), written, cells_at(q), other);
}

bool points_are_alike(const struct point *p, const struct point *q)
{
	struct op op = p->op;

	if (is_access(&op) || op.kind == OP_ERROR) {
		op.address = q->op.address;
		op.value = q->op.value;
		op.expected = q->op.expected;
	}
	return !memcmp(&op, &q->op, sizeof(op)) && p->site == q->site &&
	       p->call.role == q->call.role && p->call.entry == q->call.entry;
}

void swap_free(struct swap *s)
{
	intern_clear(&s->known);
	free(s->counterpart);
}
