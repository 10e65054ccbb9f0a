// SPDX-License-Identifier: GPL-2.0
/*
 * Slicing. A value matters if it can reach an address, a compare-and-swap, a call, a result, or a
 * branch that matters. A branch matters if, before its ways join, there is a barrier, a call, a
 * failure, a loop that may not end, or a choice of a value that matters.
 *
 * What does not matter cannot change what any thread does with what does. So it may have any value,
 * and where it would have many, as a statistic or a seed, it gets 0. Its accesses are still made.
 */
#include <stdlib.h>

#include "check/run/thread.h"

/* The flags are for each value. @seen has a stamp for each statement. */
struct analysis {
	struct influences *graph;
	unsigned int how;
	bool *matters;
	bool *noisy;
	bool *sliced;
	bool *ends_loop;
	u32 *seen;
	u32 stamp;
	u32 *region;
	u32 length;
	bool mask_matters;
};

static void need(struct analysis *a, const struct statement *s, u32 operand)
{
	if (!(operand & CONSTANT))
		a->matters[s->registers + operand] = true;
}

static bool is_swap(const struct instruction *at)
{
	return at->opcode == DO_UPDATE && at->what == LOCKLAB_CMPXCHG;
}

static void note_needs(struct analysis *a, u32 number)
{
	const struct statement *s = &a->graph->statement[number];
	const struct instruction *at = s->at;

	if (divides(at))
		need(a, s, at->operand[1]);
	if (at->opcode <= DO_JUMP || at->opcode == DO_BRANCH || at->opcode == DO_DEPEND ||
	    at->opcode == DO_MASK)
		return;
	need(a, s, at->operand[0]);
	if (is_single_access(at) && !is_swap(at))
		return;
	for (u32 i = 1; i < operands_of(&s->object->lowered, at); i++)
		need(a, s, operand_of(&s->object->lowered, at, i));
	if (is_noise(called_model(s)))
		a->noisy[class_of(a->graph, number)] = true;
	else if (at->opcode != DO_FILL && at->opcode != DO_COPY)
		a->matters[class_of(a->graph, number)] = true;
}

/* An isb is often a pause. To leave one out can only allow more. */
static bool takes_steps(const struct statement *s)
{
	return s->at->opcode > DO_BRANCH && !only_computes(called_model(s)) &&
	       (s->at->opcode != DO_FENCE || s->at->what != FENCE_ISB);
}

/* An index that leaves its array is an error, and is looked for again like a race. */
static bool has_effect(struct analysis *a, u32 number)
{
	const struct statement *s = &a->graph->statement[number];
	const struct instruction *at = s->at;

	if (at->opcode == DO_MERGE || at->opcode == DO_LOAD)
		return is_set(a->matters, s, at->result);
	if (is_single_access(at) || at->opcode == DO_COPY || at->opcode == DO_FILL ||
	    is_noise(called_model(s)))
		return a->matters[class_of(a->graph, number)];
	if (at->opcode == DO_FAIL)
		return at->what != ERROR_BOUNDS;
	if (at->opcode == DO_JUMP)
		return at->endless;
	if (at->opcode == DO_MASK)
		return a->mask_matters;
	if (divides(at))
		return !(at->operand[1] & CONSTANT);
	return at->opcode == DO_DOORWAY || takes_steps(s);
}

static void visit(struct analysis *a, u32 number)
{
	if (a->seen[number] != a->stamp)
		a->region[a->length++] = number;
	a->seen[number] = a->stamp;
}

/* Leave in &analysis.region all between the branch and its join, unless that has an effect. */
static bool is_idle_branch(struct analysis *a, u32 branch)
{
	const struct statement *s = &a->graph->statement[branch];
	u32 base = branch - (s->at - s->object->lowered.instruction);
	u32 first = base + s->callee->routine->first;
	const struct station *station = &stations_of(s->callee)[branch - first];

	if (!station->decides || station->join == s->callee->routine->length)
		return false;
	a->length = 0;
	a->seen[first + station->join] = ++a->stamp;
	visit(a, branch);
	for (u32 done = 0; done < a->length; done++) {
		const struct instruction *at = a->graph->statement[a->region[done]].at;

		if (has_effect(a, a->region[done]))
			return false;
		for (int way = 0; way < 2 && at->target[way] != ABSENT; way++)
			visit(a, base + at->target[way]);
		if (at->target[0] == ABSENT && at->opcode != DO_FAIL)
			visit(a, a->region[done] + 1);
	}
	return true;
}

