// SPDX-License-Identifier: GPL-2.0
/* What a file of C without a descriptor lacks: the code that follows it, and makes the calls. */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/buffer.h"
#include "base/patterns.h"
#include "source/guess.h"
#include "source/use.h"

/* The lock and each node have cache lines of their own. */
#define ALIGNMENT 128
#define OWN "state->thread[me]."
#define START_ABOVE OWN "start_above"

/* The harness carries 32 bits from the start of a read to its retry. A thread keeps the rest. */
static bool has_long_start(const struct guess *g)
{
	return g->kept[PASS_START] != DUTIES &&
	       g->signature[DUTY_READ_BEGIN].result.size > sizeof(u32);
}

static char *call_for(const struct guess *g, enum duty duty)
{
	const char *start = has_long_start(g) ? "start | " START_ABOVE " * 0x100000000" : "start";
	const char *const text[ARGUMENTS] = {
		[PASS_ME] = "me",
		[PASS_THREADS] = "threads",
		[PASS_FIRST_VALUE] = "threads",
		[PASS_ZERO] = "0",
		[PASS_LOCK] = "(void *)&state->lock",
		[PASS_NODE] = "(void *)&" OWN "node",
		[PASS_SPARE] = "(void *)&state->spare",
		[PASS_START] = duty == DUTY_READ_RETRY ? start : NULL,
		[PASS_TOKEN] = OWN "token",
		[PASS_READ_TOKEN] = OWN "read_token",
	};

	if (!(g->duties.stated & BIT(duty)))
		return spell_call(g, text, duty);
	return xasprintf(USE "%s(&" OWN LOCAL ", me, threads)%s", usual_name(duty),
			 duty == DUTY_READ_BEGIN ? ", 0" : "");
}

static void write_function(const struct guess *g, FILE *out, enum duty duty)
{
	const char *result = ANSWERS & BIT(duty)     ? "_Bool" :
			     duty == DUTY_READ_BEGIN ? "unsigned int" :
						       NULL;
	char *call = call_for(g, duty);

	fprintf(out, "%s __locklab_own_%s(struct __locklab_state *state, int me, int threads%s) { ",
		result ?: "void", usual_name(duty),
		duty == DUTY_READ_RETRY ? ", unsigned int start" : "");
	fprintf(out, "%s(%s); ", result ? "unsigned long long result = " : "", call);
	if (duty == DUTY_READ_BEGIN && has_long_start(g))
		fputs(START_ABOVE " = result >> 32; ", out);
	fputs(result ? "return result; }\n" : "}\n", out);
	/* The initialiser makes it a function that is reached. */
	fprintf(out, "static void *__locklab_uses_%d = __locklab_own_%s;\n", duty,
		usual_name(duty));
	free(call);
}

/* These give the room that it takes. */
static size_t write_target(FILE *out, const struct type *pointer, const char *name)
{
	if (!pointer)
		return 0;
	fprintf(out, "__typeof__(*(%s)0) %s __attribute__((aligned(%d))); ", pointer->spelling,
		name, ALIGNMENT);
	return round_up(pointer->size, ALIGNMENT);
}

static size_t write_token(FILE *out, const struct guess *g, enum argument token, const char *name)
{
	const struct type *type;

	if (g->kept[token] == DUTIES)
		return 0;
	type = &g->signature[g->kept[token]].result;
	fprintf(out, "%s %s __attribute__((aligned(%d))); ", type->spelling, name, ALIGNMENT);
	return strchr(type->spelling, '*') ? ALIGNMENT : round_up(type->size, ALIGNMENT);
}

static size_t write_own(FILE *out, const struct guess *g)
{
	size_t size = write_target(out, g->node, "node");

	if (g->duties.stated)
		size += write_target(out, g->signature[__ffs(g->duties.stated)].parameter, LOCAL);
	size += write_token(out, g, PASS_TOKEN, "token");
	size += write_token(out, g, PASS_READ_TOKEN, "read_token");
	if (!has_long_start(g))
		return size;
	fprintf(out, "unsigned int start_above __attribute__((aligned(%d))); ", ALIGNMENT);
	return size + ALIGNMENT;
}

/* The checker reads the names of variables from the type of locklab_file_state. */
static void write_adapter(const struct guess *g, int depth)
{
	size_t size, per_thread;
	struct buffer out;
	char *state;

	buffer_open(&out);
	fputs("\n# 1 \"<adapter>\"\nstruct __locklab_state { ", out.file);
	size = write_target(out.file, g->lock, "lock");
	size += write_target(out.file, g->node, "spare");
	fputs("struct { ", out.file);
	per_thread = write_own(out.file, g);
	fputs("} thread[0]; };\n"
	      "static struct __locklab_state *locklab_file_state __attribute__((used));\n",
	      out.file);
	for_each_duty(duty, g->duties.used)
		write_function(g, out.file, duty);
	g->source->adapter = buffer_close(&out);
	state = xasprintf("struct __locklab_use { char bytes[%zu]; };", size ?: 1);
	g->source->only_one = !g->lock;
	describe(g->source, &g->duties, depth, state, per_thread);
	free(state);
}

/* A header can hold many locks, so there the function gives the name. */
static char *choose_name(const struct guess *g, const struct source_options *options)
{
	const char *file = kbasename(g->source->path),
		   *call = options->calls.call[g->duties.shape->first];
	char *name = call && is_named(file, "*.h") ? function_in(call) : NULL;

	return as_name(name ?: xasprintf("%.*s", (int)(strchrnul(file + 1, '.') - file), file));
}

void adapt(struct source_file *source, char *text, const struct duties *duties,
	   const struct source_options *options)
{
	struct guess g = { source, *duties };
	const char *names[DUTIES] = {};
	struct units units;
	char *declarations;

	open_units(&units, source, text);
	assign_functions(&g.duties, &units);
	declare_far_functions(&units, &g.duties);
	declarations = declarations_of(units.unit);
	list_functions_of(names, &g.duties);
	read_signatures(g.signature, &g.instances, source, declarations, names);
	guess_arguments(&g, options);
	if (options->depth && g.kept[PASS_TOKEN] != DUTIES)
		fail(STATUS_USAGE, ONE_RESULT, options->depth, g.duties.name[g.kept[PASS_TOKEN]]);
	source->name = choose_name(&g, options);
	write_adapter(&g, options->depth);
	note_guesses(&g, &units, options);
	list_readings(&g, &units, options);
	free(declarations);
	close_units(&units);
}
