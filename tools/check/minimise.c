// SPDX-License-Identifier: GPL-2.0
/* From nodes to classes, by Moore's refinement, and from classes to the points of a search. */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "check/automaton.h"

/* Edges looked at. If refinement takes longer, a thread counts something, and nothing is merged. */
#define MAX_WORK 30000000

static bool is_complete(u32 node)
{
	return automaton.node[node].answers == answers_of(node);
}

static bool is_past_doorway(const struct call *call)
{
	return call->entry == CALL_ENTER && (automaton.marks_doorway ? call->marked : call->wrote);
}

/* Start from what the search can see of a node itself. */
static u32 first_partition(u32 *class)
{
	struct intern table = {};
	struct {
		struct op op;
		const struct locklab_site *site;
		u32 alone;
		u16 lane;
		u8 entry;
		bool past_doorway;
		u64 group;
	} looks;
	u32 count;

	for (u32 id = 0; id < automaton.nodes; id++) {
		const struct frame *frame = frame_of(id);

		looks.op = frame->op;
		looks.site = frame->site;
		looks.alone = is_complete(id) ? NO_NODE : id;
		looks.lane = frame->call.lane;
		looks.entry = frame->call.entry;
		looks.past_doorway = is_past_doorway(&frame->call);
		looks.group = frame->op.kind == OP_CRITICAL ? frame->call.group : 0;
		class[id] = intern(&table, &looks, sizeof(looks));
	}
	count = table.count;
	intern_clear(&table);
	return count;
}

static u32 refine(const u32 *class, u32 *finer, u64 *work)
{
	u32 signature[1 + MAX_VALUES], count;
	struct intern table = {};

	for (u32 id = 0; id < automaton.nodes; id++) {
		const struct node *node = &automaton.node[id];

		signature[0] = class[id];
		for (int i = 0; i < node->answers; i++)
			signature[1 + i] = class[node->next[i]];
		finer[id] = intern(&table, signature, (1 + node->answers) * sizeof(u32));
		*work += 8 + node->answers;
	}
	count = table.count;
	intern_clear(&table);
	return count;
}

static void add_class(u32 node)
{
	u32 id = automaton.classes++;

	if (!id || is_power_of_2(id))
		automaton.class = xrealloc(automaton.class,
					   (2 * id + 1) * sizeof(struct node_class));
	automaton.class[id] = (struct node_class){ node, NO_POINT, 0, { ~0ULL, ~0ULL } };
	automaton.node[node].class = id;
}

static void find_classes(void)
{
	u32 *class = xcalloc(automaton.nodes, sizeof(u32));
	u32 *finer = xcalloc(automaton.nodes, sizeof(u32));
	u32 before = 0, count = first_partition(class);
	u64 work = 0;

	while (count != before && work < MAX_WORK) {
		before = count;
		count = refine(class, finer, &work);
		swap(class, finer);
	}
	/* Classes are numbered in the order of their first nodes. */
	automaton.classes = 0;
	for (u32 id = 0; id < automaton.nodes; id++) {
		if (count != before || class[id] == automaton.classes) {
			add_class(id);
			continue;
		}
		automaton.node[id].class = class[id];
		automaton.class[class[id]].answers = answers_of(id);
	}
	free(class);
	free(finer);
}

static bool ends_horizon(const struct op *op, int horizon)
{
	if (op->kind == OP_RMW && op->what == LOCKLAB_CMPXCHG)
		return false;
	if (op->order == LOCKLAB_FULL)
		return true;
	return horizon == UP_TO_ACQUIRE &&
	       (op->kind == OP_FENCE ? op->what == LOCKLAB_RMB : op->order == LOCKLAB_ACQUIRE);
}

static u64 uses_of(const struct node_class *class, int horizon)
{
	const struct node *node = &automaton.node[class->node];
	const struct frame *frame = frame_of(class->node);
	u64 uses = frame->op.kind == OP_READY ? USE_OF_DATA : 0;

	if (!is_complete(class->node))
		return ~0ULL;
	if (node->location && node->location->slot >= 0 &&
	    (frame->op.kind != OP_STORE || horizon == UP_TO_MB))
		uses |= USE_OF_SLOT(node->location->slot);
	if (ends_horizon(&frame->op, horizon))
		return uses;
	for (int i = 0; i < node->answers; i++) {
		uses |= automaton.class[automaton.node[node->next[i]].class].uses[horizon];
		if (frame->call.entry != CALL_EXIT &&
		    frame_of(node->next[i])->call.entry == CALL_DIRECT)
			uses |= USE_OF_DATA;
	}
	return uses;
}

/* A stale copy that its holder cannot use before it must go need not be kept. */
static void find_uses(int horizon)
{
	bool grown = true;

	for (u32 id = 0; id < automaton.classes; id++)
		automaton.class[id].uses[horizon] = 0;
	while (grown) {
		grown = false;
		for (u32 id = automaton.classes; id--;) {
			struct node_class *class = &automaton.class[id];
			u64 uses = uses_of(class, horizon);

			grown |= uses != class->uses[horizon];
			class->uses[horizon] = uses;
		}
	}
}

void automaton_minimise(void)
{
	for (u32 i = 0; i < automaton.points; i++)
		free(automaton.point[i].next);
	automaton.points = 0;
	automaton.point = automaton.point ?: xcalloc(MAX_POINTS, sizeof(struct point));
	find_classes();
	for (int horizon = 0; horizon < HORIZONS; horizon++)
		find_uses(horizon);
}

static bool is_local(const struct op *op, const struct location *location, int lane)
{
	if (op->kind == OP_LOAD)
		return !(location->writers & ~(1U << lane)) && !can_race(location);
	return op->kind == OP_STORE ? is_private(location) : op->kind == OP_RESTART;
}

static void make_point(struct point *point, u32 id)
{
	const struct node_class *class = &automaton.class[id];
	const struct frame *frame = frame_of(class->node);
	struct location *location = automaton.node[class->node].location;
	size_t size = (frame->op.kind == OP_STORE ? 1 : MAX_VALUES) * sizeof(u16);

	*point = (struct point){
		.op = frame->op,
		.call = frame->call,
		.site = frame->site,
		.location = location,
		.class = id,
		.local = is_local(&frame->op, location, frame->call.lane),
		.past_doorway = is_past_doorway(&frame->call),
		.uses = { class->uses[UP_TO_MB], class->uses[UP_TO_ACQUIRE] },
		.next = memset(xrealloc(NULL, size), 0xff, size),
	};
}

u16 point_of(u32 node)
{
	struct node_class *class;

	if (automaton.node[node].class == NO_NODE)
		add_class(node);
	class = &automaton.class[automaton.node[node].class];
	if (class->point != NO_POINT)
		return class->point;
	if (automaton.points == MAX_POINTS) {
		layout.limit = "the limit of 65535 local states (does a thread count without end?)";
		return NO_POINT;
	}
	class->point = automaton.points++;
	make_point(&automaton.point[class->point], automaton.node[node].class);
	return class->point;
}

u16 find_next_point(u16 from, int answer)
{
	const struct node_class *class = &automaton.class[automaton.point[from].class];
	u32 node = class->node;

	/* What was worked out for a complete node holds only for the values known then. */
	if (answer >= automaton.node[node].answers &&
	    (class->answers || class->uses[UP_TO_MB] != ~0ULL))
		layout.changed = true;
	node = next_node(node, answer);
	if (layout.changed || layout.regrouped || layout.limit)
		return NO_POINT;
	automaton.point[from].next[answer] = point_of(node);
	return automaton.point[from].next[answer];
}
