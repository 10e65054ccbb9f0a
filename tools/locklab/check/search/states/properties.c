// SPDX-License-Identifier: GPL-2.0
/*
 * The properties, read off the graph. Progress fails where a fair schedule can
 * go on for ever with a thread busy and none passing; a thread starves where it
 * can go on with that thread busy and never passing.
 */
#include <pthread.h>
#include <stdio.h>

#include <linux/kernel.h>

#include "check/search/states/states.h"

#define LARGE 100000
#define LAPS_TRIED 8

/* The waits of one thread, and the first states, so the nearest, that show something about them. */
struct study {
	const struct graph *graph;
	int thread;
	struct components waits;
	u32 starves[SIDES];
	struct overtaking side[SIDES];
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

static struct path fair_cycle(const struct graph *graph, const struct components *within, u32 state)
{
	struct path path = { .cycle_from = NONE };

	path_to_state(&path, graph, state);
	path_round_fair_cycle(&path, graph, within);
	return path;
}

/* A way out by luck makes a livelock; one that needs another thread to come, a needless delay. */
static enum locklab_flaw kind_of_stall(u16 busy, const struct component *stall, u32 state,
				       const struct components *alone,
				       const struct components *joined)
{
	if (passes_from(alone, state))
		return LOCKLAB_LIVELOCK;
	if (passes_from(joined, state) & busy || component_at(joined, state)->cut)
		return LOCKLAB_NEEDLESS_DELAY;
	return stall->writes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
}

/* Where @thread stays busy and nobody passes, and how bad that is: the lower the worse. */
struct stall {
	int thread;
	u32 state;
	enum locklab_flaw flaw;
	int rank;
};

/*
 * @ways are the components without newcomers, and with them. They are found when first needed.
 * Returns false once the time is up.
 */
static bool find_worst_stall(struct stall *worst, const struct graph *graph, int thread,
			     struct components ways[2])
{
	const struct subgraph no_newcomer = { .avoid = STEP_START };
	struct components stalls;
	bool late;

