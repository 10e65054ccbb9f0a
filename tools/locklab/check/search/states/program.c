// SPDX-License-Identifier: GPL-2.0
/*
 * The steps of threads over shared memory. A step is one operation that other
 * threads can notice, with the local operations around it.
 */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "check/run/program.h"
#include "check/search/races.h"
#include "check/search/states/graph.h"
#include "check/search/states/orbits.h"
#include "check/search/states/patience.h"
#include "check/search/states/program.h"
#include "check/search/states/usage.h"

/* Local operations in one step at most. A thread that makes more just takes another. */
#define MAX_CHAIN 1024

/* With fewer threads to renumber, that costs more than it saves. */
#define LEAST_ALIKE 3

/* A kind's own bytes and its judge may know the threads by their numbers. */
static bool may_be_symmetric(const struct space *space)
{
	const struct image *image = space->image;

	return can_be_alike(space->kind, image) && !space->kind->state_size &&
	       !space->kind->judge && !space->bounds.unreduced &&
	       !space->automaton->states_differ &&
	       (!space->bounds.threads || space->bounds.threads == image->threads) &&
	       image->threads - space->follows_first >= LEAST_ALIKE && !is_void(space->automaton);
}

static size_t begin(struct space *space)
{
	const struct layout *layout = &space->automaton->layout;
	struct program *program = xcalloc(1, sizeof(*program));

	space->own = program;
	/* A program has few values, and many ways that it would go with others. */
	automaton_prepare(space->automaton, is_program(space->image) ? 0 : space->bounds.values);
	space->symmetric = may_be_symmetric(space);
	if (space->symmetric)
		program->orbits = orbits_create(space->automaton);
	program->model = space->bounds.model == LOCKLAB_SC ? &sc_model : &tso_model;
	program->own_offset = sizeof(struct state) + space->image->all_threads * sizeof(u16) +
			      (layout->slots << layout->wide);
	if (space->automaton->asks_patience || has_tries(space->image)) {
		program->patience_offset = program->own_offset;
		program->own_offset += space->image->all_threads;
	}
	intern(&program->pendings, "", 0);
	return round_up(program->own_offset + (space->kind->state_size ?
						       space->kind->state_size(space->image) :
						       0),
			sizeof(u64));
}

static void end(struct space *space)
{
	struct program *program = space->own;

	orbits_destroy(program->orbits);
	intern_clear(&program->pendings);
	free(program);
}

static void initial(struct space *space, void *bytes)
{
	const struct layout *layout = &space->automaton->layout;
	struct program *program = space->own;
	struct state *state = bytes;

	for (int i = 0; i < layout->count; i++) {
		const struct location *at = layout->location[i];

		if (at->size && at->slot >= 0 && at->slot < MAX_SLOTS)
			program->written[at->slot] = at->values.value[0];
	}
	for (int thread = 0; thread < space->image->all_threads; thread++) {
		program->replayed[thread] = first_node(space->automaton, thread);
		state->at[thread] = first_point(space->automaton, thread);
	}
}

/* The memory has an actor for each thread. A doorway lasts until its stores are visible. */
static void add_buffers(const struct space *space, u32 pending, struct facts *facts)
{
	const struct program *program = space->own;
	const u16 *store = interned(&program->pendings, pending);

	for (size_t i = 0; i < interned_size(&program->pendings, pending) / sizeof(*store); i++) {
		const struct point *point = &space->automaton->point[store[i]];
		u64 actor = 1ULL << (space->image->all_threads + point->cpu);

		facts->enabled |= actor;
		facts->required |= actor;
		if (point->call.entry == CALL_ENTER && !point->past_doorway)
			facts->queued &= ~(1U << point->call.thread);
	}
}

