// SPDX-License-Identifier: GPL-2.0
/* What sort of file the user has handed in. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/decode.h"
#include "base/patterns.h"
#include "source/assembler.h"
#include "source/cross.h"
#include "source/database.h"
#include "source/kernel_code.h"
#include "source/language.h"
#include "source/survey.h"
#include "source/tokens.h"
#include "source/tree.h"
#include "source/use.h"

#define DESCRIPTORS                                                                       \
	"LOCKLAB_LOCK LOCKLAB_BARRIER LOCKLAB_SPLITTER LOCKLAB_AWAIT LOCKLAB_GROUP_LOCK " \
	"LOCKLAB_MESSAGE_LOCK LOCKLAB_RWLOCK LOCKLAB_SEQLOCK LOCKLAB_TRYLOCK"

/* Words that the kernel's own headers lack, or would give another meaning than the checker does. */
#define FOREIGN_WORDS                                                                        \
	"_Atomic __atomic_* __sync_* memory_order_* atomic_flag* atomic_int atomic_uint "    \
	"atomic_bool atomic_load* atomic_store* sched_yield __builtin_ia32_pause _mm_pause " \
	"__thread _Thread_local thread_local malloc calloc aligned_alloc volatile " PER_CPU_WORDS

#define OPTION_OF(option, name) option
const char *const duty_options[] = { EACH_DUTY(OPTION_OF) };

/* The build gives the compiler relative paths, so __FILE__ is one in the source tree. */
struct source_file *source_of(const struct locklab_algorithm *builtin, struct aim aim)
{
	struct source_file *source = xcalloc(1, sizeof(*source));

