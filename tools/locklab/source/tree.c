// SPDX-License-Identifier: GPL-2.0
/*
 * Kernel code is compiled with the headers of a kernel's source. Of the folders in source/linux,
 * "arch" is the architecture that they ask for, unless --arch names one of the tree's own. "cpu"
 * lies over either, and knows which CPU a thread is on.
 */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/patterns.h"
#include "source/cross.h"
#include "source/llvm.h"
#include "source/tree.h"

#define OURS "tools/locklab/source/linux/"

/* Beside the kernel's headers, the folder "libc" stands for the four that define only types. */
#define LIBRARY_HEADERS                                                                       \
	"stdatomic.h stdio.h stdlib.h errno.h inttypes.h limits.h string*.h time.h unistd.h " \
	"sched.h pthread.h threads.h *intrin.h sys/*"

bool is_of_library(const char *name)
{
	return is_named(name, LIBRARY_HEADERS);
}

/* NULL if there is none; the script has then said why. */
static const char *debian_tree(void)
{
	static const char *tree;
	static bool asked;
	struct words command = {};
	int status;

	if (asked)
		return tree;
	add_data_path(&command, NULL, "tools/vm/kernel.sh");
	words_append(&command, "locking");
	tree = first_line_of(&command, &status);
	asked = true;
	words_free(&command);
	return tree;
}

static bool has(const char *tree, const char *part)
{
	char *path = xasprintf("%s/%s", tree, part);
	bool found = !access(path, F_OK);

	free(path);
	return found;
}

static const char *given_tree(const char *path)
{
	char *tree = realpath(path, NULL);

	if (!tree)
		fail(STATUS_USAGE, "--tree %s: %m", path);
	if (!has(tree, "kernel/locking/.") && !has(tree, "include/.") && !has(tree, "arch/."))
		fail(STATUS_USAGE,
		     "--tree %s: it has no kernel/locking; name the top folder of a kernel's source",
		     path);
	return tree;
}

char *tree_around(const char *path)
{
	char *folder = realpath(path, NULL), *slash;

	while (folder && (slash = strrchr(folder, '/'))) {
		*slash = '\0';
		if (has(folder, "kernel/locking/.") && has(folder, "include/."))
			return folder;
	}
	free(folder);
	return NULL;
}

/* A copy of only the files that a patch changes is taken as lying over Debian's. */
static const char *whole_tree(struct source_file *source)
{
	if (has(source->tree, "Makefile") && has(source->tree, "include/uapi/linux/types.h"))
		return source->tree;
	if (!debian_tree())
		fail(STATUS_USAGE,
		     "--tree %s: it lacks its Makefile or include/uapi; name a whole tree",
		     source->tree);
	words_add(&source->notes,
		  "%s is only a part of a tree. Debian's Linux has the headers that it lacks.",
		  source->tree);
	return debian_tree();
}

static void ask_for_headers(struct source_file *source)
{
	int out = memory_file("options"), status;
	char *path = fd_path(out), *text, *rest;
	struct words command = {};

	source->whole_tree = whole_tree(source);
	add_data_path(&command, NULL, "tools/vm/headers.sh");
	words_append(&command, source->whole_tree, source->tree);
	if (source->aim.ground == BY_OPTION) {
		char *clang = llvm_program("clang");

		words_append(&command, arch_names[source->aim.arch], clang);
		free(clang);
	}
	progress_clear();
	status = wait_for(spawn(&command, out, -1, SIGTERM));
	/* It has said why. */
	if (status)
		exit(status == STATUS_USAGE ? status : STATUS_CANNOT);
	text = read_file(path, NULL);
	rest = text;
	for (char *line; (line = strsep(&rest, "\n")) && *line;)
		words_append(is_named(line, "-[fm]*") ? &source->dialect : &source->headers, line);
	words_free(&command);
	close_file(path);
	free(text);
}

/* The Makefile beside a @file says which option it is built for, as "obj-$(OPTION) += file.o". */
static void add_option_of(struct words *flags, const char *file)
{
	const char *name = kbasename(file);
	char *path = xasprintf("%.*sMakefile", (int)(name - file), file),
	     *text = read_file(path, NULL);
	char *pattern = xasprintf("*[[:space:]=]%.*s.o", (int)strcspn(name, "."), name);
	char *within = xasprintf("%s[[:space:]]*", pattern), *option = NULL;

	for (char *rest = text, *line; !option && (line = strsep(&rest, "\n"));)
		if ((is_named(line, pattern) || is_named(line, within)) &&
		    sscanf(line, "%*[^$]$(CONFIG_%m[A-Z0-9_])", &option) == 1)
			words_add(flags, "-DCONFIG_%s", option);
	free(option);
	free(within);
	free(pattern);
	free(text);
	free(path);
}

static bool lies_under(const char *folder, const char *file)
{
	return folder && file && !strncmp(file, folder, strlen(folder)) &&
	       file[strlen(folder)] == '/';
}

bool lies_in_tree(const struct source_file *source, const char *file)
{
	return lies_under(source->tree, file) || lies_under(source->whole_tree, file);
}

bool is_public_header(const struct source_file *source, const char *file)
{
	const char *top = lies_under(source->tree, file) ? source->tree : source->whole_tree;

	return lies_under(top, file) && strstr(file + strlen(top), "/include/");
}

void add_option_for(struct words *flags, const char *path, const char *tree)
{
	char *file = realpath(path, NULL), *top = tree ? realpath(tree, NULL) : tree_around(path);

	if (lies_under(top, file) && is_named(file, "*.c"))
		add_option_of(flags, file);
	free(top);
	free(file);
}

static const char *home_of(const struct source_file *source)
{
	char *own = tree_around(source->path);

	if (own && source->home && strcmp(own, source->home))
		fail(STATUS_USAGE,
		     "%s lies in %s, and another file in %s; say with --tree whose headers both get",
		     source->path, own, source->home);
	return own ?: source->home;
}

bool take_tree(struct source_file *source, const char *path)
{
	bool is_name = is_linux_name(source->name);
	char *file = realpath(source->path, NULL);

	source->tree = path ? given_tree(path) : is_name ? NULL : home_of(source);
	if (source->tree && source->aim.ground != BY_OPTION)
		words_add(&source->notes,
			  "The headers are those of %s, but not its arch folder; see --arch.",
			  source->tree);
	source->tree = source->tree ?: debian_tree();
	source->kernel = true;
	if (source->tree)
		ask_for_headers(source);
	source->is_linuxs = is_name || lies_in_tree(source, file);
	free(file);
	return source->tree;
}

void add_tree_headers(struct words *command, const struct source_file *source,
		      const struct target *target)
{
	words_append(command, "-nostdinc", "-D__KERNEL__", "-D__DISABLE_EXPORTS",
		     "-DKBUILD_BASENAME=\"lock\"", "-DKBUILD_MODNAME=\"lock\"",
		     "-DKBUILD_MODFILE=\"lock\"", "-D__KBUILD_MODNAME=lock",
		     target->simulated ? "-D__LOCKLAB_SIMULATED" : NULL);
	add_data_path(command, "-I",
		      target->checker ? "tools/locklab/check/include" : OURS "run/include");
	add_data_path(command, "-I", OURS "cpu");
	add_data_path(command, "-I", "module/include");
	add_data_path(command, "-I", "module/algorithms");
	add_data_path(command, "-include", OURS "prelude.h");
	words_extend(command, (const char *const *)source->flags.list);
	words_extend(command, (const char *const *)source->headers.list);
	add_data_path(command, "-I", OURS "libc");
}
