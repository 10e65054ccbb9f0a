// SPDX-License-Identifier: GPL-2.0
/*
 * What a file without a descriptor lacks. The adapter follows its text, and calls its functions.
 * The descriptor is compiled apart, so that no name of locklab's can clash with one of the file's.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "source/kin.h"
#include "source/signature.h"

/* The lock and each node have cache lines of their own. */
#define ALIGNMENT 128
#define START_ABOVE "state->thread[me].start_above"

/* @lock and @node are pointers to those, or NULL. */
struct adapter {
	struct source_file *source;
	struct duties duties;
	struct signature signature[DUTIES];
	const struct type *lock;
	const struct type *node;
};

static void __noreturn refuse(const struct adapter *a, enum duty duty, const char *problem)
{
	fail(STATUS_USAGE,
	     "%s: the signature %s is not understood: %s. It may take nothing, the thread's number, a pointer to the lock, or that and a pointer to a queue node. Wrap it in such a function, and name that with --%s",
	     a->source->path, spell_signature(a->duties.name[duty], &a->signature[duty]), problem,
	     duty_options[duty]);
}

/* The function that takes the lock shows the types. With one pointer, only a name can tell. */
static void find_types(struct adapter *a)
{
	const struct signature *first = &a->signature[a->duties.first];

	for (int i = 0; i < min(first->count, MAX_PARAMETERS); i++)
		if (first->parameter[i].sort == SORT_POINTER && !a->node)
			*(a->lock ? &a->node : &a->lock) = &first->parameter[i];
	if (a->lock && !a->node && strcasestr(a->lock->spelling, "node") &&
	    !(a->lock->target & 0xff))
		swap(a->lock, a->node);
	if (a->node && a->node->target & 0xff)
		refuse(a, a->duties.first, "a node is passed by a pointer to its pointer");
}

/* The harness carries 32 bits from the start of a read to its retry. A thread keeps the rest. */
static bool has_long_start(const struct adapter *a)
{
	return a->duties.name[DUTY_READ_BEGIN] &&
	       a->signature[DUTY_READ_BEGIN].result.size > sizeof(u32);
}

static bool points_to(const struct type *type, const struct type *wanted)
{
	return wanted && type->sort == SORT_POINTER && type->target == wanted->target;
}

/* Gives NULL, or what is wrong. The last number of a retry is what the read began with. */
static const char *choose_arguments(struct adapter *a, enum duty duty, const char **argument)
{
	const struct signature *signature = &a->signature[duty];
	bool has_lock = false, has_node = false, inits = duty == DUTY_INIT;
	int count = signature->count, numbers = inits;

	if (count > MAX_PARAMETERS)
		return "it has too many parameters";
	if (duty == DUTY_READ_RETRY) {
		if (!count || signature->parameter[count - 1].sort != SORT_NUMBER)
			return "its last parameter must be the number that the read began with";
		argument[--count] = has_long_start(a) ? "start | " START_ABOVE " * 0x100000000" :
							"start";
	}
	for (int i = 0; i < count; i++) {
		const struct type *type = &signature->parameter[i];

		if ((type->sort == SORT_NUMBER || type->sort == SORT_TRUTH) && numbers < 2) {
			a->source->numbered |= !numbers;
			argument[i] = numbers++ ? "threads" : "me";
		} else if (!has_lock && points_to(type, a->lock)) {
			has_lock = true;
			argument[i] = "&state->lock";
		} else if (!has_node && points_to(type, a->node)) {
			has_node = true;
			argument[i] = inits ? "&state->spare" : "&state->thread[me].node";
		} else if (type->sort == SORT_OTHER && strchr(type->spelling, '*')) {
			return xasprintf("the size of what its %s points to is not known",
					 type->spelling);
		} else {
			return xasprintf("nothing can be passed as its %s", type->spelling);
		}
	}
	/* Then the parameter could as well be the place of the node's pointer. */
	if (!inits && has_lock && !has_node && a->node && a->lock->target == a->node->target + 1)
		return "it lacks the node that the lock is taken with";
	return NULL;
}

