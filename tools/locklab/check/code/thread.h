/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The algorithm's compiled code as a coroutine. It runs up to its next shared
 * access and leaves a frame: that access and a copy of its stack. A frame can
 * be resumed any number of times, with any value as the answer.
 */
#ifndef LOCKLAB_CHECK_THREAD_H
#define LOCKLAB_CHECK_THREAD_H

#include "check/code/image.h"
#include "check/code/op.h"

#define MAX_CONSTANTS 24

/**
 * struct machine - what the hooks share; it is global because their callers pass no context
 * @image: whose code runs
 * @frame: of the thread that runs
 * @running: false while the checker calls the descriptor's functions itself
 * @spun: the thread has called cpu_relax() since it was resumed
 * @trial: it runs on an answer that may be impossible, so it may point anywhere, and not for long
 * @blocks: how many basic blocks it has entered since it was resumed
 * @path: a hash of them
 * @constant: what the code has been seen to compare with
 * @constants: how many
 * @send: takes a message algorithm's messages; false refuses one
 * @context: for @send
 */
struct machine {
	const struct image *image;
	struct frame *frame;
	bool running;
	bool spun;
	bool trial;
	u64 blocks;
	u64 path;
	u64 constant[MAX_CONSTANTS];
	int constants;
	bool (*send)(void *context, int to, const struct locklab_message *message);
	void *context;
};

extern struct machine machine;

/* The frame that these return is valid until the next call of one. It ends in OP_RETURN. */
const struct frame *thread_start(const struct image *image, struct call call,
				 u64 (*function)(void *arg), void *arg);
const struct frame *thread_resume(const struct image *image, const struct frame *frame, u64 answer);

/* A child process must, to notice a thread that loops for ever. */
void start_ticks(void);

/* For the hooks. The first two suspend the thread, and return the answer. */
u64 thread_suspend(const struct op *op, const struct locklab_site *site);
u64 thread_access(const struct op *op, const struct locklab_site *site);
void __noreturn thread_fail(enum op_error error, const void *address);
/* It has come to @what, which cannot be modelled. */
void __noreturn thread_refuse(const char *what);

/* hooks.c: as thread_access(), after any plain write */
u64 marked_access(struct op *op, const struct locklab_site *site);
int check_wait(const struct locklab_site *site);

/* Only compiled algorithms call these, so no header declares them. */
#define HOOK(type, name, ...)   \
	type name(__VA_ARGS__); \
	type name(__VA_ARGS__)

#define CALLER __builtin_return_address(0)

/* Whether accesses go straight to real memory. */
static inline bool is_direct(void)
{
	return !machine.running || machine.frame->call.entry == CALL_DIRECT;
}

#endif
