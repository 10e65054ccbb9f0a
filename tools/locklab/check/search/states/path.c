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
struct walk {
	const struct graph *graph;
	const struct components *within;
	enum use (*judge)(const struct walk *walk, u32 edge);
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

static enum use use_of(const struct walk *walk, u32 edge)
{
	const struct graph *graph = walk->graph;
	enum use use;

	if (graph->label[edge] & STEP_CUT ||
	    (walk->within && !has_edge(&walk->within->subgraph, graph->label[edge])))
		return AVOID;
	use = walk->judge(walk, edge);
	return use == FOLLOW && graph->target[edge] >= graph->expanded ? AVOID : use;
}

static u32 renaming_after(const struct walk *walk, u32 edge)
{
	return composed(walk->renaming, permutation_of(walk->graph, edge));
}

/* A state is another if the first of the actors has another number in it. */
static u8 seen_as(const struct walk *walk, u32 renaming)
{
	if (!walk->actors || !walk->graph->permutation)
		return 1;
	return BIT(permuted(renaming,
			    __builtin_ctzll(walk->actors) % walk->graph->space->image->threads));
}

static bool try_to_extend(struct path *path, struct walk *walk)
{
	const struct graph *graph = walk->graph;
	u32 start = end_of(path, graph), visits = 0, edge;
	u8 *seen = xcalloc(graph->states, sizeof(*seen));
	struct visit *visit = NULL;
	enum use use = AVOID;

	array_append(visit, visits, (struct visit){ .renaming = IDENTITY });
	seen[start] = seen_as(walk, IDENTITY);
	for (u32 i = 0; i < visits && use != ARRIVE; i++) {
		u32 state = i ? graph->target[visit[i].edge] : start;

		walk->renaming = visit[i].renaming;
		for_each_edge(edge, graph, state) {
			const struct visit next = { edge, i, renaming_after(walk, edge) };
			u8 mark = seen_as(walk, next.renaming);

			use = use_of(walk, edge);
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

static void extend(struct path *path, struct walk *walk)
{
	if (!try_to_extend(path, walk))
		fail(STATUS_CANNOT, "internal error: a finding has no trace");
}

u32 numbers_at_start(const struct path *path, const struct graph *graph, u32 length)
{
	u32 renaming = IDENTITY;

	for (u32 i = 0; i < length; i++)
		renaming = composed(renaming, permutation_of(graph, path->edge[i]));
	return inverse(renaming);
}

static bool overtakes(const struct walk *walk, u32 edge)
{
	const struct graph *graph = walk->graph;

	return graph->label[edge] & STEP_PASS &&
	       is_rival_pass(&walk->within->subgraph, facts_of(graph, source_of_edge(graph, edge)),
			     graph->label[edge]);
}

static u32 component_after(const struct walk *walk, u32 edge)
{
	return walk->within->of[walk->graph->target[edge]];
}

static enum use to_state(const struct walk *walk, u32 edge)
{
	if (walk->graph->target[edge] == walk->goal)
		return ARRIVE;
	return !walk->within || component_after(walk, edge) == walk->component ? FOLLOW : AVOID;
}

void path_to_state(struct path *path, const struct graph *graph, u32 state)
{
	if (state != end_of(path, graph))
		extend(path, &(struct walk){ graph, .judge = to_state, .goal = state });
}

void path_over_edge(struct path *path, const struct graph *graph, u32 edge)
{
	path_to_state(path, graph, source_of_edge(graph, edge));
	add_edge(path, edge);
}

static enum use to_pass(const struct walk *walk, u32 edge)
{
	int passer = __builtin_ctzll(walk->actors);

	if ((walk->graph->label[edge] & ACTOR) == permuted(walk->renaming, passer) &&
	    overtakes(walk, edge))
		return ARRIVE;
	if (component_after(walk, edge) == NONE)
		return AVOID;
	passer = permuted(renaming_after(walk, edge), passer);
	return passes_from(walk->within, walk->graph->target[edge]) >> passer & 1 ? FOLLOW : AVOID;
}

void path_to_pass(struct path *path, const struct graph *graph, const struct components *within,
		  int passer)
{
	extend(path, &(struct walk){ graph, within, to_pass, .actors = BIT(passer) });
}

/* To the next pass that leaves all other overtakes possible; without bound, to one on a cycle. */
static enum use to_overtake(const struct walk *walk, u32 edge)
{
	u32 component = component_after(walk, edge), left = 0;

	if (component != NONE)
		left = walk->within->component[component].overtakes;
	if (!overtakes(walk, edge))
		return left == walk->goal ? FOLLOW : AVOID;
	if (walk->goal != UNBOUNDED)
		return left + 1 == walk->goal ? ARRIVE : AVOID;
	if (component == walk->within->of[source_of_edge(walk->graph, edge)])
		return ARRIVE;
	return left == UNBOUNDED ? FOLLOW : AVOID;
}

static void close_cycle(struct path *path, struct walk *walk, u32 start)
{
	walk->judge = to_state;
	walk->goal = start;
	walk->component = walk->within->of[start];
	if (end_of(path, walk->graph) != start)
		extend(path, walk);
}

void path_with_overtakes(struct path *path, const struct graph *graph,
			 const struct components *within)
{
	struct walk walk = { graph, within, to_overtake };

	walk.goal = within->component[within->of[end_of(path, graph)]].overtakes;
	if (walk.goal != UNBOUNDED) {
		for (; walk.goal; walk.goal--)
			extend(path, &walk);
		return;
	}
	extend(path, &walk);
	path->cycle_from = path->length - 1;
	close_cycle(path, &walk, source_of_edge(graph, path->edge[path->cycle_from]));
}

/* Those of the actors that are still owed a turn after @edge, as its target numbers them. */
static u64 unserved_after(const struct walk *walk, u32 edge)
{
	const struct graph *graph = walk->graph;
	int threads = graph->space->image->threads;
	u64 left = permuted_actors(walk->renaming, walk->actors, threads) &
		   ~turn_of(graph->label[edge]);

	return permuted_actors(permutation_of(graph, edge), left, threads) &
	       required_in(&walk->within->subgraph, facts_of(graph, graph->target[edge]));
}

static enum use to_turn(const struct walk *walk, u32 edge)
{
	if (component_after(walk, edge) != walk->component)
		return AVOID;
	return __builtin_popcountll(unserved_after(walk, edge)) <
			       __builtin_popcountll(walk->actors) ?
		       ARRIVE :
		       FOLLOW;
}

/* A cycle that gives each actor its turn. It is empty if nothing has to move any more. */
void path_round_fair_cycle(struct path *path, const struct graph *graph,
			   const struct components *within)
{
	u32 start = end_of(path, graph);
	struct walk walk = { graph, within, to_turn, within->of[start] };

	path->cycle_from = path->length;
	walk.actors = required_in(&within->subgraph, facts_of(graph, start));
	while (walk.actors) {
		extend(path, &walk);
		walk.actors = unserved_after(&walk, path->edge[path->length - 1]);
	}
	close_cycle(path, &walk, start);
}

static enum use to_own_step(const struct walk *walk, u32 edge)
{
	return component_after(walk, edge) != NONE &&
			       turn_of(walk->graph->label[edge]) & walk->within->subgraph.busy ?
		       ARRIVE :
		       AVOID;
}

static enum use to_lap(const struct walk *walk, u32 edge)
{
	const struct graph *graph = walk->graph;
	u32 renaming = composed(walk->at_lap, renaming_after(walk, edge));
	void *to = walk->scratch;

	if (component_after(walk, edge) == NONE)
		return AVOID;
	memcpy(to, bytes_of(graph, graph->target[edge]), graph->state_size);
	if (renaming != IDENTITY)
		graph->space->system->renumber(graph->space, to, inverse(renaming));
	return differs_in_memory_alone(graph->space, bytes_of(graph, walk->goal), to,
				       graph->state_size) ?
		       ARRIVE :
		       FOLLOW;
}

/*
 * A lap is a cycle but for counters that have gone on. At @state only the subgraph's thread has to
 * move, so a lap that begins with its step is fair.
 */
bool path_round_lap(struct path *path, const struct graph *graph, const struct components *within,
		    u32 state)
{
	struct walk walk = { graph, within, to_own_step, .goal = state };
	struct path lap = {};
	bool found;

	path_to_state(&lap, graph, state);
	lap.cycle_from = lap.length;
	found = try_to_extend(&lap, &walk);
	if (found) {
		walk.judge = to_lap;
		walk.at_lap = renaming_after(&walk, lap.edge[lap.length - 1]);
		walk.scratch = xcalloc(1, graph->state_size);
		found = try_to_extend(&lap, &walk);
		free(walk.scratch);
	}
	if (found)
		*path = lap;
	else
		free(lap.edge);
	return found;
}
