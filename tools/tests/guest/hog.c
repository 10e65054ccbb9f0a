// SPDX-License-Identifier: GPL-2.0
/* hog CPU: own that CPU as a real-time task until killed. It returns once it does. */
#define _GNU_SOURCE
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct sched_param priority = { .sched_priority = 50 };
	pid_t child = fork();
	cpu_set_t cpu;

	while (!child)
		;
	CPU_ZERO(&cpu);
	CPU_SET(atoi(argv[1]), &cpu);
	return sched_setaffinity(child, sizeof(cpu), &cpu) ||
	       sched_setscheduler(child, SCHED_FIFO, &priority);
}
