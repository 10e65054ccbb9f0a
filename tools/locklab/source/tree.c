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
#include "source/outline.h"
#include "source/tree.h"

#define OURS "tools/locklab/source/linux/"

#define BEYOND_VOCABULARY                                                                 \
	"DEFINE_PER_CPU* *smp_processor_id get_cpu nr_cpu_ids num_*_cpus for_each_*_cpu " \
	"in_interrupt need_resched preempt_*able* migrate_*able local_bh_* prefetch prefetchw"

#define LIBRARY_HEADERS                                                                  \
	"std*.h assert.h errno.h inttypes.h limits.h string*.h time.h unistd.h sched.h " \
	"pthread.h threads.h *intrin.h sys/*"

/* A lock's usual names, which <linux/rwlock.h> has for macros. */
#define USUAL_NAMES "read_lock read_unlock read_trylock write_lock write_unlock write_trylock"

/* Give the name in the next "#include <NAME>", and move past it. */
static char *next_include(const char **text)
{
	for (const char *at = *text; (at = strchr(at, '#')); at++) {
		char *name = NULL;
		int length = 0;

		if (sscanf(at, "# include <%m[^>\n]>%n", &name, &length) == 1 && length) {
			*text = at + length;
			return name;
		}
		free(name);
	}
	return NULL;
}

static bool includes_any(const char *text, bool (*is_such)(const char *name))
{
	bool found = false;

	for (char *name; !found && (name = next_include(&text)); free(name))
		found = is_such(name);
	return found;
}

bool is_of_library(const char *name)
{
	return is_named(name, LIBRARY_HEADERS);
}

bool uses_library(const char *text)
{
	return includes_any(text, is_of_library);
}

static bool is_beyond_vocabulary(const char *name)
{
	char *path = xasprintf("tools/locklab/native/include/%s", name), *whole = data_path(path);
	bool lacking = is_kernel_header(name) && access(whole, F_OK);

	free(whole);
	free(path);
	return lacking;
}

/* The C library has some of the kernel's headers too. */
static bool lacks_kernel_header(const struct source_file *source)
{
	struct source_file with_vocabulary = *source;
	char *lacking;
	bool found;

	with_vocabulary.kernel = true;
	lacking = first_absent_header(&with_vocabulary);
	found = lacking && is_kernel_header(lacking);
	free(lacking);
	return found;
}

bool needs_tree(const struct source_file *source, const char *text)
{
	return !mentions(text, "module_only") &&
	       (mentions(text, BEYOND_VOCABULARY) ||
		(includes_any(text, is_beyond_vocabulary) && lacks_kernel_header(source)));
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
	if (!has(tree, "kernel/locking/.") && !has(tree, "include/linux/."))
		fail(STATUS_USAGE,
		     "--tree %s: it has no kernel/locking; name the top folder of a kernel's source",
		     path);
	return tree;
}

/* A copy of only the files that a patch changes is taken as lying over Debian's. */
static const char *whole_tree(struct source_file *source)
{
	if (has(source->tree, "include/uapi/linux/types.h"))
		return source->tree;
	if (!debian_tree())
		fail(STATUS_USAGE, "--tree %s: it has no include/uapi; name a whole tree",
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
static void take_option_of(struct source_file *source, const char *file)
{
	const char *name = kbasename(file);
	char *path = xasprintf("%.*sMakefile", (int)(name - file), file),
	     *text = read_file(path, NULL);
	char *pattern = xasprintf("*[[:space:]=]%.*s.o", (int)strcspn(name, "."), name);
	char *within = xasprintf("%s[[:space:]]*", pattern), *option = NULL;

	for (char *rest = text, *line; !option && (line = strsep(&rest, "\n"));)
		if ((is_named(line, pattern) || is_named(line, within)) &&
		    sscanf(line, "%*[^$]$(CONFIG_%m[A-Z0-9_])", &option) == 1)
			words_add(&source->headers, "-DCONFIG_%s", option);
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

bool take_tree(struct source_file *source, const char *path)
{
	char *file = realpath(source->path, NULL);

	source->tree = path ? given_tree(path) : debian_tree();
	source->kernel = true;
	if (source->tree)
		ask_for_headers(source);
	if (lies_in_tree(source, file)) {
		source->is_linuxs = true;
		if (is_named(file, "*.c"))
			take_option_of(source, file);
	}
	free(file);
	return source->tree;
}

void suit_headers_to(struct source_file *source, const char *text)
{
	static const char *const homes[][2] = {
		{ "current need_resched vcpu_is_preempted", "linux/sched.h" },
		{ "MODULE_*", "linux/module.h" },
	};
	const struct function *function;
	struct outline o;

	for (size_t i = 0; i < ARRAY_SIZE(homes) && !source->is_linuxs; i++)
		if (mentions(text, homes[i][0]))
			words_append(&source->headers, "-include", homes[i][1]);
	outline_read(&o, text);
	for_each_function(function, &o)
		if (is_one_of(&o.tokens.at[function->name], USUAL_NAMES))
			words_append(&source->headers, "-D__LOCKLAB_OWN_RWLOCK");
	outline_free(&o);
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
	words_extend(command, (const char *const *)source->headers.list);
	add_data_path(command, "-I", OURS "libc");
}
