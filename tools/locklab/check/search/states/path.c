// SPDX-License-Identifier: GPL-2.0
/* Shortest paths through the graph, to where a property fails. */
#include <stdlib.h>

#include "check/search/states/graph.h"

enum use { AVOID, FOLLOW, ARRIVE };

/*
 * @judge says of each edge whether the path may take it, or ends with it. The @actors that it looks
 * for have the numbers of the path's end, and @renaming gives those of that edge's source. A lap
 * has been renumbered by @at_lap up to the path's end, and has room for a state in @scratch.
 */
struct quest {
	const struct graph *graph;
	const struct components *within;
	enum use (*judge)(const struct quest *quest, u32 edge);
	u32 component;
	u32 goal;
	u64 actors;
	u32 renaming;
	u32 at_lap;
	void *scratch;
};

/* A state that has been come to over @edge, from the visit with the number @before. */
struct visit {
	u32 edge;
	u32 before;
	u32 renaming;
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

static void add_edge(struct path *path, u32 edge)
{
	path->edge = xrealloc(path->edge, ++path->length * sizeof(u32));
	path->edge[path->length - 1] = edge;
}

static void add_way(struct path *path, const struct visit *visit, u32 last)
{
	u32 at;

	for (at = last; at; at = visit[at].before)
		path->length++;
	path->edge = xrealloc(path->edge, (path->length + 1) * sizeof(u32));
	for (at = path->length; last; last = visit[last].before)
		path->edge[--at] = visit[last].edge;
}

static enum use use_of(const struct quest *quest, u32 edge)
{
	const struct graph *graph = quest->graph;
	enum use use;

	if (graph->label[edge] & STEP_CUT ||
	    (quest->within && !has_edge(&quest->within->subgraph, graph->label[edge])))
		return AVOID;
	use = quest->judge(quest, edge);
	return use == FOLLOW && graph->target[edge] >= graph->expanded ? AVOID : use;
}

static u32 renaming_after(const struct quest *quest, u32 edge)
{
	return composed(quest->renaming, permutation_of(quest->graph, edge));
}

/* A state is another if the first of the actors has another number in it. */
static u8 seen_as(const struct quest *quest, u32 renaming)
{
	if (!quest->actors || !quest->graph->permutation)
		return 1;
	return BIT(permuted(renaming,
			    __builtin_ctzll(quest->actors) % quest->graph->space->image->threads));
}

static bool try_to_extend(struct path *path, struct quest *quest)
{
	const struct graph *graph = quest->graph;
	u32 start = end_of(path, graph), visits = 0, edge;
	u8 *seen = xcalloc(graph->states, sizeof(*seen));
	struct visit *visit = NULL;
	enum use use = AVOID;

	array_append(visit, visits, (struct visit){ .renaming = IDENTITY });
	seen[start] = seen_as(quest, IDENTITY);
	for (u32 i = 0; i < visits && use != ARRIVE; i++) {
		u32 state = i ? graph->target[visit[i].edge] : start;

		quest->renaming = visit[i].renaming;
		for_each_edge(edge, graph, state) {
			const struct visit next = { edge, i, renaming_after(quest, edge) };
			u8 mark = seen_as(quest, next.renaming);

			use = use_of(quest, edge);
			if (use == ARRIVE) {
				add_way(path, visit, i);
				add_edge(path, edge);
				break;
			}
			if (use == FOLLOW && !(seen[graph->target[edge]] & mark)) {
				seen[graph->target[edge]] |= mark;
				array_append(visit, visits, next);
			}
		}
	}
	free(seen);
	free(visit);
	return use == ARRIVE;
}

static void extend(struct path *path, struct quest *quest)
{
	if (!try_to_extend(path, quest))
		fail(STATUS_CANNOT, "internal error: a finding has no trace");
}

u32 numbers_at_start(const struct path *path, const struct graph *graph, u32 length)
{
	u32 renaming = IDENTITY;

	for (u32 i = 0; i < length; i++)
		renaming = composed(renaming, permutation_of(graph, path->edge[i]));
	return inverse(renaming);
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
	add_edge(path, edge);
}

static enum use to_pass(const struct quest *quest, u32 edge)
{
	int passer = __builtin_ctzll(quest->actors);

	if ((quest->graph->label[edge] & ACTOR) == permuted(quest->renaming, passer) &&
	    overtakes(quest, edge))
		return ARRIVE;
	if (component_after(quest, edge) == NONE)
		return AVOID;
	passer = permuted(renaming_after(quest, edge), passer);
	return passes_from(quest->within, quest->graph->target[edge]) >> passer & 1 ? FOLLOW : AVOID;
}

void path_to_pass(struct path *path, const struct graph *graph, const struct components *within,
		  int passer)
{
	extend(path, &(struct quest){ graph, within, to_pass, .actors = BIT(passer) });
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

/* Those of the actors that are still owed a turn after @edge, as its target numbers them. */
static u64 unserved_after(const struct quest *quest, u32 edge)
{
	const struct graph *graph = quest->graph;
	int threads = graph->space->image->threads;
	u64 left = permuted_actors(quest->renaming, quest->actors, threads) &
		   ~turn_of(graph->label[edge]);

	return permuted_actors(permutation_of(graph, edge), left, threads) &
	       required_in(&quest->within->subgraph, facts_of(graph, graph->target[edge]));
}

static enum use to_turn(const struct quest *quest, u32 edge)
{
	if (component_after(quest, edge) != quest->component)
		return AVOID;
	return __builtin_popcountll(unserved_after(quest, edge)) < __builtin_popcountll(quest->actors) ? ARRIVE : FOLLOW;
}

/* A cycle that gives each actor its turn. It is empty if nothing has to move any more. */
void path_round_fair_cycle(struct path *path, const struct graph *graph,
			   const struct components *within)
{
	u32 start = end_of(path, graph);
	struct quest quest = { graph, within, to_turn, within->of[start] };

	path->cycle_from = path->length;
	quest.actors = required_in(&within->subgraph, facts_of(graph, start));
	while (quest.actors) {
		extend(path, &quest);
		quest.actors = unserved_after(&quest, path->edge[path->length - 1]);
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
	u32 renaming = composed(quest->at_lap, renaming_after(quest, edge));
	void *to = quest->scratch;

	if (component_after(quest, edge) == NONE)
		return AVOID;
	memcpy(to, bytes_of(graph, graph->target[edge]), graph->state_size);
	if (renaming != IDENTITY)
		graph->space->system->renumber(graph->space, to, inverse(renaming));
	return differs_in_memory_alone(graph->space, bytes_of(graph, quest->goal), to,
				       graph->state_size) ? ARRIVE : FOLLOW;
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
	bool found;

	path_to_state(&lap, graph, state);
	lap.cycle_from = lap.length;
	found = try_to_extend(&lap, &quest);
	if (found) {
		quest.judge = to_lap;
		quest.at_lap = renaming_after(&quest, lap.edge[lap.length - 1]);
		quest.scratch = xcalloc(1, graph->state_size);
		found = try_to_extend(&lap, &quest);
		free(quest.scratch);
	}
	if (found)
		*path = lap;
	else
		free(lap.edge);
	return found;
}