static const char *judge_result(const struct adapter *a, enum duty duty)
{
	enum sort sort = a->signature[duty].result.sort;

	if (duty == DUTY_TRYLOCK || duty == DUTY_READ_BEGIN || duty == DUTY_READ_RETRY)
		return sort == SORT_TRUTH || sort == SORT_NUMBER ? NULL : "it must return a number";
	if (sort == SORT_POINTER || sort == SORT_OTHER)
		return "nothing could be done with its result";
	return NULL;
}

static const char *result_of(enum duty duty)
{
	if (duty == DUTY_TRYLOCK || duty == DUTY_READ_RETRY)
		return "_Bool";
	return duty == DUTY_READ_BEGIN ? "unsigned int" : "void";
}

static void write_head(FILE *out, enum duty duty, const char *prefix, const char *state)
{
	fprintf(out, "%s %s%s(struct %s *state, int me, int threads%s)", result_of(duty), prefix,
		usual_name(duty), state, duty == DUTY_READ_RETRY ? ", unsigned int start" : "");
}

static void write_function(struct adapter *a, FILE *out, enum duty duty)
{
	const char *argument[MAX_PARAMETERS] = {};
	const char *problem = judge_result(a, duty) ?: choose_arguments(a, duty, argument);
	bool gives = strcmp(result_of(duty), "void");

	if (problem && duty == DUTY_INIT && a->duties.init_is_guessed) {
		words_add(&a->source->notes, "%s is not called: its signature is not understood.",
			  spell_signature(a->duties.name[duty], &a->signature[duty]));
		a->duties.name[duty] = NULL;
		return;
	}
	if (problem)
		refuse(a, duty, problem);
	write_head(out, duty, "__locklab_own_", "__locklab_state");
	fprintf(out, " { %s%s%s(", gives ? "unsigned long long result = " : "",
		duty == DUTY_TRYLOCK && a->duties.try_gives_zero ? "!" : "", a->duties.name[duty]);
	for (int i = 0; i < a->signature[duty].count; i++)
		fprintf(out, "%s%s%s", i ? ", " : "", *argument[i] == '&' ? "(void *)" : "",
			argument[i]);
	fputs(duty == DUTY_READ_BEGIN && has_long_start(a) ? "); " START_ABOVE " = result >> 32;" :
							     ");",
	      out);
	fputs(gives ? " return result; }\n" : " }\n", out);
	/* The initialiser makes it a function that is reached. */
	fprintf(out, "static void *__locklab_uses_%d = __locklab_own_%s;\n", duty,
		usual_name(duty));
}

static size_t room_for(const struct type *pointer)
{
	return pointer ? round_up(pointer->size, ALIGNMENT) : 0;
}

static void write_member(FILE *out, const struct type *pointer, const char *name)
{
	if (pointer)
		fprintf(out, "__typeof__(*(%s)0) %s __attribute__((aligned(%d))); ",
			pointer->spelling, name, ALIGNMENT);
}

/* The checker reads the names of variables from the type of locklab_file_state. */
static void write_adapter(struct adapter *a, FILE *out)
{
	fputs("\n# 1 \"<adapter>\"\nstruct __locklab_state { ", out);
	write_member(out, a->lock, "lock");
	write_member(out, a->node, "spare");
	fputs("struct { ", out);
	write_member(out, a->node, "node");
	if (has_long_start(a))
		fprintf(out, "unsigned int start_above __attribute__((aligned(%d))); ", ALIGNMENT);
	fputs("} thread[0]; };\n"
	      "static struct __locklab_state *locklab_file_state __attribute__((used));\n",
	      out);
	for (int duty = 0; duty < DUTIES; duty++)
		if (a->duties.name[duty])
			write_function(a, out, duty);
}

static void write_descriptor(struct adapter *a, FILE *out)
{
	fprintf(out,
		"#define LOCKLAB_NAME \"%s\"\n#include <locklab/algorithm.h>\n"
		"struct __locklab_own { char bytes[%zu]; };\n",
		a->source->name, room_for(a->lock) + room_for(a->node) ?: 1);
	for (int duty = 0; duty < DUTIES; duty++) {
		write_head(out, duty, "__locklab_own_", "__locklab_own");
		fputs(";\n", out);
	}
	fprintf(out,
		"static void prepare(void *state, const struct locklab_setup *setup) { %s }\n"
		"%s(__locklab_own) = { .per_thread = %zu, .init = prepare };\n",
		a->duties.name[DUTY_INIT] ? "__locklab_own_init(state, 0, setup->threads);" : "",
		a->duties.shape->macro, room_for(a->node) + ALIGNMENT * has_long_start(a));
}

