// SPDX-License-Identifier: GPL-2.0
/*
 * The properties, read off the graph. Progress fails where a fair schedule can
 * go on for ever with a thread busy and none passing; a thread starves where it
 * can go on with that thread busy and never passing.
 */
#include <pthread.h>
#include <stdio.h>

#include <linux/kernel.h>

#include "check/search/findings.h"

#define ANY_THREAD ((1 << MAX_THREADS) - 1)
#define LARGE 100000

/* The waits of one thread, and the first states, so the nearest, that show something about them. */
struct study {
	const struct graph *graph;
	int thread;
	struct components waits;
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
	witness_free(findings->witness[property]);
	findings->witness[property] = witness_of(graph, path, title);
}

static void record_cycle(struct findings *findings, enum property property,
			 const struct graph *graph, const struct components *within, u32 state,
			 const char *title)
{
	struct path path = { .cycle_from = NONE };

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
		if (flaw == LOCKLAB_NEEDLESS_DELAY &&
		    facts->busy == (1 << graph->space->image->threads) - 1)
			flaw = stall->writes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
		if (flaw < worst) {
			worst = flaw;
			witness = state;
		}
	}
	components_free(&alone);
	components_free(&joined);
	findings->progress_fault = worst;
	record_cycle(findings, PROGRESS, graph, stalls, witness, stall_title(worst));
}

static void check_progress(struct findings *findings, const struct graph *graph)
{
	const struct subgraph no_pass = { ANY_THREAD, STEP_PASS, STEP_PASS };
	struct components stalls;

	find_components(&stalls, graph, no_pass, -1);
	for (u32 state = 0; state < graph->expanded && !findings->witness[PROGRESS]; state++)
		if (stalls.of[state] != NONE && component_at(&stalls, state)->fair)
			record_stall(findings, graph, &stalls);
	components_free(&stalls);
}

static void find_witnesses(struct study *study)
{
	study->starves = NONE;
	study->jumped = NONE;
	for (u32 state = study->graph->expanded; state--;) {
		const struct component *component = component_at(&study->waits, state);
		const struct facts *facts;

		if (!component)
			continue;
		if (component->fair)
			study->starves = state;
		facts = facts_of(study->graph, state);
		if (!(facts->queued >> study->thread & 1))
			continue;
		if (component->passes & ~facts->started)
			study->jumped = state;
		if (component->overtakes >= study->overtakes) {
			study->overtakes = component->overtakes;
			study->overtaken = state;
		}
	}
}

static void record_jump(struct findings *findings, const struct study *study)
{
	const struct graph *graph = study->graph;
	int later = __builtin_ctz(component_at(&study->waits, study->jumped)->passes &
				  ~facts_of(graph, study->jumped)->started);
	struct path path = { .cycle_from = NONE };
	char title[160];

	snprintf(title, sizeof(title), "%.20s comes after %.20s's doorway, and goes first",
		 lane_name(graph->space->image, later).text,
		 lane_name(study->graph->space->image, study->thread).text);
	path_to_state(&path, graph, study->jumped);
	path_to_pass(&path, graph, &study->waits, later);
	record(findings, FCFS, graph, &path, title);
}

static void record_overtakes(struct findings *findings, const struct study *study)
{
	struct path path = { .cycle_from = NONE };
	char title[160], times[24];

	snprintf(times, sizeof(times), study->overtakes == 1 ? "once" : "%u times",
		 study->overtakes);
	snprintf(title, sizeof(title), "%.20s is overtaken %s",
		 lane_name(study->graph->space->image, study->thread).text,
		 study->overtakes == UNBOUNDED ? "without bound" : times);
	path_to_state(&path, study->graph, study->overtaken);
	path_with_overtakes(&path, study->graph, &study->waits);
	findings->overtakes = study->overtakes;
	record(findings, OVERTAKES, study->graph, &path, title);
}

static void *study_waits(void *arg)
{
	struct study *study = arg;
	const struct subgraph not_passing = { 1 << study->thread, STEP_PASS | ACTOR,
					      STEP_PASS | study->thread };

	find_components(&study->waits, study->graph, not_passing, study->thread);
	find_witnesses(study);
	return NULL;
}

static void record_study(struct findings *findings, struct study *study)
{
	char title[160];

	if (study->starves != NONE && !findings->witness[STARVATION_FREE]) {
		snprintf(title, sizeof(title), "%.20s starves",
			 lane_name(study->graph->space->image, study->thread).text);
		record_cycle(findings, STARVATION_FREE, study->graph, &study->waits, study->starves,
			     title);
	}
	if (study->jumped != NONE && !findings->witness[FCFS])
		record_jump(findings, study);
	if (study->overtakes > findings->overtakes)
		record_overtakes(findings, study);
	components_free(&study->waits);
}

/* Study @thread and the next, if there is one, side by side. */
static void check_threads(struct findings *findings, const struct graph *graph, int thread)
{
	struct study first = { graph, thread }, second = { graph, thread + 1 };
	bool both = second.thread < graph->space->image->threads,
	     apart = both && graph->states > LARGE;
	pthread_t other;

	if (graph->states > LARGE)
		progress("%s: %u states, looking for cycles (%d of %d)",
			 graph->space->image->algorithm->name, graph->states, thread + 1,
			 graph->space->image->threads);
	apart = apart && !pthread_create(&other, NULL, study_waits, &second);
	study_waits(&first);
	if (apart)
		pthread_join(other, NULL);
	else if (both)
		study_waits(&second);
	record_study(findings, &first);
	if (both)
		record_study(findings, &second);
}

static void record_edge(struct witness **witness, const struct graph *graph, u32 edge,
			const char *title)
{
	struct path path = { .cycle_from = NONE };

	if (edge == NONE || *witness)
		return;
	path_over_edge(&path, graph, edge);
	*witness = witness_of(graph, &path, title);
}

static bool all_are_lost(const struct findings *findings)
{
	return findings->witness[STARVATION_FREE] && findings->witness[FCFS] &&
	       findings->overtakes == UNBOUNDED;
}

void find_failures(struct findings *findings, const struct graph *graph)
{
	record_edge(&findings->error, graph, graph->error, NULL);
	if (findings->error)
		return;
	record_edge(&findings->witness[SAFETY], graph, graph->unsafe, NULL);
	record_edge(&findings->witness[SHARING], graph, graph->shares,
		    "two members of a group are inside together");
	for (int thread = 0; thread < graph->space->image->threads && !all_are_lost(findings);
	     thread += 2)
		check_threads(findings, graph, thread);
	/* Where nobody gets on, somebody starves. */
	if (findings->witness[STARVATION_FREE] && !findings->witness[PROGRESS])
		check_progress(findings, graph);
}
