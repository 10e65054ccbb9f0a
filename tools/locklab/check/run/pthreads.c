// SPDX-License-Identifier: GPL-2.0
/*
 * How a program's threads start and end. A thread is known by who starts it, and by how many that
 * has started before, so its number takes no shared counter. It gets a thread once a search has
 * come to its start: the code is also run on ways that it cannot go.
 */
#include <pthread.h>

#include "check/run/posix.h"
#include "check/run/wide.h"

enum { ONCE_NEW, ONCE_RUNS, ONCE_DONE };

void add_thread(struct image *image, int creator, const struct op *failure)
{
	image->birth[image->threads++] = (struct birth){ creator, (uintptr_t)failure->address };
	image->all_threads = image->threads;
	image->storage->lessons++;
}

bool may_end(const struct image *image, const struct frame *frame)
{
	struct thread *t = image->thread;

	if (frame->op.kind >= OP_RETURN || frame->op.deed == DEED_BEGIN ||
	    frame->op.deed == DEED_JOIN)
		return false;
	restore_thread(t, frame);
	for (const struct activation *call = t->activation; call <= last_call(t); call++)
		if (call->callee->station[call->at - call->callee->routine->first].endless)
			return false;
	return true;
}

static int thread_for_next(struct thread *t)
{
	const struct image *image = t->image;

	if (is_direct(t))
		thread_fail(t, ERROR_REFUSED, "the start of a thread before main()");
	for (int thread = 1; thread < image->threads; thread++)
		if (image->birth[thread].creator == t->call.thread &&
		    image->birth[thread].before == t->is.started)
			return thread;
	if (image->threads == MAX_PROGRAM_THREADS)
		thread_fail(t, ERROR_REFUSED, "the start of more than 15 threads");
	thread_fail(t, ERROR_NEW_THREAD, (const void *)(uintptr_t)t->is.started);
}

static u64 number_of_pair(u64 high, u64 low)
{
	return 1 + number_of_wide((u128)high << 64 | low);
}

static void claim(struct thread *t, int thread)
{
	const struct value claimed = record_field(t, thread, claimed);

	if (read_word(t, plain_deed(DEED_QUIET, OP_LOAD), claimed))
		thread_fail(t, ERROR_MISUSE,
			    "joins or detaches a thread that is joined or detached already");
	write_word(t, plain_deed(DEED_QUIET, OP_STORE), claimed, true);
}

static void write_id(struct thread *t, const struct value *id, int thread)
{
	write_word(t, plainly(OP_STORE, sizeof(pthread_t)), *id, record_of(t->storage, thread));
}

static void start(struct thread *t, int thread, const struct value *routine,
		  const struct value *argument, bool detached)
{
	struct slice at = slice_at(t->storage, given(t, argument), 0);

	find_callee(t, routine);
	if (at.region && at.region->kind == REGION_LOCAL)
		learn_shared(t->storage, at.region);
	if (detached)
		claim(t, thread);
	write_word(t, deed_of(DEED_CREATE, OP_STORE, sizeof(u64), LOCKLAB_RELEASE),
		   record_field(t, thread, start), number_of_pair(routine->bits, argument->bits));
}

/* A set of attributes begins with the only one that matters here. */
static struct value create(struct thread *t, const struct value *argument)
{
	int thread = thread_for_next(t);
	bool detached = given(t, &argument[1]) &&
			read_word(t, plain_deed(DEED_QUIET, OP_LOAD), argument[1]);

	start(t, thread, &argument[2], &argument[3], detached);
	/* POSIX lets the thread run before its ID is stored. */
	write_id(t, argument, thread);
	t->is.started++;
	return known(0);
}

/* In C11 and C++, the whole call comes before the thread. */
static struct value create_c11(struct thread *t, const struct value *argument)
{
	int thread = thread_for_next(t);

	write_id(t, argument, thread);
	start(t, thread, &argument[1], &argument[2], false);
	t->is.started++;
	return known(0);
}

static struct value clear_attribute(struct thread *t, const struct value *argument)
{
	write_word(t, plain_deed(DEED_QUIET, OP_STORE), argument[0], 0);
	return known(0);
}

static struct value set_attribute(struct thread *t, const struct value *argument)
{
	write_word(t, plain_deed(DEED_QUIET, OP_STORE), argument[0], given(t, &argument[1]));
	return known(0);
}

static u64 await(struct thread *t, enum deed deed, struct value address)
{
	const struct op how = deed_of(deed, OP_LOAD, sizeof(u64), LOCKLAB_ACQUIRE);
	u32 steps = t->replayed;
	u64 found;

	while (!(found = read_word(t, how, address)))
		wait_from(t, steps);
	return found - 1;
}

static struct value begin(struct thread *t, const struct value *argument)
{
	return known(await(t, DEED_BEGIN, record_field(t, t->copy, start)));
}

static struct value routine_of(struct thread *t, const struct value *argument)
{
	return known(wide_of(argument->bits) >> 64);
}

