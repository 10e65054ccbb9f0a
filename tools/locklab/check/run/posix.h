/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a whole program gets of the C library: threads, ways to wait for them, and memory whose life
 * is followed. A lock gets the ways to sleep too. Each is made of the weakest accesses that keep
 * the promises of POSIX and C11.
 */
#ifndef LOCKLAB_CHECK_POSIX_H
#define LOCKLAB_CHECK_POSIX_H

#include "check/run/program.h"
#include "check/run/thread.h"

#define ALONE_FOR_EVER "waits for ever, with no other thread there yet"

/* A table of these ends with an empty one. @names are patterns. */
struct modelled {
	const char *names;
	model_fn *model;
};

extern const struct modelled pthread_models[], mutex_models[], wait_models[], output_models[];
extern const struct modelled futex_models[], semaphore_models[], event_models[];

/* posix.c: NULL if a program has no model of its own for that function */
model_fn *model_for_program(const char *name);
/* The same for the ways to sleep. */
model_fn *sleep_model_of(const char *name);
/* An argument that must have been written. */
u64 given(struct thread *t, const struct value *argument);
struct value succeed(struct thread *t, const struct value *argument);
/* Set errno, and give -1. */
struct value fail_with(struct thread *t, int error);
/* As thread_ask(), for a question that belongs to @deed. */
bool ask_for(struct thread *t, enum question what, enum deed deed);
/* Any of a mask of @threads: the @most, or all. */
u64 choose_threads(struct thread *t, enum deed deed, u64 threads, int most);
/* A relaxed load, whose words in a trace depend on whether it finds what is @expected. */
struct op look_for(enum deed deed, int size, u128 expected);
/* Make a load on which all later stores depend by control. */
struct value branch_on(struct thread *t, struct op how, struct value address);
/* An access that stands for @deed. The functions below give the value that it finds. */
struct op deed_of(enum deed deed, enum op_kind kind, int size, enum locklab_order order);
u64 read_word(struct thread *t, struct op how, struct value address);
void write_word(struct thread *t, struct op how, struct value address, u64 value);
u64 change_word(struct thread *t, struct op how, struct value address, enum locklab_rmw what,
		u64 operand);
u64 swap_word(struct thread *t, struct op how, struct value address, u64 expected, u64 value);
/* It clears the flag again. */
void sleep_until_set(struct thread *t, struct value flag, int size);

/* mutexes.c, for a wait on a condition. Neither changes what the thread holds. */
void release_mutex(struct thread *t, const struct value *mutex);
void regain_mutex(struct thread *t, const struct value *mutex);

/* lives.c */
u64 allocate_once(struct thread *t, u64 size, u64 alignment, bool zeroed);
void free_for_good(struct thread *t, struct slice node, const struct value *address);
/* The life of a local variable begins or ends. */
void note_life(struct thread *t, struct slice local, bool alive);
void end_thread_locals(struct thread *t);
/* Fail if @at is a local variable of the thread's handler, or the other way round, and is gone. */
void check_partners_local(struct thread *t, struct slice at, const struct value *address);
/* Before a shared access, and after one that has found @found. Both fail outside a life. */
void check_before(struct thread *t, const struct op *how, struct slice at,
		  const struct value *address);
void check_after(struct thread *t, const struct op *how, struct slice at,
		 const struct value *address, const struct value *found);

/* Forget the steps of this instruction after the first @steps, so that a wait has one frame. */
static inline void wait_from(struct thread *t, u32 steps)
{
	t->is.answers = steps;
	t->replayed = steps;
	note_wait(t);
}

static inline struct value field(struct value address, size_t offset)
{
	address.bits += offset;
	return address;
}

static inline struct op plain_deed(enum deed deed, enum op_kind kind)
{
	return (struct op){ kind, sizeof(int), .plain = true, .deed = deed };
}

#define record_field(t, thread, name) \
	known(record_of((t)->storage, thread) + offsetof(struct thread_record, name))

#endif
