/* SPDX-License-Identifier: GPL-2.0 */
/* The process that a native run takes place in. An algorithm can wreck it, but nothing else. */
#ifndef LOCKLAB_NATIVE_CHILD_H
#define LOCKLAB_NATIVE_CHILD_H

#include <signal.h>
#include <stdio.h>

#include "harness/run.h"

/* What the watchdog sends to a thread that runs without ever reaching the harness. */
#define SIGNAL_LOOPING SIGVTALRM
/* Enough for the handler, whatever registers the CPU has. */
#define SIGNAL_STACK_SIZE (64 << 10)

/**
 * struct last_words - why the child gave no result; in memory that the parent shares
 * @signal: what ended it, or 0
 * @thread: the worker that got @signal, or -1
 * @pc: its instruction, or 0 if that is not known
 * @callers: the return addresses above that, as far as they are known
 * @small_stack: the thread had no more than a kernel's stack
 * @address: the address that it could not access
 * @stack: its stack pointer
 * @error: a refusal, if there was no signal
 */
struct last_words {
	int signal;
	int thread;
	uintptr_t pc;
	void *callers[16];
	bool small_stack;
	uintptr_t address;
	uintptr_t stack;
	struct locklab_error error;
};

/* threads.c: writes the result to @out, or else fills in @words */
void __noreturn native_child(const void *plan, FILE *out, struct last_words *words);
/* The same, with a kernel's stack for each thread and for the init function. */
void __noreturn trial_child(const void *plan, FILE *out, struct last_words *words);

/* stack.c */
void call_on_stack(size_t size, void (*function)(void *argument), void *argument);

/* mishap.c: the first three are for the child, the last for the parent */
void catch_mishaps(struct last_words *words);
void catch_mishaps_of_thread(int id);
void blame_thread(int id);
char *describe_mishap(const struct last_words *words, const char *algorithm);

/* mishap.c: a file calls this in the place of what the simulated machine cannot see */
int refuse_to_simulate(const struct locklab_site *site);
/* And C++ calls this in the place of a throw. */
int refuse_to_throw(const struct locklab_site *site);

/* source_line.c: "file:line" for an instruction of this process, or NULL */
char *source_line(uintptr_t pc, bool *is_locklabs);

#endif
