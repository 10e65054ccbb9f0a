/* SPDX-License-Identifier: GPL-2.0 */
/* What the searches need to know of one kind of algorithm: how it is used, and what is unsafe. */
#ifndef LOCKLAB_CHECK_KIND_H
#define LOCKLAB_CHECK_KIND_H

#include "check/run/calls.h"
#include "check/search/system.h"

/**
 * struct move - a thread's step through states, with the state unpacked
 * @step: the step
 * @space: of the search
 * @at: each thread's point
 * @own: the kind's bytes of the state
 * @patience: for each thread an &enum patience; NULL if nobody tries or asks
 * @memory: the rest, with the thread and its operation
 */
struct move {
	struct step *step;
	struct space *space;
	u16 *at;
	u8 *own;
	u8 *patience;
	struct memory memory;
};

#define EARLY_EXIT "thread %d leaves the barrier before thread %d has arrived"
#define TORN_COPY "%s keeps a copy that %s's write has torn"
#define ENDLESS_TRY "%s's try never returns"

enum moment { MOMENT_START, MOMENT_TEST, MOMENT_ENTER, MOMENT_LEAVE, MOMENT_VERDICT };

/**
 * struct kind - a kind of algorithm
 * @protocol: the calls that a thread makes
 * @system: what takes the steps; NULL for threads over shared memory
 * @once: whether a thread can use it only once; NULL if it never is so
 * @all_take_part: no thread stays in its non-critical section
 * @sections: a bit for each &enum op_kind at which a thread uses the protected data
 * @episodes: each thread's nth section must follow the earlier ones of all; else sections exclude
 * @may_share: whether two roles may be inside together; readers always may
 * @has_readers: a role with ROLE_READS only reads the data
 * @sharing: the title of two that are inside together, if that must be possible
 * @groups: the parameter of that name bounds its searches
 * @apart: the end of "threads 0 and 1", if two are inside that may not be
 * @words: what a trace says at a moment; @result is the call's, a condition's, or a copy's truth
 * @judge: why the results of the threads in @done, a mask, are wrong; empty if they are not
 * @state_size: how many bytes it needs in a state
 * @lead: from those bytes, by how many rounds a thread is ahead; NULL if that does not matter
 * @start: a thread has left its non-critical section
 * @test: gives the truth of its condition
 * @enter: its first call has returned
 * @leave: it makes its second
 * @decide: after a tentative section that has returned, and accepted the section or not
 *
 * The last seven are for the search through states. Most are optional.
 */
struct kind {
	struct protocol protocol;
	const struct system *system;
	bool (*once)(const struct image *image);
	bool all_take_part;
	unsigned int sections;
	bool episodes;
	bool (*may_share)(int role, int other);
	bool has_readers;
	const char *sharing;
	bool groups;
	const char *apart;
	struct label (*words)(enum moment moment, int role, u64 result);
	struct label (*judge)(const struct image *image, u32 done, const u64 *result);

	size_t (*state_size)(const struct image *image);
	int (*lead)(const u8 *own, int thread);
	void (*start)(struct move *move);
	bool (*test)(struct move *move);
	void (*enter)(struct move *move);
	void (*leave)(struct move *move);
	void (*decide)(struct move *move, bool accepted);
};

/* What a lock says at each moment. */
struct label usual_words(enum moment moment, int role, u64 result);
struct act *tell_moment(struct witness *w, const struct kind *kind, int thread, enum moment moment,
			int role, u64 result);
void tell_answer(struct witness *w, int thread, const struct op *question,
		 const struct locklab_site *site, bool answer);
/* The start of a round in @role, which for a handler is that of an interrupt; and its end. */
void tell_start(struct witness *w, const struct image *image, const struct kind *kind, int thread,
		int role);
void tell_return(struct witness *w, int thread);
/* @busy is a mask of threads. */
struct label stall_title(enum locklab_flaw kind, const struct image *image, u32 busy);
/* The same for a program. */
const char *endless_title(enum locklab_flaw kind);
void tell_overlap(struct witness *w, const struct kind *kind, int thread, int other);

static inline bool only_reads(const struct kind *kind, int role)
{
	return kind->has_readers && role & ROLE_READS;
}

static inline bool is_section(const struct kind *kind, const struct op *op)
{
	return kind->sections >> op->kind & 1;
}

static inline bool may_share(const struct kind *kind, int role, int other)
{
	return (only_reads(kind, role) && only_reads(kind, other)) ||
	       (kind->may_share && kind->may_share(role, other));
}

/* Whether only the algorithm's own code could tell the threads apart. */
static inline bool can_be_alike(const struct kind *kind, const struct image *image)
{
	return image->all_threads == image->threads && kind->sections && !kind->all_take_part &&
	       !roles_differ(image) && !image->cpus;
}

static inline const struct point *point_at(const struct move *move, int thread)
{
	return &move->space->automaton->point[move->at[thread]];
}

#endif
