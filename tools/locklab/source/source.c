// SPDX-License-Identifier: GPL-2.0
/* What sort of file the user has handed in. */
#include <stdio.h>
#include <stdlib.h>

#include "base/decode.h"
#include "base/patterns.h"
#include "source/database.h"
#include "source/language.h"
#include "source/tokens.h"

#define DESCRIPTORS                                                                       \
	"LOCKLAB_LOCK LOCKLAB_BARRIER LOCKLAB_SPLITTER LOCKLAB_AWAIT LOCKLAB_GROUP_LOCK " \
	"LOCKLAB_MESSAGE_LOCK LOCKLAB_RWLOCK LOCKLAB_SEQLOCK LOCKLAB_TRYLOCK"

/* Words that the kernel's own headers lack, or would give another meaning than the checker does. */
#define FOREIGN_WORDS                                                                        \
	"_Atomic __atomic_* __sync_* memory_order_* atomic_flag* atomic_int atomic_uint "    \
	"atomic_bool atomic_load* atomic_store* sched_yield __builtin_ia32_pause _mm_pause " \
	"__thread _Thread_local thread_local malloc calloc aligned_alloc DEFINE_PER_CPU* "   \
	"smp_processor_id raw_smp_processor_id in_interrupt need_resched preempt_disable volatile"

#define OPTION_OF(option, name) option
const char *const duty_options[] = { EACH_DUTY(OPTION_OF) };

/* The build gives the compiler relative paths, so __FILE__ is one in the source tree. */
struct source_file *source_of(const struct locklab_algorithm *builtin)
{
	struct source_file *source = xcalloc(1, sizeof(*source));

	source->path = data_path(builtin->source);
	source->kernel = true;
	return source;
}

static bool mentions(const char *text, const char *words)
{
	bool found = false;
	struct tokens t;

	tokens_read(&t, text);
	for (int i = 0; i < t.count && !found; i++)
		found = is_one_of(&t.at[i], words) && !is_one_of(&t.at[i - 1], "asm __asm __asm__");
	tokens_free(&t);
	return found;
}

/* The copy keeps the user's path for messages. */
static char *converted_copy(const char *path, const char *text)
{
	char *literal = xcalloc(strlen(path) + 1, 4), *end = literal, *whole, *copy;

	for (; *path; path++)
		end += sprintf(end, "\\%03o", *path);
	whole = xasprintf("#line 1 \"%s\"\n%s", literal, text);
	copy = file_with(whole);
	free(whole);
	free(literal);
	return copy;
}

static char *read_text(struct source_file *source)
{
	size_t size = 0, decoded;
	char *bytes = read_file(source->path, &size), *text;

	if (!bytes)
		fail(STATUS_USAGE, "%s: %m", source->path);
	decoded = size;
	text = decode_text(bytes, &decoded);
	if (!text || strlen(text) < decoded)
		fail(STATUS_USAGE, "%s: expected a source file, and this is a binary one",
		     source->path);
	if (strlen(bytes) < size)
		source->converted = converted_copy(source->path, text);
	free(bytes);
	return text;
}

static void take_descriptor(struct source_file *source, const char *text,
			    const struct source_options *options)
{
	for (int duty = 0; duty < DUTIES; duty++)
		if (options->function[duty])
			fail(STATUS_USAGE,
			     "--%s %s: the descriptor in %s names its functions; leave one of the two out",
			     duty_options[duty], options->function[duty], source->path);
	words_free(&source->blanks);
	source->kernel = true;
	source->foreign = mentions(text, FOREIGN_WORDS) && !mentions(text, "module_only");
}

static bool includes_kernel_headers(const struct source_file *source)
{
	struct words absent = {};
	bool found = false;

	find_absent_headers(&absent, source);
	for (char **name = absent.list; name && *name; name++)
		found |= is_kernel_header(*name) || !strncmp(*name, "locklab/", strlen("locklab/"));
	words_free(&absent);
	return found;
}

struct source_file *open_source(const char *path, const struct source_options *options)
{
	struct source_file *source = xcalloc(1, sizeof(*source));
	enum language language = language_of(path, options);
	char *text, *whole, *lacking;

	source->path = path;
	source->standard = options->standard;
	source->for_checker = options->for_checker;
	words_extend(&source->flags, (const char *const *)options->flags.list);
	if (options->database && language != LANGUAGE_RUST)
		apply_build(source, find_build(options->database, path, language));
	text = read_text(source);
	if (language != LANGUAGE_C) {
		(language == LANGUAGE_CXX ? open_cxx : open_rust)(source, options);
		free(text);
		return source;
	}
	refuse_script(path, text);
	if (mentions(text, DESCRIPTORS)) {
		take_descriptor(source, text, options);
		free(text);
		return source;
	}
	source->foreign = true;
	/* The C library has a <linux/module.h> too. */
	source->kernel = includes_kernel_headers(source) || mentions(text, "MODULE_LICENSE");
	lacking = stand_in_for_headers(source);
	if (lacking && is_cxx_header(lacking))
		fail(STATUS_USAGE, "%s includes <%s>, which C lacks; if it is C++, %s", path,
		     lacking,
		     is_named(path, "*.c") ? "give it a name that ends in .cpp" :
					     "say -std=c++17, or name its lock with --type");
	if (lacking)
		fail(STATUS_USAGE, "%s includes %s, which is not found; name its folder with -I",
		     path, lacking);
	if (options->program) {
		take_program(source, options);
		free(text);
		return source;
	}
	whole = preprocess(source, &(struct target){ source->for_checker });
	/* A macro of its own can hide the descriptor. */
	if (mentions(whole, "locklab_file_algorithm"))
		take_descriptor(source, text, options);
	else
		adapt(source, whole, options);
	free(whole);
	free(text);
	return source;
}
