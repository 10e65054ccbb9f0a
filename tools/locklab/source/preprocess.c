// SPDX-License-Identifier: GPL-2.0
/* The preprocessor, with the headers that each engine gives a file. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/patterns.h"
#include "source/cross.h"
#include "source/llvm.h"
#include "source/tree.h"

char *file_with(const char *text)
{
	int fd = memory_file("source");

	if (dprintf(fd, "%s", text) < 0)
		fail(STATUS_CANNOT, "cannot write a file in memory: %m");
	return fd_path(fd);
}

void close_file(char *path)
{
	close(strtol(strrchr(path, '/') + 1, NULL, 10));
	free(path);
}

static int status_of(struct words *command, int out, bool quiet)
{
	int unread = quiet ? memory_file("messages") : -1, status;

	progress_clear();
	status = wait_for(spawn(command, out, unread, SIGTERM));
	if (quiet)
		close(unread);
	words_free(command);
	return status;
}

/* Fail if @source lacks a header, which says more than all that the compiler makes of that. */
static void expect_headers(const struct source_file *source)
{
	char *lacking = source->tree ? first_absent_header(source) : NULL;

	if (lacking && is_of_library(lacking))
		fail(STATUS_USAGE,
		     "%s needs the kernel's headers, and beside those it cannot have the C library's <%s>; leave one of the two out",
		     subject_name(source), lacking);
	if (lacking)
		fail(STATUS_USAGE,
		     "%s needs %s, which %s lacks; restore that file, name a tree that has it with --tree, or its folder with -I",
		     subject_name(source), lacking, source->tree);
	if (!source->tree)
		expect_library(source);
}

static void judge(int status, const struct source_file *source, const struct target *target)
{
	if (!status || target->quiet)
		return;
	expect_headers(source);
	fail(status == 1 ? STATUS_USAGE : STATUS_CANNOT, "cannot compile %s%s%s%s",
	     subject_name(source), is_cross(source) ? " for " : "",
	     is_cross(source) ? arch_names[arch_of(source)] : "",
	     source->use && *source->use ? " with the calls as they are stated" : "");
}

bool run_compiler(struct words *command, const struct source_file *source,
		  const struct target *target)
{
	int status = status_of(command, STDERR_FILENO, target->quiet);

	judge(status, source, target);
	return !status;
}

char *compile_to_file(struct words *command, const struct source_file *source,
		      const struct target *target)
{
	int out = memory_file("output");

	words_append(command, "-o", "-");
	judge(status_of(command, out, target->quiet), source, target);
	return fd_path(out);
}

void add_data_path(struct words *command, const char *option, const char *relative)
{
	char *path = data_path(relative);

	words_append(command, option);
	words_append(command, path);
	free(path);
}

static void add_stand_ins(struct words *command, const struct target *target)
{
	if (target->checker)
		add_data_path(command, "-I", "tools/locklab/check/include");
	if (target->simulated)
		add_data_path(command, "-I", "tools/locklab/sim/include");
	add_data_path(command, "-I", "module/include");
	add_data_path(command, "-I", "module/include/libc");
	add_data_path(command, "-I", "module/algorithms");
	add_data_path(command, "-I", "tools/locklab/native/include");
}

/* Clang is to take all that GCC 12 does, and to have no say on the kernel's dialect. */
static void add_clang(struct words *command, const struct source_file *source)
{
	char *clang = llvm_program("clang");

	words_append(command, clang, "-Wno-gnu", "-Wno-error=implicit-function-declaration",
		     "-Wno-error=implicit-int", "-Wno-error=int-conversion",
		     "-Wno-error=incompatible-function-pointer-types",
		     "-Wno-error=incompatible-pointer-types", "-Wno-error=return-mismatch",
		     "-Wno-error=atomic-access", "-Wno-unknown-attributes", "-Wno-atomic-alignment",
		     "-Wno-sync-fetch-and-nand-semantics-changed", "-Qunused-arguments");
	add_machine(command, source);
	free(clang);
}

const char *dialect_for_gcc(const struct source_file *source)
{
	return is_named(source->standard ?: "", "*23 *2x *:2024") ? "-std=gnu2x" : NULL;
}

/* Before GCC 14, C23 has the name of its draft. */
static const char *standard_for_gcc(const struct source_file *source)
{
	if (source->standard && is_named(source->standard, "-std=c23 -std=iso9899:2024"))
		return "-std=c2x";
	if (source->standard && !strcmp(source->standard, "-std=gnu23"))
		return "-std=gnu2x";
	return source->standard;
}

