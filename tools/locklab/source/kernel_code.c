// SPDX-License-Identifier: GPL-2.0
/* Whether a file of C gets a kernel's own headers, locklab's vocabulary, or neither. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/patterns.h"
#include "source/kernel_code.h"
#include "source/outline.h"
#include "source/tree.h"

#define BEYOND_VOCABULARY                                                                          \
	PER_CPU_WORDS " get_cpu nr_cpu_ids num_online_cpus num_possible_cpus for_each_online_cpu " \
		      "for_each_possible_cpu migrate_disable local_bh_disable prefetch prefetchw"

/* A lock's usual names, which <linux/rwlock.h> has for macros. */
#define USUAL_NAMES "read_lock read_unlock read_trylock write_lock write_unlock write_trylock"

#define GUARD_TEST                                                                          \
	"#line 1 \"<guard>\"\n#ifdef %s\n#error \"%s is the guard of a header of Linux's; " \
	"put this file in that one's place, and name the tree with --tree\"\n#endif\n"

#define VOCABULARY "so locklab's vocabulary stands for them; see --tree."

/* Give the name in the next line "#include <NAME>", and move past it. A file may have a BOM. */
static char *next_include(const char **text)
{
	for (const char *at = *text; *at; at += strcspn(at, "\n"), at += !!*at) {
		char *name = NULL;
		int length = 0;

		at += strspn(at, " \t\xef\xbb\xbf");
		if (*at == '#' && sscanf(at, "# include <%m[^>\n]>%n", &name, &length) == 1 &&
		    length) {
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

static bool is_beyond_vocabulary(const char *name)
{
	char *path = xasprintf("tools/locklab/native/include/%s", name), *whole = data_path(path);
	bool lacking = is_kernel_header(name) && access(whole, F_OK);

	free(whole);
	free(path);
	return lacking;
}

static bool lacks_kernel_header(const struct source_file *source)
{
	struct words absent = {};
	bool found = false;

	find_absent_headers(&absent, source);
	for (char **name = absent.list; name && *name; name++)
		found |= is_kernel_header(*name) || is_named(*name, "locklab/*");
	words_free(&absent);
	return found;
}

/* The C library has some of the kernel's headers too. */
static bool needs_tree(const struct source_file *source, const char *text)
{
	return !mentions(text, "module_only") &&
	       (mentions(text, BEYOND_VOCABULARY) ||
		(includes_any(text, is_beyond_vocabulary) && lacks_kernel_header(source)));
}

/* A copy of a header that has been read before the file would be skipped without a word. */
static void expect_fresh_guard(struct source_file *source, const char *text)
{
	const char *directive = strstr(text, "#ifndef");
	char *guard = NULL, *defined = NULL, *test;

	if (directive && is_named(source->path, "*.h") && !source->is_linuxs &&
	    sscanf(directive, "#ifndef %ms #define %ms", &guard, &defined) == 2 &&
	    !strcmp(guard, defined)) {
		test = xasprintf(GUARD_TEST, guard, guard);
		words_append(&source->headers, "-include", file_with(test));
		free(test);
	}
	free(guard);
	free(defined);
}

static void suit_headers_to(struct source_file *source, const char *text)
{
	const struct function *function;
	struct outline o;

	expect_fresh_guard(source, text);
	if (mentions(text, "current") && !source->is_linuxs)
		words_append(&source->headers, "-include", "linux/sched.h");
	outline_read(&o, text);
	for_each_function(function, &o)
		if (is_one_of(&o.tokens.at[function->name], USUAL_NAMES))
			words_append(&source->headers, "-D__LOCKLAB_OWN_RWLOCK");
	outline_free(&o);
}

static bool compiles(const struct source_file *source)
{
	const struct target quietly = { source->for_checker, .quiet = true };
	struct words command = {};

	begin_command_with_file(&command, source, &quietly);
	words_append(&command, "-fsyntax-only",
		     source->tree ? NULL : "-Werror=implicit-function-declaration");
	return run_compiler(&command, source, &quietly);
}

static bool lacks_library(const struct source_file *source)
{
	char *lacking = first_absent_header(source);
	bool found = lacking && is_of_library(lacking);

	free(lacking);
	return found;
}

/* A file that no kernel was meant to build may have names of its own that Linux has too. */
static void take_tree_if_it_fits(struct source_file *source, const char *text, bool needed)
{
	struct source_file tried = *source;

	tried.notes = (struct words){};
	tried.dialect = (struct words){};
	words_extend(&tried.dialect, (const char *const *)source->dialect.list);
	if (!take_tree(&tried, NULL)) {
		if (needed && source->foreign && !compiles(source))
			fail(STATUS_CANNOT, "%s needs a kernel's source; name one with --tree DIR",
			     source->path);
		words_append(&source->notes, "There is no kernel source with headers, " VOCABULARY);
		return;
	}
	suit_headers_to(&tried, text);
	if (!tried.is_linuxs && !compiles(&tried) &&
	    (compiles(source) || (!needed && lacks_library(&tried)))) {
		words_append(&source->notes,
			     "It does not compile with Linux's headers, " VOCABULARY);
		return;
	}
	words_extend(&tried.notes, (const char *const *)source->notes.list);
	*source = tried;
}

void choose_headers(struct source_file *source, const char *text, const char *tree)
{
	bool has_descriptor = source->kernel, needed;

	/* The C library has a <linux/module.h> too. */
	source->kernel = has_descriptor || tree || mentions(text, "MODULE_LICENSE") ||
			 lacks_kernel_header(source);
	if (source->tree || !source->kernel)
		return;
	if (tree) {
		take_tree(source, tree);
		suit_headers_to(source, text);
		return;
	}
	needed = !source->program && needs_tree(source, text);
	if (needed || !(has_descriptor || source->program || includes_any(text, is_of_library)))
		take_tree_if_it_fits(source, text, needed);
}
