/* SPDX-License-Identifier: GPL-2.0 */
/* The threads of a whole program, as the searches see them. Thread 0 runs main(). */
#ifndef LOCKLAB_CHECK_PROGRAM_H
#define LOCKLAB_CHECK_PROGRAM_H

#include "base/label.h"
#include "check/run/image.h"
#include "check/run/op.h"

#define ENDED_THREAD_LOCAL "uses a thread-local variable of a thread that may have ended"

/* What a thread's one call gives. */
enum ending { THREAD_ENDS, PROCESS_ENDS };

/**
 * struct thread_record - what the C library keeps of a thread; a pthread_t is its address
 * @error: errno
 * @claimed: it has been joined or detached
 * @woken: its wait at a condition or a barrier is over
 * @gone: it has ended, and its thread-local variables with it
 * @start: 0, or one more than the number_of_wide() of its function and its argument
 * @end: the same of its result, and of the bits of that which are unwritten
 * @clock: in the record of init(), the time since then
 * @events: in the same, a mask of the threads that an sev has sent an event
 */
struct thread_record {
	int error;
	int claimed;
	int woken;
	int gone;
	u64 start;
	u64 end;
	u64 clock;
	u32 events;
};

/* pthreads.c: give a number to the thread that @creator has lacked one for, in @failure */
void add_thread(struct image *image, int creator, const struct op *failure);
/*
 * Whether it is a thread that runs, and not in a loop that the source gives no way out of. One
 * that waits in a join is left to the thread that it waits for.
 */
bool may_end(const struct image *image, const struct frame *frame);

/* deeds.c: empty for one that is not worth a line */
struct label describe_deed(const struct image *image, const struct op *op, u64 found);

static inline bool is_program(const struct image *image)
{
	return image->source->program;
}

static inline u64 record_of(const struct storage *storage, int thread)
{
	return address_of_copy(storage->region[SEGMENT_THREADS]->start, thread);
}

/* Whether the error shows the code to be unsafe, and not only the checker to be at its end. */
static inline bool is_unsafe(const struct image *image, enum op_error error)
{
	switch (error) {
	case ERROR_WILD:
	case ERROR_UNSET:
	case ERROR_STACK:
	case ERROR_BOUNDS:
	case ERROR_ORDER:
	case ERROR_FREED:
	case ERROR_BAD_FREE:
	case ERROR_CRASH:
	case ERROR_MISUSE:
		return is_program(image);
	default:
		return error == ERROR_ASSERTION;
	}
}

/* The process lives while it has a thread, and none has ended it. Start with all zero. */
struct census {
	bool has_thread;
	bool has_ended;
};

static inline void count_thread(struct census *census, const struct op *next)
{
	census->has_thread |= next->kind != OP_DONE && next->deed != DEED_BEGIN;
	census->has_ended |= next->kind == OP_DONE && next->value == PROCESS_ENDS;
}

static inline bool lives(struct census census)
{
	return census.has_thread && !census.has_ended;
}

#endif
