// SPDX-License-Identifier: GPL-2.0
/*
 * Which machine the files of a lock are compiled for: that of --arch, of their build, of the atomic
 * instructions that they have, of the model, or else this one. The first of these counts.
 */
#include <stdlib.h>

#include <linux/string.h>

#include "base/patterns.h"
#include "source/assembler.h"
#include "source/cross.h"
#include "source/kernel_code.h"
#include "source/language.h"
#include "source/mnemonics.h"
#include "source/survey.h"
#include "source/use.h"

#define FOR_HOST                                                                               \
	"It is compiled for %s, whose branch of each #ifdef may count on more order than the " \
	"model gives"

/*
 * What a look at the files shows, as they are for @aim. With @tries, it also finds whether any
 * @fails to compile. @is_rough says that code which is never called may have been counted.
 */
struct survey {
	struct aim aim;
	bool tries;
	const char *tree;
	struct atomics atomics;
	bool fails;
	bool is_rough;
};

static const struct target quietly = { .checker = true, .quiet = true };

/* This spares most files a run of the preprocessor. The system's headers are for this machine. */
static bool may_have_assembly(const struct source_file *source, const char *text)
{
	for (char **flag = source->flags.list; flag && *flag; flag++)
		if (is_named(*flag, "-[Ii]* *asm*"))
			return true;
	for (const char *at = text; (at = strstr(at, "include")); at++)
		if (!strchr("<\n", at[strlen("include") + strspn(at + strlen("include"), " \t")]))
			return true;
	return strstr(text, "asm") || strstr(source->use ?: "", "asm");
}

static bool compiles(const struct source_file *source, const char *text)
{
	char *path = file_with(text);
	struct words command = {};
	bool done;

	begin_command(&command, source, &quietly);
	/* To Clang, another machine's builtin is such a function. */
	words_append(&command, "-fsyntax-only", "-Werror=implicit-function-declaration", "-x",
		     source->language == LANGUAGE_C ? "cpp-output" : "c++-cpp-output", path);
	done = run_compiler(&command, source, &quietly);
	close_file(path);
	return done;
}

static void reach_from_calls(struct outline *o, const struct duties *duties)
{
	const char *names[DUTIES] = {};
	unsigned long present = 0;

	for_each_duty(duty, OPERATIONS & ~BIT(DUTY_BARRIER))
		present |= find_function(o, usual_name(duty)) ? BIT(duty) : 0;
	list_functions_of(names, duties);
	for_each_duty(duty, duties->used | first_shape(duties->used, present)->duties)
		reach_by_name(o, names[duty] ?: usual_name(duty));
	reach_by_name(o, "main");
}

static void survey_c(struct survey *s, const struct source_file *source, const char *text,
		     const struct duties *duties)
{
	const struct function *function;
	struct outline o;
	char *reached;

	outline_read(&o, text);
	reach_from_calls(&o, duties);
	if (source->is_one_of_several)
		reach_from_exported(&o);
	find_reached_atomics(&s->atomics, &o);
	if (s->tries) {
		for_each_function(function, &o)
			if (!function->reached && !is_ours(&o.tokens.at[function->name]))
				drop_body(&o, function);
		reached = tokens_write(&o.tokens);
		s->fails |= !compiles(source, reached);
		free(reached);
	}
	outline_free(&o);
}

static void survey_tokens(struct survey *s, const char *text)
{
	struct tokens t;

	tokens_read(&t, text);
	find_inline_atomics(&s->atomics, &t, 0, t.count - 1);
	tokens_free(&t);
	s->is_rough = true;
}

/* A file that lacks a header may be the kernel's. */
static char *preprocess_somehow(struct source_file *source, const char *raw, const char *tree)
{
	char *text = tree ? NULL : preprocess(source, &quietly);

	if (text)
		return text;
	source->foreign = !source->kernel;
	choose_headers(source, raw, tree);
	return preprocess(source, &quietly);
}

static void survey_c_family(struct survey *s, struct source_file *source, const char *raw,
			    const struct calls *calls)
{
	struct duties duties = read_duties(calls, source->language);
	char *text;

	if (source->language == LANGUAGE_CXX)
		source->standard = source->standard ?: USUAL_CXX;
	if (!source->kernel)
		source->use = write_use(source, calls, &duties, NULL);
	if (!s->tries && !may_have_assembly(source, raw))
		return;
	text = source->language == LANGUAGE_C ? preprocess_somehow(source, raw, s->tree) :
						preprocess_cxx(source);
	if (!text) {
		s->fails = true;
	} else if (source->language == LANGUAGE_C) {
		survey_c(s, source, text, &duties);
	} else {
		survey_tokens(s, text);
		s->fails |= s->tries && !compiles(source, text);
	}
	free(text);
}

static void survey_assembly(struct survey *s, struct source_file *source)
{
	char *text = preprocess_assembly(source, true);

	find_atomics(&s->atomics, text ?: "");
	if (s->tries) {
		assemble(source, true);
		s->fails |= !source->exports.count;
		close_parts(&source->bitcode);
	}
	free(text);
}

/* Only rustc can tell what cfg(target_arch) leaves of a crate. */
static void survey_rust(struct survey *s, const struct source_file *source, const char *raw)
{
	if (is_named(source->path, "*.rs") && !strstr(raw, "target_arch"))
		survey_tokens(s, raw);
	s->fails |= s->tries && !has_library(arch_of(source), LANGUAGE_RUST);
}

