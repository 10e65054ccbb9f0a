// SPDX-License-Identifier: GPL-2.0
/* From nodes to classes, by Moore's refinement. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/code/automaton.h"
#include "check/run/calls.h"

/* Edges looked at. If refinement takes longer, a thread counts something, and nothing is merged. */
#define MAX_WORK 30000000

static bool is_complete(const struct automaton *a, u32 node)
{
	return a->node[node].answers == answers_of(a, node);
}

bool is_past_doorway(const struct automaton *a, const struct call *call)
{
	return call->entry == CALL_ENTER && !a->image->source->program && !a->image->cpus &&
	       (a->marks_doorway ? call->marked : call->wrote);
}

/* Start from what a search can see of a node itself. */
static u32 first_partition(const struct automaton *a, u32 *class)
{
	struct intern table = {};
	struct {
		struct op op;
		const struct locklab_site *site;
		struct call call;
		u64 alone;
	} looks;
	u32 count;

	for (u32 id = 0; id < a->nodes; id++) {
		const struct frame *frame = frame_of(a, id);

		looks.op = frame->op;
		looks.site = frame->site;
		looks.alone = is_complete(a, id) ? NO_NODE : id;
		looks.call = (struct call){ frame->call.thread, frame->call.entry };
		if (frame->op.kind == OP_CRITICAL || a->image->protocol->sides)
			looks.call.role = frame->call.role;
		looks.call.masked = frame->call.masked && a->image->cpus;
		looks.call.mid_instruction = frame->call.mid_instruction;
		class[id] = intern(&table, &looks, sizeof(looks));
	}
	count = table.count;
	intern_clear(&table);
	return count;
}

static u32 split_at_doorway(const struct automaton *a, u32 *class)
{
	struct intern table = {};
	u32 count;

	for (u32 id = 0; id < a->nodes; id++) {
		u32 looks = 2 * class[id] + is_past_doorway(a, &frame_of(a, id)->call);

		class[id] = intern(&table, &looks, sizeof(looks));
	}
	count = table.count;
	intern_clear(&table);
	return count;
}

static u32 refine(const struct automaton *a, const u32 *class, u32 *finer, u64 *work)
{
	u32 *signature = xcalloc(1 + MAX_VALUES, sizeof(u32)), count;
	struct intern table = {};

	for (u32 id = 0; id < a->nodes; id++) {
		const struct node *node = &a->node[id];

		signature[0] = class[id];
		for (int i = 0; i < node->answers; i++)
			signature[1 + i] = class[node->next[i]];
		finer[id] = intern(&table, signature, (1 + node->answers) * sizeof(u32));
		*work += 8 + node->answers;
	}
	count = table.count;
	intern_clear(&table);
	free(signature);
	return count;
}

/* A class of its own, of which nothing is assumed. */
void add_class(struct automaton *a, u32 node)
{
	a->node[node].class = a->classes;
	array_append(a->class, a->classes,
		     (struct node_class){ node, NO_POINT, 0, ~0ULL, ~NOTHING });
}

/* Refine a partition into @count classes until it is stable. They come in the order of nodes. */
static void stabilise(const struct automaton *a, u32 *class, u32 count)
{
	u32 *finer = xcalloc(a->nodes, sizeof(u32)), before = 0;
	u64 work = 0;

	while (count != before && count < a->nodes && work < MAX_WORK) {
		before = count;
		count = refine(a, class, finer, &work);
		memcpy(class, finer, a->nodes * sizeof(u32));
	}
	for (u32 id = 0; id < a->nodes && count != before; id++)
		class[id] = id;
	free(finer);
}

static void find_conducts(struct automaton *a, u32 *class)
{
	u32 *first = xcalloc(a->nodes, sizeof(u32)), count = 0;

	stabilise(a, class, first_partition(a, class));
	for (u32 id = 0; id < a->nodes; id++) {
		if (class[id] == count)
			first[count++] = id;
		a->node[id].conduct = first[class[id]];
	}
	free(first);
}

static void find_classes(struct automaton *a)
{
	u32 *class = xcalloc(a->nodes, sizeof(u32));

	find_conducts(a, class);
	stabilise(a, class, split_at_doorway(a, class));
	a->classes = 0;
	for (u32 id = 0; id < a->nodes; id++) {
		if (class[id] == a->classes)
			add_class(a, id);
		else
			a->node[id].class = class[id];
		if (is_complete(a, id))
			a->class[a->node[id].class].answers = answers_of(a, id);
	}
	free(class);
}

static u64 writes_from(const struct automaton *a, u32 id)
{
	const struct node *node = &a->node[id];
	u64 writes = 0;

	if (!is_complete(a, id))
		return ~0ULL;
	if (node->window && frame_of(a, id)->op.kind != OP_LOAD)
		writes = slot_bit(node->window->location);
	for (int i = 0; i < node->answers; i++)
		if (frame_of(a, node->next[i])->op.kind != OP_IDLE)
			writes |= a->class[a->node[node->next[i]].class].writes;
	return writes;
}

static set live_at(const struct automaton *a, u32 id)
{
	const struct node *node = &a->node[id];
	const struct op *op = &frame_of(a, id)->op;
	const struct location *location = node->window ? node->window->location : NULL;
	set live = NOTHING;

	if (!is_complete(a, id))
		return ~NOTHING;
	for (int i = 0; i < node->answers; i++)
		live |= a->class[a->node[node->next[i]].class].live;
	if (!location || location->slot < 0)
		return live;
	if (is_read(op))
		return live | only(location->slot);
	return op->size == location->size ? live & ~only(location->slot) : live;
}

static void find_prospects(struct automaton *a)
{
	bool grown = true;

	for (u32 id = 0; id < a->classes; id++) {
		a->class[id].writes = 0;
		a->class[id].live = NOTHING;
	}
	while (grown) {
		grown = false;
		for (u32 id = a->classes; id--;) {
			struct node_class *class = &a->class[id];
			u64 writes = writes_from(a, class->node);
			set live = live_at(a, class->node);

			grown |= writes != class->writes || !is_empty(live ^ class->live);
			class->writes = writes;
			class->live = live;
		}
	}
}

void automaton_minimise(struct automaton *a)
{
	find_classes(a);
	find_prospects(a);
}