	find_components(&stalls, graph, without_passes(graph, thread), -1);
	late = stalls.partial;
	for (u32 state = 0; state < graph->expanded && !late; state++) {
		const struct component *stall = component_at(&stalls, state);
		const struct facts *facts = facts_of(graph, state);
		enum locklab_flaw flaw;
		int rank;

		if (!stall || !stall->fair)
			continue;
		if (!ways[0].of) {
			find_components(&ways[0], graph, no_newcomer, -1);
			find_components(&ways[1], graph, (struct subgraph){}, -1);
			late = ways[0].partial || ways[1].partial;
			if (late)
				break;
		}
		flaw = kind_of_stall(facts->busy, stall, state, &ways[0], &ways[1]);
		if (facts->trying >> thread & 1 ||
		    (flaw == LOCKLAB_NEEDLESS_DELAY &&
		     facts->busy == (1 << graph->space->image->threads) - 1))
			flaw = stall->writes ? LOCKLAB_LIVELOCK : LOCKLAB_DEADLOCK;
		/* A try that hangs says more than those who wait behind it. */
		rank = facts->alone		   ? LOCKLAB_NEEDLESS_FAILURE :
		       facts->trying >> thread & 1 ? 0 :
						     flaw;
		if (rank < worst->rank || (rank == worst->rank && state < worst->state))
			*worst = (struct stall){ thread, state, facts->alone ? rank : flaw, rank };
	}
	components_free(&stalls);
	return !late;
}

/* One pass for all threads. Only a try has its own view of who must move. */
static bool may_stall(const struct graph *graph)
{
	struct subgraph any = without_passes(graph, 0);
	struct components stalls;
	bool found;

	if (has_tries(graph->space->image))
		return true;
	any.busy = BIT(graph->space->image->threads) - 1;
	find_components(&stalls, graph, any, -1);
	found = stalls.partial;
	for (u32 i = 0; i < stalls.count && !found; i++)
		found = stalls.component[i].fair;
	components_free(&stalls);
	return found;
}

static struct label title_of(const struct stall *stall, const struct graph *graph,
			     const struct path *path)
{
	const struct image *image = graph->space->image;
	struct label name = thread_name(image, stall->thread);

	if (stall->flaw == LOCKLAB_NEEDLESS_FAILURE)
		return label_of("%s's try waits although it is alone", name.text);
	if (!stall->rank)
		return label_of(ENDLESS_TRY, name.text);
	return stall_title(stall->flaw, image,
			   permuted_threads(numbers_at_start(path, graph, path->cycle_from),
					    facts_of(graph, stall->state)->busy));
}

/* Returns false if the time was too short to tell. */
static bool check_progress(struct findings *findings, const struct graph *graph)
{
	struct stall worst = { .state = NONE, .rank = LOCKLAB_FLAWS };
	struct components ways[2] = {}, stalls;
	bool in_time = true;

	for (int thread = 0; thread < distinct_threads(graph) && in_time; thread++)
		in_time = find_worst_stall(&worst, graph, thread, ways);
	components_free(&ways[0]);
	components_free(&ways[1]);
	if (!in_time || worst.state == NONE)
		return in_time;
	find_components(&stalls, graph, without_passes(graph, worst.thread), -1);
	in_time = !stalls.partial;
	if (in_time) {
		struct path path = fair_cycle(graph, &stalls, worst.state);

		findings->progress_fault = worst.flaw;
		record(findings, PROGRESS, graph, &path, title_of(&worst, graph, &path).text);
	}
	components_free(&stalls);
	return in_time;
}

static void find_witnesses(struct study *study)
{
	study->starves[WRITERS] = NONE;
	study->starves[READERS] = NONE;
	study->jumped = NONE;
	for (u32 state = study->graph->expanded; state--;) {
		const struct component *component = component_at(&study->waits, state);
		const struct facts *facts;
		enum side side;

		if (!component)
			continue;
		facts = facts_of(study->graph, state);
		side = facts->readers >> study->thread & 1;
		if (component->fair)
			study->starves[side] = state;
		if (!(facts->queued >> study->thread & 1))
			continue;
		study->side[side].most = max_t(u32, study->side[side].most, component->overtakes);
		study->side[side].depth = max_t(u32, study->side[side].depth, component->depth);
		if (passes_from(&study->waits, state) & ~facts->started)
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
	int later = __builtin_ctz(passes_from(&study->waits, study->jumped) &
				  ~facts_of(graph, study->jumped)->started);
	struct path path = { .cycle_from = NONE };
	char title[160];

	path_to_state(&path, graph, study->jumped);
	snprintf(title, sizeof(title), "%.20s comes after %.20s's doorway, and goes first",
		 thread_name(graph->space->image,
			     permuted(numbers_at_start(&path, graph, path.length), later))
			 .text,
		 thread_name(graph->space->image, study->thread).text);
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
		 thread_name(study->graph->space->image, study->thread).text,
		 study->overtakes == UNBOUNDED ? "without bound" : times);
	path_to_state(&path, study->graph, study->overtaken);
	path_with_overtakes(&path, study->graph, &study->waits);
	findings->overtakes = study->overtakes;
	record(findings, OVERTAKES, study->graph, &path, title);
}

/* Where each other thread passes once at most, the count will not grow. */
static void weigh_waits(struct study *study)
{
	const struct space *space = study->graph->space;
	u32 sweeps[SIDES];

	if (!space->sightings.cut_at || space->bounds.model != LOCKLAB_SC ||
	    max(study->side[WRITERS].depth, study->side[READERS].depth) < space->image->threads)
		return;
	count_sweeps(study->graph, &study->waits, space->image->all_threads, sweeps);
	for (int side = 0; side < SIDES; side++)
		study->side[side].sweeps = sweeps[side];
}

static void *study_waits(void *arg)
{
	struct study *study = arg;
	const struct subgraph not_passing = { 1 << study->thread, STEP_PASS | ACTOR,
					      STEP_PASS | study->thread };

	find_components(&study->waits, study->graph, not_passing, study->thread);
	find_witnesses(study);
	if (!study->waits.partial)
		weigh_waits(study);
	return NULL;
}

/* What the other threads do in the cycle. A round that starts and does not pass is a failed try. */
static const char *what_goes_on(const struct graph *graph, const struct path *path)
{
	bool enter[SIDES] = {}, start = false;

	for (u32 i = path->cycle_from; i < path->length; i++) {
		u16 label = graph->label[path->edge[i]];

		enter[label & STEP_READS ? READERS : WRITERS] |= !!(label & STEP_PASS);
		start |= !!(label & STEP_START);
	}
	if (enter[READERS])
		return enter[WRITERS] ? "readers and writers keep entering" :
					"readers keep entering";
	if (enter[WRITERS])
		return "writers keep entering";
	return start ? "tries keep failing" : "nobody enters";
}

static struct label who_starves(const struct study *study, enum side side, const struct path *path)
{
	const struct space *space = study->graph->space;
	struct label name = thread_name(space->image, study->thread);

