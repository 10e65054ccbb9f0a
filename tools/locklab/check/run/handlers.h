/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Interrupt handlers. Each is one more thread of the image, and they follow those that they
 * interrupt. One starts at any step of its CPU's thread at which interrupts are on, and that
 * thread stands still until it is idle again. The two have one program order and one store buffer.
 */
#ifndef LOCKLAB_CHECK_HANDLERS_H
#define LOCKLAB_CHECK_HANDLERS_H

#include "check/run/image.h"

/* As --interrupts has them. The first is no value of that. */
extern const char *const interrupt_modes[INTERRUPT_MODES];

/* These fail with STATUS_USAGE. The first comes once the protocol is known. */
void choose_interrupts(struct image *image, enum interrupts mode);
/* For so many CPUs, 0 for the default: set &image.cpus, and give the algorithm's own count. */
unsigned int seat_handlers(struct image *image, unsigned int cpus);
/* For a prepared image whose handlers take a second lock: that must be another one. */
void expect_two_locks(const struct image *image);
/* The next larger number of CPUs that is worth a look unasked, or 0. */
int more_cpus(const struct image *image);
/* Whether a handler can start before that step. */
bool is_interruptible(const struct image *image, const struct call *call, const struct op *op);

/* Those that the user counts: no handlers and no helpers. */
static inline int threads_proper(const struct image *image)
{
	return image->cpus ?: image->threads;
}

static inline bool is_handler(const struct image *image, int thread)
{
	return image->cpus && thread >= image->cpus;
}

/* As a mask. */
static inline u32 handlers_of(const struct image *image)
{
	return ((1U << image->cpus) - 1) << image->cpus;
}

static inline int cpu_of(const struct image *image, int thread)
{
	return is_handler(image, thread) ? thread - image->cpus : thread;
}

/* A thread's handler, and a handler's thread. Without interrupts it is the thread itself. */
static inline int partner_of(const struct image *image, int thread)
{
	return is_handler(image, thread) ? thread - image->cpus : thread + image->cpus;
}

/* Whether it is a handler that makes the file's own call, and has no critical section. */
static inline bool is_own_handler(const struct image *image, int thread)
{
	return is_handler(image, thread) && image->algorithm->traits->handler;
}

/* Which lock it takes: 0 or 1. */
static inline int lock_of(const struct image *image, int thread)
{
	return image->interrupts == INTERRUPTS_OTHER && is_handler(image, thread);
}

/* A mask of those that take the other one. */
static inline u32 strangers_to(const struct image *image, int thread)
{
	if (image->interrupts != INTERRUPTS_OTHER)
		return 0;
	return is_handler(image, thread) ? handlers_of(image) >> image->cpus : handlers_of(image);
}

#endif
