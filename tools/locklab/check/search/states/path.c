// SPDX-License-Identifier: GPL-2.0
/* Shortest paths through the graph, to where a property fails. */
#include <stdlib.h>

#include "check/search/states/graph.h"

enum use { AVOID, FOLLOW, ARRIVE };

/* @judge says of each edge whether the path may take it, or ends with it. */
struct quest {
	const struct graph *graph;
	const struct components *within;
	enum use (*judge)(const struct quest *quest, u32 edge);
	u32 component;
	u32 goal;
	u64 unserved;
};

static u32 source_of_edge(const struct graph *graph, u32 edge)
{
	u32 low = 0, high = graph->expanded;

	while (low < high) {
		u32 middle = low + (high - low) / 2;

		if (graph->first_edge[middle + 1] <= edge)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Append the way from the path's end over @last. @reached_by holds an edge plus one. */
static void append(struct path *path, const struct graph *graph, const u32 *reached_by, u32 last)
{
	u32 start = end_of(path, graph), count = 1;

	for (u32 at = source_of_edge(graph, last); at != start; count++)
		at = source_of_edge(graph, reached_by[at] - 1);
	path->length += count;
	path->edge = xrealloc(path->edge, path->length * sizeof(u32));
	for (u32 i = 1; i <= count; i++) {
		path->edge[path->length - i] = last;
		if (i < count)
			last = reached_by[source_of_edge(graph, last)] - 1;
	}
}

static bool try_to_extend(struct path *path, const struct quest *quest)
{
	const struct graph *graph = quest->graph;
	u32 *reached_by = xcalloc(graph->states, sizeof(u32));
	u32 *queue = xcalloc(graph->states, sizeof(u32));
	u32 queued = 1, edge;

	queue[0] = end_of(path, graph);
	reached_by[queue[0]] = NONE;
	for (u32 i = 0; i < queued; i++) {
		for_each_edge(edge, graph, queue[i]) {
			u32 target = graph->target[edge];
			enum use use;

			if (graph->label[edge] & STEP_CUT ||
			    (quest->within &&
			     !has_edge(&quest->within->subgraph, graph->label[edge])))
				continue;
			use = quest->judge(quest, edge);
			if (use == ARRIVE) {
				append(path, graph, reached_by, edge);
				free(reached_by);
				free(queue);
				return true;
			}
			if (use == FOLLOW && !reached_by[target] && target < graph->expanded) {
				reached_by[target] = edge + 1;
				queue[queued++] = target;
			}
		}
	}
	free(reached_by);
	free(queue);
	return false;
}

static void extend(struct path *path, const struct quest *quest)
{
	if (!try_to_extend(path, quest))
		fail(STATUS_CANNOT, "internal error: a finding has no trace");
}

static bool overtakes(const struct quest *quest, u32 edge)
{
	const struct graph *graph = quest->graph;

	return graph->label[edge] & STEP_PASS &&
	       is_rival_pass(&quest->within->subgraph, facts_of(graph, source_of_edge(graph, edge)),
			     graph->label[edge]);
}

static u32 component_after(const struct quest *quest, u32 edge)
{
	return quest->within->of[quest->graph->target[edge]];
}

static enum use to_state(const struct quest *quest, u32 edge)
{
	if (quest->graph->target[edge] == quest->goal)
		return ARRIVE;
	return !quest->within || component_after(quest, edge) == quest->component ? FOLLOW : AVOID;
}

void path_to_state(struct path *path, const struct graph *graph, u32 state)
{
	if (state != end_of(path, graph))
		extend(path, &(struct quest){ graph, .judge = to_state, .goal = state });
}

void path_over_edge(struct path *path, const struct graph *graph, u32 edge)
{
	path_to_state(path, graph, source_of_edge(graph, edge));
	append(path, graph, NULL, edge);
}

static enum use to_pass(const struct quest *quest, u32 edge)
{
	u32 component = component_after(quest, edge);

	if ((quest->graph->label[edge] & ACTOR) == quest->goal && overtakes(quest, edge))
		return ARRIVE;
	return component != NONE && quest->within->component[component].passes >> quest->goal & 1 ?
		       FOLLOW :
		       AVOID;
}

void path_to_pass(struct path *path, const struct graph *graph, const struct components *within,
		  int passer)
{
	extend(path, &(struct quest){ graph, within, to_pass, .goal = passer });
}

/* To the next pass that leaves all other overtakes possible; without bound, to one on a cycle. */
static enum use to_overtake(const struct quest *quest, u32 edge)
{
	u32 component = component_after(quest, edge), left = 0;

	if (component != NONE)
		left = quest->within->component[component].overtakes;
	if (!overtakes(quest, edge))
		return left == quest->goal ? FOLLOW : AVOID;
	if (quest->goal != UNBOUNDED)
		return left + 1 == quest->goal ? ARRIVE : AVOID;
	if (component == quest->within->of[source_of_edge(quest->graph, edge)])
		return ARRIVE;
	return left == UNBOUNDED ? FOLLOW : AVOID;
}

static void close_cycle(struct path *path, struct quest *quest, u32 start)
{
	quest->judge = to_state;
	quest->goal = start;
	quest->component = quest->within->of[start];
	if (end_of(path, quest->graph) != start)
		extend(path, quest);
}

void path_with_overtakes(struct path *path, const struct graph *graph,
			 const struct components *within)
{
	struct quest quest = { graph, within, to_overtake };

	quest.goal = within->component[within->of[end_of(path, graph)]].overtakes;
	if (quest.goal != UNBOUNDED) {
		for (; quest.goal; quest.goal--)
			extend(path, &quest);
		return;
	}
	extend(path, &quest);
	path->cycle_from = path->length - 1;
	close_cycle(path, &quest, source_of_edge(graph, path->edge[path->cycle_from]));
}

static u64 served_by(const struct quest *quest, u32 edge)
{
	const struct graph *graph = quest->graph;

	return turn_of(graph->label[edge]) |
	       ~required_in(&quest->within->subgraph, facts_of(graph, graph->target[edge]));
}

static enum use to_turn(const struct quest *quest, u32 edge)
{
	if (component_after(quest, edge) != quest->component)
		return AVOID;
	return served_by(quest, edge) & quest->unserved ? ARRIVE : FOLLOW;
}

/* A cycle that gives each actor its turn. It is empty if nothing has to move any more. */
void path_round_fair_cycle(struct path *path, const struct graph *graph,
			   const struct components *within)
{
	u32 start = end_of(path, graph);
	struct quest quest = { graph, within, to_turn, within->of[start] };

	path->cycle_from = path->length;
	quest.unserved = required_in(&within->subgraph, facts_of(graph, start));
	while (quest.unserved) {
		extend(path, &quest);
		quest.unserved &= ~served_by(&quest, path->edge[path->length - 1]);
	}
	close_cycle(path, &quest, start);
}

static enum use to_own_step(const struct quest *quest, u32 edge)
{
	return component_after(quest, edge) != NONE &&
			       turn_of(quest->graph->label[edge]) & quest->within->subgraph.busy ?
		       ARRIVE :
		       AVOID;
}

static enum use to_lap(const struct quest *quest, u32 edge)
{
	const struct graph *graph = quest->graph;
	const void *from = bytes_of(graph, quest->goal), *to = bytes_of(graph, graph->target[edge]);

	if (component_after(quest, edge) == NONE)
		return AVOID;
	return differs_in_memory_alone(graph->space, from, to, graph->state_size) ? ARRIVE : FOLLOW;
}

/*
 * A lap is a cycle but for counters that have gone on. At @state only the subgraph's thread has to
 * move, so a lap that begins with its step is fair.
 */
bool path_round_lap(struct path *path, const struct graph *graph, const struct components *within,
		    u32 state)
{
	struct quest quest = { graph, within, to_own_step, .goal = state };
	struct path lap = {};

	path_to_state(&lap, graph, state);
	lap.cycle_from = lap.length;
	if (try_to_extend(&lap, &quest)) {
		quest.judge = to_lap;
		if (try_to_extend(&lap, &quest)) {
			*path = lap;
			return true;
		}
	}
	free(lap.edge);
	return false;
}
