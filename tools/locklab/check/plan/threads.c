// SPDX-License-Identifier: GPL-2.0
/* The look with another number of threads, and what a fault there says of the code. */
#include <linux/minmax.h>

#include "check/code/likeness.h"
#include "check/plan/inquiry.h"
#include "harness/catalogue.h"

int more_threads(const struct image *image, const struct check_options *options)
{
	const struct locklab_algorithm *lock = image->object[1].algorithm;
	/* With fixed roles, that is room for two readers. */
	int threads = locklab_threads_for(image->algorithm, 3,
					  max(image->config.writers + 1, 2ULL));

	if (image->cpus)
		return options->config.threads ? 0 : more_cpus(image);
	if (image->source->program || options->config.threads || image->threads >= threads ||
	    threads > MAX_THREADS || image->algorithm->traits->only_threads ||
	    (lock && lock->traits->only_threads) ||
	    image->all_threads + threads - image->threads > MAX_ALL_THREADS)
		return 0;
	return threads;
}

static int fewer_threads(const struct image *image)
{
	const struct locklab_algorithm *lock = image->object[1].algorithm;
	int threads = locklab_threads_for(image->algorithm, 2, image->config.writers);

	return threads < threads_proper(image) && !(lock && lock->traits->only_threads) ? threads :
											  0;
}

/* Some faults need a third thread, and some need more rounds than many threads can be given. */
int further_threads(const struct findings *findings, const struct inquiry *inquiry)
{
	if (has_fault(findings) || findings->error)
		return 0;
	if (findings->states.outgrown)
		return fewer_threads(inquiry->code->image);
	if (findings->states.stop || findings->executions.stop)
		return 0;
	return more_threads(inquiry->code->image, inquiry->options);
}

/*
 * Two threads that act alike cannot exclude each other by loads and stores. Safety may fail before
 * an index leaves its array, but then only code that takes a thread's number is excused. With
 * fixed roles it says nothing that the third thread acts as one of the others.
 */
bool is_for_two(const struct findings *further, const struct code *code)
{
	struct automaton *a = code->automaton;
	bool numbered = code->image->source->numbered;

	if (further->error && reaches_outside(code->image, &further->error->failure))
		return numbered || !further->witness[SAFETY];
	return numbered && !code->image->config.writers && !act_alike(a, 0, 1) &&
	       (act_alike(a, 0, 2) || act_alike(a, 1, 2)) && !can_break_ties(a);
}

/* An error leaves safety open. */
static u32 failures_of(const struct findings *further, const struct judgement *judgement)
{
	u32 failed = further->error ? BIT(SAFETY) : 0;

	for (int property = 0; property < PROPERTIES; property++)
		if (judgement->verdict[property] == FAILS || further->unconfirmed & BIT(property))
			failed |= BIT(property) & further->terms.expected;
	return failed;
}

enum bearing look_further(struct findings *findings, struct findings *further,
			  struct inquiry *inquiry)
{
	struct image *image = inquiry->code->image;
	const struct kind *kind = inquiry->code->kind;
	struct further_record *record = &findings->further;
	struct judgement judgement;
	bool more;

	record->threads = further_threads(findings, inquiry);
	more = record->threads > threads_proper(image);
	code_destroy(inquiry->code);
	inquiry->code = code_create(image, kind, record->threads);
	/* A queue of Linux's shows little with two threads, so it is worth the wait. */
	inquiry->glance = more && (!image->source->is_linuxs || image->cpus);
	investigate(further, inquiry);
	judgement = judge(further);
	if (!failures_of(further, &judgement)) {
		record->stop = judgement.limit;
		if (further->states.cut_in_wait)
			record->stop = further->wait_counts ? STOP_CUT_IN_WAIT : STOP_SHARE;
		else if (!further->states.count && !further->executions.extent.rounds)
			record->stop = judgement.doubt[SAFETY];
		return NO_BEARING;
	}
	if (more && is_for_two(further, inquiry->code))
		return FOR_FEWER_THREADS;
	record->failed = failures_of(further, &judgement);
	return more && !image->source->numbered ? IS_A_FAULT : MAY_BE_MEANT;
}
