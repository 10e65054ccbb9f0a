/* SPDX-License-Identifier: GPL-2.0 */
/* All states that a system can reach and the steps between them, and what follows from that. */
#ifndef LOCKLAB_CHECK_GRAPH_H
#define LOCKLAB_CHECK_GRAPH_H

#include "check/code/outset.h"
#include "check/search/findings.h"
#include "check/search/kind.h"
#include "check/search/states/permutation.h"

#define NONE (~0U)

/*
 * When to give up, besides the automaton's allowance. Once it has found an unsafe step,
 * @states_if_unsafe is the limit on states. With @early, a likely limit is enough. It may use
 * so many @cores.
 */
struct limits {
	bool early;
	u32 states;
	u32 states_if_unsafe;
	int cores;
};

/**
 * struct graph - states, numbered breadth first, and their edges
 * @space: whose they are
 * @state_size: in bytes
 * @state: their bytes
 * @states: how many have been reached
 * @expanded: how many of them have their facts and edges
 * @facts_id: for each, a number in @facts
 * @facts: the different ones
 * @first_edge: for each state and one more
 * @target: for each edge
 * @label: for each edge
 * @permutation: for each edge, if the space is symmetric: the numbers that the threads have in
 *	its target. Its label has those of its source.
 * @edges: how many there are
 * @made_in: for each of &automaton.taken, the state from which it was first taken, or NONE
 * @passages: the length of that
 * @unsafe: the first edge that is so, or NONE
 * @error: likewise
 * @shares: likewise
 * @fails_alone: likewise
 * @memory: bytes that the search and the analysis take
 * @stopped_by: the limit that ended the search, if any
 */
struct graph {
	struct space *space;
	size_t state_size;
	u8 *state;
	u32 states;
	u32 expanded;
	u32 *facts_id;
	struct intern facts;
	u32 *first_edge;
	u32 *target;
	u16 *label;
	u32 *permutation;
	u32 edges;
	u32 *made_in;
	u32 passages;
	u32 unsafe;
	u32 error;
	u32 shares;
	u32 fails_alone;
	size_t memory;
	enum stop stopped_by;
};

/*
 * The states in which a thread of @busy is so, and the edges that have no bit of @avoid and whose
 * @mask is not @without. The threads of @strangers take another lock than those of @busy.
 */
struct subgraph {
	u16 busy;
	u16 mask;
	u16 without;
	u16 avoid;
	u16 strangers;
};

/**
 * struct component - a strongly connected part of a subgraph
 * @passes: see passes_from()
 * @fair: a weakly fair schedule can stay in it for ever
 * @writes: an edge in it changes memory
 * @cut: a bound or a limit hides some of what can follow
 * @overtakes: the most passes from here on while the thread is queued, or UNBOUNDED
 * @depth: the same without those that lie on a cycle
 */
struct component {
	u8 passes;
	u8 fair : 1;
	u8 writes : 1;
	u8 cut : 1;
	u16 overtakes;
	u16 depth;
};

/*
 * @of gives a state's component; NONE if it is not in the subgraph, or they are @partial. In a
 * symmetric space, @naming gives the numbers that a state's threads have in its component.
 */
struct components {
	struct subgraph subgraph;
	u32 count;
	u32 *of;
	u32 *naming;
	struct component *component;
	bool partial;
};

/*
 * Edges in order, from state 0. Those from @cycle_from on lead back to where they start, but
 * perhaps with the threads renumbered.
 */
struct path {
	u32 *edge;
	u32 length;
	u32 cycle_from;
};

extern const struct system program_system;

/* program.c: whether two states differ, and only in their variables */
bool differs_in_memory_alone(const struct space *space, const void *state, const void *other,
			     size_t size);
/* program.c: whether may_end() is false of each thread of a program there */
bool all_loop_for_ever(const struct space *space, const void *state);
/* program.c: take down @state, in which the last replay has ended */
void take_outset(struct outset *outset, const struct space *space, const void *state);

/* graph.c */
void search(struct graph *graph, struct space *space, const struct limits *limits);
void graph_free(struct graph *graph);

/* components.c: @thread is whose subgraph it is, or -1. The deadline can leave them partial. */
void find_components(struct components *result, const struct graph *graph, struct subgraph subgraph,
		     int thread);
void components_free(struct components *components);

/*
 * sweeps.c: the most that the subgraph's thread waits on each side; UINT8_MAX if that is unknown.
 * A sweep takes a turn of each of the first @actors.
 */
void count_sweeps(const struct graph *graph, const struct components *within, int actors,
		  u32 most[SIDES]);