static char *text_by(void (*write)(struct adapter *a, FILE *out), struct adapter *a)
{
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		fail(STATUS_CANNOT, "out of memory");
	write(a, out);
	fclose(out);
	return text;
}

/* A header can hold many locks, so there the function gives the name. */
static char *choose_name(const struct adapter *a, const struct source_options *options)
{
	const char *file = kbasename(a->source->path),
		   *function = options->function[a->duties.first];
	const char *suffix = strchrnul(file + 1, '.');
	char *name = function && !strcmp(suffix, ".h") ?
			     xstrdup(function) :
			     xasprintf("%.*s", (int)(suffix - file), file);

	name[strnlen(name, LOCKLAB_NAME_SIZE - 1)] = '\0';
	for (char *c = name; *c; c++)
		*c = isalnum(*c) ? *c : '_';
	return name;
}

static bool has_constructor(const struct tokens *t)
{
	for (const struct token *token = t->at; token < t->at + t->count; token++)
		if (is_one_of(token, "constructor __constructor__") && is_one_of(token - 1, "( ,"))
			return true;
	return false;
}

static void note_start(const struct adapter *a, const struct outline *o)
{
	const struct signature *signature = &a->signature[DUTY_INIT];
	const char *init = a->duties.name[DUTY_INIT];
	struct words *notes = &a->source->notes;

	if (init && signature->count &&
	    signature->parameter[signature->count - 1].sort != SORT_POINTER)
		words_add(notes, "%s() is called first, with the number of threads as its %s.",
			  init, signature->parameter[signature->count - 1].spelling);
	else if (init && a->duties.init_is_guessed)
		words_add(notes, "%s() is called first.", init);
	else if (!init && has_constructor(&o->tokens))
		words_add(notes,
			  "Constructors are ignored; --init names a function to call first.");
	else if (!init && find_function(o, "main"))
		words_add(notes, "main() is ignored; --init names a function to call first.");
	if (a->lock && !init)
		words_add(notes, "All threads pass the same %s, to zeroes; see --init.",
			  a->lock->spelling);
	if (a->node && !a->lock)
		words_add(notes, "Each thread passes a node of its own as the %s.",
			  a->node->spelling);
}

static void note_results(const struct adapter *a)
{
	const char *trylock = a->duties.name[DUTY_TRYLOCK];
	struct words *notes = &a->source->notes;

	if (a->signature[a->duties.first].result.sort != SORT_VOID)
		words_add(notes,
			  "The result of %s() is ignored; one that can fail is for --trylock.",
			  a->duties.name[a->duties.first]);
	if (trylock && !a->duties.try_gives_zero &&
	    a->signature[DUTY_TRYLOCK].result.sort == SORT_NUMBER)
		words_add(notes,
			  "%s() is taken to fail with 0; if that is success, say --trylock '!%s'.",
			  trylock, trylock);
}

static void note_unused(const struct adapter *a, struct outline *o)
{
	const struct function *function;

	reach_only_from(o, a->duties.name, DUTIES);
	for_each_function(function, o) {
		char *name = function_name(o, function);

		if (!function->reached && !is_ours(&o->tokens.at[function->name]))
			note_if_kin(a->source, a->duties.shape, a->duties.name[a->duties.first],
				    name);
		free(name);
	}
}

void adapt(struct source_file *source, const char *text, const struct source_options *options)
{
	struct adapter a = { source };
	const struct function *function;
	char *declarations;
	struct outline o;

	outline_read(&o, text);
	a.duties = assign_duties(&o, source->path, options);
	for_each_function(function, &o)
		drop_body(&o, function);
	declarations = tokens_write(&o.tokens);
	read_signatures(a.signature, source, declarations, a.duties.name);
	find_types(&a);
	source->name = choose_name(&a, options);
	source->adapter = text_by(write_adapter, &a);
	source->descriptor = text_by(write_descriptor, &a);
	note_start(&a, &o);
	note_results(&a);
	note_unused(&a, &o);
	free(declarations);
	outline_free(&o);
}