/* A try has no place in the queue, and a tentative reader has its place from the start. */
static void add_side(const struct space *space, const struct point *point, struct facts *facts)
{
	u8 bit = 1 << point->call.thread;

	if (only_reads(space->kind, point->call.role))
		facts->readers |= bit;
	if (is_tentative(space->image, point->call.role)) {
		facts->started |= bit;
		facts->queued |= bit;
	}
	if (is_trying(space->image, &point->call)) {
		facts->trying |= bit;
		facts->queued &= ~bit;
	}
	if (point->op.kind == OP_CRITICAL && has_tries(space->image))
		facts->inside |= bit;
}

static bool process_lives(const struct space *space, const struct state *state)
{
	struct census census = {};

	for (int thread = 0; thread < space->image->all_threads; thread++)
		count_thread(&census, &space->automaton->point[state->at[thread]].op);
	return lives(census);
}

/* A handler starts where its thread allows, and never has to. The thread waits for its return. */
static void add_handlers(const struct space *space, const struct state *state, struct facts *facts)
{
	for (int cpu = 0; cpu < space->image->cpus; cpu++) {
		u64 handler = BIT_ULL(partner_of(space->image, cpu));

		if (facts->busy & handler) {
			facts->enabled &= ~BIT_ULL(cpu);
			facts->required &= ~BIT_ULL(cpu);
			facts->trying &= ~BIT(cpu);
		} else if (!space->automaton->point[state->at[cpu]].interruptible) {
			facts->enabled &= ~handler;
		}
	}
}

static void facts(const struct space *space, const void *bytes, struct facts *facts)
{
	const struct program *program = space->own;
	const struct state *state = bytes;

	for (int thread = 0; thread < space->image->all_threads; thread++) {
		const struct point *point = &space->automaton->point[state->at[thread]];
		u64 bit = 1ULL << thread;

		if (point->op.kind == OP_DONE ||
		    (space->bounds.threads &&
		     !is_among(space->image, thread, space->bounds.threads)))
			continue;
		facts->enabled |= bit;
		if (point->op.kind != OP_IDLE || space->kind->all_take_part)
			facts->required |= bit;
		if (point->op.kind == OP_IDLE || thread >= space->image->threads ||
		    is_program(space->image))
			continue;
		facts->busy |= bit;
		if (point->call.entry != CALL_EXIT)
			facts->started |= bit;
		if (point->past_doorway)
			facts->queued |= bit;
		if (space->image->protocol->sides)
			add_side(space, point, facts);
	}
	add_handlers(space, state, facts);
	if (is_program(space->image) && process_lives(space, state))
		facts->busy = PROCESS_LIVES;
	if (state->pending)
		add_buffers(space, state->pending, facts);
	if (program->patience_offset)
		add_patience(space, bytes + program->patience_offset, facts);
}

static const struct frame *replayed_frame(const struct move *move, int thread)
{
	const struct program *program = move->space->own;

	return frame_of(move->space->automaton, program->replayed[thread]);
}

static void note_write(struct program *program, const struct point *point, int answer)
{
	const struct window *window = point->window;
	u64 new, *whole;

	if (!window || !op_writes(&point->op, window->answers.value[answer], &new))
		return;
	whole = &program->written[point->location->slot];
	*whole = with_part(window, *whole, new);
}

/* Run the code itself once more, and see that it does what the tables say. */
static void replay(struct move *move, int answer)
{
	struct automaton *a = move->space->automaton;
	struct program *program = move->space->own;
	struct witness *w = move->step->witness;
	int thread = move->memory.thread;
	const struct frame *frame;
	struct op op;

	note_write(program, move->memory.point, answer);
	frame = replayed_frame(move, thread);
	array_append(w->beat, w->beats,
		     (struct beat){ thread, frame->op.kind, frame->site, answer });
	program->replayed[thread] = run_node(a, program->replayed[thread], answer);
	frame = replayed_frame(move, thread);
	op = op_as_made(a, frame);
	if (memcmp(&op, &point_at(move, thread)->op, sizeof(op)))
		fail(STATUS_CANNOT,
		     "%s did something else when a trace was replayed; it may depend on nothing but its state",
		     a->image->algorithm->name);
}

static struct place replayed_place(const struct move *move, int thread)
{
	const struct frame *frame = replayed_frame(move, thread);

