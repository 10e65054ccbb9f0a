// SPDX-License-Identifier: GPL-2.0
/* A file as LLVM bitcode, for the checker. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "source/bitcode.h"
#include "source/cross.h"
#include "source/language.h"
#include "source/laxities.h"
#include "source/llvm.h"
#include "source/outline.h"

static const struct target checker = { .checker = true };

bool try_bitcode(struct words *parts, struct words *command, const struct source_file *source,
		 const struct target *target)
{
	struct stat status;
	char *path;

	words_append(command, "-c", "-emit-llvm", "-Xclang", "-disable-llvm-passes");
	words_append(command, "-gdwarf-4", "-fstandalone-debug", "-fdebug-compilation-dir=.");
	/* An endless loop, an index outside its array and a zero divisor must stay in sight. */
	words_append(command, "-fno-finite-loops", "-fsanitize=array-bounds,integer-divide-by-zero",
		     "-fsanitize-trap=all", "-fno-stack-protector");
	if (source->program)
		words_append(command, "-fno-discard-value-names",
			     "-fregister-global-dtors-with-atexit");
	if (llvm_version() < 20)
		words_append(command, "-mllvm", "-ubsan-unique-traps");
	else
		words_append(command, "-fno-sanitize-merge");
	path = compile_to_file(command, source, target);
	/* A compiler that fails writes nothing. */
	if (stat(path, &status) || !status.st_size) {
		close_file(path);
		return false;
	}
	words_append(parts, path);
	free(path);
	return true;
}

void add_bitcode(struct words *parts, struct words *command, const struct source_file *source)
{
	try_bitcode(parts, command, source, &checker);
}

/* Rust's is the same for every engine. */
void add_own_bitcode(struct words *parts, const struct source_file *source, bool for_checker)
{
	if (source->language == LANGUAGE_CXX && source->for_checker != for_checker) {
		compile_cxx(parts, source, for_checker);
		return;
	}
	for (size_t i = 0; i < source->bitcode.count; i++) {
		int fd = open(source->bitcode.list[i], O_RDONLY);

		if (fd < 0)
			fail(STATUS_CANNOT, "cannot open a file in memory: %m");
		words_add(parts, "/proc/self/fd/%d", fd);
	}
}

/* Code from elsewhere can have functions that are never called, and that do not compile here. */
static char *without_unreached(const char *text, const struct source_file *source)
{
	const struct function *function;
	struct outline o;
	char *result;

	outline_read(&o, text);
	reach_from_assembly(&o);
	if (source->is_one_of_several)
		reach_from_exported(&o);
	for_each_function(function, &o)
		if (!function->reached && !is_ours(&o.tokens.at[function->name]))
			drop_body(&o, function);
	result = tokens_write(&o.tokens);
	outline_free(&o);
	return result;
}

static bool try_text(struct words *parts, const char *text, const struct source_file *source,
		     bool quiet)
{
	char *path = file_with(text);
	struct words command = {};
	bool done;

	begin_command(&command, source, &checker);
	if (source->adapter || source->tree)
		words_append(&command, "-w", "-fgnu89-inline");
	else
		words_append(&command, STRICT_WARNINGS, "-Wno-parentheses-equality",
			     "-Wno-unused-value");
	words_append(&command, "-x", "cpp-output", path);
	done = try_bitcode(parts, &command, source, &(struct target){ true, .quiet = quiet });
	close_file(path);
	return done;
}

/* The adapter follows the preprocessor, so that no macro of the file's can change it. */
static void add_foreign(struct words *parts, const struct source_file *source)
{
	char *text = preprocess(source, &checker), *mended = NULL;
	char *whole = xasprintf("%s%s", text, source->adapter ?: "");
	char *reached = source->program ? xstrdup(whole) : without_unreached(whole, source);

	if (!try_text(parts, reached, source, true)) {
		mended = mended_for_clang(reached, source);
		try_text(parts, mended, source, false);
	}
	free(mended);
	free(reached);
	free(whole);
	free(text);
}

static void add_as_it_is(struct words *parts, const struct source_file *source)
{
	struct words command = {};

	begin_command_with_file(&command, source, &checker);
	words_append(&command, STRICT_WARNINGS);
	add_bitcode(parts, &command, source);
}

/* It takes only the types of integers from the C library, which are alike on all the machines. */
static char *begin_with_host_headers(struct words *command, const struct source_file *source)
{
	const struct source_file here = { source->path, .descriptor = source->descriptor };
	char *text = preprocess_descriptor(&here, &checker), *path = file_with(text);

	begin_command(command, &(struct source_file){ .aim = source->aim, .kernel = true },
		      &checker);
	words_append(command, "-w", "-x", "cpp-output", path);
	free(text);
	return path;
}

static void add_descriptor(struct words *parts, const struct source_file *source)
{
	struct words command = {};
	char *path = has_library(arch_of(source), LANGUAGE_C) ?
			     begin_command_with_descriptor(&command, source, &checker) :
			     begin_with_host_headers(&command, source);

	add_bitcode(parts, &command, source);
	close_file(path);
}

void make_bitcode(struct words *parts, const struct source_file *source)
{
	if (source->language != LANGUAGE_C)
		add_own_bitcode(parts, source, true);
	else if (source->foreign || source->tree)
		add_foreign(parts, source);
	else
		add_as_it_is(parts, source);
	if (source->descriptor)
		add_descriptor(parts, source);
	if (source->next)
		make_bitcode(parts, source->next);
}
