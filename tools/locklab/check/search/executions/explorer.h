/* SPDX-License-Identifier: GPL-2.0 */
/* The state of a search through executions, which its parts share. */
#ifndef LOCKLAB_CHECK_EXPLORER_H
#define LOCKLAB_CHECK_EXPLORER_H

#include "check/search/executions/executions.h"

#define NO_THREAD (-1)
#define DEAD_END (-2)
#define FREE_GUESS_STEPS 50000

enum standing {
	RUNS,
	/* Its read is to take a write that has not been made yet. */
	WAITS,
	/* It has met the bound on retries. */
	CUT_OFF,
	ENDED,
};

/* A thread that WAITS has passed over the first @since events. @fences are as for add_access(). */
struct thread_state {
	struct prefix *at;
	enum standing standing;
	u16 since;
	u16 steps;
	u16 fences;
};

/*
 * A step that a thread has taken, and the @events that it has added from @event on. @order places
 * it among the steps of its CPU.
 */
struct taken {
	struct prefix *prefix;
	u64 answer;
	u8 event;
	u8 events;
	u16 order;
};

/* A read whose value has been guessed. It is to take a write from event @since on. */
struct guess {
	const struct prefix *prefix;
	int event;
	int since;
};

/*
 * A use of the protected data: a read at @event, and then a write or, for a reader, another read.
 * It is its thread's @number-th, made at @step, and counts from @last_step on. A handler's is made
 * while its thread is before step @within.
 */
struct section {
	int thread;
	int role;
	int number;
	int step;
	int last_step;
	int event;
	int within;
};

/**
 * struct explorer - a search through executions
 * @image: the algorithm
 * @kind: how it is used
 * @axioms: the memory model
 * @query: what is asked
 * @result: what has been found
 * @unfolding: the threads' code
 * @x: the execution so far
 * @first_cell: of each location
 * @first: the point at which each thread begins a round
 * @thread: where each thread is
 * @taken: how it got there
 * @repeats: rounds begun that were not a thread's first
 * @guess: the reads that have no write yet
 * @guesses: how many
 * @guesser: a CPU that has guessed, and has not written since; or NO_THREAD
 * @guessed: a read of this execution has been guessed
 * @section: in the order of their coming
 * @sections: how many
 * @judged: how many of them have been held against the others
 * @in_order: the threads are taken to be alike
 * @gate: then the address of the atomic operation that they make in that order, or NULL
 * @passed: a mask of those that have made it, or have been in a critical section
 * @compare_at: the value of @other_steps at which to test @in_order
 * @has_plain: a plain access could race
 * @over: the search is to end
 * @satisfied: because it has found all that is asked
 * @last_step: that at which the search has had its share
 * @look_at: the step at which to look at the workers again, and perhaps at the limits
 * @looks: how many there have been
 * @give_up_at: the step at which a search that has to start again does so
 * @guess_steps: how many steps have been made for the sake of guesses
 * @other_steps: and how many not
 * @outdated: a value has turned up that should have been guessed, or a dependency has gone
 * @loosened: a thread has lost a dependency that its like lacks
 * @too_long: an execution had no room for its events
 * @passers: the questions that passing_writes() has answered
 * @passing: its answers
 * @follow_steps: how many steps have been those of running the code
 * @visits: for each number of events, how often the search has lately been there
 * @task_depth: with so many events, what follows is a task for a worker
 * @team: of those, or NULL
 * @hire_at: the step from which on one may be hired
 */
