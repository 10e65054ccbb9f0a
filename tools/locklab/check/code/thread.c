// SPDX-License-Identifier: GPL-2.0
/*
 * A copy of the used part of its stack is a whole thread. The compiler's own
 * setjmp suits this: the function that uses it saves every live register in
 * its frame, where the copy includes them.
 */
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <ucontext.h>

#include <linux/kernel.h>

#include "check/code/thread.h"

/* Leftovers below the stack pointer would make equal threads look different. */
#define WIPED 1024
/*
 * Ticks without a shared access, after which a thread is taken to loop for ever.
 * While the process gets no CPU they do not add up, so load causes no false alarm.
 */
#define TICK_US 50000
#define TICKS 4
/* Each state keeps its whole stack, so a recursion without end must be cut early. */
#define MAX_DEPTH (32 << 10)

/* Or else the compiler would keep values in registers that it sees such a function leave alone. */
#define SWITCHES __attribute__((__noipa__))

struct machine machine;

/* A coroutine's own first frame, from which each call starts. */
struct origin {
	void *jump[5];
	size_t depth;
	u8 stack[WIPED];
};

static struct origin origins[STACKS], *being_made;
static u8 *stack_low;
static void *scheduler[5];
static u64 answer_given;
static sig_atomic_t ticks;
static u64 (*called)(void *arg);
static void *called_with;

static noinline void __noreturn jump_to(void **target)
{
	stack_low = __builtin_frame_address(0);
	__builtin_longjmp(target, 1);
}

static SWITCHES u64 suspend(void)
{
	if (!__builtin_setjmp(machine.frame->jump))
		jump_to(scheduler);
	return answer_given;
}

static bool is_on_short_stack(void)
{
	const u8 *top = stack_bottom(stack_for(&machine.frame->call)) + STACK_SIZE;

	return top - (const u8 *)__builtin_frame_address(0) <= MAX_DEPTH;
}

u64 thread_suspend(const struct op *op, const struct locklab_site *site)
{
	machine.frame->op = *op;
	machine.frame->site = site;
	if (site)
		machine.frame->pc = NULL;
	if (!is_on_short_stack())
		thread_fail(ERROR_DEPTH, NULL);
	return suspend();
}

u64 thread_access(const struct op *op, const struct locklab_site *site)
{
	bool on_stack = stack_of(op->address) >= 0;

	if (is_direct())
		return perform(op);
	machine.frame->site = site;
	if (on_stack && !is_shared_on_stack(op->address, op->size, !op->plain))
		return perform(op);
	if (machine.trial)
		return thread_suspend(op, site);
	if (!on_stack && !region_of(machine.image, op->address, op->size))
		thread_fail(ERROR_WILD, op->address);
	if ((uintptr_t)op->address % op->size)
		thread_fail(ERROR_MISALIGNED, op->address);
	note_access(op);
	return thread_suspend(op, site);
}

void __noreturn thread_refuse(const char *what)
{
	thread_fail(ERROR_REFUSED, what);
}

void __noreturn thread_fail(enum op_error error, const void *address)
{
	machine.frame->op =
		(struct op){ .kind = OP_ERROR, .what = error, .address = (u8 *)address };
	jump_to(scheduler);
}

static void crashed(int signal, siginfo_t *info, void *context)
{
	if (!machine.running) {
		sigaction(signal, &(struct sigaction){ .sa_handler = SIG_DFL }, NULL);
		raise(signal);
		return;
	}
	machine.frame->op = (struct op){ .kind = OP_ERROR, .what = ERROR_CRASH, .value = signal };
	machine.frame->site = NULL;
	jump_to(scheduler);
}

static void tick(int signal)
{
	if (!machine.running || ++ticks < TICKS)
		return;
	machine.frame->site = NULL;
	thread_fail(ERROR_LOOP, NULL);
}

static noinline void make_call(void)
{
	u64 result = called(called_with);

	machine.frame->op = (struct op){ .kind = OP_RETURN, .value = result };
}

static void coroutine(void)
{
	if (__builtin_setjmp(being_made->jump))
		make_call();
	jump_to(scheduler);
}

void start_ticks(void)
{
	setitimer(ITIMER_REAL, &(struct itimerval){ { 0, TICK_US }, { 0, TICK_US } }, NULL);
}

static void catch_signals(void)
{
	static const int signals[] = { SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP };
	const stack_t spare = { .ss_sp = xcalloc(STACK_SIZE, 1), .ss_size = STACK_SIZE };
	const struct sigaction timer = {
		.sa_handler = tick,
		.sa_flags = SA_RESTART | SA_ONSTACK | SA_NODEFER,
	};
	const struct sigaction action = {
		.sa_sigaction = crashed,
		.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER,
	};

	sigaltstack(&spare, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaction(signals[i], &action, NULL);
	sigaction(SIGALRM, &timer, NULL);
	start_ticks();
}

static SWITCHES void create_coroutine(int stack)
{
	static ucontext_t context;

	being_made = &origins[stack];
	getcontext(&context);
	context.uc_stack = (stack_t){ .ss_sp = stack_bottom(stack), .ss_size = STACK_SIZE };
	makecontext(&context, coroutine, 0);
	if (!__builtin_setjmp(scheduler))
		setcontext(&context);
	being_made->depth = stack_bottom(being_made - origins) + STACK_SIZE - stack_low;
	memcpy(being_made->stack, stack_low, being_made->depth);
}

static SWITCHES void switch_to(void **target)
{
	if (!__builtin_setjmp(scheduler))
		jump_to(target);
}

static const struct frame *run(void **target, const u8 *stack, size_t depth)
{
	struct frame *frame = machine.frame;
	u8 *stack_top = stack_bottom(stack_for(&frame->call)) + STACK_SIZE;
	size_t wiped = min_t(size_t, WIPED, STACK_SIZE - depth);

	memset(stack_top - depth - wiped, 0, wiped);
	memcpy(stack_top - depth, stack, depth);
	machine.spun = false;
	machine.blocks = 0;
	machine.path = 0;
	ticks = 0;
	machine.running = true;
	switch_to(target);
	machine.running = false;

	settle_frame(machine.image, frame);
	if (frame->op.kind >= OP_RETURN) {
		memset(frame->jump, 0, sizeof(frame->jump));
		frame->depth = 0;
	} else {
		frame->depth = stack_top - stack_low;
		memcpy(frame->stack, stack_low, frame->depth);
	}
	return frame;
}

const struct frame *thread_start(const struct image *image, struct call call,
				 u64 (*function)(void *arg), void *arg)
{
	struct origin *origin = &origins[stack_for(&call)];

	if (!machine.frame) {
		machine.frame = xcalloc(sizeof(struct frame) + STACK_SIZE, 1);
		catch_signals();
	}
	if (!origin->depth)
		create_coroutine(stack_for(&call));
	machine.image = image;
	*machine.frame = (struct frame){ .call = call };
	called = function;
	called_with = arg;
	return run(origin->jump, origin->stack, origin->depth);
}

const struct frame *thread_resume(const struct image *image, const struct frame *frame, u64 answer)
{
	machine.image = image;
	*machine.frame = *frame;
	machine.frame->site = NULL;
	answer_given = answer;
	return run(machine.frame->jump, frame->stack, frame->depth);
}
