// SPDX-License-Identifier: GPL-2.0
/*
 * The steps of threads over shared memory. A step is one operation that other
 * lanes can notice, with the local operations around it.
 */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/log2.h>

#include "check/search/kind.h"
#include "check/search/races.h"

/* Local operations in one step at most. A thread that makes more just takes another. */
#define MAX_CHAIN 1024

/* @pending numbers the stores in the buffers. The slots' values and the kind's bytes come last. */
struct state {
	u32 pending;
	u16 at[];
};

/* @replayed is, in a replay, the very frame that each lane's code has produced. */
struct program {
	const struct memory_model *model;
	size_t own_offset;
	struct intern pendings;
	u32 replayed[MAX_LANES];
};

static size_t begin(struct space *space)
{
	const struct layout *layout = &space->automaton->layout;
	struct program *program = xcalloc(1, sizeof(*program));

	space->own = program;
	automaton_prepare(space->automaton, space->bounds.values);
	program->model = space->bounds.model == LOCKLAB_SC ? &sc_model : &tso_model;
	program->own_offset = sizeof(struct state) + space->image->lanes * sizeof(u16) +
			      (layout->slots << layout->wide);
	intern(&program->pendings, "", 0);
	return round_up(program->own_offset + (space->kind->state_size ?
						       space->kind->state_size(space->image) :
						       0),
			sizeof(u64));
}

static void end(struct space *space)
{
	struct program *program = space->own;

	intern_clear(&program->pendings);
	free(program);
}

static void initial(struct space *space, void *bytes)
{
	struct program *program = space->own;
	struct state *state = bytes;

	for (int lane = 0; lane < space->image->lanes; lane++) {
		program->replayed[lane] = first_node(space->automaton, lane);
		state->at[lane] = first_point(space->automaton, lane);
	}
}

/* The memory has an actor for each lane. A doorway lasts until its stores are visible. */
static void add_buffers(const struct space *space, u32 pending, struct facts *facts)
{
	const struct program *program = space->own;
	const u16 *store = interned(&program->pendings, pending);

	for (size_t i = 0; i < interned_size(&program->pendings, pending) / sizeof(*store); i++) {
		const struct point *point = &space->automaton->point[store[i]];
		u64 actor = 1ULL << (space->image->lanes + point->call.lane);

		facts->enabled |= actor;
		facts->required |= actor;
		if (point->call.entry == CALL_ENTER && !point->past_doorway)
			facts->queued &= ~(1U << point->call.lane);
	}
}

static void facts(const struct space *space, const void *bytes, struct facts *facts)
{
	const struct state *state = bytes;

	for (int lane = 0; lane < space->image->lanes; lane++) {
		const struct point *point = &space->automaton->point[state->at[lane]];
		u64 bit = 1ULL << lane;

		if (point->op.kind == OP_DONE)
			continue;
		facts->enabled |= bit;
		if (point->op.kind != OP_IDLE || space->kind->all_take_part)
			facts->required |= bit;
		if (point->op.kind == OP_IDLE || lane >= space->image->threads)
			continue;
		facts->busy |= bit;
		if (point->call.entry != CALL_EXIT)
			facts->started |= bit;
		if (point->past_doorway)
			facts->queued |= bit;
	}
	if (state->pending)
		add_buffers(space, state->pending, facts);
}

static const struct frame *replayed_frame(const struct move *move, int lane)
{
	const struct program *program = move->space->own;

	return frame_of(move->space->automaton, program->replayed[lane]);
}

/* Run the code itself once more, and see that it does what the tables say. */
static void replay(struct move *move, int answer)
{
	struct automaton *a = move->space->automaton;
	struct program *program = move->space->own;
	int lane = move->memory.lane;
	const struct frame *frame;
	struct op op;

	program->replayed[lane] = run_node(a, program->replayed[lane], answer);
	frame = replayed_frame(move, lane);
	op = frame->op;
	if (op.kind <= OP_FENCE)
		amend(&op, frame->site, &a->amendments);
	if (memcmp(&op, &point_at(move, lane)->op, sizeof(op)))
		fail(STATUS_CANNOT,
		     "%s did something else when a trace was replayed; it may depend on nothing but its state",
		     a->image->algorithm->name);
}

static struct place replayed_place(const struct move *move, int lane)
{
	const struct frame *frame = replayed_frame(move, lane);

	return place_at(move->space->image, frame->site, frame->pc);
}

