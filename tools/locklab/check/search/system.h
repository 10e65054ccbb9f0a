/* SPDX-License-Identifier: GPL-2.0 */
/* What the search explores: states as bytes, and actors that take steps between them. */
#ifndef LOCKLAB_CHECK_SYSTEM_H
#define LOCKLAB_CHECK_SYSTEM_H

#include "check/model/memory.h"

#define MAX_NODES 7
#define MAX_CHOICES 8
#define MAX_CHANNEL 8

/* The label of a step: its actor, and what happened in it. */
enum {
	ACTOR = 0x3f,
	/* A thread leaves its non-critical section. */
	STEP_START = 1 << 6,
	/* A thread goes through its critical section, or out of a barrier. */
	STEP_PASS = 1 << 7,
	STEP_WRITES = 1 << 8,
	/* For fairness, the actor has not had its turn by this. */
	STEP_NO_TURN = 1 << 9,
	/* A bound forbids the step; it leads back to where it began. */
	STEP_CUT = 1 << 10,
	STEP_UNSAFE = 1 << 11,
	STEP_ERROR = 1 << 12,
	/* Two that may share are inside. */
	STEP_SHARES = 1 << 13,
	STEP_FAILS_ALONE = 1 << 14,
	/* It is a reader that passes. */
	STEP_READS = 1 << 15,
};

/* In a program, this is all that &facts.busy says. */
#define PROCESS_LIVES 1

/**
 * struct facts - what the properties need to know of a state; it has no padding
 * @enabled: the actors that can take a step
 * @required: those of them that must do so in the end
 * @busy: the threads that are out of their non-critical section
 * @started: those of them that have not yet passed
 * @queued: those of them that wait, past a doorway which all can see
 * @readers: the busy threads that only read
 * @trying: those that are in a try
 * @inside: where there are tries, those in their critical section, for which no try may wait
 * @alone: a trying thread for which the others stand still
 */
struct facts {
	u64 enabled;
	u64 required;
	u16 busy;
	u8 started;
	u8 queued;
	u8 readers;
	u8 trying;
	u8 inside;
	u8 alone;
};

/**
 * struct step - one step under way
 * @state: changed in place
 * @label: starts as the actor
 * @depth: choices made so far
 * @fixed: how many of @choice are given; later ones are 0
 * @choice: what choose() answers
 * @options: what it was asked
 * @witness: in a replay, what gets the acts, and as its title why the step is unsafe or an error
 */
struct step {
	void *state;
	u16 label;
	int depth;
	int fixed;
	u8 choice[MAX_CHOICES];
	u8 options[MAX_CHOICES];
	struct witness *witness;
};

/*
 * The states of one algorithm within some bounds. @own is the system's, and so is @symmetric: each
 * state then stands for all that differ from it only in the numbers of their threads. With
 * @follows_first, thread 0 keeps its number. What becomes of it shows what can become of any.
 */
struct space {
	const struct image *image;
	const struct kind *kind;
	struct automaton *automaton;
	const struct system *system;
	struct bounds bounds;
	bool follows_first;
	bool symmetric;
	struct sightings sightings;
	void *own;
};

/**
 * struct system - threads over shared memory, or nodes with messages
 * @begin: gets ready for a search, and returns the size of a state, a multiple of 8
 * @end: frees what @begin has made
 * @initial: fills in a zeroed state; a replay starts with it too
 * @facts: of a state
 * @step: returns false if the search must stop, since is_void()
 * @memory: bytes in its own tables
 * @make_canonical: in a symmetric space, renumbers the threads of a state so that it is the one
 *	which stands for its like. It returns the permutation, or NO_PERMUTATION if is_void().
 * @renumber: does so by a given permutation
 */
struct system {
	size_t (*begin)(struct space *space);
	void (*end)(struct space *space);
	void (*initial)(struct space *space, void *state);
	void (*facts)(const struct space *space, const void *state, struct facts *facts);
	bool (*step)(struct space *space, struct step *step);
	size_t (*memory)(const struct space *space);
	u32 (*make_canonical)(struct space *space, void *state);
	void (*renumber)(struct space *space, void *state, u32 permutation);
};

extern const struct system network_system;

static inline void begin_step(struct step *step, void *state, int actor)
{
	step->state = state;
	step->label = actor;
	step->depth = 0;
}

/* The step is taken once for each of @count answers. */
static inline int choose(struct step *step, int count)
{
	int at = step->depth;

	if (count < 2 || at == MAX_CHOICES)
		return 0;
	step->depth++;
	step->options[at] = count;
	if (at >= step->fixed)
		step->choice[at] = 0;
	return step->choice[at];
}

/* Move on to the next combination of choices. After the last, @step is ready for a first. */
static inline bool next_choices(struct step *step)
{
	for (step->fixed = step->depth; step->fixed; step->fixed--)
		if (++step->choice[step->fixed - 1] < step->options[step->fixed - 1])
			return true;
	return false;
}

/* Label the step with @flags, for a reason that a replay keeps if it is the first. */
#define conclude(step, flags, ...)                                   \
	({                                                           \
		(step)->label |= (flags);                            \
		if ((step)->witness)                                 \
			witness_title((step)->witness, __VA_ARGS__); \
	})

#endif
