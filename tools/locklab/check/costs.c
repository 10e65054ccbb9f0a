// SPDX-License-Identifier: GPL-2.0
/*
 * Run thread 0 through one entry and exit on its own memory. Others run only
 * if it needs them, as helpers or at a barrier, each until it has to wait. A
 * turn of a wait loop that ends in waiting is not counted.
 */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "check/costs.h"
#include "check/kinds/kinds.h"

/* Rounds in which nobody writes or returns, and accesses in all, before it is given up. */
#define IDLE_ROUNDS 4
#define MAX_ACCESSES 50000000

struct access {
	const struct locklab_site *site;
	const void *address;
	enum op_kind kind;
};

/* @log has the accesses since the thread's last write, which a wait may yet take back. */
struct runner {
	struct frame *frame;
	bool done;
	bool spun;
	u64 count[OP_FENCE + 1];
	struct access *log;
	size_t logged;
};

/* Gives whether the thread has waited on the way. */
static bool go_on(const struct image *image, struct runner *runner, const struct frame *from,
		  u64 answer)
{
	keep_frame(&runner->frame, next_frame(image, from, answer));
	runner->spun |= last_outcome(image).spun;
	return last_outcome(image).spun;
}

/* The first access after a spin is the head of the loop. All since its last time was one turn. */
static void forget_turn(struct runner *runner, const struct access *head)
{
	for (size_t i = runner->logged; i--;) {
		if (runner->log[i].site != head->site || runner->log[i].address != head->address)
			continue;
		while (runner->logged > i)
			runner->count[runner->log[--runner->logged].kind]--;
		return;
	}
}

static void count(struct runner *runner, bool changes)
{
	const struct frame *frame = runner->frame;
	const struct access access = { frame->site, frame->op.address, frame->op.kind };

	if (frame->op.plain || frame->op.kind > OP_FENCE)
		return;
	if (runner->spun)
		forget_turn(runner, &access);
	runner->spun = false;
	runner->count[access.kind]++;
	if (changes) {
		runner->logged = 0;
		return;
	}
	if (runner->logged % 1024 == 0)
		runner->log = xrealloc(runner->log, (runner->logged + 1024) * sizeof(access));
	runner->log[runner->logged++] = access;
}

/* Returns whether the thread did anything but wait. */
static bool run_until_wait(const struct image *image, struct runner *runner, u64 *budget)
{
	bool moved = false;

	for (bool spun = false; !runner->done && !spun && *budget; --*budget) {
		const struct frame *frame = runner->frame;
		const struct op *op = &frame->op;
		u64 answer = op->kind == OP_READY, new;
		bool changes = false;

		if (op->kind == OP_ERROR)
			return false;
		if (op->kind >= OP_IDLE) {
			moved = true;
			runner->done = op->kind != OP_CRITICAL;
			if (!runner->done)
				spun = go_on(image, runner, frame, 0);
			continue;
		}
		if (op->kind <= OP_RMW) {
			answer = perform(image->storage, op);
			changes = op_writes(op, answer, &new) && new != answer;
		}
		moved |= changes;
		count(runner, changes);
		spun = go_on(image, runner, frame, answer);
	}
	return moved;
}

static json_t *counts_of(const struct runner *runner)
{
	return json_pack("{sI,sI,sI,sI}", "reads", (json_int_t)runner->count[OP_LOAD], "writes",
			 (json_int_t)runner->count[OP_STORE], "rmws",
			 (json_int_t)runner->count[OP_RMW], "fences",
			 (json_int_t)runner->count[OP_FENCE]);
}

static void run_all(const struct image *image, const struct kind *kind, struct runner *runner)
{
	u64 budget = MAX_ACCESSES;

	for (int thread = 0; thread < image->all_threads; thread++) {
		runner[thread].done = thread && thread < image->threads && !kind->episodes;
		if (!runner[thread].done)
			go_on(image, &runner[thread], first_frame(image, thread), 0);
	}
	for (int idle = 0; idle < IDLE_ROUNDS; idle++)
		for (int thread = 0; thread < image->all_threads; thread++)
			if (run_until_wait(image, &runner[thread], &budget))
				idle = -1;
}

static json_t *count_once(const struct image *image, const struct kind *kind)
{
	struct runner *runner = xcalloc(image->all_threads, sizeof(*runner));
	json_t *costs = NULL;

	restore_initial(image->storage);
	run_all(image, kind, runner);
	if (runner->done) {
		costs = json_pack("{si,so}", "threads", image->threads, "thread",
				  counts_of(runner));
		if (image->all_threads > image->threads)
			json_object_set_new(costs, "helper", counts_of(&runner[image->threads]));
	}
	for (int thread = 0; thread < image->all_threads; thread++) {
		free(runner[thread].frame);
		free(runner[thread].log);
	}
	free(runner);
	return costs;
}

json_t *count_costs(const struct source_file *source, const struct locklab_config *config)
{
	struct image image;
	const struct kind *kind = load_kind(&image, source, config);
	json_t *costs = NULL;
	unsigned int lessons;

	if (kind->system)
		return NULL;
	prepare_image(&image, config->threads);
	if (is_too_many_to_init(&image))
		return NULL;
	do {
		lessons = image.storage->lessons;
		json_decref(costs);
		costs = count_once(&image, kind);
	} while (lessons != image.storage->lessons);
	return costs;
}