struct explorer {
	const struct image *image;
	const struct kind *kind;
	const struct axioms *axioms;
	const struct query *query;
	struct result result;
	struct unfolding unfolding;
	struct execution *x;
	u16 first_cell[MAX_LOCATIONS];
	const struct point *first[MAX_ALL_THREADS];
	struct thread_state thread[MAX_ALL_THREADS];
	struct taken taken[MAX_ALL_THREADS][SET_SIZE];
	int repeats;
	struct guess guess[MAX_EVENTS];
	int guesses;
	int guesser;
	bool guessed;
	struct section section[MAX_EVENTS / 2];
	int sections;
	int judged;
	bool in_order;
	const u8 *gate;
	u8 passed;
	u64 compare_at;
	bool has_plain;
	bool over;
	bool satisfied;
	u64 last_step;
	u64 look_at;
	u32 looks;
	u64 give_up_at;
	u64 guess_steps;
	u64 other_steps;
	bool outdated;
	bool loosened;
	bool too_long;
	struct intern passers;
	u64 *passing;
	u64 follow_steps;
	u32 visits[MAX_EVENTS + 1];
	int task_depth;
	struct team *team;
	u64 hire_at;
};

/* Each of these files calls only those after it. */

/* steps.c: all ways on from the execution so far */
void explore(struct explorer *e);

/* schedule.c: the next gives a thread; NO_THREAD if none can move; or DEAD_END */
const u8 *find_gate(struct automaton *a);
int next_to_move(struct explorer *e);

/* effort.c: sets &explorer.over once a limit is met */
void count_step(struct explorer *e);
void count_follows(struct explorer *e);

/* workers.c: call the first two around each search. */
void begin_teamwork(struct explorer *e);
void end_teamwork(struct explorer *e);
/* Who does the task that the search has come to. A worker ends its own. */
enum doer { AS_LEADER, AS_WORKER, BY_ANOTHER } begin_task(struct explorer *e);
void end_task(struct explorer *e);
/* Now and then. */
void look_after_team(struct explorer *e);

/* symmetry.c: end the search and set &automaton.threads_differ, unless they have been alike */
void compare_threads(struct explorer *e);

/* guesses.c */
void offer_guess(struct explorer *e, struct window *window, u64 value);
void offer_guesses(struct explorer *e, const struct point *point, int event);
void offer_all_guesses(struct explorer *e);
/* A mask of the threads whose waiting reads may be guessed. */
u32 find_guessers(struct explorer *e);
/* These have a slot_bit() for each write. The second's could pass the read if it found @value. */
u64 writes_wanted_of(const struct explorer *e, int thread, u32 guessers);
u64 passing_if(struct explorer *e, int thread, u64 value);
bool is_parked(struct explorer *e, int thread);

/* loops.c: where the thread gets to, although it has met the bound on retries at @prefix */
struct prefix *finish_loop(struct explorer *e, int thread, struct prefix *prefix);

/* lookahead.c: a slot_bit() for each write from @prefix on that may pass the read at @load */
u64 passing_writes(struct explorer *e, const struct prefix *prefix, const struct prefix *load);

/* verdicts.c: the first returns whether to go on from here */
bool judge_so_far(struct explorer *e);
void judge_end(struct explorer *e);

/* prospects.c: what the threads may still do */
bool may_start_again(const struct explorer *e, const struct prefix *prefix);
bool others_may_write(const struct explorer *e, int thread, const struct location *location);
/* Whether the thread's wait could last for ever: on the memory as it is, or with @as_may_be. */
bool is_stuck(struct explorer *e, int thread, bool as_may_be);

/* sections.c: the thread is between two accesses, and may use the data there */
void note_section(struct explorer *e, int thread);
/* NULL if the sections since &explorer.judged are in order */
struct witness *judge_sections(struct explorer *e);

/* stall.c: NULL if the threads make progress from here */
struct witness *judge_stall(struct explorer *e, enum locklab_flaw *kind);

/* narrate.c: the first @steps of each thread with all that they read from; NULL stands for all */
struct narrative {
	struct witness *witness;
	int steps[MAX_ALL_THREADS];
	int act_of[MAX_EVENTS];
};

struct narrative narrate(const struct explorer *e, const int *steps);

