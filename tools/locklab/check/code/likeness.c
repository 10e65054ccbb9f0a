// SPDX-License-Identifier: GPL-2.0
/* Two threads' automata, walked side by side. */
#include "check/code/likeness.h"

#define MAX_PAIRS 50000

struct pair {
	u32 node[2];
};

static bool is_own(const struct image *image, const u8 *address)
{
	const struct region *region = region_near(image->storage, (uintptr_t)address);

	return region && (region->kind == REGION_THREAD_LOCAL || region->kind == REGION_LOCAL);
}

static struct op op_of(const struct automaton *a, u32 node)
{
	struct op op = frame_of(a, node)->op;

	if (is_access(&op) && is_own(a->image, op.address))
		op.address = (u8 *)in_first_copy((uintptr_t)op.address);
	return op;
}

/* The number that the second node has for an answer of the first; -1 if it never gets that. */
static int same_answer(struct automaton *a, const struct pair *pair, int answer)
{
	if (!is_read(&frame_of(a, pair->node[0])->op))
		return answer;
	return number_value(&a->node[pair->node[1]].window->answers,
			    a->node[pair->node[0]].window->answers.value[answer], 0);
}

bool act_alike(struct automaton *a, int one, int other)
{
	struct pair pair = { { first_node(a, one), first_node(a, other) } };
	struct intern pairs = {};
	bool alike = true;

	intern(&pairs, &pair, sizeof(pair));
	for (u32 i = 0; alike && i < pairs.count; i++) {
		struct op ops[2];

		pair = *(const struct pair *)interned(&pairs, i);
		ops[0] = op_of(a, pair.node[0]);
		ops[1] = op_of(a, pair.node[1]);
		alike = !memcmp(&ops[0], &ops[1], sizeof(*ops)) && i < MAX_PAIRS &&
			!a->layout.limit;
		for (int answer = 0; alike && answer < answers_of(a, pair.node[0]); answer++) {
			int same = same_answer(a, &pair, answer);
			struct pair next;

			if (same < 0)
				continue;
			next.node[0] = next_node(a, pair.node[0], answer);
			next.node[1] = next_node(a, pair.node[1], same);
			intern(&pairs, &next, sizeof(next));
		}
	}
	intern_clear(&pairs);
	return alike;
}

/* An exchange whose result is not used is a store. */
bool can_break_ties(const struct automaton *a)
{
	for (u32 id = 0; id < a->nodes; id++) {
		const struct op *op = &frame_of(a, id)->op;
		const struct node *node = &a->node[id];

		if (op->kind == OP_IMPATIENT && !is_sliced_question(op))
			return true;
		if (op->kind != OP_RMW || op->sliced || is_private(node->window->location))
			continue;
		for (int answer = 0; answer < node->answers; answer++)
			if (op->what != LOCKLAB_XCHG || node->next[answer] != node->next[0])
				return true;
	}
	return false;
}