	source->path = data_path(builtin->source);
	source->aim = aim_for_own(aim);
	source->kernel = true;
	return source;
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

char *as_name(char *text)
{
	text[strnlen(text, LOCKLAB_NAME_SIZE - 1)] = '\0';
	for (char *c = text; *c; c++)
		*c = isalnum(*c) ? *c : '_';
	return text;
}

void refuse_calls(const struct source_options *options, const char *reason)
{
	const struct calls *calls = &options->calls;

	for (int duty = 0; duty < DUTIES; duty++)
		if (calls->call[duty])
			fail(STATUS_USAGE, "--%s %s: %s", duty_options[duty], calls->call[duty],
			     reason);
	if (calls->shared || calls->local || options->depth)
		fail(STATUS_USAGE, "--%s: %s",
		     calls->shared ? "shared" :
		     calls->local  ? "local" :
				     "depth",
		     reason);
}

static void take_descriptor(struct source_file *source, const char *text,
			    const struct source_options *options)
{
	char *reason =
		xasprintf("the descriptor in %s names its functions; leave one of the two out",
			  source->path);

	refuse_calls(options, reason);
	free(reason);
	source->kernel = true;
	source->foreign = mentions(text, FOREIGN_WORDS) && !mentions(text, "module_only");
	choose_headers(source, text, options->tree);
}

static void find_headers(struct source_file *source, const char *text, const char *tree)
{
	const char *path = source->path;
	char *lacking;

	source->foreign = true;
	choose_headers(source, text, tree);
	lacking = source->tree ? NULL : first_absent_header(source);
	if (lacking && is_kernel_header(lacking))
		fail(STATUS_USAGE,
		     "%s includes <%s>, which only a kernel's source has; name one with --tree",
		     path, lacking);
	if (lacking)
		expect_library(source);
	if (lacking && is_cxx_header(lacking))
		fail(STATUS_USAGE, "%s includes <%s>, which C lacks; if it is C++, %s", path,
		     lacking,
		     is_named(path, "*.c") ? "give it a name that ends in .cpp" :
					     "say -std=c++17, or name its lock with --type");
	if (lacking)
		fail(STATUS_USAGE, "%s includes %s, which is not found; name its folder with -I",
		     path, lacking);
}

static void open_c(struct source_file *source, const char *text,
		   const struct source_options *options)
{
	struct duties duties = read_duties(&options->calls, LANGUAGE_C);
	char *whole;

	refuse_script(source->path, text);
	if (mentions(text, DESCRIPTORS)) {
		take_descriptor(source, text, options);
		return;
	}
	find_headers(source, text, options->tree);
	if (options->program) {
		take_program(source, options);
		return;
	}
	source->use = write_use(source, &options->calls, &duties, NULL);
	whole = preprocess(source, &(struct target){ source->for_checker });
	/* A macro of its own can hide the descriptor. */
	if (!mentions(whole, "locklab_file_algorithm")) {
		adapt(source, whole, &duties, options);
		return;
	}
	take_descriptor(source, text, options);
	free(whole);
}

/* One lock must not be put together from two configurations. */
static const char *built_file(const char *path, const struct source_options *options)
{
	for (size_t i = 0; i < options->further.count && !is_named(path, BUILT_FILES); i++)
		if (is_named(options->further.list[i], BUILT_FILES))
			return options->further.list[i];
	return path;
}

static struct source_file *new_source(const char *path, enum language language,
				      const struct source_options *options)
{
	struct source_file *source = xcalloc(1, sizeof(*source));

	source->path = path;
	source->language = language;
	source->aim = options->aim;
	source->standard = fits_language(options->standard, language) ? options->standard : NULL;
	source->for_checker = options->for_checker;
	source->home = options->home;
	source->is_one_of_several = options->further.count;
	words_extend(&source->flags, (const char *const *)options->flags.list);
	if (options->database && language != LANGUAGE_RUST)
		apply_build(source, find_build(options, built_file(path, options),
					       language == LANGUAGE_CXX ? language : LANGUAGE_C));
	return source;
}

static enum language language_beside(const struct source_file *first, const char *path)
{
	if (!is_named(path, "*.h"))
		return language_of(path, &(struct source_options){ .for_checker = true });
	return first->language == LANGUAGE_ASSEMBLY ? LANGUAGE_C : first->language;
}

struct source_file *sketch_source(const char *path, const struct source_file *first,
				  const struct source_options *options, char **text)
{
	struct source_file *source =
		new_source(path, first ? language_beside(first, path) : language_of(path, options),
			   options);

	*text = read_text(source);
	source->type = options->type;
	source->kernel = source->language == LANGUAGE_C && mentions(*text, DESCRIPTORS);
	return source;
}

static struct source_file *open_assembly(struct source_file *source)
{
	source->foreign = true;
	source->adapter = xstrdup("");
	assemble(source, false);
	if (!source->exports.count)
		fail(STATUS_USAGE,
		     "%s has no function for %s that C could call; name each with .globl, and the machine with --arch",
		     source->path, arch_names[arch_of(source)]);
	return source;
}

/* The first file has the descriptor, main(), or the calls. A further one only defines things. */
static struct source_file *open_further(const char *path, const struct source_file *first,
					const struct source_options *options)
{
	enum language language = language_beside(first, path);
	struct source_file *source = new_source(path, language, options);
	char *text = read_text(source);

	if (language == LANGUAGE_RUST || first->language == LANGUAGE_RUST)
		fail(STATUS_USAGE,
		     "%s: a crate of Rust is checked alone, and its root names its other files",
		     path);
	if (language == LANGUAGE_ASSEMBLY) {
		free(text);
		return open_assembly(source);
	}
	if (mentions(text, DESCRIPTORS))
		fail(STATUS_USAGE,
		     "%s has a descriptor, so it must be the first file, and the only such", path);
	source->foreign = true;
	source->program = options->program;
	source->adapter = xstrdup("");
	if (language == LANGUAGE_C)
		find_headers(source, text, options->tree);
	else
		compile_first(source);
	free(text);
	return source;
}

/* The calls of a lock that is all assembly are made from an empty file of C, which has its name. */
static struct source_file *put_c_before(struct source_file *assembly,
					const struct source_options *options)
{
	struct source_file *source = new_source(assembly->path, LANGUAGE_C, options);

	source->converted = converted_copy(source->path, "");
	source->next = open_assembly(assembly);
	return source;
}

static struct source_file *open_files(const char *path, const struct source_options *options)
{
	struct source_file *source = new_source(path, language_of(path, options), options),
			   *last = source;
	char *text = read_text(source);

	if (source->language == LANGUAGE_ASSEMBLY) {
		source = put_c_before(source, options);
		*text = '\0';
	}
	source->type = options->type;
	for (size_t i = 0; i < options->further.count; i++, last = last->next)
		last->next = open_further(options->further.list[i], source, options);
	if (source->language == LANGUAGE_C)
		open_c(source, text, options);
	else
		(source->language == LANGUAGE_CXX ? open_cxx : open_rust)(source, options);
	free(text);
	return source;
}

struct source_file *open_source(const char *path, const struct source_options *given)
{
	struct source_options options = *given;
	struct source_file *source;
	struct words notes = {};

	/* One lock must not be put together from two configurations, or from two trees. */
	options.flags = (struct words){};
	for (size_t i = 0; i <= given->further.count; i++) {
		const char *file = i ? given->further.list[i - 1] : path;

		options.home = options.home ?: tree_around(file);
		if (!given->database)
			add_option_for(&options.flags, file, given->tree);
	}
	words_extend(&options.flags, (const char *const *)given->flags.list);
	if (given->for_checker)
		options.aim = choose_aim(path, &options, &notes);
	source = open_files(path, &options);
	words_extend(&notes, (const char *const *)source->notes.list);
	words_free(&source->notes);
	source->notes = notes;
	words_free(&options.flags);
	return source;
}