/* Two conflicting accesses that could both be next, one of them plain, mean nothing in C. */
static void look_for_race(struct move *move)
{
	const struct point *own = move->memory.point;
	int me = move->memory.lane;

	for (int lane = 0; lane < move->space->image->lanes; lane++) {
		const struct point *other = point_at(move, lane);

		if (lane == me || other->location != own->location ||
		    !overlap(&own->op, &other->op) || (!own->op.plain && !other->op.plain) ||
		    (own->op.kind == OP_LOAD && other->op.kind == OP_LOAD))
			continue;
		move->step->label |= STEP_ERROR;
		if (move->step->witness)
			tell_race(move->step->witness, move->space->image,
				  &(struct act){ me, .op = own->op,
						 .place = replayed_place(move, me) },
				  &(struct act){ lane, .op = other->op,
						 .place = replayed_place(move, lane) });
	}
}

/* A failed assertion ends its thread, and so hides whatever could follow. */
static void report_error(struct move *move)
{
	const struct image *image = move->space->image;
	int lane = move->memory.lane;
	char *text;

	if (move->memory.point->op.what == ERROR_ASSERTION) {
		move->step->label |= STEP_UNSAFE | STEP_CUT;
		move->space->sightings.truncated = true;
	} else {
		move->step->label |= STEP_ERROR;
	}
	if (!move->step->witness)
		return;
	text = describe_error(image, lane_name(image, lane).text, replayed_frame(move, lane));
	witness_title(move->step->witness, "%s", text);
	free(text);
}

static void tell(struct move *move, enum moment moment, int role, u64 result)
{
	const struct kind *kind = move->space->kind;

	if (move->step->witness)
		tell_moment(move->step->witness, kind, move->memory.lane, moment, role, result)
			->section = !kind->episodes &&
				    (moment == MOMENT_ENTER || moment == MOMENT_TEST) &&
				    is_section(kind, &move->memory.point->op);
}

/* The thread is where it may touch the protected data. */
static void be_inside(struct move *move)
{
	const struct kind *kind = move->space->kind;
	struct sightings *seen = &move->space->sightings;
	struct witness *witness = move->step->witness;
	int me = move->memory.lane, inside = 1;

	for (int lane = 0; lane < move->space->image->threads; lane++) {
		const struct point *other = point_at(move, lane);

		if (lane == me || !is_section(kind, &other->op))
			continue;
		if (may_share(kind, move->memory.point->call.role, other->call.role)) {
			move->step->label |= STEP_SHARES;
			inside++;
			continue;
		}
		move->step->label |= STEP_UNSAFE;
		if (witness && !witness->title) {
			tell_overlap(witness, kind, me, lane);
			witness_overlap(witness, me, lane);
		}
	}
	seen->max_inside = max(seen->max_inside, inside);
}

static void judge_results(struct move *move)
{
	const struct image *image = move->space->image;
	u64 result[MAX_THREADS];
	struct label wrong;
	u32 done = 0;

	for (int lane = 0; lane < image->threads; lane++) {
		done |= (point_at(move, lane)->op.kind == OP_DONE) << lane;
		result[lane] = point_at(move, lane)->op.value;
	}
	wrong = move->space->kind->judge(image, done, result);
	if (*wrong.text)
		conclude(move->step, STEP_UNSAFE, "%s", wrong.text);
}

/* The call that lets a thread in, or through, has returned. */
static void enter(struct move *move)
{
	const struct point *point = move->memory.point;
	const struct kind *kind = move->space->kind;

	tell(move, MOMENT_ENTER, point->call.role, point->op.value);
	if (point->op.kind == OP_CRITICAL)
		be_inside(move);
	else
		move->step->label |= STEP_PASS;
	if (kind->judge)
		judge_results(move);
	if (kind->enter)
		kind->enter(move);
}

/* What the workload does, as against the algorithm. Returns the answer. */
static int use_algorithm(struct move *move)
{
	const struct point *point = move->memory.point;
	const struct kind *kind = move->space->kind;
	int answer = 0;

	if (point->op.kind == OP_IDLE) {
		answer = choose(move->step, roles_of(move->space->image));
		move->step->label |= STEP_START;
		tell(move, MOMENT_START, answer, 0);
		if (kind->start)
			kind->start(move);
	} else if (point->op.kind == OP_READY) {
		answer = kind->test(move);
		tell(move, MOMENT_TEST, point->call.role, answer);
		be_inside(move);
	} else if (point->op.kind == OP_CRITICAL) {
		/* The section takes effect as late as it can, where it overtakes the most. */
		move->step->label |= STEP_PASS;
		tell(move, MOMENT_LEAVE, point->call.role, 0);
		if (kind->leave)
			kind->leave(move);
	}
	return answer;
}

