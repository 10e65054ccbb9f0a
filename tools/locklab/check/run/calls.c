// SPDX-License-Identifier: GPL-2.0
/*
 * The loop that each thread goes round: its calls into the algorithm, and the places between them.
 */
#include <stdio.h>
#include <unistd.h>

#include "check/run/symbols.h"
#include "check/run/thread.h"

static struct invocation invocation_for(const struct image *image, const struct call *call)
{
	if (is_own_handler(image, call->thread))
		return (struct invocation){ (uintptr_t)image->algorithm->traits->handler,
					    { state_of(image, 0), cpu_of(image, call->thread),
					      image->contenders } };
	if (call->entry == CALL_ENTER)
		return image->protocol->enter(image, call);
	if (call->entry == CALL_EXIT)
		return image->protocol->leave(image, call);
	return (struct invocation){ (uintptr_t)image->algorithm->traits->helper,
				    { state_of(image, 0), call->thread - image->threads,
				      image->threads } };
}

static const struct frame *between_calls(const struct image *image, struct call call,
					 enum op_kind kind, u64 result)
{
	*image->thread->frame = (struct frame){
		.op = { kind, .value = result },
		.call = { call.thread, CALL_DIRECT, call.role, .masked = call.masked },
	};
	return image->thread->frame;
}

const struct frame *first_frame(const struct image *image, int thread)
{
	return between_calls(image, (struct call){ thread },
			     thread < image->threads ? OP_IDLE : OP_RESTART, 0);
}

static const struct frame *after_return(const struct image *image, struct call call, u64 result)
{
	const struct protocol *protocol = image->protocol;
	enum op_kind next = OP_IDLE;

	if (is_own_handler(image, call.thread))
		return first_frame(image, call.thread);
	if (call.entry == CALL_ENTER)
		next = protocol->after ? protocol->after(image, &call, result) : OP_CRITICAL;
	else if (result)
		return between_calls(image, call, OP_AGAIN, 0);
	if (next == OP_IDLE)
		return first_frame(image, call.thread);
	return between_calls(image, call, next, result);
}

static const struct frame *go_on(const struct image *image, const struct frame *frame,
				 struct answer answer)
{
	struct call call = { frame->call.thread, .role = frame->call.role,
			     .masked = frame->call.masked };

	if (frame->op.kind == OP_IDLE) {
		call.role = role_at(image, call.thread, answer.value);
		call.masked = image->interrupts == INTERRUPTS_MASKED ||
			      is_handler(image, call.thread);
	} else if (frame->op.kind != OP_AGAIN) {
		call.entry = frame->op.kind == OP_CRITICAL ? CALL_EXIT : CALL_HELPER;
	}
	if (call.entry == CALL_EXIT && is_tentative(image, call.role))
		call.given = frame->op.value;
	if (frame->op.kind >= OP_IDLE)
		frame = thread_start(image->thread, call, invocation_for(image, &call));
	else
		frame = thread_resume(image->thread, frame, answer);
	if (frame->op.kind == OP_RETURN)
		return after_return(image, frame->call, frame->op.value);
	return frame;
}

const struct frame *next_frame(const struct image *image, const struct frame *frame, u64 answer)
{
	return go_on(image, frame,
		     (struct answer){ is_read(&frame->op) || frame->op.kind > OP_FENCE ? answer :
											 0 });
}

const struct frame *follow_answer(const struct image *image, const struct frame *frame, u64 answer)
{
	return go_on(image, frame, (struct answer){ answer, true });
}

void keep_frame(struct frame **kept, const struct frame *frame)
{
	*kept = memcpy(xrealloc(*kept, frame_size(frame)), frame, frame_size(frame));
}

struct outcome last_outcome(const struct image *image)
{
	return image->thread->outcome;
}

const struct frame *run_directly(const struct image *image, struct invocation invocation)
{
	return thread_start(image->thread, (struct call){ .entry = CALL_DIRECT }, invocation);
}

static u64 run_or_fail(const struct image *image, const char *who, struct invocation invocation)
{
	const struct frame *end = run_directly(image, invocation);

	if (end->op.kind == OP_ERROR)
		fail(STATUS_CANNOT, "%s", describe_error(image, who, end));
	return end->op.value;
}

static void initialise_thread(const struct image *image, int thread)
{
	const struct invocation invocation = { (uintptr_t)image->algorithm->traits->thread_init,
					       { state_of(image, lock_of(image, thread)), thread,
						 image->contenders } };
	struct label who = label_of("thread %d's thread_init", thread);
	const struct frame *end;

	image->thread->in_thread_init = true;
	end = thread_start(image->thread, (struct call){ thread, CALL_DIRECT }, invocation);
	image->thread->in_thread_init = false;
	if (end->op.kind == OP_ERROR && end->op.what == ERROR_LOOP)
		fail(STATUS_CANNOT,
		     "%s: %s never returns; it runs alone, so it may wait for nobody",
		     image->algorithm->name, who.text);
	if (end->op.kind == OP_ERROR)
		fail(STATUS_CANNOT, "%s", describe_error(image, who.text, end));
}

/* The lock below comes first, as on the other engines. */
static void initialise(const struct image *image)
{
	const struct locklab_setup setup = {
		.threads = image->contenders,
		.groups = image->config.groups,
		.delay_ns = image->config.delay_ns,
		.lock = (const void *)image->object[1].ops,
		.lock_state = image->objects > 1 ? (void *)state_of(image, 1) : NULL,
	};
	u64 lent = lend(image, offsetof(struct lent, setup), &setup, sizeof(setup));

	for (int i = image->objects; i--;) {
		const struct object *object = &image->object[i];
		u64 init = (uintptr_t)object->algorithm->traits->init;

		for (u32 at = 0; at < object->lowered.constructors; at++)
			run_or_fail(image, "a constructor",
				    (struct invocation){ object->lowered.constructor[at] });
		for (int lock = 0; init && lock <= lock_of(image, image->cpus); lock++)
			run_or_fail(image, "init",
				    (struct invocation){ init,
							 { state_of(image, i + lock), lent } });
	}
	if (!image->algorithm->traits->thread_init || is_too_many_to_init(image))
		return;
	for (int thread = 0; thread < image->contenders; thread++)
		initialise_thread(image, thread);
}

/* What init() prints must not get into the result. */
static void initialise_aside(const struct image *image)
{
	int out = fflush(stdout) ? -1 : dup(STDOUT_FILENO);

	if (out >= 0)
		dup2(STDERR_FILENO, STDOUT_FILENO);
	image->thread->initialising = true;
	initialise(image);
	image->thread->initialising = false;
	if (out >= 0) {
		fflush(stdout);
		dup2(out, STDOUT_FILENO);
		close(out);
	}
}

void prepare_image(struct image *image, unsigned int threads)
{
	u64 claim = (uintptr_t)image->algorithm->traits->max_overtakes;

	image_lay_out(image, threads);
	initialise_aside(image);
	if (claim)
		image->claimed_overtakes =
			run_or_fail(image, "max_overtakes",
				    (struct invocation){ claim, { image->threads } });
	keep_as_initial(image->storage);
	if (image->interrupts == INTERRUPTS_OTHER)
		expect_two_locks(image);
}
