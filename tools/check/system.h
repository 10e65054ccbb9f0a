/* SPDX-License-Identifier: GPL-2.0 */
/* What the search explores: states as bytes, and actors that take steps between them. */
#ifndef LOCKLAB_CHECK_SYSTEM_H
#define LOCKLAB_CHECK_SYSTEM_H

#include <jansson.h>

#include "check/thread.h"

#define MAX_THREADS 8
#define MAX_LANES 32
#define MAX_NODES 7
#define MAX_CHOICES 128
#define MAX_STALE 8
#define MAX_BUFFER 16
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
	/* Two members of a group are inside. */
	STEP_SHARES = 1 << 13,
};

/**
 * struct bounds - what makes a search finite
 * @model: the memory model
 * @values: different values of one variable, or numbers in messages
 * @buffer: stores in a store buffer, or messages in a channel
 * @stale: stale copies at one time
 * @precise: follow exactly which reads a fenced write is ordered before
 */
struct bounds {
	enum locklab_model model;
	int values;
	int buffer;
	int stale;
	bool precise;
};

/* What the steps of a search saw, besides states. @costs is a mask of message counts. */
struct sightings {
	bool values_cut;
	bool buffer_full;
	bool truncated;
	const struct location *cut_at;
	int max_inside;
	int fewest_tokens;
	int most_tokens;
	u64 costs;
};

/**
 * struct facts - what the properties need to know of a state; it has no padding
 * @enabled: the actors that can take a step
 * @required: those of them that must do so in the end
 * @busy: the threads that are out of their non-critical section
 * @started: those of them that have not yet passed
 * @queued: those of them that wait, past a doorway which all can see
 */
struct facts {
	u64 enabled;
	u64 required;
	u16 busy;
	u16 started;
	u32 queued;
};

/**
 * struct step - one step under way
 * @state: changed in place
 * @label: starts as the actor
 * @depth: choices made so far
 * @fixed: how many of @choice are given; later ones are 0
 * @choice: what choose() answers
 * @options: what it was asked
 * @story: in a replay, the array that gets the step in words
 * @outcome: in a replay, why the step is unsafe or an error
 */
struct step {
	void *state;
	u16 label;
	int depth;
	int fixed;
	u8 choice[MAX_CHOICES];
	u8 options[MAX_CHOICES];
	json_t *story;
	char *outcome;
};

/**
 * struct system - threads over shared memory, or nodes with messages
 * @begin: gets ready for a search, and returns the size of a state, a multiple of 8
 * @initial: fills in a zeroed state; a replay starts with it too
 * @facts: of a state
 * @step: returns false if the search must stop, with &layout.changed or &layout.limit set
 * @memory: bytes in its own tables
 */
struct system {
	size_t (*begin)(void);
	void (*initial)(void *state);
	void (*facts)(const void *state, struct facts *facts);
	bool (*step)(struct step *step);
	size_t (*memory)(void);
};

extern const struct system program_system, network_system;
extern struct bounds bounds;
extern struct sightings sightings;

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

/* story.c: call the first two only if there is a story. */
__printf(5, 6) void tell(struct step *step, int lane, const char *action, struct place place,
			 const char *format, ...);
__printf(2, 3) void remark(struct step *step, const char *format, ...);
__printf(3, 4) void conclude(struct step *step, u16 flags, const char *format, ...);
struct label lane_name(int lane);
json_t *any_text(const char *text);

#endif