	return place_of(frame);
}

static bool is_interrupted(const struct move *move, int thread)
{
	const struct image *image = move->space->image;

	return thread < image->cpus &&
	       point_at(move, partner_of(image, thread))->op.kind != OP_IDLE;
}

/* Two conflicting accesses that could both be next, one of them plain, mean nothing in C. */
static void look_for_race(struct move *move)
{
	const struct automaton *a = move->space->automaton;
	const struct point *own = move->memory.point;
	int me = move->memory.thread;

	for (int thread = 0; thread < move->space->image->all_threads; thread++) {
		const struct point *other = point_at(move, thread);

		if (other->cpu == own->cpu || other->location != own->location ||
		    !overlap(&own->op, &other->op) || (!own->op.plain && !other->op.plain) ||
		    (own->op.kind == OP_LOAD && other->op.kind == OP_LOAD) ||
		    is_interrupted(move, thread))
			continue;
		if (excuse_race(a->image, frame_of(a, a->class[own->class].node),
				frame_of(a, a->class[other->class].node)))
			continue;
		move->step->label |= a->image->races == RACES_FAIL ? STEP_UNSAFE : STEP_ERROR;
		/* The wait that a compiler may make of it is not among the states. */
		move->space->sightings.truncated |= own->op.liftable || other->op.liftable;
		if (move->step->witness)
			tell_race(move->step->witness, move->space->image,
				  &(struct act){ me, .op = own->op,
						 .place = replayed_place(move, me) },
				  &(struct act){ thread, .op = other->op,
						 .place = replayed_place(move, thread) });
	}
}

/* A failed assertion ends its thread, and so hides whatever could follow. */
static void report_error(struct move *move)
{
	const struct image *image = move->space->image;

	if (is_unsafe(image, move->memory.point->op.what)) {
		move->step->label |= STEP_UNSAFE | STEP_CUT;
		move->space->sightings.truncated = true;
	} else {
		move->step->label |= STEP_ERROR;
	}
	if (move->step->witness)
		witness_error(move->step->witness, image,
			      replayed_frame(move, move->memory.thread));
}

/* Returns the answer to the operation, or -1 if a bound forbids it. */
static int execute(struct move *move, const struct memory_model *model)
{
	struct memory *m = &move->memory;
	const struct point *point = m->point;

	if (point->op.kind == OP_IMPATIENT) {
		bool answer = answer_question(move);

		if (m->witness)
			tell_answer(m->witness, m->thread, &point->op, point->site, answer);
		return answer;
	}
	if (point->op.kind > OP_FENCE)
		return use_algorithm(move);
	if (unlikely(m->witness))
		m->place = replayed_place(move, m->thread);
	if (point->op.kind == OP_FENCE) {
		if (m->witness)
			witness_op(m->witness, m->thread, &point->op, point->site, m->place, 0);
		return fence_of(&point->op) & DRAINING_FENCES && model->fence ? model->fence(m) : 0;
	}
	if (unlikely(can_race(point->location)))
		look_for_race(move);
	return model->access(m);
}

/* A first write that nobody else can see ends a doorway only with the next access that they can. */
static bool is_private_at_doorway(const struct memory *m)
{
	const struct point *point = m->point;

	return (!point->past_doorway || m->queued_unseen) && point->call.entry == CALL_ENTER &&
	       !m->automaton->marks_doorway && !point->op.plain &&
	       (point->op.kind == OP_STORE || point->op.kind == OP_RMW) && !point->op.sliced &&
	       is_private(point->location);
}

static bool is_visible(const struct memory *m, const struct memory_model *model)
{
	const struct op *op = &m->point->op;

	if (op->kind == OP_FENCE)
		return fence_of(op) & DRAINING_FENCES && model->fence && !model->fence_is_local(m);
	return !m->point->local && op->kind < OP_IDLE;
}

/*
 * No other thread can tell when these happen, but the thread's own buffer or clock may move next.
 */