	if (!space->kind->has_readers)
		return label_of("%s starves", name.text);
	return label_of("%s, a %s, starves while %s", name.text,
			side == READERS ? "reader" : "writer", what_goes_on(study->graph, path));
}

/* No cycle gets round a counter that is cut off, but a lap does. */
static void look_for_lap(struct findings *findings, const struct study *study, enum side side)
{
	const struct graph *graph = study->graph;
	const struct image *image = graph->space->image;
	const struct location *counter = graph->space->sightings.cut_at;
	struct witness *lap;
	struct path path;
	char title[200];

	for (u32 state = 0, tried = 0; counter && state < graph->expanded && tried < LAPS_TRIED;
	     state++) {
		const struct facts *facts = facts_of(graph, state);

		if (facts->required != 1 << study->thread ||
		    !(facts->queued >> study->thread & 1) ||
		    (facts->readers >> study->thread & 1) != side)
			continue;
		tried++;
		if (!path_round_lap(&path, graph, &study->waits, state))
			continue;
		snprintf(title, sizeof(title), "%.80s, %s %.90s goes on counting",
			 who_starves(study, side, &path).text,
			 graph->space->kind->has_readers ? "and" : "while",
			 name_of(image, counter->address, counter->size).text);
		lap = witness_of(graph, &path, title);
		if (lap_repeats(lap, image)) {
			findings->witness[starvation_of(side)] = lap;
			return;
		}
		witness_free(lap);
	}
}

static void record_side(struct findings *findings, const struct study *study, enum side side)
{
	const struct overtaking *seen = &study->side[side];
	struct overtaking *known = &findings->side[side];

	if (study->starves[side] != NONE && !findings->witness[starvation_of(side)]) {
		struct path path = fair_cycle(study->graph, &study->waits, study->starves[side]);

		record(findings, starvation_of(side), study->graph, &path,
		       who_starves(study, side, &path).text);
	}
	if (findings->states.count && seen->sweeps > known->sweeps &&
	    !findings->witness[starvation_of(side)])
		look_for_lap(findings, study, side);
	known->most = max(known->most, seen->most);
	known->depth = max(known->depth, seen->depth);
	known->sweeps = max(known->sweeps, seen->sweeps);
}

static void record_study(struct findings *findings, struct study *study)
{
	for (int side = 0; side < SIDES; side++)
		record_side(findings, study, side);
	if (study->jumped != NONE && !findings->witness[FCFS])
		record_jump(findings, study);
	if (study->overtakes > findings->overtakes)
		record_overtakes(findings, study);
	components_free(&study->waits);
}

/* Study @thread and the next, if there is one, side by side. */
static void check_threads(struct findings *findings, struct graph *graph, int thread)
{
	struct study first = { graph, thread }, second = { graph, thread + 1 };
	bool both = second.thread < distinct_threads(graph), apart = both && graph->states > LARGE;
	pthread_t other;

	tell_progress(&graph->space->automaton->allowance,
		      "%s: %u states, looking for cycles (%d of %d)",
		      graph->space->image->algorithm->name, graph->states, thread + 1,
		      distinct_threads(graph));
	apart = apart && !pthread_create(&other, NULL, study_waits, &second);
	study_waits(&first);
	if (apart)
		pthread_join(other, NULL);
	else if (both)
		study_waits(&second);
	if (first.waits.partial || second.waits.partial)
		stop_late(graph);
	record_study(findings, &first);
	if (both)
		record_study(findings, &second);
}

void record_edge(struct witness **witness, const struct graph *graph, u32 edge, const char *title)
{
	struct path path = { .cycle_from = NONE };

	if (edge == NONE || *witness)
		return;
	path_over_edge(&path, graph, edge);
	*witness = witness_of(graph, &path, title);
}

static bool all_are_lost(const struct findings *findings, const struct graph *graph)
{
	return !graph->space->kind->has_readers && witness_for(findings, STARVATION_FREE) &&
	       findings->witness[FCFS] && findings->overtakes == UNBOUNDED;
}

/* A narrower bound on values can have hidden a deadlock behind a lesser stall. */
static bool may_be_worse(const struct findings *findings, const struct graph *graph)
{
	return !findings->witness[PROGRESS] ||
	       (findings->progress_fault >= LOCKLAB_NEEDLESS_DELAY &&
		findings->states.sightings.values_cut && graph->space->bounds.model == LOCKLAB_SC);
}

/* A large graph that is not analysed proves nothing. */
static bool is_out_of_time(struct graph *graph, u64 needed_ns)
{
	enum stop stop = lack_of_time(&graph->space->automaton->allowance, needed_ns);

	if (graph->states <= LARGE || !stop)
		return false;
	graph->stopped_by = stop;
	return true;
}

void find_failures(struct findings *findings, struct graph *graph)
{
	int studied = findings->terms.applies & FAIRNESS ? distinct_threads(graph) : 0;
	u64 pass_ns = 0;

	/* An error that comes after a failure of safety may just follow from it. */
	if (graph->unsafe < graph->error || graph->error == NONE)
		record_edge(&findings->witness[SAFETY], graph, graph->unsafe, NULL);
	record_edge(&findings->error, graph, graph->error, NULL);
	if (findings->error)
		return;
	record_edge(&findings->witness[SHARING], graph, graph->shares, graph->space->kind->sharing);
	for (int thread = 0; thread < studied && !all_are_lost(findings, graph); thread += 2) {
		u64 begin_ns = monotonic_ns();

		if (is_out_of_time(graph, pass_ns))
			return;
		check_threads(findings, graph, thread);
		pass_ns = monotonic_ns() - begin_ns;
	}
	/* Where nobody makes progress, somebody starves. */
	if (may_be_worse(findings, graph) &&
	    (studied ? !!witness_for(findings, STARVATION_FREE) : may_stall(graph)) &&
	    !is_out_of_time(graph, pass_ns) && !check_progress(findings, graph))
		stop_late(graph);
	if (!findings->witness[PROGRESS] && graph->fails_alone != NONE) {
		findings->progress_fault = LOCKLAB_NEEDLESS_FAILURE;
		record_edge(&findings->witness[PROGRESS], graph, graph->fails_alone, NULL);
	}
}
