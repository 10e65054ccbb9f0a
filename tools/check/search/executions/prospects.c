// SPDX-License-Identifier: GPL-2.0
/* What the lanes may still do. The search needs none of this, but to leave hopeless ways early. */
#include "check/search/executions/explorer.h"

/* Twigs to look at for writes that pass a read, before any write is assumed to. */
#define MAX_LOOKAHEAD 400

bool may_start_again(const struct explorer *e, const struct twig *twig)
{
	const struct extent *extent = &e->quest->extent;

	return !twig->round || (twig->round < extent->rounds && e->repeats < extent->repeats);
}

bool others_may_write(const struct explorer *e, int lane, const struct location *location)
{
	for (int other = 0; other < e->image->lanes; other++) {
		const struct twig *twig = e->lane[other].at;
		u64 writes;

		if (other == lane || e->lane[other].standing >= CUT_OFF)
			continue;
		writes = twig->point->op.kind == OP_IDLE ? 0 : twig->point->writes;
		if (may_start_again(e, twig))
			writes |= e->root[other]->point->writes;
		if (writes & slot_bit(location))
			return true;
	}
	return false;
}

/* A wait that is stuck further on is stuck at the head of its loop too, so only that counts. */
bool is_stuck(struct explorer *e, int lane, bool as_may_be)
{
	struct twig *twig = e->lane[lane].at;

	if (!twig->heads_loop)
		return false;
	do {
		const struct point *point = twig->point;
		u64 found, new;

		if (!is_read(&point->op) || is_cut_off(e, twig))
			return false;
		if (as_may_be && others_may_write(e, lane, point->location))
			return true;
		found = value_found(e, point, NULL);
		if (op_writes(&point->op, found, &new) && new != found)
			return false;
		twig = next_twig(&e->unfolding, twig, found);
	} while (twig && !twig->futile);
	return twig;
}

struct lookahead {
	struct explorer *explorer;
	const struct twig *load;
	int budget;
};

static u64 look_ahead(struct lookahead *ahead, struct twig *twig);

static u64 look_past_read(struct lookahead *ahead, struct twig *twig)
{
	const struct op *op = &twig->point->op;
	struct window *window = twig->point->window;
	bool ordered = has(&twig->on.addr, ahead->load->step);
	u64 slots = 0, new;

	window->guessed = true;
	for (int i = 0; i < window->guesses.count && ~slots; i++) {
		u64 value = window->guesses.value[i];

		if ((op->kind == OP_LOAD || op_writes(op, value, &new)) &&
		    (op->order == LOCKLAB_FULL || (ordered && op->order == LOCKLAB_ACQUIRE)))
			continue;
		slots |= look_ahead(ahead, next_twig(&ahead->explorer->unfolding, twig, value));
	}
	return slots;
}

/* It knows only the plainest orderings, so it may find a write that turns out not to pass. */
static u64 look_ahead(struct lookahead *ahead, struct twig *twig)
{
	struct explorer *e = ahead->explorer;
	int step = ahead->load->step, answers = 1;
	const struct op *op;
	u64 slots = 0;
	set depends;

	if (!twig || twig->futile || is_cut_off(e, twig) || has(&twig->always, step))
		return 0;
	op = &twig->point->op;
	if ((twig->fences | op->before) & 1 << LOCKLAB_MB || op->kind == OP_ERROR ||
	    op->kind == OP_DONE || (op->kind == OP_IDLE && twig->round >= e->quest->extent.rounds))
		return 0;
	if (--ahead->budget < 0)
		return ~0ULL;
	depends = twig->on.addr | twig->on.data | twig->on.ctrl;
	if ((op->kind == OP_STORE || op->kind == OP_RMW) && !has(&depends, step) &&
	    op->order != LOCKLAB_RELEASE && op->order != LOCKLAB_FULL &&
	    !overlap(op, &ahead->load->point->op))
		slots = slot_bit(twig->point->location);
	if (is_read(op))
		return slots | look_past_read(ahead, twig);
	if (op->kind == OP_IDLE || op->kind == OP_READY)
		answers = op->kind == OP_IDLE ? roles_of(e->image) : 2;
	for (int answer = 0; answer < answers; answer++)
		slots |= look_ahead(ahead, next_twig(&e->unfolding, twig, answer));
	return slots;
}

u64 passing_writes(struct explorer *e, struct twig *twig, const struct twig *load)
{
	const void *question[] = { twig, load };
	u32 known = e->passers.count, id;

	if (!twig || twig->futile || has(&twig->always, load->step))
		return 0;
	id = intern(&e->passers, question, sizeof(question));
	if (id == known)
		array_append(e->passing, known,
			     look_ahead(&(struct lookahead){ e, load, MAX_LOOKAHEAD }, twig));
	return e->passing[id];
}
