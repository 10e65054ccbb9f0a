// SPDX-License-Identifier: GPL-2.0
/* Which algorithms can have interrupt handlers, how many, and where one can start. */
#include <stdlib.h>

#include "check/run/calls.h"
#include "harness/catalogue.h"
#include "source/source.h"

#define MAX_CPUS (MAX_THREADS / 2)
#define STEPS_TO_LOCK 1000

#define ONE_LOCK                                                           \
	"--interrupts other: %s has one lock, and no second can be made; " \
	"name functions of C or a type of C++ that are given the lock, or let --handler take another"

const char *const interrupt_modes[] = { "off", "masked", "unmasked", "other" };

static struct label option_of(const struct image *image)
{
	if (image->algorithm->traits->handler)
		return label_of("--handler");
	return label_of("--interrupts %s", interrupt_modes[image->interrupts]);
}

void choose_interrupts(struct image *image, enum interrupts mode)
{
	const struct locklab_algorithm *algorithm = image->algorithm;
	const struct locklab_traits *traits = algorithm->traits;

	image->interrupts = mode ?: traits->handler ? INTERRUPTS_UNMASKED : NO_INTERRUPTS;
	if (!image->interrupts)
		return;
	if (image->source->program)
		fail(STATUS_USAGE, "%s: a program has no handlers; leave out --program",
		     option_of(image).text);
	if (!image->protocol->takes_handlers || traits->helper || traits->needs_lock)
		fail(STATUS_USAGE,
		     "%s: a handler takes and releases a lock that stands alone, and %s is none; try ticket",
		     option_of(image).text, algorithm->name);
	if (traits->sleeps && !traits->handler)
		fail(STATUS_USAGE, "%s: %s sleeps, which a handler must not; try ticket",
		     option_of(image).text, algorithm->name);
	if (mode == INTERRUPTS_OTHER && traits->handler)
		fail(STATUS_USAGE,
		     "--interrupts other: --handler says what the handler does; leave one of the two out");
	if (mode == INTERRUPTS_OTHER && traits->only_one)
		fail(STATUS_USAGE, ONE_LOCK, algorithm->name);
}

/* A handler that takes the lock has a number of its own. */
static unsigned int contenders_on(const struct image *image, unsigned int cpus)
{
	return image->algorithm->traits->handler ? cpus : 2 * cpus;
}

unsigned int seat_handlers(struct image *image, unsigned int cpus)
{
	const struct locklab_algorithm *algorithm = image->algorithm;
	struct locklab_error error;

	cpus = cpus ?: locklab_threads_for(algorithm, 2, image->config.writers);
	if (cpus > MAX_CPUS)
		fail(STATUS_USAGE,
		     "threads=%u: each has a handler, so the checker takes at most %d; most faults show with 2",
		     cpus, MAX_CPUS);
	if (image->config.writers > cpus)
		fail(STATUS_USAGE, "writers=%llu: there are only %u threads", image->config.writers,
		     cpus);
	if (!algorithm->traits->handler && locklab_check_threads(algorithm, 2 * cpus, &error))
		fail(STATUS_USAGE,
		     "%s: %u threads and their handlers make %u, which %s cannot serve; try %s",
		     option_of(image).text, cpus, 2 * cpus, algorithm->name,
		     algorithm->traits->instead ?: "another --threads");
	image->cpus = cpus;
	return contenders_on(image, cpus);
}

int more_cpus(const struct image *image)
{
	int cpus = locklab_threads_for(image->algorithm, 3, image->config.writers + 1);
	struct locklab_error error;

	if (cpus <= image->cpus || cpus > MAX_CPUS ||
	    locklab_check_threads(image->algorithm, contenders_on(image, cpus), &error))
		return 0;
	return cpus;
}

/* A lock that gets a thread in by static variables, and never looks at its state, is those. */
void expect_two_locks(const struct image *image)
{
	const struct frame *at = first_frame(image, 0);
	struct frame *kept = NULL;
	bool has_statics = false;

	for (int step = 0; step < STEPS_TO_LOCK && (!step || at->op.kind < OP_RETURN); step++) {
		const struct op op = at->op;
		u64 answer = op.kind == OP_IMPATIENT;

		if (is_access(&op)) {
			enum region_kind kind = region_near(image->storage, (u64)op.address)->kind;

			if (kind == REGION_STATE)
				break;
			has_statics |= kind == REGION_GLOBAL;
			answer = initial_value(image->storage, op.address, op.size);
		}
		keep_frame(&kept, at);
		at = next_frame(image, kept, answer);
	}
	free(kept);
	if (has_statics && at->op.kind == OP_CRITICAL)
		fail(STATUS_USAGE, ONE_LOCK, image->algorithm->name);
}

/*
 * Nobody can tell a question, so a handler may as well start after it. Between an exclusive load
 * and its store, one makes the store fail. That it always may, and the handler then starts after.
 */
bool is_interruptible(const struct image *image, const struct call *call, const struct op *op)
{
	if (call->thread >= image->cpus || call->masked || call->mid_instruction)
		return false;
	return !is_question(op) && op->kind != OP_ERROR && !has_queue_locked(op) &&
	       !(op->kind == OP_RMW && op->dialect == DIALECT_EXCLUSIVE);
}