/* Kernel code shares types with the harness, and a guest need not have this CPU's features. */
void add_dialect(struct words *command, const struct source_file *source, bool for_guest)
{
	for (char **flag = source->dialect.list; flag && *flag; flag++)
		if (!(source->kernel && is_named(*flag, "-f*signed-char -f*short-enums")) &&
		    !(for_guest && is_named(*flag, "-m*")))
			words_append(command, *flag);
}

/* Kernel code has the kernel's unsigned char, and any other the platform's own. */
void begin_command(struct words *command, const struct source_file *source,
		   const struct target *target)
{
	bool by_clang = target->checker || target->clang;
	const char *standard = by_clang ? source->standard : standard_for_gcc(source);

	if (by_clang)
		add_clang(command, source);
	else
		words_append(command, target->compiler ?: "gcc");
	words_append(command, standard ?: "-std=gnu11", "-O2", "-fPIC", "-fno-strict-aliasing",
		     "-fno-strict-overflow", "-fno-delete-null-pointer-checks", "-U_FORTIFY_SOURCE",
		     source->kernel ? "-funsigned-char" : NULL);
	/* The kernel's vocabulary has asm and typeof under any standard. */
	if (source->kernel && standard)
		words_append(command, "-fasm");
	add_dialect(command, source, target->compiler);
}

static char *output_of(struct words *command, bool quiet, int *status)
{
	int out = memory_file("output");
	char *path = fd_path(out), *text;

	*status = status_of(command, out, quiet);
	text = read_file(path, NULL);
	close_file(path);
	return text;
}

static void add_own_folder(struct words *command, const struct source_file *source)
{
	if (source->converted)
		words_add(command, "-iquote%.*s.", (int)(kbasename(source->path) - source->path),
			  source->path);
}

void include_file(struct words *command, const struct source_file *source)
{
	const char *path = source->converted ?: source->path;

	add_own_folder(command, source);
	words_add(command, "-include%s%s", strchr("-=", *path) ? "./" : "", path);
}

/* "#pragma once" does not keep the main file from being read again. */
static bool may_be_included(const struct source_file *source)
{
	for (char **flag = source->flags.list; flag && *flag && !source->kernel; flag++)
		if (is_named(*flag, "-include*"))
			return is_named(source->path, "*.h");
	return false;
}

/* The stated calls come after the file, whose macros they may use. */
static void add_file(struct words *command, const struct source_file *source)
{
	const char *path = source->converted ?: source->path;

	words_append(command, "-x", "c");
	if (source->use || may_be_included(source)) {
		include_file(command, source);
		words_append(command, source->use ? file_with(source->use) : "/dev/null");
		return;
	}
	add_own_folder(command, source);
	/* gcc would take a leading '-' for an option, and '@' for a file of options. */
	words_add(command, "%s%s", strchr("-@", *path) ? "./" : "", path);
}

static const char *hooks_of(const struct target *target)
{
	if (target->checker)
		return "tools/locklab/check/include/locklab/foreign.h";
	return target->simulated ? "tools/locklab/sim/include/locklab/foreign.h" :
				   "tools/locklab/source/include/locklab/foreign.h";
}

void begin_command_with_file(struct words *command, const struct source_file *source,
			     const struct target *target)
{
	begin_command(command, source, target);
	add_data_path(command, "-include", hooks_of(target));
	if (target->checker && !source->tree)
		add_data_path(command, "-isystem", "tools/locklab/check/include/clang");
	if (source->standard && !source->kernel && !target->checker)
		add_data_path(command, "-include", "tools/locklab/source/include/locklab/c23.h");
	if (source->tree)
		add_tree_headers(command, source, target);
	else if (source->kernel)
		add_stand_ins(command, target);
	if (source->kernel && source->foreign && !source->tree)
		add_data_path(command, "-include", "tools/locklab/source/include/locklab/kernel.h");
	/* A kernel has no vector registers, and <immintrin.h> must not declare what needs them. */
	if (target->compiler)
		words_append(command, "-U__SSE2__");
	if (!source->tree)
		words_extend(command, (const char *const *)source->flags.list);
	if (source->name && !source->adapter)
		words_add(command, "-DLOCKLAB_NAME=\"%s\"", source->name);
	add_file(command, source);
}

