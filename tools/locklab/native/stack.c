// SPDX-License-Identifier: GPL-2.0
/* A call on a stack of an exact size. That of a pthread also holds what the C library keeps. */
#include <sys/mman.h>
#include <ucontext.h>

#include "base/base.h"
#include "native/child.h"

/* So wide that no frame steps over it. */
#define GUARD_SIZE (16 << 20)

static __thread struct call {
	void (*function)(void *argument);
	void *argument;
} call;

static void make_call(void)
{
	call.function(call.argument);
}

void call_on_stack(size_t size, void (*function)(void *argument), void *argument)
{
	u8 *area = mmap(NULL, GUARD_SIZE + size, PROT_NONE,
			MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	ucontext_t caller, callee;

	if (area == MAP_FAILED || mprotect(area + GUARD_SIZE, size, PROT_READ | PROT_WRITE))
		fail(STATUS_CANNOT, "no memory for a thread's stack");
	call = (struct call){ function, argument };
	getcontext(&callee);
	callee.uc_stack = (stack_t){ .ss_sp = area + GUARD_SIZE, .ss_size = size };
	callee.uc_link = &caller;
	makecontext(&callee, make_call, 0);
	swapcontext(&caller, &callee);
}
