// SPDX-License-Identifier: GPL-2.0
/* Questions about a witness, whose answers are the acts that explain it. */
#include <linux/minmax.h>

#include "check/trace/teller.h"

int start_of_round(const struct teller *t, int act)
{
	int i = act;

	while (i != NO_ACT &&
	       (t->w->act[i].thread != t->w->act[act].thread || !is_action(&t->w->act[i], "start")))
		i--;
	return i;
}

/* Of the bytes that @read shares with @part. */
static int last_source_for(const struct witness *w, int read, const struct op *part)
{
	const struct act *act = &w->act[read];
	int last = NO_ACT;

	for (int byte = 0; byte < act->op.size; byte++) {
		int source = covers(part, act->op.address + byte) ? act->source[byte] : NO_ACT;

		if (last == NO_ACT ||
		    (source != NO_ACT && w->act[source].lands > w->act[last].lands))
			last = source;
	}
	return last;
}

static int last_source_of(const struct witness *w, int read)
{
	return last_source_for(w, read, &w->act[read].op);
}

static bool leaves_as_it_is(const struct act *write, const struct act *read)
{
	return act_reads(write) && overlay(&read->op, 0, &write->op, written_by(write)) ==
					   overlay(&read->op, 0, &write->op, write->found);
}

/* An atomic operation that leaves those bytes as they are only passes them on. */
int writer_of(const struct teller *t, int read)
{
	const struct act *act = t->w->act;
	int write = last_source_for(t->w, read, &act[read].op);

	while (write != NO_ACT && leaves_as_it_is(&act[write], &act[read]))
		write = last_source_for(t->w, write, &act[read].op);
	return write;
}

static bool would_change(const struct teller *t, int write, int read)
{
	const struct act *w = &t->w->act[write], *r = &t->w->act[read];

	return t->step[write] && has_value(w) && has_value(r) && act_writes(w) &&
	       w->thread != r->thread &&
	       overlay(&r->op, r->found, &w->op, written_by(w)) != r->found;
}

int change_after(const struct teller *t, int read)
{
	/* What an atomic operation has found, it has changed itself. */
	for (int i = read + 1; i < t->w->acts && !act_writes(&t->w->act[read]); i++)
		if (would_change(t, i, read) && last_source_of(t->w, read) < read)
			return i;
	return NO_ACT;
}

static bool is_shown_read(const struct teller *t, int i, int thread)
{
	const struct act *act = &t->w->act[i];

	return t->step[i] && act->thread == thread && act_reads(act) && !act->op.sliced &&
	       !(is_store_exclusive(&act->op) && act_writes(act));
}

bool is_contended(const struct teller *t, int access)
{
	const struct act *own = &t->w->act[access];

	for (const struct act *act = t->w->act; act < t->w->act + t->w->acts; act++)
		if (act->thread != own->thread &&
		    (act_writes(act) || (act_reads(act) && act_writes(own))) &&
		    overlap(&act->op, &own->op))
			return true;
	return false;
}

bool repeats_itself(const struct teller *t, int read)
{
	const struct act *own = &t->w->act[read];

	for (const struct act *act = own; !act_writes(own) && act-- > t->w->act;) {
		if (act->thread != own->thread)
			continue;
		if (act_writes(act) || is_action(act, "start"))
			break;
		if (act_reads(act) && act->op.address == own->op.address && act->site == own->site)
			return !memcmp(act->source, own->source,
				       own->op.size * sizeof(*own->source));
	}
	return false;
}

int mishap_before(const struct teller *t, int act)
{
	for (int i = act; i > start_of_round(t, act); i--)
		if (t->step[i] && t->w->act[i].thread == t->w->act[act].thread &&
		    is_action(&t->w->act[i], "spurious"))
			return i;
	return NO_ACT;
}