static u8 fate_of_region(const struct analysis *a)
{
	u8 fate = FATE_SLICED;

	for (u32 i = 0; i < a->length; i++) {
		const struct statement *s = &a->graph->statement[a->region[i]];
		const struct instruction *at = s->at;

		if (at->opcode == DO_WAIT)
			fate |= FATE_PAUSES;
		if (takes_steps(s))
			fate |= FATE_ASKS;
		if (is_single_access(at) &&
		    (at->order != LOCKLAB_RELAXED || at->opcode == DO_UPDATE))
			fate |= FATE_ORDERS;
	}
	return fate;
}

static bool is_free_branch(struct analysis *a, u32 number)
{
	const struct statement *s = &a->graph->statement[number];

	return s->at->opcode == DO_BRANCH && !(s->at->operand[0] & CONSTANT) &&
	       !is_set(a->matters, s, s->at->operand[0]);
}

static bool gives_mask(const struct instruction *at)
{
	return at->opcode == DO_MASK || (at->opcode == DO_SENSE && at->what == CPU_IS_MASKED);
}

/* Without handlers, the mask matters only once an answer about it does. Gives whether more does. */
static bool follow_mask(struct analysis *a)
{
	const struct statement *first = a->graph->statement, *end = first + a->graph->statements;
	bool before = a->mask_matters;

	for (const struct statement *s = first; s < end; s++)
		a->mask_matters |= gives_mask(s->at) && is_set(a->matters, s, s->at->result);
	for (const struct statement *s = first; s < end; s++)
		if (s->at->opcode == DO_MASK && a->mask_matters)
			need(a, s, s->at->operand[0]);
	return a->mask_matters != before;
}

static void find_what_matters(struct analysis *a)
{
	for (u32 i = 0; i < a->graph->statements; i++)
		note_needs(a, i);
	follow_mask(a);
	for (bool grown = true; grown;) {
		spread_flags(a->graph, a->matters, true);
		grown = follow_mask(a);
		for (u32 i = 0; i < a->graph->statements; i++) {
			const struct statement *s = &a->graph->statement[i];

			if (!is_free_branch(a, i) ||
			    (is_idle_branch(a, i) &&
			     !(a->how & SLICE_EXACTLY && fate_of_region(a) & FATE_ASKS)))
				continue;
			need(a, s, s->at->operand[0]);
			grown = true;
		}
	}
}

static bool adds(const struct statement *s)
{
	u32 amount = s->at->operand[1];

	return s->at->opcode == DO_UPDATE && s->at->what == LOCKLAB_ADD &&
	       (!(amount & CONSTANT) || s->object->lowered.constant[amount - CONSTANT].bits);
}

/* Of what does not matter, keep what follows from noise, from a sum in memory, or from a cycle. */
static void find_what_varies(struct analysis *a)
{
	const struct influences *graph = a->graph;
	bool *fed = xcalloc(graph->values, sizeof(*fed));

	for (u32 i = 0; i < graph->values; i++)
		a->sliced[i] = !a->matters[i] && !(a->how & SLICE_NOTHING);
	for (bool shrunk = true; shrunk;) {
		memcpy(fed, a->noisy, graph->values * sizeof(*fed));
		for (u32 i = 0; i < graph->statements; i++)
			fed[class_of(a->graph, i)] |= adds(&graph->statement[i]);
		for (u32 i = 0; i < graph->edges; i++)
			fed[graph->edge[i].to] |= a->sliced[graph->edge[i].from];
		shrunk = false;
		for (u32 i = 0; i < graph->values; i++) {
			shrunk |= a->sliced[i] && !fed[i];
			a->sliced[i] &= fed[i];
		}
	}
	free(fed);
}

/* Whether that way of the branch comes to its join without a step, and without another branch. */
static bool is_bypass(const struct statement *s, bool way)
{
	const struct instruction *code = s->object->lowered.instruction, *at;
	u32 first = s->callee->routine->first;
	u32 join = first + stations_of(s->callee)[s->at - code - first].join;

	for (at = &code[s->at->target[way]]; at != &code[join] && at->opcode < FIRST_SUSPENDING;)
		at = at->opcode == DO_JUMP ? &code[at->target[0]] : at + 1;
	return at == &code[join];
}

