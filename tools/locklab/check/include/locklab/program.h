/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The one call that each thread of a program makes, as in a splitter; and the parts of the C
 * library that call back into the program. The interpreter has the rest.
 */
#ifndef LOCKLAB_PROGRAM_H
#define LOCKLAB_PROGRAM_H

#include <locklab/algorithm.h>
#include <locklab/std_thread.h>

struct __locklab_program {
	char unused;
};

int __locklab_main(int argc, char **argv, char **environment) __asm__("main");
void __locklab_exit(int status);
void __locklab_finish(void *result);
/* It waits until the thread is started. The next two take apart what it gives. */
unsigned long __locklab_begin(void);
void *(*__locklab_routine(unsigned long start))(void *argument);
void *__locklab_argument(unsigned long start);
int __locklab_begin_once(int *once);
void __locklab_end_once(int *once);

[[gnu::weak]] extern void *const __locklab_stdout __asm__("stdout");
[[gnu::weak]] extern void *const __locklab_stderr __asm__("stderr");
[[gnu::weak]] int __locklab_once(int *once, void (*routine)(void)) __asm__("pthread_once");
[[gnu::weak]] void __locklab_call_once(int *once, void (*routine)(void)) __asm__("call_once");

void *const __locklab_stdout = (void *)1;
void *const __locklab_stderr = (void *)2;

int __locklab_once(int *once, void (*routine)(void))
{
	if (__locklab_begin_once(once)) {
		routine();
		__locklab_end_once(once);
	}
	return 0;
}

void __locklab_call_once(int *once, void (*routine)(void))
{
	__locklab_once(once, routine);
}

static enum locklab_direction __locklab_program_visit(struct __locklab_program *state, int me,
						      int n)
{
	static char name[] = LOCKLAB_NAME, *argv[] = { name, NULL };
	unsigned long start;

	if (!me)
		__locklab_exit(__locklab_main(1, argv, argv + 1));
	start = __locklab_begin();
	__locklab_finish(__locklab_routine(start)(__locklab_argument(start)));
	return LOCKLAB_STOP;
}

#endif
