// SPDX-License-Identifier: GPL-2.0
/* What each instruction does. */
#include <linux/kernel.h>

#include "base/patterns.h"
#include "check/run/thread.h"

/* Instructions from one step to the next, after which a thread is taken to loop for ever. */
#define THREAD_BUDGET BIT(25)
#define INIT_BUDGET BIT(27)

static const struct value nothing;

/* The call that runs. */
struct context {
	struct thread *t;
	struct activation *call;
	const struct object *object;
	struct value *reg;
};

static struct context context_of(struct thread *t)
{
	struct activation *call = last_call(t);

	return (struct context){ t, call, call->callee->object, &t->reg[call->registers] };
}

static const struct value *value_of(const struct context *c, u32 operand)
{
	if (!(operand & CONSTANT))
		return &c->reg[operand];
	return operand == ABSENT ? &nothing : &c->object->constant[operand - CONSTANT];
}

static u64 number_of(const struct context *c, u32 operand)
{
	if (value_of(c, operand)->unwritten)
		thread_fail(c->t, ERROR_UNSET, NULL);
	return value_of(c, operand)->bits;
}

struct callee *find_callee(struct thread *t, const struct value *address)
{
	if (address->unwritten)
		thread_fail(t, ERROR_UNSET, NULL);
	for (int i = 0; i < t->image->objects; i++)
		if (callee_at(&t->image->object[i], address->bits))
			return callee_at(&t->image->object[i], address->bits);
	thread_fail(t, ERROR_CRASH,
		    address->bits ? "it calls what is no function" : "it calls NULL");
}

void enter_function(struct thread *t, struct callee *callee, const struct value *argument,
		    u32 count)
{
	const struct routine *routine = callee->routine;
	struct activation call = { callee, routine->first };

	if (!routine->length)
		thread_fail(t, ERROR_CALL, callee->name);
	if (t->is.depth == MAX_DEPTH)
		thread_fail(t, ERROR_DEPTH, NULL);
	stations_of(callee);
	for (u32 i = 0; i < t->is.depth; i++) {
		call.registers += t->activation[i].callee->routine->registers;
		call.copy += t->activation[i].callee == callee;
	}
	t->reg = grown(t->reg, &t->regs, call.registers + routine->registers, sizeof(*t->reg));
	for (u32 i = 0; i < routine->parameters; i++)
		t->reg[call.registers + i] = i < count ? argument[i] : (struct value){ 0, ~0U };
	t->activation[t->is.depth++] = call;
}

/* The first dependent branch steers all up to its join. Another within that adds nothing. */
static void steer(struct thread *t, u32 join, u8 common)
{
	if (t->is.steering)
		return;
	t->is.common = common;
	t->is.steering = t->is.depth;
	t->is.join = join;
}

static void stop_steering(struct thread *t)
{
	t->is.steering = 0;
	t->is.join = 0;
}

/* A file without a descriptor cannot say where its doorway ends, so it gets the longest. */
void note_wait(struct thread *t)
{
	t->outcome.spun = true;
	if (t->image->source->program)
		return;
	t->call.wrote = true;
	t->call.marked |= t->image->source->adapter && t->call.entry == CALL_ENTER;
}

/* Gives the number of the way. To a question, yes means the way out of the loop. */
static bool choose_way(const struct context *c, const struct instruction *at,
		       const struct value *condition)
{
	struct thread *t = c->t;
	u8 fate = fate_at_hand(t);
	struct op question = { OP_IMPATIENT, .what = at->leaves ? ASK_SLICED_EXIT : ASK_SLICED,
			       .order = fate & FATE_ORDERS ? LOCKLAB_FULL : LOCKLAB_RELAXED };

	if (fate & FATE_DEADLINE && condition->unwritten)
		return at->what == thread_ask(t, ASK_DEADLINE);
	if (at->asks_anew && is_slicing(t) && !condition->unwritten && at->what == !condition->bits)
		t->image->slicer->graph.statement[statement_at_hand(t)].has_left = true;
	if (!(fate & FATE_SLICED))
		return !thread_decide(t, condition);
	if (fate & FATE_ASKS)
		return at->what == thread_step(t, &question, (struct sources){}).value;
	if (fate & FATE_PAUSES)
		note_wait(t);
	return at->what != !!(fate & FATE_OTHER_WAY);
}

