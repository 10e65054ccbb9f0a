/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Room for the per-CPU variables of a file that is built without the kernel's headers. Each thread
 * counts as a CPU. CPU 0 has the variables themselves, and the copies of the others follow them.
 */
#ifndef LOCKLAB_PER_CPU_H
#define LOCKLAB_PER_CPU_H

#define __LL_TEXT(number) #number
#define __LL_PER_CPU_ROOM(cpus)                                                           \
	".pushsection .data..locklab_per_cpu, \"aw\"\n"                                   \
	"__locklab_per_cpu_start:\n"                                                      \
	".subsection 1\n"                                                                 \
	".balign 128\n"                                                                   \
	"__locklab_per_cpu_end:\n"                                                        \
	".skip (__locklab_per_cpu_end - __locklab_per_cpu_start) * " __LL_TEXT(cpus) "\n" \
										     ".popsection"

__asm__(__LL_PER_CPU_ROOM(__LOCKLAB_CPUS));

#pragma GCC visibility push(hidden)
extern char __locklab_per_cpu_start[], __locklab_per_cpu_end[];
#pragma GCC visibility pop

#define __LOCKLAB_PER_CPU_SIZE \
	((unsigned long)__locklab_per_cpu_end - (unsigned long)__locklab_per_cpu_start)

void *__locklab_spread_per_cpu(unsigned long *size);

/* Whoever loads the file calls this, to give each CPU the initial values. */
void *__locklab_spread_per_cpu(unsigned long *__size)
{
	volatile char *__bytes = __locklab_per_cpu_start;

	*__size = __LOCKLAB_PER_CPU_SIZE;
	for (unsigned long __at = 0; __at < *__size * __LOCKLAB_CPUS; __at++)
		__bytes[__at + *__size] = __bytes[__at];
	return __locklab_per_cpu_start;
}

#endif
