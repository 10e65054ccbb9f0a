// SPDX-License-Identifier: GPL-2.0
/* An algorithm that crashes or loops: noted in the child, and put into words by the parent. */
#include <execinfo.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/spinlock.h>
#include <linux/string.h>

#include "base/base.h"
#include "native/child.h"

/* An access this near to address 0, or to the stack pointer, explains itself. */
#define NEAR (64UL << 10)
#define THROWS "%s:%d: a run does not follow this throw; return the error, or assert() against it"

static struct last_words *last_words;
static __thread int thread_id;

static void note_mishap(int signal, siginfo_t *info, void *context)
{
	const mcontext_t *registers __maybe_unused = &((ucontext_t *)context)->uc_mcontext;

	/* The first thread speaks, and ends the process for all. */
	while (cmpxchg(&last_words->signal, 0, signal))
		pause();
	last_words->thread = thread_id;
	last_words->address = info->si_code == SI_KERNEL ? UINTPTR_MAX : (uintptr_t)info->si_addr;
#if defined(__x86_64__)
	last_words->pc = registers->gregs[REG_RIP];
	last_words->stack = registers->gregs[REG_RSP];
#elif defined(__aarch64__)
	last_words->pc = registers->pc;
	last_words->stack = registers->sp;
#endif
	/* Last, since a wrecked stack can crash it. */
	backtrace(last_words->callers, ARRAY_SIZE(last_words->callers));
	_exit(STATUS_CANNOT);
}

/* The handler needs a stack of its own, for when the thread has used up the usual one. */
void catch_mishaps_of_thread(int id)
{
	stack_t stack = { .ss_size = SIGNAL_STACK_SIZE };

	thread_id = id;
	stack.ss_sp = mmap(NULL, stack.ss_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			   -1, 0);
	if (stack.ss_sp != MAP_FAILED)
		sigaltstack(&stack, NULL);
}

void blame_thread(int id)
{
	thread_id = id;
}

void catch_mishaps(struct last_words *words)
{
	static const int mishaps[] = { SIGSEGV, SIGBUS,	 SIGFPE,	SIGILL,
				       SIGTRAP, SIGABRT, SIGNAL_LOOPING };
	struct sigaction action = {
		.sa_sigaction = note_mishap,
		.sa_flags = SA_SIGINFO | SA_ONSTACK,
	};

	/* The first call loads a library, which a handler must not do. */
	backtrace(words->callers, 1);
	last_words = words;
	catch_mishaps_of_thread(-1);
	for (size_t i = 0; i < ARRAY_SIZE(mishaps); i++)
		sigaction(mishaps[i], &action, NULL);
}

static void speak_alone(void)
{
	static bool spoken;

	while (xchg(&spoken, true))
		pause();
}

int refuse_to_throw(const struct locklab_site *site)
{
	speak_alone();
	_exit(locklab_refuse(&last_words->error, STATUS_CANNOT, THROWS, kbasename(site->file),
			     site->line));
}

int locklab_kernel_only(const struct locklab_site *site)
{
	speak_alone();
	_exit(locklab_refuse(&last_words->error, STATUS_CANNOT,
			     "%s:%d: %s() needs a kernel; set .module_only = true",
			     kbasename(site->file), site->line, site->primitive));
}

int refuse_to_simulate(const struct locklab_site *site)
{
	_exit(locklab_refuse(&last_words->error, STATUS_CANNOT,
			     "%s:%d: %s cannot be simulated; use --engine native",
			     kbasename(site->file), site->line, site->primitive));
}

static const char *cause(const struct last_words *words)
{
	switch (words->signal) {
	case SIGSEGV:
		if (words->address < NEAR)
			return "it followed a NULL pointer";
		if (words->address - words->stack + NEAR < 2 * NEAR)
			return words->small_stack ? "its stack overflowed; a kernel's has 16 KiB" :
						    "its stack overflowed";
		return "it accessed unmapped memory; check pointers, indices and .per_thread";
	case SIGFPE:
		return "it divided by zero";
	case SIGNAL_LOOPING:
		if (words->thread < 0)
			return "it does not return";
		return "it never comes to cpu_relax().\n"
		       "A wait needs that in each turn, and READ_ONCE() for what others write";
	default:
		return strsignal(words->signal);
	}
}

/* The C library, the harness or the simulated machine may crash on the algorithm's behalf. */
static char *line_of_algorithm(const struct last_words *words)
{
	bool is_locklabs;
	char *innermost = source_line(words->pc, &is_locklabs);

	if (innermost && !is_locklabs)
		return innermost;
	for (size_t i = 0; i < ARRAY_SIZE(words->callers) && words->callers[i]; i++) {
		char *line = source_line((uintptr_t)words->callers[i] - 1, &is_locklabs);

		if (line && !is_locklabs) {
			free(innermost);
			return line;
		}
		free(line);
	}
	return innermost;
}

char *describe_mishap(const struct last_words *words, const char *algorithm)
{
	char *line = line_of_algorithm(words), *text, who[32] = "its init function";

	if (words->thread >= 0)
		snprintf(who, sizeof(who), "thread %d", words->thread);
	text = xasprintf("%s: %s %s%s%s: %s", algorithm, who,
			 words->signal == SIGNAL_LOOPING ? "loops" : "crashed", line ? " at " : "",
			 line ?: "", cause(words));
	free(line);
	return text;
}