/* Returns the answer to the operation, or -1 if a bound forbids it. */
static int execute(struct move *move, const struct memory_model *model)
{
	struct memory *m = &move->memory;
	const struct point *point = m->point;

	if (point->op.kind > OP_FENCE)
		return use_algorithm(move);
	if (unlikely(m->witness))
		m->place = replayed_place(move, m->lane);
	if (point->op.kind == OP_FENCE) {
		if (m->witness)
			witness_op(m->witness, m->lane, &point->op, point->site, m->place, 0);
		return point->op.what == LOCKLAB_MB && model->fence ? model->fence(m) : 0;
	}
	if (unlikely(can_race(point->location)))
		look_for_race(move);
	m->stored |= point->op.kind == OP_STORE && !point->local;
	return model->access(m);
}

static bool is_visible(const struct memory *m, const struct memory_model *model)
{
	const struct op *op = &m->point->op;

	if (op->kind == OP_FENCE)
		return op->what == LOCKLAB_MB && model->fence && !model->fence_is_local(m);
	return !m->point->local && op->kind < OP_IDLE;
}

/* Whether the step ends before the operation at hand. */
static bool must_pause(const struct memory *m, const struct memory_model *model, bool was_visible)
{
	const struct point *point = m->point;

	if (point->op.kind >= OP_IDLE && point->op.kind != OP_RESTART)
		return true;
	/* A plain access waits its turn in the open, where another lane can race with it. */
	return is_visible(m, model) &&
	       (was_visible || (point->op.plain && can_race(point->location)));
}

static bool run_lane(struct move *move, const struct memory_model *model)
{
	struct memory *m = &move->memory;
	struct automaton *a = m->automaton;
	u16 *at = &move->at[m->lane], anchor = *at;
	bool was_visible = false;

	m->point = &a->point[*at];
	for (int count = 1;; count++) {
		bool entering = m->point->call.entry == CALL_ENTER || m->point->op.kind == OP_IDLE;
		int answer;

		was_visible |= is_visible(m, model);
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
		if (entering && m->point->call.entry == CALL_DIRECT)
			enter(move);
		/* The anchor finds a loop of local operations, in Brent's way. */
		if (must_pause(m, model, was_visible) || *at == anchor || count == MAX_CHAIN)
			return true;
		if (is_power_of_2(count))
			anchor = *at;
	}
}

static bool take_step(struct space *space, struct step *step)
{
	int actor = step->label & ACTOR, lanes = space->image->lanes;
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
	m->lane = actor < lanes ? actor : actor - lanes;
	m->value = state->at + lanes;
	if (state->pending) {
		m->count = interned_size(&program->pendings, state->pending) / sizeof(u16);
		memcpy(m->pending, interned(&program->pendings, state->pending),
		       m->count * sizeof(u16));
	}

	if (actor < lanes && !run_lane(&move, program->model))
		return false;
	if (actor >= lanes && program->model->catch_up(m) < 0)
		step->label |= STEP_CUT;
	if (step->label & STEP_CUT)
		return !is_void(space->automaton);
	if (m->changed)
		step->label |= STEP_WRITES;
	if (m->dirty)
		state->pending = m->count ? intern(&program->pendings, m->pending,
						   m->count * sizeof(u16)) :
					    0;
	return true;
}

void take_outset(struct outset *outset, const struct space *space, const void *bytes)
{
	const struct program *program = space->own;
	const struct layout *layout = &space->automaton->layout;
	const struct state *state = bytes;
	const struct memory m = { space->automaton,
				  .value = (void *)(state->at + space->image->lanes) };

	for (int lane = 0; lane < space->image->lanes; lane++) {
		const struct frame *frame = frame_of(space->automaton, program->replayed[lane]);

		outset->frame[lane] = memcpy(xrealloc(NULL, frame_size(frame)), frame,
					     frame_size(frame));
		if (lane < space->image->threads)
			outset->round[lane] = space->kind->lead ?
						      space->kind->lead(bytes + program->own_offset,
									lane) :
						      frame->op.kind != OP_IDLE;
	}
	for (int i = 0; i < layout->count; i++) {
		const struct location *at = layout->location[i];

		if (at->size && value_in(&m, at))
			array_append(outset->store, outset->stores,
				     (struct op){ OP_STORE, at->size, .address = at->address,
						  .value = at->values.value[value_in(&m, at)] });
	}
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
	.step = take_step,
	.memory = memory,
};