static struct survey survey(const char *path, const struct source_options *given, struct aim aim,
			    bool tries)
{
	struct source_options options = *given;
	struct survey s = { aim, tries, given->tree };
	struct source_file *first = NULL;

	for (size_t i = 0; i <= given->further.count; i++) {
		struct source_file *source;
		char *raw;

		options.aim = s.aim;
		source = sketch_source(i ? given->further.list[i - 1] : path, first, &options,
				       &raw);
		first = first ?: source;
		s.aim = first->aim;
		if (source->language == LANGUAGE_ASSEMBLY)
			survey_assembly(&s, source);
		else if (source->language == LANGUAGE_RUST)
			survey_rust(&s, source, raw);
		else
			survey_c_family(&s, source, raw, i ? &(struct calls){} : &given->calls);
		free(raw);
	}
	return s;
}

/* Many a lock compiles on x86 alone, if only for its pause, and is still to get a verdict. */
static struct survey survey_for_model(const char *path, const struct source_options *options,
				      struct words *notes)
{
	struct survey s = survey(path, options, options->aim, true), host;
	enum language language = language_of(path, options);
	enum arch arch = options->aim.arch;

	if (!s.fails || s.aim.ground != BY_MODEL || arch_of_atomics(&s.atomics, ARCHES) != ARCHES)
		return s;
	host = survey(path, options, (struct aim){ BY_MODEL, HOST_ARCH }, true);
	if (host.fails && has_library(arch, language))
		return s;
	if (has_library(arch, language))
		words_add(notes, FOR_HOST ". --arch %s shows why it does not compile for that.",
			  arch_names[HOST_ARCH], arch_names[arch]);
	else
		words_add(notes, FOR_HOST ". For %s, %s.", arch_names[HOST_ARCH], arch_names[arch],
			  how_to_get_library(arch, language));
	return host;
}

static bool has_assembly_file(const char *path, const struct source_options *options)
{
	bool found = is_named(path, ASSEMBLY_FILES);

	for (size_t i = 0; i < options->further.count; i++)
		found |= is_named(options->further.list[i], ASSEMBLY_FILES);
	return found;
}

/* Loads, stores and fences make a lock too. The assembler that takes them knows whose they are. */
static struct aim try_machines(const char *path, const struct source_options *options,
			       struct aim usual, struct words *notes)
{
	if (!survey(path, options, usual, true).fails)
		return usual.ground ? usual : (struct aim){ BY_ASSEMBLY, HOST_ARCH };
	for (struct aim aim = { BY_ASSEMBLY }; aim.arch < ARCHES; aim.arch++) {
		if (survey(path, options, aim, true).fails)
			continue;
		words_add(notes,
			  "It is checked for %s, since its assembly is for that; see --arch.",
			  arch_names[aim.arch]);
		return aim;
	}
	return usual;
}

struct aim choose_aim(const char *path, const struct source_options *options, struct words *notes)
{
	bool for_other_model = options->aim.ground == BY_MODEL && options->aim.arch != HOST_ARCH;
	struct survey s = for_other_model ? survey_for_model(path, options, notes) :
					    survey(path, options, options->aim, false);
	enum arch usual = s.aim.ground ? s.aim.arch : HOST_ARCH;
	enum arch arch = arch_of_atomics(&s.atomics, usual);

	if (s.aim.ground >= BY_BUILD && arch != usual && !s.is_rough)
		fail(STATUS_USAGE, "%s is to be compiled for %s, and has %s of %s; use --arch %s",
		     path, arch_names[usual], s.atomics.mnemonic[arch], arch_names[arch],
		     arch_names[arch]);
	if (s.aim.ground == BY_BUILD)
		words_add(notes, "It is checked for %s, since its build is for that; see --arch.",
			  arch_names[usual]);
	/* What a rough survey has found may never be called. */
	if (s.aim.ground >= BY_BUILD || (for_other_model && s.is_rough))
		return s.aim;
	if (arch == ARCHES || !*s.atomics.mnemonic[arch])
		return has_assembly_file(path, options) ?
			       try_machines(path, options, s.aim, notes) :
			       s.aim;
	words_add(notes, "It is checked for %s, whose instruction %s it has; see --arch.",
		  arch_names[arch], s.atomics.mnemonic[arch]);
	return (struct aim){ BY_ASSEMBLY, arch };
}

/* A cross compiler has its machine in its name. */
static enum arch arch_for(const struct target *target)
{
	enum arch arch = arch_of_triple(kbasename(target->compiler ?: ""));

	return arch == ARCHES ? HOST_ARCH : arch;
}

/* An instruction may stand in a part that the assembler skips. */
static bool assembles(const struct source_file *source, const char *text, struct target target)
{
	char *path = file_with(text);
	struct words command = {};
	bool done;

	target.quiet = true;
	begin_command(&command, source, &target);
	words_append(&command, dialect_for_gcc(source) ?: "-std=gnu11");
	words_append(&command, "-c", "-w", "-pipe", "-o/dev/null", "-x", "cpp-output", path);
	done = run_compiler(&command, source, &target);
	close_file(path);
	return done;
}

void refuse_other_machine(const struct source_file *source, const char *text,
			  const struct target *target)
{
	enum arch arch = arch_for(target), meant;
	struct atomics atomics = {};
	struct outline o;

	outline_read(&o, text);
	find_reached_atomics(&atomics, &o);
	outline_free(&o);
	meant = arch_of_atomics(&atomics, arch);
	if (meant != arch && !assembles(source, text, *target))
		fail(STATUS_USAGE,
		     "%s has %s of %s, which cannot run here; 'locklab check' takes it on any machine",
		     source->path, atomics.mnemonic[meant], arch_names[meant]);
}
