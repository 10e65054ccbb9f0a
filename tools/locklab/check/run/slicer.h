/* SPDX-License-Identifier: GPL-2.0 */
/* What of the code cannot matter, and what the interpreter does in its place. */
#ifndef LOCKLAB_CHECK_SLICER_H
#define LOCKLAB_CHECK_SLICER_H

#include "check/run/influence.h"

/* No clock comes to a greater time. */
#define TIME_BITS 62

/* Of an instruction. With none of these it is run as it is. */
enum fate {
	/* It gives 0, and writes 0. A branch takes the shorter way, unless it FATE_ASKS. */
	FATE_SLICED = 1,
	/* The branch decides on accesses, which may race. So it goes both ways. */
	FATE_ASKS = 2,
	/* One of those may order others. */
	FATE_ORDERS = 4,
	/* The branch decides on a pause. */
	FATE_PAUSES = 8,
	/* A branch that is sliced decides whether it is run. */
	FATE_GUARDED = 16,
	/* It tests the clock, or chance. */
	FATE_TIMED = 32,
	/* By such a test the branch leaves its loop in the end; or the call leads to such a one. */
	FATE_DEADLINE = 64,
	/* The sliced branch does not take the shorter way. */
	FATE_OTHER_WAY = 128,
};

/*
 * Slicing and noise admit more than the code can do: a branch that goes both ways, or a clock that
 * runs backwards. What is found by way of those is looked for again with SLICE_EXACTLY, in which
 * no branch asks, and noise has a few real values. With SLICE_ORDERLY, a branch that could skip an
 * ordering never does: what goes wrong in spite of it can also go wrong without it.
 */
enum slicing { SLICE_NOTHING = 1, SLICE_EXACTLY = 2, SLICE_ORDERLY = 4 };

/**
 * struct slicer - for one image
 * @graph: of its code
 * @how: a mask of &enum slicing
 * @fate: for each statement
 * @noise_matters: the clock or chance can change what a thread does
 */
struct slicer {
	struct influences graph;
	unsigned int how;
	u8 *fate;
	bool noise_matters;
};

/* Until this, nothing is sliced. What changes a fate is a lesson. */
void begin_slicing(struct image *image, unsigned int how);
void end_slicing(struct image *image);
/* Decide all fates anew. */
void slice(const struct image *image);
/* The statement has touched those bytes. */
void learn_access(const struct image *image, u32 statement, u64 address, u64 size);
/* Whether an instruction there is FATE_GUARDED. */
bool is_guarded(const struct image *image, struct place place);

/* deadlines.c: add FATE_TIMED */
void find_timed_tests(struct influences *graph, u8 *fate);
void note_outcome(struct statement *test, const struct value *a, const struct value *b,
		  const struct value *result);
/* A loop gets a deadline if real values have turned its test. Gives whether one is new. */
bool trust_deadlines(struct image *image);

/* A number with which a variable is compared; or a mask that is applied to it. */
struct threshold {
	u64 value;
	bool is_mask;
	bool is_unknown;
};

/*
 * thresholds.c: gives how many the variable at @address has. The list is the caller's to free.
 * Only with @peers, which end with NULL, one that does not follow from those @is_unknown,
 * and a distance from one of those counts too.
 */
int find_thresholds(const struct image *image, const u8 *address, const u8 *const *peers,
		    struct threshold **list);

#endif
