// SPDX-License-Identifier: GPL-2.0
/* Linux's own locks. Each has a descriptor in the folder linux, which includes the tree's files. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "harness/names.h"
#include "source/compile.h"
#include "source/cross.h"

static const struct linux_lock {
	const char *name;
	const char *note;
} locks[] = {
	{ "qspinlock" },
	{ "qrwlock" },
	{ "osq_lock",
	  "osq_lock() guards no data in Linux, and is no acquire. smp_rmb() follows it here." },
	{ "ticket" },
	{ "mcs" },
};

static const struct linux_lock *find_lock(const char *name)
{
	struct locklab_guess guess = {};

	for (const struct linux_lock *lock = locks; lock < locks + ARRAY_SIZE(locks); lock++) {
		if (locklab_same_name(name, lock->name))
			return lock;
		locklab_consider(&guess, name, lock->name);
	}
	if (guess.name)
		fail(STATUS_USAGE,
		     "unknown lock '" LINUX_PREFIX "%s'; did you mean " LINUX_PREFIX "%s?", name,
		     guess.name);
	fail(STATUS_USAGE,
	     "unknown lock '" LINUX_PREFIX
	     "%s'; there are qspinlock, qrwlock, osq_lock, ticket and mcs",
	     name);
}

static const char *debian_tree(void)
{
	char *script = data_path("tools/vm/kernel.sh"), *tree;
	struct words command = {};
	int status;

	words_append(&command, script, "locking");
	tree = first_line_of(&command, &status);
	if (!tree)
		fail(STATUS_CANNOT, "there is no kernel source; name a tree with --tree DIR");
	words_free(&command);
	free(script);
	return tree;
}

static const char *given_tree(const char *path)
{
	char *tree = realpath(path, NULL), *locking;

	if (!tree)
		fail(STATUS_USAGE, "--tree %s: %m", path);
	locking = xasprintf("%s/kernel/locking/.", tree);
	if (access(locking, F_OK))
		fail(STATUS_USAGE,
		     "--tree %s: it has no kernel/locking; name the top folder of a kernel's source",
		     path);
	free(locking);
	return tree;
}

/* The headers of Linux 6.1 to 7.3 that its locks include, and need nothing of. */
static bool is_needless(const char *header)
{
	static const char *const known[] = { "linux/cpumask.h",	    "linux/fs.h",
					     "linux/mutex.h",	    "linux/percpu-defs.h",
					     "linux/sched/clock.h", "linux/tracepoint-defs.h",
					     "trace/events/lock.h" };

	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (!strcmp(header, known[i]))
			return true;
	return false;
}

static bool compiles(const struct source_file *source)
{
	const struct target quiet = { .quiet = true };
	struct compiled compiled;

	if (!compile_source(&compiled, source, &quiet))
		return false;
	close(compiled.fd);
	words_free(&compiled.imports);
	return true;
}

/* A patch can put a part of the lock into any header. */
static void try_to_borrow(struct source_file *source, const char *header)
{
	size_t borrowed = source->borrowed.count, blanks = source->blanks.count;

	words_append(&source->borrowed, header);
	if (!stand_in_for_headers(source) && compiles(source))
		return;
	source->borrowed.count = borrowed;
	source->blanks.count = blanks;
	words_add(&source->notes,
		  "%s is left empty: it needs more of the kernel than there is here.", header);
}

static void borrow_other_headers(struct source_file *source)
{
	for (size_t i = 0; i < source->blanks.count; i++) {
		char *path = xasprintf("%s/include/%s", source->tree, source->blanks.list[i]);

		if (!is_needless(source->blanks.list[i]) && !access(path, F_OK))
			try_to_borrow(source, source->blanks.list[i]);
		free(path);
	}
}

struct source_file *open_linux_lock(const char *name, const struct source_options *options)
{
	const struct linux_lock *lock = find_lock(name);
	struct source_file *source = xcalloc(1, sizeof(*source));
	char *relative = xasprintf("tools/locklab/source/linux/linux_%s.c", lock->name), *lacking;

	source->path = data_path(relative);
	source->name = xasprintf(LINUX_PREFIX "%s", lock->name);
	source->tree = options->tree ? given_tree(options->tree) : debian_tree();
	source->aim = aim_for_own(options->aim);
	source->kernel = true;
	source->foreign = true;
	source->standard = options->standard;
	words_append(&source->flags, "-I", source->tree);
	words_extend(&source->flags, (const char *const *)options->flags.list);
	words_append(&source->notes, lock->note);
	lacking = stand_in_for_headers(source);
	if (lacking)
		fail(STATUS_USAGE,
		     "%s needs %s, which %s lacks; restore that file, or name a whole tree of Linux 6.1 or later with --tree",
		     source->name, lacking, source->tree);
	borrow_other_headers(source);
	free(relative);
	return source;
}
