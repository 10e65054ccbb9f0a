// SPDX-License-Identifier: GPL-2.0
/* hog CPU PID...: own that CPU as a real-time task, but for those. A child stays to do so. */
#define _GNU_SOURCE
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

static int make_urgent(pid_t task, int priority)
{
	return sched_setscheduler(task, SCHED_FIFO, &(struct sched_param){ priority });
}

int main(int argc, char **argv)
{
	pid_t child = fork();
	cpu_set_t cpu;

	while (!child)
		;
	CPU_ZERO(&cpu);
	CPU_SET(atoi(argv[1]), &cpu);
	for (int i = 2; i < argc; i++)
		if (make_urgent(atoi(argv[i]), 60))
			return 1;
	return sched_setaffinity(child, sizeof(cpu), &cpu) || make_urgent(child, 50);
}
