// SPDX-License-Identifier: GPL-2.0
/* Linux's own locks. Each has a descriptor in the folder linux, which includes the tree's files. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "base/buffer.h"
#include "harness/names.h"
#include "source/cross.h"
#include "source/tree.h"

/* Each has the option that a kernel needs for it, and an aim if it is only for one machine. */
static const struct linux_lock {
	const char *name;
	const char *option;
	const char *note;
	struct aim aim;
} locks[] = {
	{ "qspinlock", "-DCONFIG_QUEUED_SPINLOCKS" },
	{ "pv_qspinlock",
	  "-DCONFIG_QUEUED_SPINLOCKS",
	  "Only x86 has it, and it needs that much order. The unlock is that in C. A vCPU halts until a kick, which is a full barrier.",
	  { BY_BUILD, ARCH_X86_64 } },
	{ "rqspinlock", "-DCONFIG_QUEUED_SPINLOCKS",
	  "A first attempt may time out at any turn. The thread then waits without a deadline." },
	{ "qrwlock", "-DCONFIG_QUEUED_RWLOCKS" },
	{ "osq_lock", NULL,
	  "osq_lock() guards no data in Linux, and is no acquire. smp_rmb() follows it here." },
	{ "ticket", "-D__LOCKLAB_TICKET_SPINLOCKS" },
	{ "mcs" },
	{ "seqlock" },
	{ "bit_spinlock" },
};

static const struct linux_lock *find_lock(const char *name)
{
	struct locklab_guess guess = {};
	struct buffer all;

	for (const struct linux_lock *lock = locks; lock < locks + ARRAY_SIZE(locks); lock++) {
		if (locklab_same_name(name, lock->name))
			return lock;
		locklab_consider(&guess, name, lock->name);
	}
	if (guess.name)
		fail(STATUS_USAGE,
		     "unknown lock '" LINUX_PREFIX "%s'; did you mean " LINUX_PREFIX "%s?", name,
		     guess.name);
	buffer_open(&all);
	for (size_t i = 0; i < ARRAY_SIZE(locks); i++)
		fprintf(all.file, "%s%s", i ? ", " : "", locks[i].name);
	fail(STATUS_USAGE, "unknown lock '" LINUX_PREFIX "%s'; there are %s", name,
	     buffer_close(&all));
}

struct source_file *open_linux_lock(const char *name, const struct source_options *options)
{
	const struct linux_lock *lock = find_lock(name);
	struct source_file *source = xcalloc(1, sizeof(*source));
	char *relative = xasprintf("tools/locklab/source/linux/linux_%s.c", lock->name);

	source->path = data_path(relative);
	source->name = xasprintf(LINUX_PREFIX "%s", lock->name);
	source->aim = options->aim.ground || !options->for_checker ? aim_for_own(options->aim) :
								     lock->aim;
	source->foreign = true;
	source->standard = options->standard;
	words_append(&source->headers, lock->option);
	words_extend(&source->flags, (const char *const *)options->flags.list);
	words_append(&source->notes, lock->note);
	if (!take_tree(source, options->tree))
		fail(STATUS_CANNOT, "there is no kernel source; name a tree with --tree DIR");
	free(relative);
	return source;
}
