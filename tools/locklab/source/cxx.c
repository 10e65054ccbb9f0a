// SPDX-License-Identifier: GPL-2.0
/* A file of C++. One run of Clang compiles it, and says which of its functions can be called. */
#include <stdio.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/buffer.h"
#include "source/bitcode.h"
#include "source/interface.h"
#include "source/language.h"
#include "source/use.h"

#define LATER_STANDARD "-std=gnu++23"

/* As <locklab/adapter.hpp> lists them. */
enum { FACT_SIZE, FACT_ALIGNMENT, FACT_CONSTRUCTION, FACT_CALLS, FACTS = FACT_CALLS + DUTIES };

static const char *const members[DUTIES] = {
	[DUTY_LOCK] = "lock write_lock",
	[DUTY_UNLOCK] = "unlock write_unlock",
	[DUTY_TRYLOCK] = "try_lock trylock",
	[DUTY_READ_LOCK] = "lock_shared read_lock",
	[DUTY_READ_UNLOCK] = "unlock_shared read_unlock",
	[DUTY_WRITE_LOCK] = "write_lock lock",
	[DUTY_WRITE_UNLOCK] = "write_unlock unlock",
	[DUTY_READ_BEGIN] = "read_begin",
	[DUTY_READ_RETRY] = "read_retry",
	[DUTY_READ_TRYLOCK] = "try_lock_shared read_trylock",
	[DUTY_WRITE_TRYLOCK] = "write_trylock try_lock trylock",
	[DUTY_BARRIER] = "arrive_and_wait",
	[DUTY_INIT] = "init",
};

static void write_name(FILE *out, const struct interface *in, enum duty duty, size_t number)
{
	const char *name = in->names[duty].list[number];
	bool is_stated = in->duties.stated & BIT(duty);
	char *call = xasprintf("%s%s(%sstatic_cast<_Args &&>(__args)...)",
			       in->options->type && !is_stated ? "__it." : "", name,
			       is_stated ? "__it, " : "");

	fprintf(out, "#line 1 \"<--%s>\"\nstruct __locklab_%d_%zu { ", duty_options[duty], duty,
		number);
	fprintf(out, "typedef __locklab_%d_%zu __next; ", duty, number + 1);
	fprintf(out, "enum { __number = %zu, __is_retried = %d, __is_named = %d }; ", number,
		is_retried(duty, name), !!in->options->calls.call[duty]);
	fputs("template <class _It, class... _Args> static auto ", out);
	fprintf(out, "__call(_It &__it, _Args &&...__args) -> decltype(%s) { return %s; } };\n",
		call, call);
	free(call);
}

static char *write_adapter(const struct interface *in, const char *use)
{
	struct buffer text;
	FILE *out;

	buffer_open(&text);
	out = text.file;
	fprintf(out, "#line 1 \"<--type>\"\ntypedef %s __locklab_type;\n%s",
		in->options->type ?: "__locklab_nothing", use ?: "");
	for (int duty = 0; duty < DUTIES; duty++) {
		size_t count = in->names[duty].count;

		fprintf(out, "typedef __locklab_no_function __locklab_%d_%zu;\n", duty, count);
		while (count--)
			write_name(out, in, duty, count);
	}
	fputs("#line 1 \"<adapter>\"\ntypedef __locklab::__calls<__locklab_type", out);
	for (int duty = 0; duty < DUTIES; duty++)
		fprintf(out, ", __locklab_%d_0", duty);
	fputs("> __locklab_calls;\n__LL_ADAPTER\n", out);
	return buffer_close(&text);
}

