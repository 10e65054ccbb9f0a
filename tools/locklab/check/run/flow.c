// SPDX-License-Identifier: GPL-2.0
/* Liveness, and post-dominators in the way of Cooper, Harvey and Kennedy. */
#include <stdlib.h>

#include <linux/limits.h>
#include <linux/minmax.h>

#include "check/run/flow.h"

/* How far back two operands are followed, to see that they are the same. */
#define MAX_LIKENESS 12
#define MAX_BRANCHES 8

struct numbers {
	u32 *at;
	u32 count;
};

/**
 * struct study - of one function
 * @lowered: its file
 * @routine: it
 * @code: its instructions
 * @end: how many they are, and the number of the place after its return
 * @station: the result
 * @after: for each instruction, those that can follow
 * @before: and those that it can follow
 * @definition: for each register, the one instruction that gives it its value; or NULL
 * @doomed: it must end in a failure
 * @seen: a stamp for each, for one walk after another
 * @stamp: that of the walk under way
 * @rank: of each in @order, plus one; 0 if it does not lead to @end
 * @order: those that do, each after all that a walk backwards has reached from it
 */
struct study {
	const struct lowered *lowered;
	const struct routine *routine;
	const struct instruction *code;
	u32 end;
	struct station *station;
	struct numbers *after;
	struct numbers *before;
	const struct instruction **definition;
	bool *doomed;
	u32 *seen;
	u32 stamp;
	u32 *rank;
	struct numbers order;
};

static void add(struct numbers *numbers, u32 number)
{
	array_append(numbers->at, numbers->count, number);
}

static void add_edge(struct study *s, u32 from, u32 to)
{
	add(&s->after[from], to);
	add(&s->before[to], from);
}

static void add_edges(struct study *s)
{
	for (u32 i = 0; i < s->end; i++) {
		const struct instruction *at = &s->code[i];

		for (int way = 0; way < 2 && at->target[way] != ABSENT; way++)
			add_edge(s, i, at->target[way] - s->routine->first);
		if (at->opcode == DO_RETURN)
			add_edge(s, i, s->end);
		else if (at->target[0] == ABSENT && at->opcode != DO_FAIL)
			add_edge(s, i, i + 1);
	}
}

/* Whether @at is new to the walk under way. If so it is put on @work. */
static bool visit(struct study *s, struct numbers *work, u32 at)
{
	if (s->seen[at] == s->stamp)
		return false;
	s->seen[at] = s->stamp;
	add(work, at);
	return true;
}

static bool can_stop_at(const struct study *s, u32 at)
{
	return s->code[at].opcode >= FIRST_SUSPENDING || (at && s->code[at - 1].opcode == DO_CALL);
}

/* Walk back from the uses of a register to where it is given its value. */
static void find_life(struct study *s, u32 reg, const struct numbers *uses)
{
	struct numbers work = {};

	s->stamp++;
	for (u32 i = 0; i < uses->count; i++)
		visit(s, &work, uses->at[i]);
	for (u32 done = 0; done < work.count; done++) {
		u32 at = work.at[done];

		if (can_stop_at(s, at))
			array_append(s->station[at].live, s->station[at].lives, reg);
		for (u32 i = 0; i < s->before[at].count; i++) {
			const struct instruction *earlier = &s->code[s->before[at].at[i]];

			if (reg - earlier->result >= results_of(earlier))
				visit(s, &work, s->before[at].at[i]);
		}
	}
	free(work.at);
}

static void find_lives(struct study *s)
{
	struct numbers *uses = xcalloc(s->routine->registers, sizeof(*uses));

	for (u32 at = 0; at < s->end; at++) {
		for (u32 i = 0; i < operands_of(s->lowered, &s->code[at]); i++) {
			u32 operand = operand_of(s->lowered, &s->code[at], i);

			if (!(operand & CONSTANT))
				add(&uses[operand], at);
		}
	}
	for (u32 reg = 0; reg < s->routine->registers; reg++) {
		find_life(s, reg, &uses[reg]);
		free(uses[reg].at);
	}
	free(uses);
}

static void find_doomed(struct study *s)
{
	for (bool grown = true; grown;) {
		grown = false;
		for (u32 at = s->end; at--;) {
			bool doomed = true;

			for (u32 i = 0; i < s->after[at].count; i++)
				doomed &= s->doomed[s->after[at].at[i]];
			grown |= doomed != s->doomed[at];
			s->doomed[at] = doomed;
		}
	}
}

/* Walk back from the end. @next has, for each on the way, how many of its edges are done. */
static void rank_all(struct study *s)
{
	u32 *next = xcalloc(s->end + 1, sizeof(*next));
	struct numbers way = {};

	s->stamp++;
	s->order.count = 0;
	for (visit(s, &way, s->end); way.count;) {
		u32 at = way.at[way.count - 1];

		if (next[at] < s->before[at].count) {
			visit(s, &way, s->before[at].at[next[at]++]);
			continue;
		}
		add(&s->order, at);
		s->rank[at] = s->order.count;
		way.count--;
	}
	free(way.at);
	free(next);
}

/* A loop without a way out is taken to have one where it turns. */
static void end_endless_loops(struct study *s)
{
	rank_all(s);
	for (u32 at = 0; at < s->end; at++) {
		s->station[at].endless = !s->rank[at] && !s->doomed[at];
		if (s->station[at].endless && s->after[at].at[0] <= at)
			add_edge(s, at, s->end);
	}
	rank_all(s);
}