/* If the other way could have kept the thread waiting, all that it does from now on depends. */
static u32 branch(const struct context *c, const struct instruction *at)
{
	const struct value *condition = value_of(c, at->operand[0]);
	const struct callee *callee = c->call->callee;
	const struct station *station = &callee->station[c->call->at - callee->routine->first];
	bool way = choose_way(c, at, condition);

	if (depends(condition) && station->decides) {
		steer(c->t, callee->routine->first + station->join, station->common);
		c->t->is.waits_later |= station->may_wait[!way];
	}
	return at->target[way];
}

static u32 gather(const struct context *c, const struct instruction *at, struct value *value)
{
	const u32 *list = &c->object->lowered.list[at->list];

	if (*list > MAX_ARGUMENTS)
		thread_fail(c->t, ERROR_REFUSED, "a call with more than 64 values");
	for (u32 i = 0; i < *list; i++)
		value[i] = *value_of(c, list[1 + i]);
	return *list;
}

static struct value test_condition(struct thread *t)
{
	return known(is_direct(t) ||
		     thread_step(t, &(struct op){ OP_READY }, (struct sources){}).value);
}

/* The library knows only the checker's own thread. */
static bool may_call_host(const struct thread *t, const char *name)
{
	return t->initialising &&
	       !(t->in_thread_init && is_named(name, "syscall pthread_* thrd_* tss_*"));
}

/* Gives false if the call has only begun. */
static bool call(const struct context *c, const struct instruction *at)
{
	const struct value *address = value_of(c, at->operand[0]);
	const u32 *list = &c->object->lowered.list[at->list];
	struct value argument[MAX_ARGUMENTS], result;
	u32 count = gather(c, at, argument);
	struct thread *t = c->t;
	struct callee *callee = address->bits == CONDITION ? NULL : find_callee(t, address);

	for (u32 i = count; i < MODEL_ARGUMENTS; i++)
		argument[i] = nothing;
	if (!callee) {
		result = test_condition(t);
	} else if (callee->model) {
		result = callee->model(t, argument);
	} else if (!callee->routine->length && may_call_host(t, callee->name)) {
		result = call_host(t, callee->name, at, argument, list + 1 + count, count);
	} else {
		enter_function(t, callee, argument, count);
		/* Which function it is lasts until that returns. */
		if (depends(address))
			steer(t, ABSENT, 0);
		return false;
	}
	for (u32 i = 0; i < results_of(at); i++)
		c->reg[at->result + i] = narrowed(i ? nothing : result, at->bits);
	return true;
}

static void leave_function(const struct context *c, const struct instruction *at)
{
	struct value result[MAX_ARGUMENTS];
	u32 count = gather(c, at, result);
	struct thread *t = c->t;
	struct context caller;

	if (t->is.depth == 1 && !count)
		result[0] = known(t->is.usual_result);
	else if (t->is.depth == 1 && result[0].unwritten == 1)
		result[0] = known(thread_decide(t, &result[0]));
	end_locals(t, 0);
	for (u32 i = 0; i < count; i++)
		result[i].steered |= t->is.steering;
	if (t->is.steering == t->is.depth)
		stop_steering(t);
	if (t->is.depth == 1)
		thread_return(t, result[0]);
	t->is.depth--;
	caller = context_of(t);
	at = &caller.object->lowered.instruction[caller.call->at++];
	for (u32 i = 0; i < results_of(at); i++)
		caller.reg[at->result + i] =
			narrowed(i < count ? result[i] : (struct value){ 0, ~0ULL }, at->bits);
}

