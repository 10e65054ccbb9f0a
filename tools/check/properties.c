// SPDX-License-Identifier: GPL-2.0
/*
 * The properties, read off the graph. Progress fails where a fair schedule can
 * go on for ever with a thread busy and none passing; a thread starves where it
 * can go on with that thread busy and never passing.
 */
#include <stdio.h>

#include <linux/kernel.h>

#include "check/findings.h"

#define ANY_THREAD ((1 << MAX_THREADS) - 1)
#define NO_PATH                    \
	{                          \
		.cycle_from = NONE \
	}

const char *const property_keys[PROPERTIES] = {
	[SAFETY] = "safety", [PROGRESS] = "progress",	    [STARVATION_FREE] = "starvation_free",
	[FCFS] = "fcfs",     [OVERTAKES] = "max_overtakes", [SHARING] = "sharing",
};

/* The first states, and so the nearest, that show something about one thread. */
struct witnesses {
	u32 starves;
	u32 jumped;
	u32 overtaken;
	u32 overtakes;
};

static const struct component *component_at(const struct components *components, u32 state)
{
	return components->of[state] == NONE ? NULL : &components->component[components->of[state]];
}

static void record(struct findings *findings, enum property property, const struct graph *graph,
		   struct path *path, const char *title)
{
	json_decref(findings->trace[property]);
	findings->trace[property] = trace_of(graph, path, property_keys[property], title);
}

static void record_cycle(struct findings *findings, enum property property,
			 const struct graph *graph, const struct components *within, u32 state,
			 const char *title)
{
	struct path path = NO_PATH;

	path_to_state(&path, graph, state);
	path_round_fair_cycle(&path, graph, within);
	record(findings, property, graph, &path, title);
}

/* A way out by luck makes a livelock; one that needs another thread to come, a needless delay. */
static enum locklab_flaw kind_of_stall(u16 busy, const struct component *stall,
				       const struct component *alone,
				       const struct component *joined)
{
	if (alone->passes)
		return LOCKLAB_LIVELOCK;
	if (joined->passes & busy || joined->cut)
		return LOCKLAB_NEEDLESS_DELAY;
	return stall->writes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
}

static void record_stall(struct findings *findings, const struct graph *graph,
			 const struct components *stalls)
{
	static const char *const titles[] = {
		[LOCKLAB_DEADLOCK] = "deadlock: those that wait can never get on",
		[LOCKLAB_LIVELOCK] = "livelock: they keep moving, and none gets on",
		[LOCKLAB_NEEDLESS_DELAY] =
			"needless delay: a thread waits for one that stays in its non-critical section",
	};
	const struct subgraph no_newcomer = { 0, STEP_START, STEP_START };
	enum locklab_flaw worst = LOCKLAB_NEEDLESS_DELAY + 1;
	struct components alone, joined;
	u32 witness = 0;

	find_components(&alone, graph, no_newcomer, -1);
	find_components(&joined, graph, (struct subgraph){}, -1);
	for (u32 state = 0; state < graph->expanded; state++) {
		const struct component *stall = component_at(stalls, state);
		const struct facts *facts = facts_of(graph, state);
		enum locklab_flaw flaw;

		if (!stall || !stall->fair)
			continue;
		flaw = kind_of_stall(facts->busy, stall, component_at(&alone, state),
				     component_at(&joined, state));
		if (flaw == LOCKLAB_NEEDLESS_DELAY && facts->busy == (1 << image.threads) - 1)
			flaw = stall->writes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
		if (flaw < worst) {
			worst = flaw;
			witness = state;
		}
	}
	components_free(&alone);
	components_free(&joined);
	findings->progress_fault = worst;
	record_cycle(findings, PROGRESS, graph, stalls, witness, titles[worst]);
}

static void check_progress(struct findings *findings, const struct graph *graph)
{
	const struct subgraph no_pass = { ANY_THREAD, STEP_PASS, STEP_PASS };
	struct components stalls;

	find_components(&stalls, graph, no_pass, -1);
	for (u32 state = 0; state < graph->expanded && !findings->trace[PROGRESS]; state++)
		if (stalls.of[state] != NONE && component_at(&stalls, state)->fair)
			record_stall(findings, graph, &stalls);
	components_free(&stalls);
}

