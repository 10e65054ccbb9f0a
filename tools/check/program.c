// SPDX-License-Identifier: GPL-2.0
/*
 * The steps of threads over shared memory. A step is one operation that other
 * lanes can notice, with the local operations around it.
 */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/string.h>

#include "check/program.h"

/* Local operations in one step at most. A thread that makes more just takes another. */
#define MAX_CHAIN 1024

const struct memory_model *memory_model;

static struct intern pendings;
/* In a replay, the very frame that each lane's code has produced. */
static u32 replayed[MAX_LANES];

static size_t begin(void)
{
	static const struct memory_model *const models[] = { &sc_model, &tso_model, &weak_model };

	memory_model = models[bounds.model];
	automaton_complete(bounds.values);
	automaton_minimise();
	layout_begin_search();
	intern_clear(&pendings);
	intern(&pendings, "", 0);
	return round_up(sizeof(struct state) + image.lanes * sizeof(u16) + layout.slots +
				workload_size(),
			sizeof(u64));
}

static void initial(void *bytes)
{
	struct state *state = bytes;

	for (int lane = 0; lane < image.lanes; lane++) {
		replayed[lane] = first_node(lane);
		state->at[lane] = point_of(replayed[lane]);
	}
}

static void facts(const void *bytes, struct facts *facts)
{
	const struct state *state = bytes;

	for (int lane = 0; lane < image.lanes; lane++) {
		const struct point *point = &automaton.point[state->at[lane]];
		u64 bit = 1ULL << lane;

		if (point->op.kind == OP_DONE)
			continue;
		facts->enabled |= bit;
		if (point->op.kind != OP_IDLE || !may_stay_idle())
			facts->required |= bit;
		if (point->op.kind == OP_IDLE || lane >= image.threads)
			continue;
		facts->busy |= bit;
		if (point->call.entry != CALL_EXIT)
			facts->started |= bit;
		if (point->past_doorway)
			facts->queued |= bit;
	}
	if (state->pending)
		memory_model->facts(interned(&pendings, state->pending),
				    interned_size(&pendings, state->pending), facts);
}

/* Only in a replay. */
struct place place_of_move(const struct move *move)
{
	const struct frame *frame = frame_of(replayed[move->lane]);

	return place_at(frame->site, frame->pc);
}

/* Run the code itself once more, and see that it does what the tables say. */
static void replay(const struct move *move, int answer)
{
	u32 *node = &replayed[move->lane];

	*node = run_node(*node, answer);
	if (memcmp(&frame_of(*node)->op, &point_at(move, move->lane)->op, sizeof(struct op)))
		fail(STATUS_CANNOT,
		     "%s did something else when a trace was replayed; it may depend on nothing but its state",
		     image.algorithm->name);
}

static bool conflicts(const struct op *a, const struct op *b)
{
	return (a->plain || b->plain) && (a->kind != OP_LOAD || b->kind != OP_LOAD) &&
	       a->address < b->address + b->size && b->address < a->address + a->size;
}

static void report_race(struct move *move, int other)
{
	const struct op *op = &move->point->op;
	int culprit = op->plain ? move->lane : other;
	const struct frame *frame = frame_of(replayed[culprit]);
	struct place place = place_at(frame->site, frame->pc);
	bool reads = frame->op.kind == OP_LOAD;

	conclude(move->step, STEP_ERROR,
		 "%s:%d: data race: %s %s the plain variable %s while %s can %s it; use %s",
		 kbasename(place.file ?: "?"), place.line, lane_name(culprit).text,
		 reads ? "reads" : "writes", name_of(op->address, op->size).text,
		 lane_name(op->plain ? other : move->lane).text, reads ? "write" : "access",
		 reads ? "READ_ONCE()" : "WRITE_ONCE()");
}

/* Two conflicting accesses that could both be next, one of them plain, mean nothing in C. */
static void look_for_race(struct move *move)
{
	for (int lane = 0; lane < image.lanes; lane++) {
		const struct point *other = point_at(move, lane);

		if (lane == move->lane || other->location != move->point->location ||
		    !conflicts(&other->op, &move->point->op))
			continue;
		move->step->label |= STEP_ERROR;
		if (move->step->story)
			report_race(move, lane);
	}
}