/* The file comes last among the headers, and the adapter is what is compiled. */
static bool compile(struct words *parts, const struct source_file *source, bool for_checker,
		    bool quiet)
{
	const struct target clang = { .checker = true, .quiet = quiet };
	char *adapter = file_with(source->adapter ?: "");
	struct words command = {};
	bool done;

	begin_command(&command, source, &clang);
	words_append(&command, "-w", "-fdebug-prefix-map=./=");
	if (for_checker) {
		add_data_path(&command, "-include",
			      "tools/locklab/check/include/locklab/foreign.h");
		add_data_path(&command, "-isystem", "tools/locklab/check/include/clang");
	}
	add_data_path(&command, "-include", "tools/locklab/source/include/locklab/runtime.hpp");
	add_data_path(&command, "-include", "tools/locklab/source/include/locklab/adapter.hpp");
	words_extend(&command, (const char *const *)source->flags.list);
	include_file(&command, source);
	words_append(&command, "-x", "c++", adapter);
	done = try_bitcode(parts, &command, source, &clang);
	close_file(adapter);
	return done;
}

char *preprocess_cxx(const struct source_file *source)
{
	const struct target clang = { .checker = true, .quiet = true };
	char *whole = xasprintf("struct __locklab_type;\n%s", source->type ? "" :
							      source->use  ?:
									     "");
	char *use = file_with(whole), *text;
	struct words command = {};

	begin_command(&command, source, &clang);
	words_extend(&command, (const char *const *)source->flags.list);
	include_file(&command, source);
	words_append(&command, "-E", "-x", "c++", use);
	text = output_of_compiler(&command, source, &clang);
	close_file(use);
	free(whole);
	return text;
}

void compile_cxx(struct words *parts, const struct source_file *source, bool for_checker)
{
	compile(parts, source, for_checker, false);
}

void compile_first(struct source_file *source)
{
	if (!source->standard) {
		source->standard = USUAL_CXX;
		if (compile(&source->bitcode, source, source->for_checker, true))
			return;
		source->standard = LATER_STANDARD;
		words_add(&source->notes,
			  "It does not compile as C++17, so it is read as C++23; see -std.");
	}
	compile_cxx(&source->bitcode, source, source->for_checker);
}

static void judge_type(const struct interface *in, const long *fact)
{
	const char *type = in->options->type;

	if (!fact[FACT_CONSTRUCTION])
		fail(STATUS_USAGE,
		     "--type %s: it cannot be made from nothing, nor from the number of threads. Leave out --type, define it with --shared, and state the calls as expressions",
		     type);
	if (fact[FACT_ALIGNMENT] > STATE_UNIT)
		fail(STATUS_USAGE,
		     "--type %s: it is aligned to %ld bytes, and the limit is %d. Define a variable of it, and lock() and unlock() for that",
		     type, fact[FACT_ALIGNMENT], STATE_UNIT);
	if (fact[FACT_CONSTRUCTION] == __LL_NUMBER_ONLY)
		words_add(&in->source->notes, "Its constructor gets the number of threads.");
}

void open_cxx(struct source_file *source, const struct source_options *options)
{
	struct interface in = { source, options,
				.duties = read_duties(&options->calls, LANGUAGE_CXX) };
	long fact[FACTS];
	char *state;

	source->foreign = true;
	if (options->program) {
		take_program(source, options);
		compile_first(source);
		return;
	}
	source->use = write_use(source, &options->calls, &in.duties, NULL);
	list_names(&in, members);
	source->adapter = write_adapter(&in, source->use);
	compile_first(source);
	read_facts(fact, FACTS, source->bitcode.list[0]);
	for (int duty = 0; duty < DUTIES; duty++) {
		long call = fact[FACT_CALLS + duty];

		if (in.names[duty].count)
			in.call[duty] = (struct found_call){ in.names[duty].list[call & 0xff],
							     call >> 8 & 0xff, call >> 16 & 1,
							     call >> 17 & 1, call >> 18 };
	}
	choose_calls(&in);
	judge_type(&in, fact);
	state = xasprintf("struct __locklab_use { char bytes[%ld]; };",
			  round_up(fact[FACT_SIZE], STATE_UNIT));
	describe_calls(&in, state, 0);
	free(state);
}
