/* SPDX-License-Identifier: GPL-2.0 */
/* A busybox guest under QEMU, with the module at hand and no network or disk. */
#ifndef LOCKLAB_GUEST_H
#define LOCKLAB_GUEST_H

#include "base/process.h"

#define GUEST_MAX_CPUS 64
#define GUEST_MEMORY_MIB 1024

enum {
	KERNEL_STOCK,
	KERNEL_CURRENT,
	KERNEL_TEST,
	KERNEL_DEBUG,
	KERNEL_ARM64,
	KERNEL_RUNNING,
	KERNELS
};

extern const char *const kernel_names[KERNELS];

/**
 * struct guest - what to boot, and what to do in it
 * @kernel: one of kernel_names, the path of a built tree, or NULL for the default
 * @folder: that kernel in the cache, once guest_kernel() has found it
 * @cpus: 0 for one on each core
 * @nodes: how many NUMA nodes share @cpus; 0 means 1
 * @siblings: how many of them make a core; likewise
 * @memory_mib: its memory
 * @append: more for the kernel's command line
 * @files: pairs of a path here and a name in the guest's root
 * @command: what to run; if empty, a shell for the terminal
 * @takes_input: the command reads this process's stdin
 * @timeout_ms: how long it may take; 0 for ever. @line starts the time anew, and may change it.
 * @line: if set, gets each line that the command prints, in place of stdout
 * @tick: if set, is called ten times a second once the guest is up
 * @context: for those two
 * @input: while it runs, the line to its command's stdin
 * @qemu: its process, while it runs
 * @vcpus: the thread in @qemu of each CPU, once it has booted; 0 if that is not known
 */
struct guest {
	const char *kernel;
	char *folder;
	unsigned int cpus;
	unsigned int nodes;
	unsigned int siblings;
	unsigned int memory_mib;
	struct words append;
	struct words files;
	struct words command;
	bool takes_input;
	u64 timeout_ms;
	void (*line)(void *context, char *text);
	void (*tick)(void *context);
	void *context;
	int input;
	pid_t qemu;
	pid_t vcpus[GUEST_MAX_CPUS];
};

unsigned int default_guest_cpus(void);
/* A folder with "image", "build" to build modules against, and "machine", as uname -m has it. */
const char *guest_kernel(struct guest *guest);

/* Returns the command's exit status. A guest in trouble fails with STATUS_CANNOT and its log. */
int run_guest(struct guest *guest);
/* The same, but trouble after the boot only shows the log, and sets *@death to what it was. */
int try_guest(struct guest *guest, char **death);

#endif
