// SPDX-License-Identifier: GPL-2.0
/* Ctrl-C as a request to stop. */
#include <signal.h>
#include <stdio.h>

#include <linux/time64.h>

#include "base/interrupt.h"

static struct sigaction before;
static u64 first_ns;

/* One request can come twice, to the process and to its group. */
static void note_interrupt(int number)
{
	u64 now_ns = monotonic_ns(), none = 0;

	if (__atomic_compare_exchange_n(&first_ns, &none, now_ns, false, __ATOMIC_RELAXED,
					__ATOMIC_RELAXED) ||
	    now_ns < none + NSEC_PER_SEC)
		return;
	sigaction(number, &before, NULL);
	raise(number);
}

void catch_interrupt(void)
{
	struct sigaction action = { .sa_handler = note_interrupt, .sa_flags = SA_RESTART }, now;

	sigaction(SIGINT, NULL, &now);
	if (now.sa_handler != SIG_IGN && now.sa_handler != note_interrupt)
		sigaction(SIGINT, &action, &before);
}

bool interrupted(void)
{
	return __atomic_load_n(&first_ns, __ATOMIC_RELAXED);
}

void pass_interrupt_on(void)
{
	fflush(NULL);
	sigaction(SIGINT, &before, NULL);
	raise(SIGINT);
}

/* QEMU would catch a signal that is merely ignored. The mask is inherited. */
pid_t spawn_sheltered(const struct words *command, int out, int err, int signal)
{
	sigset_t interrupt, usual;
	pid_t child;

	sigemptyset(&interrupt);
	sigaddset(&interrupt, SIGINT);
	sigprocmask(SIG_BLOCK, &interrupt, &usual);
	child = spawn(command, out, err, signal);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return child;
}