static void report_error(struct move *move)
{
	const struct frame *frame = frame_of(replayed[move->lane]);

	move->step->label |= STEP_ERROR;
	if (move->step->story && !move->step->outcome)
		move->step->outcome = describe_error(lane_name(move->lane).text, &frame->op,
						     frame->site, frame->pc);
}

/* Returns the answer to the operation, or -1 if a bound forbids it. */
static int execute(struct move *move)
{
	const struct point *point = move->point;

	if (point->location && unlikely(can_race(point->location)))
		look_for_race(move);
	switch (point->op.kind) {
	case OP_LOAD:
		return memory_model->load(move);
	case OP_STORE:
		move->stored |= !point->local;
		return memory_model->store(move);
	case OP_RMW:
		return memory_model->rmw(move);
	case OP_FENCE:
		if (move->step->story)
			tell(move->step, move->lane, "fence", place_of_move(move), "%s()",
			     point->site->primitive);
		return memory_model->fence ? memory_model->fence(move) : 0;
	case OP_READY:
		return workload_ready(move);
	case OP_IDLE:
		return workload_start(move);
	case OP_CRITICAL:
		workload_pass(move);
		return 0;
	default:
		return 0;
	}
}

static bool is_visible(const struct move *move)
{
	const struct op *op = &move->point->op;

	if (op->kind == OP_FENCE)
		return op->order == LOCKLAB_FULL && memory_model->fence_is_local &&
		       !memory_model->fence_is_local(move);
	return !move->point->local && op->kind < OP_IDLE;
}

/* Whether the step ends before the operation at hand. */
static bool must_pause(const struct move *move, bool was_visible)
{
	const struct point *point = move->point;

	if (point->op.kind >= OP_IDLE && point->op.kind != OP_RESTART)
		return true;
	/* A plain access waits its turn in the open, where another lane can race with it. */
	return is_visible(move) && (was_visible || (point->op.plain && can_race(point->location)));
}

static bool run_lane(struct move *move)
{
	u16 *at = &move->at[move->lane], anchor = *at;
	bool was_visible = false;

	move->point = &automaton.point[*at];
	for (int count = 1;; count++) {
		bool entering = move->point->call.entry == CALL_ENTER ||
				move->point->op.kind == OP_IDLE;
		int answer;

		was_visible |= is_visible(move);
		answer = execute(move);
		if (answer < 0) {
			move->step->label |= STEP_CUT;
			return true;
		}
		*at = next_point(*at, answer);
		if (*at == NO_POINT)
			return false;
		if (move->step->story)
			replay(move, answer);
		move->point = &automaton.point[*at];
		if (unlikely(move->point->op.kind == OP_ERROR)) {
			report_error(move);
			return true;
		}
		if (entering && move->point->call.entry == CALL_DIRECT)
			workload_return(move);
		/* The anchor finds a loop of local operations, in Brent's way. */
		if (must_pause(move, was_visible) || *at == anchor || count == MAX_CHAIN)
			return true;
		if (is_power_of_2(count))
			anchor = *at;
	}
}

static bool take_step(struct step *step)
{
	struct state *state = step->state;
	int actor = step->label & ACTOR;
	struct move move;

	move.step = step;
	move.at = state->at;
	move.value = (u8 *)(state->at + image.lanes);
	move.workload = move.value + layout.slots;
	move.stored = false;
	move.dirty = false;
	move.size = 0;
	if (state->pending) {
		move.size = interned_size(&pendings, state->pending);
		memcpy(move.pending, interned(&pendings, state->pending), move.size);
	}

	move.lane = actor < image.lanes ? actor : actor - image.lanes;
	if (actor < image.lanes && !run_lane(&move))
		return false;
	if (actor >= image.lanes && memory_model->catch_up(&move) < 0)
		step->label |= STEP_CUT;
	if (step->label & STEP_CUT)
		return true;
	if (move.size && memory_model->settle)
		memory_model->settle(&move);
	if (move.dirty)
		state->pending = move.size ? intern(&pendings, move.pending, move.size) : 0;
	return true;
}

static size_t memory(void)
{
	return intern_memory(&pendings) + intern_memory(&automaton.frames);
}

const struct system program_system = {
	.begin = begin,
	.initial = initial,
	.facts = facts,
	.step = take_step,
	.memory = memory,
};