static bool may_end_step(const struct move *move, const struct memory_model *model)
{
	const struct memory *m = &move->memory;

	if (m->point->op.kind == OP_IMPATIENT)
		return move->step->depth < MAX_CHOICES;
	return m->point->op.kind == OP_STORE && !m->point->interruptible && model->store_is_local &&
	       model->store_is_local(m);
}

/* Whether the step ends before the operation at hand. */
static bool must_pause(const struct move *move, const struct memory_model *model, bool was_visible)
{
	const struct point *point = move->memory.point;

	if (point->op.kind >= OP_IDLE && point->op.kind != OP_RESTART)
		return true;
	/* The lock of a queue is the model's own, so nobody may be seen to wait for it. */
	if (has_queue_locked(&point->op))
		return move->step->depth == MAX_CHOICES;
	if (is_private_at_doorway(&move->memory))
		return was_visible;
	if (!is_visible(&move->memory, model))
		return false;
	/* A plain access waits its turn in the open, where another thread can race with it. */
	if (point->op.plain && can_race(point->location) &&
	    (model == &sc_model || move->space->image->races != RACES_WARN))
		return true;
	return was_visible && (move->space->bounds.unreduced || !may_end_step(move, model));
}

/*
 * What a round leaves behind in a queue node would tell states apart that have the same future. If
 * only its thread reads a variable, and writes it first, any value will do: so it gets its first.
 * That waits for the end of the round, so that no turn of a wait seems to change memory by it.
 */
static void forget_dead_values(struct memory *m)
{
	int slot;

	for_each_member(slot, m->point->dead)
		put_number(&m->automaton->layout, m->value, slot, 0);
}

static bool run_thread(struct move *move, const struct memory_model *model)
{
	struct memory *m = &move->memory;
	struct automaton *a = m->automaton;
	u16 *at = &move->at[m->thread], anchor = *at;
	bool was_visible = false;

	m->point = &a->point[*at];
	for (int count = 1;; count++) {
		const struct point *before = m->point;
		int answer;

		/* What a barrier lets out of the buffer could have left it before the step. */
		was_visible |= before->op.kind != OP_FENCE && before->op.kind != OP_MASK &&
			       is_visible(m, model) && !is_private_at_doorway(m);
		answer = execute(move, model);
		if (answer < 0) {
			move->step->label |= STEP_CUT;
			return !is_void(a);
		}
		*at = next_point(a, *at, answer);
		if (*at == NO_POINT)
			return false;
		if (m->witness)
			replay(move, answer);
		m->point = &a->point[*at];
		if (unlikely(m->point->op.kind == OP_ERROR)) {
			report_error(move);
			return true;
		}
		if (m->point->call.entry == CALL_DIRECT)
			end_call(move, before);
		if (m->point->op.kind == OP_IDLE && !m->bounds->unreduced)
			forget_dead_values(m);
		m->queued_unseen |= m->point->past_doorway && !before->past_doorway;
		m->queued_unseen &= !was_visible;
		/* From the mark on a thread can be overtaken, though it has shown nothing yet. */
		if (m->queued_unseen && a->marks_doorway && !has_queue_locked(&m->point->op))
			return true;
		if (unlikely(a->image->cpus) && before->call.masked && !m->point->call.masked)
			return true;
		/* The anchor finds a loop of local operations, in Brent's way. */
		if (must_pause(move, model, was_visible) || *at == anchor || count == MAX_CHAIN)
			return true;
		if (is_power_of_2(count))
			anchor = *at;
	}
}