static u8 fate_of_branch(const struct analysis *a, const struct statement *s)
{
	u8 fate = fate_of_region(a);

	if (!(a->how & SLICE_ORDERLY && fate & FATE_ORDERS) || s->at->leaves ||
	    is_bypass(s, false) == is_bypass(s, true))
		return fate;
	return FATE_SLICED | (is_bypass(s, s->at->what) ? FATE_OTHER_WAY : 0);
}

static void decide_branch(struct analysis *a, u8 *fate, u32 number)
{
	const struct statement *s = &a->graph->statement[number];

	if (is_set(a->sliced, s, s->at->operand[0]) && is_idle_branch(a, number)) {
		fate[number] |= fate_of_branch(a, s);
		for (u32 i = 1; i < a->length; i++)
			fate[a->region[i]] |= FATE_GUARDED;
	} else if (s->is_deadline) {
		fate[number] |= FATE_DEADLINE;
		a->ends_loop[s->registers + s->at->operand[0]] = true;
	}
}

static void decide(struct analysis *a, struct slicer *slicer)
{
	slicer->noise_matters = false;
	for (u32 i = 0; i < a->graph->statements; i++) {
		const struct statement *s = &a->graph->statement[i];
		bool is_source = is_noise(called_model(s));
		bool sliced = is_single_access(s->at) || is_source ?
				      a->sliced[class_of(a->graph, i)] :
				      s->at->opcode < DO_JUMP &&
					      is_set(a->sliced, s, s->at->result);

		slicer->fate[i] |= sliced ? FATE_SLICED : 0;
		slicer->noise_matters |= is_source && !sliced;
		if (s->at->opcode == DO_BRANCH)
			decide_branch(a, slicer->fate, i);
	}
	spread_flags(a->graph, a->ends_loop, true);
	for (u32 i = 0; i < a->graph->statements; i++)
		if (a->ends_loop[class_of(a->graph, i)] &&
		    is_noise(called_model(&a->graph->statement[i])))
			slicer->fate[i] |= FATE_DEADLINE;
}

void slice(const struct image *image)
{
	struct slicer *slicer = image->slicer;
	u32 values = slicer->graph.values, statements = slicer->graph.statements;
	bool *flags = xcalloc(4 * values + 1, sizeof(*flags));
	struct analysis a = { &slicer->graph,
			      slicer->how,
			      flags,
			      flags + values,
			      flags + 2 * values,
			      flags + 3 * values,
			      .seen = xcalloc(statements + 1, sizeof(u32)),
			      .region = xcalloc(statements + 1, sizeof(u32)),
			      .mask_matters = image->cpus };
	u8 *before = slicer->fate;

	slicer->fate = xcalloc(statements + 1, sizeof(*slicer->fate));
	draw_edges(a.graph);
	find_what_matters(&a);
	spread_flags(a.graph, a.noisy, false);
	find_what_varies(&a);
	decide(&a, slicer);
	if (slicer->noise_matters)
		find_timed_tests(a.graph, slicer->fate);
	image->storage->lessons += before && memcmp(before, slicer->fate, statements);
	free(before);
	free(flags);
	free(a.seen);
	free(a.region);
}

void begin_slicing(struct image *image, unsigned int how)
{
	if (image->slicer && image->slicer->how == how)
		return;
	if (!image->slicer) {
		image->slicer = xcalloc(1, sizeof(*image->slicer));
		influences_open(&image->slicer->graph, image);
	}
	image->slicer->how = how;
	image->storage->lessons++;
	slice(image);
}

void end_slicing(struct image *image)
{
	if (!image->slicer)
		return;
	influences_close(&image->slicer->graph);
	free(image->slicer->fate);
	free(image->slicer);
	image->slicer = NULL;
}

void learn_access(const struct image *image, u32 statement, u64 address, u64 size)
{
	image->slicer->graph.statement[statement].is_run = true;
	if (note_access(&image->slicer->graph, statement, address, size))
		slice(image);
}

bool is_guarded(const struct image *image, struct place place)
{
	const struct influences *graph = &image->slicer->graph;

	for (u32 i = 0; i < graph->statements; i++) {
		const struct statement *s = &graph->statement[i];
		const struct place *own = &s->object->spot[s->at->origin].place;

		if (image->slicer->fate[i] & FATE_GUARDED && own->file == place.file &&
		    own->line == place.line)
			return true;
	}
	return false;
}