static bool are_same(const struct words *one, const struct words *other)
{
	for (size_t i = 0; i < one->count && one->count == other->count; i++)
		if (strcmp(one->list[i], other->list[i]))
			return false;
	return one->count == other->count;
}

/* A small check is mostly starts of the compiler, so a run that has had nothing to say is kept. */
static char *run_preprocessor(const struct source_file *source, const struct target *target,
			      const char *const *mode, int *status)
{
	static struct words last;
	static char *last_text;
	struct words command = {};

	begin_command_with_file(&command, source, target);
	words_extend(&command, mode);
	*status = 0;
	if (are_same(&command, &last)) {
		words_free(&command);
		return xstrdup(last_text);
	}
	words_free(&last);
	words_extend(&last, (const char *const *)command.list);
	free(last_text);
	last_text = output_of(&command, target->quiet, status);
	if (*status || !source->foreign)
		words_free(&last);
	return xstrdup(last_text);
}

static char *judged(char *text, int status, const struct source_file *source,
		    const struct target *target)
{
	judge(status, source, target);
	if (!status)
		return text;
	free(text);
	return NULL;
}

char *output_of_compiler(struct words *command, const struct source_file *source,
			 const struct target *target)
{
	int status;
	char *text = output_of(command, target->quiet, &status);

	return judged(text, status, source, target);
}

char *preprocess(const struct source_file *source, const struct target *target)
{
	/* Only gcc can put all of a macro's text on the line that uses it. */
	const char *const mode[] = {
		"-E", source->foreign || source->tree ? "-w" : "-Wall",
		target->compiler || target->checker ? NULL : "-ftrack-macro-expansion=0", NULL
	};
	int status;
	char *text = run_preprocessor(source, target, mode, &status);

	return judged(text, status, source, target);
}

/* The descriptor is locklab's own C, whatever the file is in. */
char *begin_command_with_descriptor(struct words *command, const struct source_file *source,
				    const struct target *target)
{
	char *path = file_with(source->descriptor);

	begin_command(command, &(struct source_file){ .aim = source->aim, .kernel = true }, target);
	add_stand_ins(command, target);
	words_append(command, "-x", "c", path);
	return path;
}

char *preprocess_descriptor(const struct source_file *source, const struct target *target)
{
	struct words command = {};
	char *path = begin_command_with_descriptor(&command, source, target), *text;

	words_append(&command, "-E");
	text = output_of_compiler(&command, source, target);
	close_file(path);
	return text;
}

/* Take the next file name out of a rule for make. */
static char *next_prerequisite(char **rest)
{
	char *at = *rest + strspn(*rest, "\\\n "), *word = at, *kept = at;

	for (; *at && !strchr("\n ", *at); at++) {
		at += (*at == '\\' && at[1] && strchr(" #", at[1])) || !strncmp(at, "$$", 2);
		*kept++ = *at;
	}
	*rest = at + (*at != '\0');
	*kept = '\0';
	return *word ? word : NULL;
}

void find_absent_headers(struct words *absent, const struct source_file *source)
{
	const char *const mode[] = { "-M", "-MG", "-MT", "all", NULL };
	const struct target quietly = { source->for_checker, .quiet = true };
	char *rule = source->foreign && !source->tree ? preprocess(source, &quietly) : NULL;
	bool is_whole = rule;
	char *rest, *name;
	int status;

	/* Most files lack none, and will be preprocessed like that. */
	free(rule);
	if (is_whole)
		return;
	rule = run_preprocessor(source, &quietly, mode, &status);
	rest = strchrnul(rule, ' ');
	while ((name = next_prerequisite(&rest)))
		if (*name != '/' && access(name, F_OK))
			words_append(absent, name);
	free(rule);
}

bool is_kernel_header(const char *name)
{
	static const char *const folders[] = { "linux/", "asm/", "asm-generic/", "trace/" };

	for (size_t i = 0; i < ARRAY_SIZE(folders); i++)
		if (!strncmp(name, folders[i], strlen(folders[i])))
			return !strstr(name, "..");
	return false;
}

char *first_absent_header(const struct source_file *source)
{
	struct words absent = {};
	char *name;

	find_absent_headers(&absent, source);
	name = absent.count ? xstrdup(*absent.list) : NULL;
	words_free(&absent);
	return name;
}