/* NULL if the answer is not worth giving. */
static inline struct prefix *prefix_after(struct explorer *e, struct prefix *prefix, u64 answer)
{
	struct prefix *next = next_prefix(&e->unfolding, prefix, answer);

	e->over |= !next;
	return next && !next->futile ? next : NULL;
}

static inline struct span span_of(const struct explorer *e, const struct point *point)
{
	const struct location *location = point->location;
	int offset = point->op.address - location->address;
	unsigned int edges = location->edges | 1;

	if (point->op.size == location->size && location->edges == (1 | 1 << location->size))
		return (struct span){ e->first_cell[location->number], 1 };
	return (struct span){
		e->first_cell[location->number] + __builtin_popcount(edges & ((1 << offset) - 1)),
		__builtin_popcount(edges >> offset & ((1 << point->op.size) - 1)),
	};
}

/* What an access finds in these versions of its cells; NULL stands for the latest. */
static inline u64 value_found(const struct explorer *e, const struct point *point, const u8 *at)
{
	struct span span = span_of(e, point);
	u64 value = 0;

	for (int i = 0; i < span.count; i++) {
		const struct cell *cell = &e->x->cell[span.first + i];

		value |= cell->version[at ? at[i] : cell->versions - 1].value & cell->mask;
	}
	return value >> shift_of(point->op.address);
}

static inline bool always_writes(const struct op *op)
{
	return op->kind == OP_RMW && op->what != LOCKLAB_CMPXCHG;
}

static inline bool is_gate(const struct explorer *e, const struct point *point)
{
	return point->op.kind == OP_CRITICAL ||
	       (point->op.address == e->gate && always_writes(&point->op));
}

static inline bool is_held_back(const struct explorer *e, int thread)
{
	return e->in_order && thread && !(e->passed >> (thread - 1) & 1) &&
	       e->thread[thread].standing < CUT_OFF && is_gate(e, e->thread[thread].at->point);
}

/* Whether load buffering would have had its share after so many @more steps for it. */
static inline bool has_guessed_enough(const struct explorer *e, u64 more)
{
	return e->query->load_buffering == BUFFER_LOADS_IF_CHEAP &&
	       e->guess_steps + more > FREE_GUESS_STEPS + 2 * e->other_steps;
}

static inline void rely_on_guesses(struct explorer *e, struct window *window)
{
	e->unfolding.learnt += !window->guessed;
	window->guessed = true;
}

/* A handler has ENDED while it is idle. */
static inline bool is_dormant(const struct explorer *e, int thread)
{
	return is_handler(e->image, thread) && e->thread[thread].standing == ENDED &&
	       e->thread[thread].at->point->op.kind == OP_IDLE;
}

/* Where the thread stands, or has stood, after so many steps. */
static inline const struct point *point_before(const struct explorer *e, int thread, int step)
{
	const struct thread_state *own = &e->thread[thread];

	return (step < own->steps ? e->taken[thread][step].prefix : own->at)->point;
}

static inline bool is_interrupted(const struct explorer *e, int thread)
{
	return thread < e->image->cpus && !is_dormant(e, partner_of(e->image, thread));
}

/* Whether data can pass between them. On one CPU, only an overlap can go wrong. */
static inline bool are_rivals(const struct explorer *e, int thread, int other)
{
	return cpu_of(e->image, thread) != cpu_of(e->image, other) &&
	       lock_of(e->image, thread) == lock_of(e->image, other);
}

static inline bool never_writes(const struct explorer *e, int role)
{
	return only_reads(e->kind, role) &&
	       (!e->image->algorithm->traits->readers_write || is_tentative(e->image, role));
}

static inline bool is_cut_off(const struct explorer *e, const struct prefix *prefix)
{
	const struct extent *extent = &e->query->extent;

	/* A helper makes a turn for each round of a thread at most, and begins one more. */
	return prefix->retries > extent->retries ||
	       prefix->round > e->image->threads + extent->repeats + 1;
}

#endif