static bool take_step(struct space *space, struct step *step)
{
	int actor = step->label & ACTOR, threads = space->image->all_threads;
	struct program *program = space->own;
	struct state *state = step->state;
	struct move move;
	struct memory *m = &move.memory;

	move.step = step;
	move.space = space;
	move.at = state->at;
	move.own = (u8 *)state + program->own_offset;
	memset(m, 0, offsetof(struct memory, pending));
	m->automaton = space->automaton;
	m->bounds = &space->bounds;
	m->sightings = &space->sightings;
	m->witness = step->witness;
	m->thread = actor < threads ? actor : actor - threads;
	m->cpu = cpu_of(space->image, m->thread);
	m->value = state->at + threads;
	move.patience = program->patience_offset ? (u8 *)state + program->patience_offset : NULL;
	if (actor >= first_clock(space->image)) {
		move.patience[actor - first_clock(space->image)] = RUN_OUT;
		return true;
	}
	if (state->pending) {
		m->count = interned_size(&program->pendings, state->pending) / sizeof(u16);
		memcpy(m->pending, interned(&program->pendings, state->pending),
		       m->count * sizeof(u16));
	}

	if (actor < threads && !run_thread(&move, program->model))
		return false;
	if (actor >= threads && program->model->catch_up(m) < 0)
		step->label |= STEP_CUT;
	if (step->label & STEP_CUT)
		return program->orbits ? check_cut(program->orbits, m) : !is_void(space->automaton);
	if (m->changed)
		step->label |= STEP_WRITES;
	if (m->dirty)
		state->pending = m->count ? intern(&program->pendings, m->pending,
						   m->count * sizeof(u16)) :
					    0;
	return true;
}

/* Late rounds are run by thread 0, so it is that one's counter which is said to be cut off. */
static bool step_and_compare(struct space *space, struct step *step)
{
	const struct program *program = space->own;
	struct sightings *seen = &space->sightings;

	if (!program->orbits)
		return take_step(space, step);
	if (is_void(space->automaton) || !take_step(space, step) ||
	    !check_transitions(program->orbits))
		return false;
	if (step->label & STEP_CUT && seen->cut_at)
		seen->cut_at = first_in_orbit(program->orbits, seen->cut_at);
	return true;
}

/* Executions can go further than the states have, and read what is dead in those. */
void take_outset(struct outset *outset, const struct space *space, const void *bytes)
{
	const struct program *program = space->own;
	const struct layout *layout = &space->automaton->layout;

	for (int thread = 0; thread < space->image->all_threads; thread++) {
		const struct frame *frame = frame_of(space->automaton, program->replayed[thread]);

		outset->frame[thread] = memcpy(xrealloc(NULL, frame_size(frame)), frame,
					       frame_size(frame));
		if (thread < space->image->threads)
			outset->round[thread] =
				space->kind->lead ?
					space->kind->lead(bytes + program->own_offset, thread) :
					frame->op.kind != OP_IDLE;
	}
	for (int i = 0; i < layout->count; i++) {
		const struct location *at = layout->location[i];

		if (at->size && at->slot >= 0)
			array_append(outset->store, outset->stores,
				     (struct op){ OP_STORE, at->size, .address = at->address,
						  .value = program->written[at->slot] });
	}
}

bool differs_in_memory_alone(const struct space *space, const void *state, const void *other,
			     size_t size)
{
	const struct layout *layout = &space->automaton->layout;
	size_t values = sizeof(struct state) + space->image->all_threads * sizeof(u16);
	size_t rest = values + (layout->slots << layout->wide);

	return !memcmp(state, other, values) &&
	       memcmp(state + values, other + values, rest - values) &&
	       !memcmp(state + rest, other + rest, size - rest);
}

bool all_loop_for_ever(const struct space *space, const void *bytes)
{
	const struct automaton *a = space->automaton;
	const struct state *state = bytes;

	for (int thread = 0; thread < space->image->all_threads; thread++)
		if (may_end(a->image,
			    frame_of(a, a->class[a->point[state->at[thread]].class].node)))
			return false;
	return true;
}

static size_t memory(const struct space *space)
{
	const struct program *program = space->own;

	return intern_memory(&program->pendings) + intern_memory(&space->automaton->frames);
}

const struct system program_system = {
	.begin = begin,
	.end = end,
	.initial = initial,
	.facts = facts,
	.step = step_and_compare,
	.memory = memory,
	.make_canonical = make_canonical,
	.renumber = renumber_threads,
};
