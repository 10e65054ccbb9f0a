// SPDX-License-Identifier: GPL-2.0
/* What the workload does in a step through states, as against the algorithm. */
#include <linux/kernel.h>

#include "check/search/states/patience.h"
#include "check/search/states/usage.h"

static void tell(struct move *move, enum moment moment, int role, u64 result)
{
	const struct kind *kind = move->space->kind;

	if (move->step->witness)
		tell_moment(move->step->witness, kind, move->memory.thread, moment, role, result)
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
	int me = move->memory.thread, inside = 1;

	if (is_tentative(move->space->image, move->memory.point->call.role))
		return;
	for (int thread = 0; thread < move->space->image->threads; thread++) {
		const struct point *other = point_at(move, thread);

		if (thread == me || !is_section(kind, &other->op) ||
		    is_tentative(move->space->image, other->call.role) ||
		    lock_of(move->space->image, thread) != lock_of(move->space->image, me))
			continue;
		if (may_share(kind, move->memory.point->call.role, other->call.role)) {
			move->step->label |= STEP_SHARES;
			inside++;
			continue;
		}
		move->step->label |= STEP_UNSAFE;
		if (witness && !witness->title) {
			tell_overlap(witness, kind, me, thread);
			witness_overlap(witness, last_section(witness, me),
					last_section(witness, thread));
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

	for (int thread = 0; thread < image->threads; thread++) {
		done |= (point_at(move, thread)->op.kind == OP_DONE) << thread;
		result[thread] = point_at(move, thread)->op.value;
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
	else if (!has_tries(move->space->image))
		move->step->label |= STEP_PASS;
	if (kind->judge)
		judge_results(move);
	if (kind->enter)
		kind->enter(move);
}

static void pass(struct move *move, int role)
{
	move->step->label |= STEP_PASS | (only_reads(move->space->kind, role) ? STEP_READS : 0);
}

void end_call(struct move *move, const struct point *before)
{
	bool accepted = move->memory.point->op.kind != OP_AGAIN;

	if (is_own_handler(move->space->image, move->memory.thread)) {
		move->step->label |= STEP_PASS;
	} else if (is_entering(&before->call, &before->op)) {
		enter(move);
	} else if (is_tentative(move->space->image, before->call.role)) {
		tell(move, MOMENT_VERDICT, before->call.role, accepted);
		if (accepted)
			pass(move, before->call.role);
		move->space->kind->decide(move, accepted);
	}
	if (move->step->witness && move->memory.point->op.kind == OP_IDLE)
		tell_return(move->step->witness, move->memory.thread);
	if (move->patience)
		end_patience(move);
}

/* Gives the place of the chosen role in the thread's list. */
static int start_round(struct move *move)
{
	const struct image *image = move->space->image;
	int answer = choose(move->step, roles_of(image, move->memory.thread));
	int role = role_at(image, move->memory.thread, answer);

	move->step->label |= STEP_START;
	if (move->step->witness)
		tell_start(move->step->witness, image, move->space->kind, move->memory.thread,
			   role);
	if (move->space->kind->start)
		move->space->kind->start(move);
	if (is_try(image, role))
		begin_try(move);
	return answer;
}

int use_algorithm(struct move *move)
{
	const struct point *point = move->memory.point;
	const struct kind *kind = move->space->kind;
	int answer = 0;

	if (point->op.kind == OP_IDLE) {
		answer = start_round(move);
	} else if (point->op.kind == OP_READY) {
		answer = kind->test(move);
		tell(move, MOMENT_TEST, point->call.role, answer);
		be_inside(move);
	} else if (point->op.kind == OP_CRITICAL) {
		/* The section takes effect as late as it can, where it overtakes the most. */
		if (!is_tentative(move->space->image, point->call.role))
			pass(move, point->call.role);
		tell(move, MOMENT_LEAVE, point->call.role, 0);
		if (kind->leave)
			kind->leave(move);
	}
	return answer;
}
