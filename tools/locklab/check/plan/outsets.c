// SPDX-License-Identifier: GPL-2.0
/*
 * Some lines are reached only after many rounds, such as the hand-over after a quota of turns. The
 * search through states finds the way there, and that through executions sets out near its end.
 */
#include "check/plan/inquiry.h"

/* Back to before the thread's round, and before the critical section that this must follow. */
static void shorten(struct path *path, const struct graph *graph, int thread)
{
	const struct space *space = graph->space;

	if (space->kind->once && space->kind->once(space->image))
		path->length = 0;
	while (path->length && facts_of(graph, end_of(path, graph))->busy & 1U << thread)
		thread = permuted_actor(inverse(permutation_of(graph, path->edge[--path->length])),
					thread, space->image->threads);
	while (path->length)
		if (graph->label[path->edge[--path->length]] & STEP_PASS)
			return;
}

static bool has_outset(const struct code *code, u32 passage)
{
	for (int i = 0; i < code->outsets; i++)
		if (code->outset[i].goal == passage)
			return true;
	return false;
}

void find_outsets(struct code *code, const struct graph *graph)
{
	for (u32 id = 0; id < graph->passages; id++) {
		struct outset outset = { code->automaton->taken[id] };
		const struct passage passage = code->automaton->passage[outset.goal];
		struct path path = { .cycle_from = NONE };

		if (graph->made_in[id] >= graph->expanded || !passage.site ||
		    has_outset(code, outset.goal))
			continue;
		path_to_state(&path, graph, graph->made_in[id]);
		shorten(&path, graph, passage.thread);
		outset.steps = path.length;
		outset_after(&outset, graph, &path);
		array_append(code->outset, code->outsets, outset);
	}
}