static struct witnesses find_witnesses(const struct graph *graph, const struct components *waits,
				       int thread)
{
	struct witnesses found = { NONE, NONE, NONE, 0 };

	for (u32 state = graph->expanded; state--;) {
		const struct component *component = component_at(waits, state);
		const struct facts *facts;

		if (!component)
			continue;
		if (component->fair)
			found.starves = state;
		facts = facts_of(graph, state);
		if (!(facts->queued >> thread & 1))
			continue;
		if (component->passes & ~facts->started)
			found.jumped = state;
		if (component->overtakes >= found.overtakes) {
			found.overtakes = component->overtakes;
			found.overtaken = state;
		}
	}
	return found;
}

static void record_jump(struct findings *findings, const struct graph *graph,
			const struct components *waits, u32 state, int thread)
{
	int later = __builtin_ctz(component_at(waits, state)->passes &
				  ~facts_of(graph, state)->started);
	struct path path = NO_PATH;
	char title[160];

	snprintf(title, sizeof(title), "%.20s comes after %.20s's doorway, and goes first",
		 lane_name(later).text, lane_name(thread).text);
	path_to_state(&path, graph, state);
	path_to_pass(&path, graph, waits, later);
	record(findings, FCFS, graph, &path, title);
}

static void record_overtakes(struct findings *findings, const struct graph *graph,
			     const struct components *waits, const struct witnesses *found,
			     int thread)
{
	struct path path = NO_PATH;
	char title[160];

	snprintf(title, sizeof(title),
		 found->overtakes == UNBOUNDED ? "%.20s is overtaken without bound" :
		 found->overtakes == 1	       ? "%.20s is overtaken once" :
						 "%.20s is overtaken %u times",
		 lane_name(thread).text, found->overtakes);
	path_to_state(&path, graph, found->overtaken);
	path_with_overtakes(&path, graph, waits);
	findings->overtakes = found->overtakes;
	record(findings, OVERTAKES, graph, &path, title);
}

static void check_thread(struct findings *findings, const struct graph *graph, int thread)
{
	const struct subgraph not_passing = { 1 << thread, STEP_PASS | ACTOR, STEP_PASS | thread };
	struct components waits;
	struct witnesses found;
	char title[160];

	find_components(&waits, graph, not_passing, thread);
	found = find_witnesses(graph, &waits, thread);
	if (found.starves != NONE && !findings->trace[STARVATION_FREE]) {
		snprintf(title, sizeof(title), "%.20s starves", lane_name(thread).text);
		record_cycle(findings, STARVATION_FREE, graph, &waits, found.starves, title);
	}
	if (found.jumped != NONE && !findings->trace[FCFS])
		record_jump(findings, graph, &waits, found.jumped, thread);
	if (found.overtakes > findings->overtakes)
		record_overtakes(findings, graph, &waits, &found, thread);
	components_free(&waits);
}

static void record_edge(json_t **trace, const struct graph *graph, u32 edge, const char *property,
			const char *title)
{
	struct path path = NO_PATH;

	if (edge == NONE || *trace)
		return;
	path_over_edge(&path, graph, edge);
	*trace = trace_of(graph, &path, property, title);
}

static bool all_are_lost(const struct findings *findings)
{
	return findings->trace[STARVATION_FREE] && findings->trace[FCFS] &&
	       findings->overtakes == UNBOUNDED;
}

void find_failures(struct findings *findings, const struct graph *graph)
{
	record_edge(&findings->error, graph, graph->error, "error", NULL);
	if (findings->error)
		return;
	record_edge(&findings->trace[SAFETY], graph, graph->unsafe, property_keys[SAFETY], NULL);
	record_edge(&findings->trace[SHARING], graph, graph->shares, property_keys[SHARING],
		    "two members of a group are inside together");
	for (int thread = 0; thread < image.threads && !all_are_lost(findings); thread++) {
		if (graph->states > 1000000)
			progress("%s: %u states, looking for cycles (%d of %d)",
				 image.algorithm->name, graph->states, thread + 1, image.threads);
		check_thread(findings, graph, thread);
	}
	/* Where nobody gets on, somebody starves. */
	if (findings->trace[STARVATION_FREE] && !findings->trace[PROGRESS])
		check_progress(findings, graph);
}