/* path.c: each extends @path */
void path_to_state(struct path *path, const struct graph *graph, u32 state);
void path_over_edge(struct path *path, const struct graph *graph, u32 edge);
void path_to_pass(struct path *path, const struct graph *graph, const struct components *within,
		  int passer);
void path_with_overtakes(struct path *path, const struct graph *graph,
			 const struct components *within);
void path_round_fair_cycle(struct path *path, const struct graph *graph,
			   const struct components *within);
/* Returns false, and leaves @path alone, if there is no such lap. */
bool path_round_lap(struct path *path, const struct graph *graph, const struct components *within,
		    u32 state);

/* The numbers that the threads after its first @length edges have had at its start. */
u32 numbers_at_start(const struct path *path, const struct graph *graph, u32 length);

/* laps.c: whether the code itself can go round the witness's cycle thousands of times */
bool lap_repeats(const struct witness *w, const struct image *image);

/* replay.c: replays @path and frees it. A NULL @title stands for what its last step shows. */
struct witness *witness_of(const struct graph *graph, struct path *path, const char *title);
/* The same, to take down the state in which it ends. */
void outset_after(struct outset *outset, const struct graph *graph, struct path *path);

#define for_each_edge(e, graph, state) \
	for (e = (graph)->first_edge[state]; e < (graph)->first_edge[(state) + 1]; e++)

static inline const struct facts *facts_of(const struct graph *graph, u32 state)
{
	return interned(&graph->facts, graph->facts_id[state]);
}

/* Its analysis has been left partial. */
static inline void stop_late(struct graph *graph)
{
	graph->stopped_by = lack_of_time(&graph->space->automaton->allowance, 0);
}

static inline const void *bytes_of(const struct graph *graph, u32 state)
{
	return graph->state + state * graph->state_size;
}

static inline u32 end_of(const struct path *path, const struct graph *graph)
{
	return path->length ? graph->target[path->edge[path->length - 1]] : 0;
}

static inline bool has_edge(const struct subgraph *subgraph, u16 label)
{
	return !(label & subgraph->avoid) &&
	       (!subgraph->mask || (label & subgraph->mask) != subgraph->without);
}

static inline u32 permutation_of(const struct graph *graph, u32 edge)
{
	return graph->permutation ? graph->permutation[edge] : IDENTITY;
}

static inline u32 naming_of(const struct components *components, u32 state)
{
	return components->naming ? components->naming[state] : IDENTITY;
}

/* The numbers that the threads after @edge have in the component of its source, @state. */
static inline u32 naming_over(const struct components *components, const struct graph *graph,
			      u32 state, u32 edge)
{
	return composed(inverse(permutation_of(graph, edge)), naming_of(components, state));
}

/* The threads that can pass from @state on; for one thread's subgraph, while it is queued. */
static inline u32 passes_from(const struct components *components, u32 state)
{
	u32 passes = components->component[components->of[state]].passes;

	return passes ? permuted_threads(inverse(naming_of(components, state)), passes) : 0;
}

/* So many of the first threads must be looked at, to know what can become of any. */
static inline int distinct_threads(const struct graph *graph)
{
	return graph->space->symmetric ? 1 : graph->space->image->threads;
}

/*
 * Tries that come and go for ever can starve a thread, but each of them gets to its end. No thread
 * becomes busy here, so where none keeps its number, any that is busy will do for @thread.
 */
static inline struct subgraph without_passes(const struct graph *graph, int thread)
{
	const struct space *space = graph->space;
	bool any = space->symmetric && !space->follows_first;

	return (struct subgraph){ any ? BIT(space->image->threads) - 1 : BIT(thread),
				  .avoid = STEP_PASS | STEP_START,
				  .strangers = strangers_to(space->image, thread) };
}

/* A try must return even if the owner never leaves. */
static inline u64 required_in(const struct subgraph *subgraph, const struct facts *facts)
{
	u64 owners = facts->inside & ~subgraph->strangers;

	return facts->required & ~(facts->trying & subgraph->busy ? owners : 0);
}

/* Whether the step overtakes the threads of @subgraph, if they are queued. Readers share. */
static inline bool is_rival_pass(const struct subgraph *subgraph, const struct facts *facts,
				 u16 label)
{
	return (label & (STEP_PASS | STEP_CUT)) == STEP_PASS &&
	       !(label & STEP_READS && facts->readers & subgraph->busy);
}

/* The actor, as a mask, if the step is its turn. */
static inline u64 turn_of(u16 label)
{
	return label & (STEP_NO_TURN | STEP_CUT) ? 0 : 1ULL << (label & ACTOR);
}

#endif
