// SPDX-License-Identifier: GPL-2.0
/* How a thread starts, stops and goes on. */
#include <string.h>

#include <linux/kernel.h>

#include "check/run/thread.h"

/* A copy of more than that has more shared variables than a check can have. */
#define MAX_STEPS_OF_INSTRUCTION 4096

struct thread *thread_create(const struct image *image)
{
	struct thread *t = xcalloc(1, sizeof(*t));

	t->image = image;
	t->storage = image->storage;
	t->frame = xcalloc(1, sizeof(*t->frame));
	t->answer = xcalloc(MAX_STEPS_OF_INSTRUCTION, sizeof(*t->answer));
	return t;
}

const struct spot *thread_spot(const struct thread *t)
{
	const struct activation *last;
	const struct object *object;

	if (!t->is.depth)
		return NULL;
	last = &t->activation[t->is.depth - 1];
	object = last->callee->object;
	return &object->spot[object->lowered.instruction[last->at].origin];
}

/* The earlier access of an instruction may have been no step, as one to its own stack is not. */
static bool is_mid_instruction(struct thread *t, const struct op *op)
{
	const struct activation *call = last_call(t);

	if (!is_assembly(op->dialect) || !t->resumed ||
	    strcmp(t->resumed->primitive, thread_spot(t)->primitive))
		return false;
	return t->is.answers || call->callee->object->lowered.instruction[call->at].continues;
}

static void __noreturn stop(struct thread *t, struct op op)
{
	*t->frame = (struct frame){ op, t->call, .spot = thread_spot(t) };
	if (op.kind < OP_RETURN) {
		t->frame->call.mid_instruction = t->image->cpus && is_mid_instruction(t, &op);
		t->frame->site = site_for(t->image->sites, t->frame->spot, &op);
		save_thread(t);
	}
	t->outcome.route = end_route(t->image->coverage);
	if (is_direct(t))
		cover_route(t->image->coverage, t->outcome.route);
	longjmp(t->suspension, 1);
}

void __noreturn thread_fail(struct thread *t, enum op_error error, const void *detail)
{
	stop(t, (struct op){ OP_ERROR, .what = error, .address = (u8 *)detail });
}

/* The result says what the thread does next, and whether it enters at all. */
void __noreturn thread_return(struct thread *t, struct value result)
{
	if (result.unwritten)
		thread_fail(t, ERROR_UNSET, NULL);
	t->outcome.changes |= depends(&result) ? CHANGES_ALL : 0;
	t->is.depth = 0;
	stop(t, (struct op){ OP_RETURN, .value = result.bits });
}

static u8 changes_by(const struct value *operand, u8 change)
{
	if (!operand)
		return 0;
	return (operand->tainted ? change : 0) | (operand->steered ? CHANGES_COURSE : 0);
}

struct answer thread_step(struct thread *t, const struct op *op, struct sources from)
{
	if (t->replayed < t->is.answers)
		return t->answer[t->replayed++];
	if (t->is.answers == MAX_STEPS_OF_INSTRUCTION)
		thread_fail(t, ERROR_REFUSED, "a copy of more than 8 KiB of shared memory");
	t->outcome.changes |= changes_by(from.address, CHANGES_ADDRESS) |
			      changes_by(from.value, CHANGES_VALUE) |
			      changes_by(from.expected, CHANGES_COURSE) |
			      (t->is.steering && !t->is.common ? CHANGES_COURSE : 0);
	/* A machine makes no store until it knows the addresses of all earlier accesses. */
	if (from.address && depends(from.address) && is_hardware(t->image->model))
		t->outcome.changes |= CHANGES_ALL;
	disturb_reservation(t, op);
	stop(t, *op);
}

/* Outside a thread, each answer is yes. */
bool thread_ask(struct thread *t, enum question question)
{
	const struct op op = { OP_IMPATIENT, .what = question,
			       .dialect = question == ASK_SUCCESS ? DIALECT_C11 : DIALECT_KERNEL };

	if (is_direct(t) && question == ASK_UNWRITTEN)
		thread_fail(t, ERROR_UNSET, NULL);
	return is_direct(t) || thread_step(t, &op, (struct sources){}).value;
}

bool thread_decide(struct thread *t, const struct value *condition)
{
	return condition->unwritten && !condition->bits ? thread_ask(t, ASK_UNWRITTEN) :
							  condition->bits;
}

/* A count of costs can have more threads than a check. They take turns on the copies. */
static void take_call(struct thread *t, struct call call)
{
	t->call = call;
	t->call.mid_instruction = false;
	t->copy = is_direct(t) && !t->in_thread_init ? DIRECT_COPY : call.thread % MAX_ALL_THREADS;
	t->replayed = 0;
	t->outcome = (struct outcome){};
}

const struct frame *thread_start(struct thread *t, struct call call, struct invocation invocation)
{
	struct value argument[ARRAY_SIZE(invocation.argument)],
		function = known(invocation.function);

	for (size_t i = 0; i < ARRAY_SIZE(argument); i++)
		argument[i] = known(invocation.argument[i]);
	take_call(t, call);
	t->resumed = NULL;
	t->is = (struct standing){ .usual_result = invocation.usual_result };
	if (!setjmp(t->suspension)) {
		enter_function(t, find_callee(t, &function), argument, ARRAY_SIZE(argument));
		interpret(t);
	}
	return t->frame;
}

const struct frame *thread_resume(struct thread *t, const struct frame *frame, struct answer answer)
{
	take_call(t, frame->call);
	t->resumed = frame->spot;
	restore_thread(t, frame);
	t->answer[t->is.answers++] = answer;
	if (!setjmp(t->suspension))
		interpret(t);
	return t->frame;
}
