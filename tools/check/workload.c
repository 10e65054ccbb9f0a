// SPDX-License-Identifier: GPL-2.0
/* What the threads use each kind of algorithm for, and what counts as unsafe. */
#include <linux/kernel.h>

#include "check/program.h"

/* The tag of data that is not the reader's own group's, or next episode's. */
#define NO_TAG 255

/*
 * A barrier's bytes: the episode of the slowest thread, modulo 2, and how many
 * arrivals each thread is ahead of it. An await's: whether the buffer is full.
 */
enum { EPISODE, LEAD };
enum { FULL };

static enum locklab_kind kind(void)
{
	return image.algorithm->kind;
}

size_t workload_size(void)
{
	if (kind() == LOCKLAB_KIND_BARRIER)
		return LEAD + image.threads;
	return kind() == LOCKLAB_KIND_AWAIT;
}

bool may_stay_idle(void)
{
	return kind() != LOCKLAB_KIND_BARRIER && kind() != LOCKLAB_KIND_AWAIT;
}

static void tell_event(struct move *move, const char *action, const char *text, int number)
{
	if (!move->step->story)
		return;
	if (number < 0)
		tell(move->step, move->lane, action, (struct place){}, "%s", text);
	else
		tell(move->step, move->lane, action, (struct place){}, "%s %d", text, number);
}

static void write_data(struct move *move, int tag)
{
	if (memory_model->write_data)
		memory_model->write_data(move, tag);
}

static int read_data(struct move *move, int tag)
{
	return move->size && memory_model->read_data ? memory_model->read_data(move, tag) : -1;
}

/* Episodes are told apart by parity, which only the weak model's data needs. */
static int episode_of(const struct move *move)
{
	return (move->workload[EPISODE] + move->workload[LEAD + move->lane]) % 2;
}

static void arrive(struct move *move)
{
	u8 *lead = move->workload + LEAD;

	tell_event(move, "start", "arrives", -1);
	lead[move->lane]++;
	if (!memchr(lead, 0, image.threads)) {
		for (int i = 0; i < image.threads; i++)
			lead[i]--;
		move->workload[EPISODE] ^= bounds.model == LOCKLAB_WEAK;
	}
	write_data(move, episode_of(move));
}

/* Returns the group that the thread joins. */
int workload_start(struct move *move)
{
	int group = kind() == LOCKLAB_KIND_GROUP ? choose(move->step, image.setup.groups) : -1;

	move->step->label |= STEP_START;
	if (kind() == LOCKLAB_KIND_BARRIER)
		arrive(move);
	else
		tell_event(move, "start", group < 0 ? "wants to enter" : "wants to join group",
			   group);
	return max(group, 0);
}

static void leave_barrier(struct move *move)
{
	const u8 *lead = move->workload + LEAD;
	int missed = read_data(move, !episode_of(move));

	tell_event(move, "enter", "LEAVES THE BARRIER", -1);
	move->step->label |= STEP_PASS;
	if (lead[move->lane]) {
		conclude(move->step, STEP_UNSAFE | STEP_CUT,
			 "thread %d leaves the barrier before thread %d has arrived", move->lane,
			 (int)((const u8 *)memchr(lead, 0, image.threads) - lead));
		/* From here on the threads could drift apart without end. */
		sightings.truncated = true;
	}
	if (missed >= 0)
		conclude(move->step, STEP_UNSAFE,
			 "thread %d leaves without seeing what thread %d wrote before", move->lane,
			 missed);
}

static void leave_splitter(struct move *move)
{
	static const char *const names[] = { "STOP", "DOWN", "RIGHT" };
	u64 answer = move->point->op.value;
	int alike = 0;

	move->step->label |= STEP_PASS;
	if (answer > LOCKLAB_RIGHT) {
		conclude(move->step, STEP_UNSAFE, "thread %d gets no direction", move->lane);
		return;
	}
	tell_event(move, "enter", names[answer], -1);
	for (int i = 0; i < image.threads; i++)
		alike += point_at(move, i)->op.kind == OP_DONE &&
			 point_at(move, i)->op.value == answer;
	if (alike > (answer == LOCKLAB_STOP ? 1 : image.threads - 1))
		conclude(move->step, STEP_UNSAFE, "%d of %d threads get %s", alike, image.threads,
			 names[answer]);
}

/* The thread is where it may touch the protected data. Returns how many are. */
static int be_inside(struct move *move)
{
	int tag = kind() == LOCKLAB_KIND_GROUP ? move->point->call.group : NO_TAG;
	int inside = 1, missed;

	for (int i = 0; i < image.threads; i++) {
		const struct point *other = point_at(move, i);

		if (i == move->lane ||
		    (other->op.kind != OP_CRITICAL && other->op.kind != OP_READY))
			continue;
		if (other->call.group == tag)
			inside++;
		else
			conclude(move->step, STEP_UNSAFE, "threads %d and %d%s are inside together",
				 min(i, move->lane), max(i, move->lane),
				 tag == NO_TAG ? "" : ", of two groups,");
	}
	missed = read_data(move, tag);
	if (missed >= 0)
		conclude(move->step, STEP_UNSAFE,
			 "nothing orders thread %d's critical section after thread %d's",
			 move->lane, missed);
	return inside;
}

/* Even threads fill a buffer of one item and odd ones empty it; a lone thread does both. */
static bool is_ready(const struct move *move)
{
	return image.threads == 1 || move->workload[FULL] == move->lane % 2;
}

int workload_ready(struct move *move)
{
	be_inside(move);
	tell_event(move, "test", is_ready(move) ? "its condition holds" : "its condition is false",
		   -1);
	return is_ready(move);
}

static void enter(struct move *move)
{
	bool grouped = kind() == LOCKLAB_KIND_GROUP;
	int inside;

	tell_event(move, "enter", grouped ? "ENTERS for group" : "ENTERS",
		   grouped ? move->point->call.group : -1);
	inside = be_inside(move);
	sightings.max_inside = max(sightings.max_inside, inside);
	if (inside > 1)
		move->step->label |= STEP_SHARES;
	if (kind() == LOCKLAB_KIND_AWAIT && !is_ready(move))
		conclude(move->step, STEP_UNSAFE, "thread %d enters while its condition is false",
			 move->lane);
}

/* The call that lets a thread in, or through, has returned. */
void workload_return(struct move *move)
{
	if (kind() == LOCKLAB_KIND_BARRIER)
		leave_barrier(move);
	else if (kind() == LOCKLAB_KIND_SPLITTER)
		leave_splitter(move);
	else
		enter(move);
}

/* The critical section takes effect as late as it can, where it overtakes the most. */
void workload_pass(struct move *move)
{
	tell_event(move, "leave", "leaves", -1);
	move->step->label |= STEP_PASS;
	if (kind() == LOCKLAB_KIND_AWAIT)
		move->workload[FULL] = !move->workload[FULL];
	write_data(move, move->point->call.group);
}
