// SPDX-License-Identifier: GPL-2.0
/*
 * All threads take turns on one stack, so a copy of its used part is a whole
 * thread. The compiler's own setjmp suits this: the function that uses it
 * saves every live register in its frame, where the copy includes them.
 */
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <ucontext.h>

#include <linux/kernel.h>

#include "check/code/thread.h"

#define STACK_SIZE (256 << 10)
#define GUARD_SIZE (4 * STACK_SIZE)
/* Leftovers below the stack pointer would make equal threads look different. */
#define WIPED 1024
/*
 * Ticks without a shared access, after which a thread is taken to loop for ever.
 * While the process gets no CPU they do not add up, so load causes no false alarm.
 */
#define TICK_US 50000
#define TICKS 4

struct machine machine;

static u8 *stack_bottom, *stack_top, *stack_low;
static void *scheduler[5], *origin[5];
/* The coroutine's own first frame, from which each call starts. */
static u8 origin_stack[WIPED];
static size_t origin_depth;
static u64 answer_given;
static sig_atomic_t ticks;
static u64 (*called)(void *arg);
static void *called_with;

static noinline void __noreturn jump_to(void **target)
{
	stack_low = __builtin_frame_address(0);
	__builtin_longjmp(target, 1);
}

static noinline u64 suspend(void)
{
	if (!__builtin_setjmp(machine.frame->jump))
		jump_to(scheduler);
	return answer_given;
}

u64 thread_suspend(const struct op *op, const struct locklab_site *site)
{
	machine.frame->op = *op;
	machine.frame->site = site;
	if (site)
		machine.frame->pc = NULL;
	return suspend();
}

u64 thread_access(const struct op *op, const struct locklab_site *site)
{
	if (is_direct())
		return perform(op);
	machine.frame->site = site;
	if (!machine.trial && !region_of(machine.image, op->address, op->size))
		thread_fail(on_thread_stack(op->address) ? ERROR_STACK : ERROR_WILD, op->address);
	if (!machine.trial && (uintptr_t)op->address % op->size)
		thread_fail(ERROR_MISALIGNED, op->address);
	return thread_suspend(op, site);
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
	if (__builtin_setjmp(origin))
		make_call();
	jump_to(scheduler);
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
	setitimer(ITIMER_REAL, &(struct itimerval){ { 0, TICK_US }, { 0, TICK_US } }, NULL);
}

static noinline void create_coroutine(void)
{
	static ucontext_t context;
	u8 *area = mmap(NULL, STACK_SIZE + 2 * GUARD_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS,
			-1, 0);

	if (area == MAP_FAILED || mprotect(area + GUARD_SIZE, STACK_SIZE, PROT_READ | PROT_WRITE))
		fail(STATUS_CANNOT, "no memory for a thread's stack");
	stack_bottom = area + GUARD_SIZE;
	stack_top = stack_bottom + STACK_SIZE;
	machine.frame = xcalloc(sizeof(struct frame) + STACK_SIZE, 1);
	catch_signals();

	getcontext(&context);
	context.uc_stack = (stack_t){ .ss_sp = stack_bottom, .ss_size = STACK_SIZE };
	makecontext(&context, coroutine, 0);
	if (!__builtin_setjmp(scheduler))
		setcontext(&context);
	origin_depth = stack_top - stack_low;
	memcpy(origin_stack, stack_low, origin_depth);
}

static noinline void switch_to(void **target)
{
	if (!__builtin_setjmp(scheduler))
		jump_to(target);
}

static const struct frame *run(void **target, const u8 *stack, size_t depth)
{
	struct frame *frame = machine.frame;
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
	if (!machine.frame)
		create_coroutine();
	machine.image = image;
	*machine.frame = (struct frame){ .call = call };
	called = function;
	called_with = arg;
	return run(origin, origin_stack, origin_depth);
}

const struct frame *thread_resume(const struct image *image, const struct frame *frame, u64 answer)
{
	machine.image = image;
	*machine.frame = *frame;
	answer_given = answer;
	return run(machine.frame->jump, frame->stack, frame->depth);
}

bool on_thread_stack(const void *address)
{
	return (uintptr_t)address - (uintptr_t)stack_bottom < STACK_SIZE;
}
