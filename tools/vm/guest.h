/* SPDX-License-Identifier: GPL-2.0 */
/* A busybox guest under QEMU, with the module at hand and no network or disk. */
#ifndef LOCKLAB_GUEST_H
#define LOCKLAB_GUEST_H

#include "base/process.h"

#define GUEST_MAX_CPUS 64
#define GUEST_MEMORY_MIB 1024

enum { KERNEL_STOCK, KERNEL_TEST, KERNEL_DEBUG, KERNEL_ARM64, KERNELS };

extern const char *const kernel_names[KERNELS];

/**
 * struct guest - what to boot, and what to do in it
 * @kernel: one of kernel_names
 * @cpus: 0 for one on each core
 * @memory_mib: its memory
 * @append: more for the kernel's command line
 * @files: pairs of a path here and a name in the guest's root
 * @command: what to run; if empty, a shell for the terminal
 * @takes_input: the command reads this process's stdin
 * @timeout_ms: how long it may take; 0 for ever. @line starts the time anew, and may change it.
 * @line: if set, gets each line that the command prints, in place of stdout
 * @tick: if set, is called ten times a second once the guest is up
 * @context: for @line
 */
struct guest {
	const char *kernel;
	unsigned int cpus;
	unsigned int memory_mib;
	struct words append;
	struct words files;
	struct words command;
	bool takes_input;
	u64 timeout_ms;
	void (*line)(void *context, char *text);
	void (*tick)(void);
	void *context;
};

unsigned int default_guest_cpus(void);

/* Returns the command's exit status. A guest in trouble fails with STATUS_CANNOT and its log. */
int run_guest(struct guest *guest);

#endif