static struct op access_of(struct thread *t, const struct instruction *at, enum op_kind kind)
{
	bool racy = at->plain && t->is.racy;

	return (struct op){ kind,
			    DIV_ROUND_UP(at->bits, 8),
			    at->order,
			    at->what,
			    .plain = at->plain && !racy,
			    .liftable = at->liftable && !racy,
			    .sliced = !!(fate_at_hand(t) & FATE_SLICED),
			    .dialect = racy ? DIALECT_RACY : at->dialect,
			    .failure = at->failure };
}

/* A weak one may fail although it finds what it expects, but not for ever. */
static void run_update(const struct context *c, const struct instruction *at)
{
	struct value value = narrowed(*value_of(c, at->operand[1]), at->bits), success = {};
	struct value expected = narrowed(*value_of(c, at->operand[2]), at->bits), old;
	const struct value *address = value_of(c, at->operand[0]);
	struct op how = access_of(c->t, at, OP_RMW);

	value = how.sliced ? nothing : value;
	if (at->dialect == DIALECT_EXCLUSIVE)
		success = known(store_exclusive(c->t, how, address, &value, &old));
	else if (at->weak && c->t->image->fails_spuriously && !thread_ask(c->t, ASK_SUCCESS))
		old = load(c->t,
			   (struct op){ OP_LOAD, how.size, how.failure, .dialect = how.dialect },
			   address);
	else
		old = update(c->t, how, address, &value, &expected, &success);
	c->reg[at->result] = how.sliced ? nothing : old;
	if (at->what == LOCKLAB_CMPXCHG)
		c->reg[at->result + 1] = success;
}

static void run_access(const struct context *c, const struct instruction *at)
{
	const struct value *address = value_of(c, at->operand[0]),
			   *more = value_of(c, at->operand[1]);
	struct thread *t = c->t;
	bool sliced = fate_at_hand(t) & FATE_SLICED;
	struct value value;

	if (at->opcode == DO_LOAD) {
		value = (at->dialect == DIALECT_EXCLUSIVE ?
				 load_exclusive :
				 load)(t, access_of(t, at, OP_LOAD), address);
		c->reg[at->result] = sliced ? nothing : narrowed(value, at->bits);
	} else if (at->opcode == DO_STORE) {
		value = sliced ? nothing : narrowed(*more, at->bits);
		store(t, access_of(t, at, OP_STORE), address, &value);
	} else {
		if (at->opcode == DO_COPY)
			load_block(t, access_of(t, at, OP_LOAD), more,
				   number_of(c, at->operand[2]));
		fill_block(t, access_of(t, at, OP_STORE), address, number_of(c, at->operand[2]),
			   at->opcode == DO_FILL ? more : NULL);
	}
}

/* Run one that can take steps, and move on to the next. */
static void run_suspending(struct context *c, const struct instruction *at)
{
	struct thread *t = c->t;
	u32 next = c->call->at + 1;

	if (at->unfenced)
		warn_of_compiler(t, at);
	switch (at->opcode) {
	case DO_BEGIN:
		begin_local(t, number_of(c, at->operand[0]), number_of(c, at->operand[1]));
		break;
	case DO_END:
		end_locals(t, number_of(c, at->operand[0]));
		break;
	case DO_MASK:
		c->reg[at->result] = known(set_mask(t, number_of(c, at->operand[0])));
		break;
	case DO_BRANCH:
		next = branch(c, at);
		break;
	case DO_UPDATE:
		run_update(c, at);
		break;
	case DO_FENCE:
		if (!is_direct(t))
			thread_step(t,
				    &(struct op){ OP_FENCE, .what = at->what,
						  .dialect = at->dialect },
				    (struct sources){});
		break;
	case DO_ASK:
		c->reg[at->result] = known(thread_ask(t, at->what));
		break;
	case DO_CALL:
		if (call(c, at))
			break;
		*c = context_of(t);
		next = c->call->at;
		break;
	case DO_RETURN:
		leave_function(c, at);
		*c = context_of(t);
		next = c->call->at;
		break;
	case DO_FAIL:
		thread_fail(t, at->what, c->object->spot[at->origin].primitive);
	default:
		run_access(c, at);
	}
	if (t->is.common && can_be_common(at))
		t->is.common--;
	if (t->is.waits_later && !t->is.common) {
		t->outcome.changes |= CHANGES_ALL;
		t->is.waits_later = false;
	}
	c->call->at = next;
	t->is.answers = 0;
	t->replayed = 0;
}