static struct value argument_of(struct thread *t, const struct value *argument)
{
	return known((u64)wide_of(argument->bits));
}

static struct value finish(struct thread *t, const struct value *argument)
{
	if (is_direct(t))
		thread_fail(t, ERROR_REFUSED, "the end of a thread before main()");
	for (int i = t->is.locals; i--;)
		expire_local(t, &t->local[i]);
	end_thread_locals(t);
	write_word(t, deed_of(DEED_FINISH, OP_STORE, sizeof(u64), LOCKLAB_RELEASE),
		   record_field(t, t->copy, end),
		   number_of_pair(argument->unwritten, argument->bits));
	thread_return(t, known(THREAD_ENDS));
}

static struct value end_process(struct thread *t, const struct value *argument)
{
	if (is_direct(t))
		thread_fail(t, ERROR_REFUSED, "the end of the process before main()");
	thread_return(t, known(PROCESS_ENDS));
}

static struct value at_exit(struct thread *t, const struct value *argument)
{
	thread_fail(t, ERROR_REFUSED, "atexit()");
}

static struct value set_jump(struct thread *t, const struct value *argument)
{
	thread_fail(t, ERROR_REFUSED, "pthread_cleanup_push() or sigsetjmp()");
}

static int thread_of(struct thread *t, const struct value *id)
{
	struct slice at = slice_at(t->storage, given(t, id), 1);

	if (at.region != t->storage->region[SEGMENT_THREADS] || at.offset || is_direct(t))
		thread_fail(t, ERROR_MISUSE, "joins or detaches what is no thread");
	return at.copy;
}

static struct value join_for(struct thread *t, const struct value *argument, int size)
{
	int thread = thread_of(t, argument);
	struct value result;
	u128 end;

	if (thread == t->copy)
		thread_fail(t, ERROR_MISUSE, "joins itself");
	claim(t, thread);
	end = wide_of(await(t, DEED_JOIN, record_field(t, thread, end)));
	result = narrowed((struct value){ (u64)end, end >> 64 }, 8 * size);
	if (given(t, &argument[1]))
		store(t, plainly(OP_STORE, size), &argument[1], &result);
	return known(0);
}

static struct value join(struct thread *t, const struct value *argument)
{
	return join_for(t, argument, sizeof(void *));
}

static struct value join_c11(struct thread *t, const struct value *argument)
{
	return join_for(t, argument, sizeof(int));
}

static struct value detach(struct thread *t, const struct value *argument)
{
	claim(t, thread_of(t, argument));
	return known(0);
}

static struct value equal(struct thread *t, const struct value *argument)
{
	return are_equal(&argument[0], &argument[1]);
}

static struct value begin_once(struct thread *t, const struct value *argument)
{
	struct op how = deed_of(DEED_ONCE, OP_RMW, sizeof(int), LOCKLAB_ACQUIRE);
	const struct op look = deed_of(DEED_QUIET, OP_LOAD, sizeof(int), LOCKLAB_ACQUIRE);
	u64 found;
	u32 steps;

	/* Under tso even a compare-and-swap that fails would be a fence. */
	if (read_word(t, look, argument[0]) == ONCE_DONE)
		return known(false);
	steps = t->replayed;
	how.failure = LOCKLAB_ACQUIRE;
	while ((found = swap_word(t, how, argument[0], ONCE_NEW, ONCE_RUNS)) == ONCE_RUNS) {
		if (is_direct(t))
			thread_fail(t, ERROR_MISUSE, ALONE_FOR_EVER);
		wait_from(t, steps);
	}
	return known(found == ONCE_NEW);
}

static struct value end_once(struct thread *t, const struct value *argument)
{
	write_word(t, deed_of(DEED_ONCE, OP_STORE, sizeof(int), LOCKLAB_RELEASE), argument[0],
		   ONCE_DONE);
	return known(0);
}

const struct modelled pthread_models[] = {
	{ "pthread_create", create },
	{ "thrd_create __locklab_create", create_c11 },
	{ "pthread_attr_init pthread_mutexattr_init", clear_attribute },
	{ "pthread_attr_setdetachstate pthread_mutexattr_settype", set_attribute },
	{ "pthread_attr_setstacksize pthread_attr_destroy pthread_mutexattr_destroy", succeed },
	{ "__locklab_begin", begin },
	{ "__locklab_routine", routine_of },
	{ "__locklab_argument", argument_of },
	{ "__locklab_finish pthread_exit thrd_exit", finish },
	{ "__locklab_exit exit _exit _Exit quick_exit", end_process },
	{ "atexit", at_exit },
	{ "__sigsetjmp", set_jump },
	{ "pthread_join __locklab_join", join },
	{ "thrd_join", join_c11 },
	{ "pthread_detach thrd_detach __locklab_detach", detach },
	{ "pthread_equal thrd_equal", equal },
	{ "__locklab_begin_once", begin_once },
	{ "__locklab_end_once", end_once },
	{},
};
