// SPDX-License-Identifier: GPL-2.0
/*
 * What the bound on values has cut off. A ticket meets it after so many rounds, and each wait in
 * those has been searched to its end. A counter in a wait meets it at once, and hides that end.
 *
 * That is, unless it is a ticket itself, as when a wait takes an inner lock in each turn. Such a
 * counter is compared only with another, and a fair schedule keeps the thread waiting no longer
 * with twice the values. Then only a slow rival has let it come to the bound.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/run/slicer.h"
#include "check/search/states/states.h"

#define WRITES_TRIED 64
#define NEAR 230

struct walk {
	const struct automaton *automaton;
	const struct point *write;
	bool *seen;
	u16 *queue;
	u32 queued;
};

static bool changes(const struct point *point, int answer)
{
	u64 old = point->window->answers.value[answer], new;

	return point->op.kind == OP_STORE || (op_writes(&point->op, old, &new) && new != old);
}

static void follow(struct walk *walk, const struct point *point, bool only_changes)
{
	for (int answer = 0; answer < point->room; answer++) {
		u16 next = point->next[answer];

		if (next == NO_POINT || walk->seen[next] ||
		    (only_changes && !changes(point, answer)))
			continue;
		walk->seen[next] = true;
		walk->queue[walk->queued++] = next;
	}
}

static bool ends_round(const struct image *image, const struct point *point)
{
	if (point->op.kind == OP_CRITICAL)
		return !is_tentative(image, point->call.role);
	return point->op.kind >= OP_IDLE && point->op.kind != OP_AGAIN;
}

/* Whether the thread has gone from the write to another there, within one round. */
static bool writes_again(struct walk *walk)
{
	const struct point *write = walk->write;

	memset(walk->seen, 0, walk->automaton->points);
	walk->queued = 0;
	follow(walk, write, true);
	for (u32 i = 0; i < walk->queued; i++) {
		const struct point *point = &walk->automaton->point[walk->queue[i]];

		if (is_same_access(point, write) &&
		    (point->op.kind == OP_RMW || point->op.value != write->op.value))
			return true;
		if (!ends_round(walk->automaton->image, point))
			follow(walk, point, false);
	}
	return false;
}

static bool lies_in_loop(const struct automaton *a, const struct sightings *seen)
{
	struct walk walk = { a, .seen = xcalloc(a->points + 1, sizeof(bool)),
			     .queue = xcalloc(a->points + 1, sizeof(u16)) };
	bool found = false;

	for (int i = 0; i < seen->cut_writes && !found; i++) {
		int left = WRITES_TRIED * a->image->all_threads;

		for (walk.write = a->point; walk.write < a->point + a->points && left && !found;
		     walk.write++) {
			if (!is_same_access(walk.write, seen->cut_write[i]))
				continue;
			found = writes_again(&walk);
			left--;
		}
	}
	free(walk.seen);
	free(walk.queue);
	return found;
}

struct frontier {
	const struct graph *graph;
	u32 *queue;
	u32 queued;
	bool *seen;
	bool is_cut;
};

/* Take the steps from @state that start a round, or else the others. */
static void advance(struct frontier *f, u32 state, u16 starts)
{
	u32 edge;

	for_each_edge(edge, f->graph, state) {
		u32 label = f->graph->label[edge], to = f->graph->target[edge];

		if ((label & STEP_START) != starts)
			continue;
		f->is_cut |= (label & (STEP_CUT | STEP_UNSAFE)) == STEP_CUT;
		if (!f->seen[to])
			f->queue[f->queued++] = to;
		f->seen[to] = true;
	}
}

/* Whether the bound can be met with so many rounds of all threads together. */
static bool is_cut_within(const struct graph *graph, int rounds)
{
	struct frontier f = { graph, xcalloc(graph->states, sizeof(u32)), 1,
			      xcalloc(graph->states, sizeof(bool)) };

	f.seen[0] = true;
	for (u32 started = 0, done = 0; rounds >= 0 && !f.is_cut; rounds--) {
		for (; done < f.queued; done++)
			advance(&f, f.queue[done], 0);
		for (; rounds && started < done; started++)
			advance(&f, f.queue[started], STEP_START);
	}
	free(f.queue);
	free(f.seen);
	return f.is_cut;
}

static bool has_many_values(const struct location *at, const struct bounds *bounds)
{
	for (int byte = 0; byte < at->size; byte++)
		if (at->variety[byte] > bounds->values / 2)
			return true;
	return false;
}

