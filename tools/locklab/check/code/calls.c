// SPDX-License-Identifier: GPL-2.0
/* The loop that each lane goes round: its calls into the algorithm, and the places between them. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "check/code/calls.h"
#include "check/code/library.h"
#include "check/code/plain.h"
#include "check/code/symbols.h"
#include "check/code/thread.h"

static u64 make_call(void *unused)
{
	const struct call *call = &machine.frame->call;
	const struct image *image = machine.image;
	u64 result = 0;

	if (call->entry == CALL_HELPER)
		image->algorithm->traits->helper(image->state, call->lane - image->threads,
						 image->threads);
	else if (call->entry == CALL_ENTER)
		result = image->protocol->enter(image, call);
	else
		result = image->protocol->leave(image, call);
	flush_plain_write();
	retire_stack();
	return result;
}

bool ask_condition(void *unused)
{
	flush_plain_write();
	return thread_suspend(&(struct op){ .kind = OP_READY }, NULL);
}

static const struct frame *between_calls(int lane, enum op_kind kind, int role, u64 result)
{
	*machine.frame = (struct frame){
		.op = { kind, .value = result },
		.call = { lane, CALL_DIRECT, role },
	};
	return machine.frame;
}

const struct frame *first_frame(const struct image *image, int lane)
{
	return between_calls(lane, lane < image->threads ? OP_IDLE : OP_RESTART, 0, 0);
}

static const struct frame *after_return(const struct image *image, struct call call, u64 result)
{
	const struct protocol *protocol = image->protocol;
	enum op_kind next = OP_IDLE;

	if (call.entry == CALL_ENTER)
		next = protocol->after ? protocol->after(image, &call, result) : OP_CRITICAL;
	else if (result)
		return between_calls(call.lane, OP_AGAIN, call.role, 0);
	if (next == OP_IDLE)
		return first_frame(image, call.lane);
	return between_calls(call.lane, next, call.role, result);
}

const struct frame *next_frame(const struct image *image, const struct frame *frame, u64 answer)
{
	struct call call = { frame->call.lane, .role = frame->call.role };

	if (frame->op.kind == OP_IDLE)
		call.role = answer;
	else if (frame->op.kind != OP_AGAIN)
		call.entry = frame->op.kind == OP_CRITICAL ? CALL_EXIT : CALL_HELPER;
	if (call.entry == CALL_EXIT && is_tentative(image, call.role))
		call.given = frame->op.value;
	if (frame->op.kind >= OP_IDLE)
		frame = thread_start(image, call, make_call, NULL);
	else
		frame = thread_resume(image, frame, answer);
	if (frame->op.kind == OP_RETURN)
		return after_return(image, frame->call, frame->op.value);
	return frame;
}

const struct frame *run_directly(const struct image *image, u64 (*function)(void *arg), void *arg)
{
	return thread_start(image, (struct call){ .entry = CALL_DIRECT }, function, arg);
}

/* The lock below comes first, as on the other engines. */
static u64 initialise(void *arg)
{
	const struct image *image = arg;
	u8 room[STACK_ARGUMENTS];

	/* A call of the C library passes on so much of the stack, whether it is there or not. */
	asm volatile("" : : "r"(room));
	for (int i = image->objects - 1; i >= 0; i--) {
		const struct locklab_traits *traits = image->object[i].compiled.algorithm->traits;

		if (traits->init)
			traits->init(image->object[i].region[REGION_STATE].start, &image->setup);
	}
	return 0;
}

/* What init() prints must not get into the result. */
static const struct frame *initialise_aside(struct image *image)
{
	int out = fflush(stdout) ? -1 : dup(STDOUT_FILENO);
	const struct frame *end;

	if (out >= 0)
		dup2(STDERR_FILENO, STDOUT_FILENO);
	end = run_directly(image, initialise, image);
	if (out >= 0) {
		fflush(stdout);
		dup2(out, STDOUT_FILENO);
		close(out);
	}
	return end;
}

void prepare_image(struct image *image, unsigned int threads)
{
	const struct frame *end;
	struct object *object;
	struct region *region;

	image_lay_out(image, threads);
	end = initialise_aside(image);
	if (end->op.kind == OP_ERROR)
		fail(STATUS_CANNOT, "%s", describe_error(image, "init", end));
	note_heap_pointers(image);
	for_each_region(region, object, image) {
		region->initial = xrealloc(region->initial, region->size + 1);
		memcpy(region->initial, region->start, region->size);
	}
}