static u32 meeting_of(const struct study *s, u32 one, u32 other)
{
	while (one != other) {
		if (s->rank[one] < s->rank[other])
			one = s->station[one].join;
		else
			other = s->station[other].join;
	}
	return one;
}

static void find_joins(struct study *s)
{
	for (u32 at = 0; at < s->end; at++)
		s->station[at].join = ABSENT;
	s->station[s->end].join = s->end;
	for (bool changed = true; changed;) {
		changed = false;
		for (u32 rank = s->order.count - 1; rank--;) {
			u32 at = s->order.at[rank], join = ABSENT;

			for (u32 i = 0; i < s->after[at].count; i++) {
				u32 next = s->after[at].at[i];

				if (s->station[next].join != ABSENT)
					join = join == ABSENT ? next : meeting_of(s, join, next);
			}
			changed |= join != s->station[at].join;
			s->station[at].join = join;
		}
	}
}

static bool turns_before(struct study *s, u32 from, u32 join)
{
	struct numbers work = {};
	bool turns = false;

	s->seen[join] = ++s->stamp;
	s->seen[s->end] = s->stamp;
	visit(s, &work, from);
	for (u32 done = 0; done < work.count && !turns; done++) {
		u32 at = work.at[done];

		turns = s->code[at].opcode == DO_TURN;
		for (u32 i = 0; i < s->after[at].count; i++)
			visit(s, &work, s->after[at].at[i]);
	}
	free(work.at);
	return turns;
}

static void find_definitions(struct study *s)
{
	s->definition = xcalloc(s->routine->registers, sizeof(*s->definition));
	for (const struct instruction *at = s->code; at < s->code + s->end; at++)
		if (at->result != ABSENT && at->opcode != DO_MERGE)
			s->definition[at->result] = at;
}

static bool are_alike(const struct study *s, const struct instruction *a,
		      const struct instruction *b, int depth);

static bool is_same_value(const struct study *s, u32 a, u32 b, int depth)
{
	if (a == b || (a | b) & CONSTANT || depth == MAX_LIKENESS)
		return a == b;
	return s->definition[a] && s->definition[b] && s->definition[a]->opcode < DO_JUMP &&
	       are_alike(s, s->definition[a], s->definition[b], depth + 1);
}

static bool are_alike(const struct study *s, const struct instruction *a,
		      const struct instruction *b, int depth)
{
	for (int i = 0; i < 3; i++)
		if (!is_same_value(s, a->operand[i], b->operand[i], depth))
			return false;
	return a->opcode == b->opcode && a->bits == b->bits && a->what == b->what &&
	       a->order == b->order;
}

/* The next instruction from @at on that does more than compute, unless @join comes first. */
static u32 skip_computing(const struct study *s, u32 at, u32 join)
{
	for (u32 left = s->end; left && at != join && s->code[at].opcode <= DO_JUMP; left--)
		at = s->after[at].at[0];
	return at;
}

/* Where one of the two ways branches again, both of those count. */
static int count_common(const struct study *s, u32 one, u32 other, u32 join, int branches)
{
	int count = 0, first, second;

	for (; count < U8_MAX / MAX_BRANCHES - 1; count++, one++, other++) {
		one = skip_computing(s, one, join);
		other = skip_computing(s, other, join);
		if (one == join || other == join)
			break;
		if (s->code[other].opcode == DO_BRANCH)
			swap(one, other);
		if (s->code[one].opcode == DO_BRANCH && branches < MAX_BRANCHES) {
			first = count_common(s, s->after[one].at[0], other, join, branches + 1);
			second = count_common(s, s->after[one].at[1], other, join, branches + 1);
			return count + min(first, second);
		}
		if (!can_be_common(&s->code[one]) ||
		    !are_alike(s, &s->code[one], &s->code[other], 0))
			break;
	}
	return count;
}

static void judge_branches(struct study *s)
{
	for (u32 at = 0; at < s->end; at++) {
		struct station *station = &s->station[at];
		const u32 *way = s->after[at].at;

		station->decides = s->code[at].opcode == DO_BRANCH && s->rank[way[0]] &&
				   s->rank[way[1]];
		for (int i = 0; i < 2 && station->decides; i++)
			station->may_wait[i] = turns_before(s, way[i], station->join);
		if (station->decides)
			station->common = count_common(s, way[0], way[1], station->join, 1);
	}
}

struct station *study_flow(const struct lowered *lowered, const struct routine *routine)
{
	u32 count = routine->length + 1;
	struct study s = {
		lowered,
		routine,
		&lowered->instruction[routine->first],
		routine->length,
		.station = xcalloc(count, sizeof(*s.station)),
		.after = xcalloc(count, sizeof(*s.after)),
		.before = xcalloc(count, sizeof(*s.before)),
		.doomed = xcalloc(count, sizeof(*s.doomed)),
		.seen = xcalloc(count, sizeof(*s.seen)),
		.rank = xcalloc(count, sizeof(*s.rank)),
	};

	add_edges(&s);
	find_lives(&s);
	find_doomed(&s);
	end_endless_loops(&s);
	find_joins(&s);
	find_definitions(&s);
	judge_branches(&s);
	while (count--) {
		free(s.after[count].at);
		free(s.before[count].at);
	}
	free(s.after);
	free(s.before);
	free(s.definition);
	free(s.doomed);
	free(s.seen);
	free(s.rank);
	free(s.order.at);
	return s.station;
}
