// SPDX-License-Identifier: GPL-2.0
/*
 * Sequence locks: a reader's section may meet a writer's, but must then be void. In a state, each
 * reader has a byte that says whether it has met one.
 */
#include "check/kinds/kinds.h"

static u64 roles(const struct image *image)
{
	return BIT(ROLE_LOCKS) | BIT(ROLE_READS);
}

static struct invocation call_enter(const struct image *image, const struct call *call)
{
	if (call->role == ROLE_LOCKS)
		return call_lock(image, call);
	return operation(image, read_begin, call->thread);
}

static struct invocation call_leave(const struct image *image, const struct call *call)
{
	if (call->role == ROLE_LOCKS)
		return call_unlock(image, call);
	return operation(image, read_retry, call->thread, call->given);
}

static struct label words(enum moment moment, int role, u64 result)
{
	static const char *const texts[][SIDES] = {
		[MOMENT_START] = { "wants to write", "wants to read" },
		[MOMENT_ENTER] = { "ENTERS to write", "starts its copy" },
		[MOMENT_LEAVE] = { "leaves", "has its copy" },
	};

	if (moment == MOMENT_VERDICT)
		return usual_words(moment, role, result);
	return label_of("%s", texts[moment][role & ROLE_READS ? READERS : WRITERS]);
}

static size_t state_size(const struct image *image)
{
	return image->threads;
}

static bool is_inside(const struct move *move, int thread, int role)
{
	const struct point *point = point_at(move, thread);

	return point->op.kind == OP_CRITICAL && point->call.role == role;
}

/* The writer's data waits behind whatever is in its store buffer, which only its own CPU sees. */
static void meet(struct move *move, int reader, int writer)
{
	const struct image *image = move->space->image;
	struct witness *w = move->step->witness;

	if (!is_inside(move, reader, ROLE_READS) || !is_inside(move, writer, ROLE_LOCKS) ||
	    lock_of(image, reader) != lock_of(image, writer))
		return;
	if (cpu_of(image, reader) != cpu_of(image, writer) &&
	    has_pending_store(&move->memory, cpu_of(image, writer)))
		return;
	move->own[reader] = true;
	if (w)
		w->act[last_section(w, reader)].torn_by = last_section(w, writer);
}

/* Of two sections that overlap, one ends first. */
static void leave(struct move *move)
{
	for (int other = 0; other < move->space->image->threads; other++) {
		meet(move, move->memory.thread, other);
		meet(move, other, move->memory.thread);
	}
}

static void decide(struct move *move, bool accepted)
{
	struct witness *w = move->step->witness;
	int me = move->memory.thread;
	bool torn = move->own[me];

	move->own[me] = false;
	if (!torn || !accepted)
		return;
	move->step->label |= STEP_UNSAFE;
	if (w && !w->title) {
		int copy = last_section(w, me), write = w->act[copy].torn_by;

		witness_title(w, TORN_COPY, who(w, me).text, who(w, w->act[write].thread).text);
		witness_overlap(w, copy, write);
	}
}

const struct kind seqlock_kind = {
	.protocol = { .roles = roles,
		      .enter = call_enter,
		      .leave = call_leave,
		      .sides = true,
		      .reads_are_tentative = true,
		      .takes_handlers = true },
	.sections = BIT(OP_CRITICAL),
	.has_readers = true,
	.words = words,
	.state_size = state_size,
	.leave = leave,
	.decide = decide,
};
