// SPDX-License-Identifier: GPL-2.0
/*
 * Endless runs in which a thread stays asleep. One in wfe sleeps here until it finds another value.
 * A real monitor also wakes it at a store of the same value, or to a neighbour. So a run with such
 * a store counts only if the thread would just go back to sleep.
 */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/plan/inquiry.h"
#include "check/run/calls.h"

/* The least that Arm allows a reservation to cover. */
#define GRANULE 16
#define MAX_STEPS_AWAKE 256

static bool is_sleep(const struct image *image, const struct act *act)
{
	const struct op *op = &act->op;

	if (act->action || !is_access(op) || act_writes(act))
		return false;
	if (op->deed == DEED_SLEEP)
		return region_near(image->storage, (uintptr_t)op->address)->kind == REGION_QUEUE;
	return waits_for_event(op);
}

/* If the thread only sleeps in the cycle, its act there that says the most; or else NO_ACT. */
static int sleep_of(const struct witness *w, const struct image *image, int thread)
{
	int found = NO_ACT;

	for (int i = w->cycle_from; i != NO_ACT && i < w->acts; i++) {
		if (w->act[i].thread != thread)
			continue;
		if (!is_sleep(image, &w->act[i]))
			return NO_ACT;
		if (found == NO_ACT || w->act[i].op.deed == DEED_WATCH)
			found = i;
	}
	return found;
}

/* What is less aligned than a granule can lie anywhere in one. */
static bool may_share_granule(const struct image *image, const struct op *a, const struct op *b)
{
	u64 one = (uintptr_t)a->address, other = (uintptr_t)b->address;
	u64 step = min_t(u64, alignment_of(region_near(image->storage, one)), GRANULE);

	return max(one, other) - round_down(min(one, other), step) < GRANULE;
}

/* Whether a store to the granule lands after the one that the load-exclusive has read. */
static bool is_disturbed(const struct witness *w, const struct image *image, int sleep)
{
	const struct act *watch = &w->act[sleep], *load = watch;
	int read;

	while (load > w->act && (load->thread != watch->thread || load->action ||
				 load->op.dialect != DIALECT_EXCLUSIVE))
		load--;
	read = load->source[0] == NO_ACT ? -1 : w->act[load->source[0]].lands;
	for (const struct act *act = w->act; act < w->act + w->acts; act++)
		if (act->thread != watch->thread && act_writes(act) &&
		    may_share_granule(image, &act->op, &watch->op) &&
		    (act->lands > load - w->act ||
		     (overlap(&act->op, &watch->op) && act->lands > read)))
			return true;
	return false;
}

/* What @op would find at the act @now. Gives false if the witness does not tell. */
static bool value_then(const struct witness *w, struct automaton *a, int now, const struct op *op,
		       u64 *value)
{
	const struct window *window = find_window(&a->layout, op);
	const struct op *watch = &w->act[now].op;

	if (op->address == watch->address && op->size == watch->size) {
		*value = w->act[now].found;
		return true;
	}
	if (!window ||
	    (window->location->writers && (*w->prelude.text || is_scratch(op, window->location))))
		return false;
	*value = initial_value(a->image->storage, op->address, op->size);
	for (int time = 0; time < now; time++)
		for (const struct act *act = w->act; act < w->act + w->acts; act++)
			if (act->lands == time && act_writes(act))
				*value = overlay(op, *value, &act->op, written_by(act));
	return true;
}

/*
 * Wake the thread that is @asleep, and see whether it comes back there without changing anything.
 */
static bool goes_back_to_sleep(const struct witness *w, struct automaton *a, int now,
			       const struct frame *asleep)
{
	struct frame *frame = NULL;
	bool is_back = false;

	keep_frame(&frame, next_frame(a->image, asleep, !asleep->op.expected));
	for (int steps = 0; steps < MAX_STEPS_AWAKE && !is_back; steps++) {
		const struct op *op = &frame->op;
		u64 found = true, new;

		if (is_access(op) ? !value_then(w, a, now, op, &found) :
				    op->kind != OP_FENCE && op->kind != OP_IMPATIENT)
			break;
		if (op_writes(op, found, &new) && new != found && !waits_for_event(op))
			break;
		keep_frame(&frame, next_frame(a->image, frame, found));
		is_back = frame->size == asleep->size && !memcmp(frame, asleep, frame_size(frame));
	}
	free(frame);
	return is_back;
}

/* The witness does not say which frame the thread is in, so each that fits is tried. */
static bool is_waking_futile(const struct witness *w, struct automaton *a, int sleep)
{
	const struct act *act = &w->act[sleep];
	bool fits = false;

	for (u32 node = 0; node < a->nodes; node++) {
		const struct frame *frame = frame_of(a, node);

		if (frame->call.thread != act->thread || frame->site != act->site ||
		    frame->op.address != act->op.address || frame->op.expected != act->op.expected)
			continue;
		if (!goes_back_to_sleep(w, a, sleep, frame))
			return false;
		fits = true;
	}
	return fits;
}

bool may_miss_waking(const struct witness *w, struct automaton *a)
{
	for (int thread = 0; thread < a->image->all_threads; thread++) {
		int sleep = sleep_of(w, a->image, thread);

		if (sleep != NO_ACT && w->act[sleep].op.deed == DEED_WATCH &&
		    is_disturbed(w, a->image, sleep) && !is_waking_futile(w, a, sleep))
			return true;
	}
	return false;
}

/* That a later round of another thread might wake it is no comfort. */
void name_lost_waking(struct findings *findings, const struct image *image)
{
	struct witness *w = findings->witness[PROGRESS];

	if (!w || findings->progress_fault == LOCKLAB_LIVELOCK ||
	    findings->progress_fault > LOCKLAB_NEEDLESS_DELAY ||
	    strcmp(w->title, stall_title(findings->progress_fault, image, 0).text))
		return;
	for (int thread = 0; thread < image->all_threads; thread++) {
		if (sleep_of(w, image, thread) == NO_ACT)
			continue;
		findings->progress_fault = LOCKLAB_DEADLOCK;
		free(w->title);
		w->title = xasprintf("deadlock: %s sleeps, and nothing is going to wake it",
				     thread_name(image, thread).text);
		return;
	}
}