int last_read(const struct teller *t, int act)
{
	int i = act;

	while (i != NO_ACT &&
	       (!is_shown_read(t, i, t->w->act[act].thread) || !has_value(&t->w->act[i])))
		i--;
	return i;
}

int read_before(const struct teller *t, int write)
{
	const struct act *act = t->w->act;

	for (int i = write; i--;)
		if (act[i].thread == act[write].thread && has_value(&act[i]) &&
		    overlap(&act[i].op, &act[write].op))
			return act[i].op.kind == OP_LOAD && act[write].op.kind == OP_STORE &&
					       t->step[i] ?
				       i :
				       NO_ACT;
	return NO_ACT;
}

/* The last that comes too early for another thread's write; else the last that is shared at all. */
int decisive_read(const struct teller *t, int act)
{
	int best = NO_ACT, most = 0;

	for (int i = max(start_of_round(t, act), 0); i <= act; i++) {
		int weight;

		if (!is_shown_read(t, i, t->w->act[act].thread) ||
		    is_store_exclusive(&t->w->act[i].op) || t->w->act[i].op.deed == DEED_BEGIN)
			continue;
		weight = change_after(t, i) != NO_ACT ? 2 : is_contended(t, i);
		if (weight >= most) {
			most = weight;
			best = i;
		}
	}
	return best;
}

static bool has_read(const struct teller *t, int thread, int write)
{
	for (int i = 0; i < t->w->acts; i++)
		if (t->w->act[i].thread == thread && act_reads(&t->w->act[i]) &&
		    last_source_of(t->w, i) == write)
			return true;
	return false;
}

int lost_write(const struct teller *t, int wait)
{
	const struct act *act = t->w->act;
	int winner = writer_of(t, wait), lost = NO_ACT;

	if (winner == NO_ACT || !t->step[winner])
		return NO_ACT;
	for (int i = max(start_of_round(t, wait), 0); i < t->w->cycle_from; i++)
		if (would_change(t, i, wait) && overlap(&act[i].op, &act[winner].op) &&
		    act[i].lands < act[winner].lands &&
		    (lost == NO_ACT || act[i].lands > act[lost].lands))
			lost = i;
	return lost == NO_ACT || has_read(t, act[wait].thread, lost) ? NO_ACT : lost;
}

static bool is_failed_attempt(const struct act *act)
{
	return act->op.kind == OP_RMW && (!act_writes(act) || written_by(act) == act->found);
}

/* One that has lost a write says the most, then a failed attempt, and a plain one the least. */
int wait_of(const struct teller *t, int thread)
{
	int best = NO_ACT, most = -1;

	for (int i = t->w->cycle_from; i != NO_ACT && i < t->w->acts; i++) {
		const struct act *act = &t->w->act[i];
		int weight;

		if (act->thread == thread && is_action(act, "start"))
			return NO_ACT;
		if (!is_shown_read(t, i, thread) || (act->op.deed && act_writes(act)))
			continue;
		weight = 8 * (lost_write(t, i) != NO_ACT) + 4 * is_failed_attempt(act) +
			 2 * !act->op.plain + is_contended(t, i);
		if (weight > most) {
			most = weight;
			best = i;
		}
	}
	return best;
}

bool finds_initialisation(const struct teller *t, int wait)
{
	const struct act *act = t->w->act;
	int first = max(start_of_round(t, wait), 0);

	while (act[first].thread != act[wait].thread || act[first].action ||
	       !is_access(&act[first].op) || !overlap(&act[first].op, &act[wait].op))
		first++;
	return act[first].op.kind == OP_STORE && first == writer_of(t, wait);
}

int main_wait(const struct teller *t)
{
	int first = NO_ACT;

	for (int thread = 0; thread < t->image->all_threads; thread++) {
		int wait = wait_of(t, thread);

		if (wait != NO_ACT && lost_write(t, wait) != NO_ACT)
			return wait;
		if (first == NO_ACT)
			first = wait;
	}
	return first;
}