static u64 copy_for_call(const struct context *c, u64 first)
{
	if (c->call->copy >= CALL_COPIES)
		thread_fail(c->t, ERROR_DEPTH, NULL);
	return address_of_copy(first, stack_of(c->t) * CALL_COPIES + c->call->copy);
}

/* What an adapter keeps for a thread, such as its node, it must keep for a handler too. */
static u32 copy_for_thread(const struct thread *t, u64 first)
{
	const struct region *region = region_near(t->storage, first);

	if (is_handler(t->image, t->call.thread) && region && region->object &&
	    strstr(variable_name(region), "__locklab"))
		return t->copy;
	return thread_locals_of(t);
}

/* The same for one that takes none. */
static void run_simple(const struct context *c, const struct instruction *at)
{
	const struct value *a = value_of(c, at->operand[0]), *b = value_of(c, at->operand[1]);
	struct thread *t = c->t;

	switch (at->opcode) {
	case DO_SELECT:
		c->reg[at->result] = selected(a, b, value_of(c, at->operand[2]));
		break;
	case DO_MERGE:
		c->reg[at->result] = *a;
		c->reg[at->result].steered |= t->is.steering;
		break;
	case DO_THREAD_COPY:
		c->reg[at->result] = known(address_of_copy(a->bits, copy_for_thread(t, a->bits)));
		break;
	case DO_CALL_COPY:
		c->reg[at->result] = known(copy_for_call(c, a->bits));
		break;
	case DO_JUMP:
		if (t->is.steering == t->is.depth && t->is.join == at->target[0])
			stop_steering(t);
		c->call->at = at->target[0];
		return;
	case DO_TURN:
		break;
	case DO_WAIT:
		note_wait(t);
		break;
	case DO_DOORWAY:
		t->call.marked = true;
		break;
	case DO_DEPEND:
		t->outcome.changes |= depends(a) ? CHANGES_ALL : 0;
		break;
	case DO_RACY:
		c->reg[at->result] = known(t->is.racy);
		t->is.racy = a->bits;
		break;
	case DO_SENSE:
		c->reg[at->result] = known(sense_cpu(t, at->what));
		break;
	default:
		if (!calculate(&c->reg[at->result], at, a, b))
			thread_fail(t, b->unwritten ? ERROR_UNSET : ERROR_CRASH,
				    "it divides by zero");
		if (fate_at_hand(t) & FATE_TIMED)
			note_outcome(&t->image->slicer->graph.statement[statement_at_hand(t)], a, b,
				     &c->reg[at->result]);
	}
	c->call->at++;
}

void __noreturn interpret(struct thread *t)
{
	struct context c = context_of(t);

	for (u32 left = t->initialising ? INIT_BUDGET : THREAD_BUDGET; left; left--) {
		const struct instruction *at = &c.object->lowered.instruction[c.call->at];

		if (at->opcode >= FIRST_SUSPENDING) {
			if (c.object == t->image->object)
				come_to(t->image->coverage, c.call->at);
			run_suspending(&c, at);
		} else if (fate_at_hand(t) & FATE_SLICED) {
			c.reg[at->result] = nothing;
			c.call->at++;
		} else {
			run_simple(&c, at);
		}
	}
	thread_fail(t, ERROR_LOOP, NULL);
}