/* After how many steps the counter is there; 0 if that is at its wrap, or beyond. */
static u64 steps_to(const struct location *at, struct threshold threshold)
{
	u64 mask = mask_of(at->size), stride = at->stride ?: 1, first = at->values.value[0];
	u64 distance = threshold.is_mask ? threshold.value : (threshold.value - first) & mask;

	if (stride > mask / 2) {
		stride = -stride & mask;
		distance = threshold.is_mask ? distance : -distance & mask;
	}
	return distance < mask / 2 ? distance / stride : 0;
}

static struct counter counter_at(const struct space *space, const struct location *at)
{
	struct counter counter = { name_of(space->image, at->address, at->size), at->address,
				   at->size, !at->irregular };
	struct threshold *list;
	int count = find_thresholds(space->image, at->address, NULL, &list);

	while (count-- && counter.is_plain) {
		u64 steps = steps_to(at, list[count]);

		counter.threshold = steps > counter.steps ? list[count].value : counter.threshold;
		counter.steps = max(counter.steps, steps);
		if (steps < NEAR)
			counter.near_steps = max_t(int, counter.near_steps, steps);
	}
	free(list);
	return counter;
}

static void find_counters(struct state_record *record, const struct space *space)
{
	const struct layout *layout = &space->automaton->layout;

	record->counter[record->counters++] = counter_at(space, space->sightings.cut_at);
	for (int i = 0; i < layout->count && record->counters < MAX_COUNTERS; i++) {
		const struct location *at = layout->location[i];

		if (at == space->sightings.cut_at || !has_many_values(at, &space->bounds))
			continue;
		record->counter[record->counters] = counter_at(space, at);
		record->counters += record->counter[record->counters].steps >= space->bounds.values;
	}
}

/* Whether the variable is compared with anything but another counter. */
static bool is_tested(const struct space *space, const struct location *at)
{
	const struct layout *layout = &space->automaton->layout;
	const u8 *peers[MAX_LOCATIONS + 1] = {};
	struct threshold *list;
	bool found = false;

	for (int i = 0, count = 0; i < layout->count; i++)
		if (layout->location[i] != at &&
		    has_many_values(layout->location[i], &space->bounds))
			peers[count++] = layout->location[i]->address;
	for (int i = find_thresholds(space->image, at->address, peers, &list); i--;)
		found |= !list[i].is_mask;
	free(list);
	return found;
}

static bool has_threshold(const struct space *space)
{
	for (int i = 0; i < space->sightings.cut_writes; i++)
		if (is_tested(space, space->sightings.cut_write[i]->location))
			return true;
	return false;
}

/* The most sweeps for which a fair schedule can keep all threads from passing. */
static u32 longest_stall(const struct graph *graph)
{
	u32 longest = 0, sweeps[SIDES];
	u64 actors = 0;
	int threads = graph->space->image->threads, count;

	for (u32 id = 0; id < graph->facts.count; id++)
		actors |= ((const struct facts *)interned(&graph->facts, id))->required;
	count = fls64(actors);
	if (graph->space->symmetric)
		count = DIV_ROUND_UP(count, threads) * threads;
	for (int thread = 0; thread < distinct_threads(graph); thread++) {
		struct components stalls;

		find_components(&stalls, graph, without_passes(graph, thread), -1);
		if (stalls.partial)
			longest = UINT8_MAX;
		else
			count_sweeps(graph, &stalls, count, sweeps);
		for (int side = 0; side < SIDES && !stalls.partial; side++)
			longest = max(longest, sweeps[side]);
		components_free(&stalls);
	}
	return longest;
}

struct state_record record_of_search(const struct graph *graph)
{
	const struct space *space = graph->space;
	struct state_record record = { graph->stopped_by, space->bounds, space->sightings,
				       .count = graph->states, .memory = graph->memory };

	if (!space->sightings.cut_at)
		return record;
	find_counters(&record, space);
	record.cut_in_wait =
		!graph->stopped_by && lies_in_loop(space->automaton, &space->sightings) &&
		is_cut_within(graph, max(space->bounds.values / 2, space->image->threads));
	if (record.cut_in_wait)
		record.stall_sweeps = has_threshold(space) ? UINT8_MAX : longest_stall(graph);
	return record;
}

bool shows_end_of_waits(const struct state_record *wide, const struct state_record *narrow)
{
	return narrow->cut_in_wait && narrow->bounds.model == wide->bounds.model &&
	       2 * narrow->bounds.values <= wide->bounds.values && wide->stall_sweeps < UINT8_MAX &&
	       wide->stall_sweeps <= narrow->stall_sweeps;
}
