// SPDX-License-Identifier: GPL-2.0
/* What to pass to the functions of a file of C that are only named. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "base/buffer.h"
#include "source/guess.h"
#include "source/handlers.h"
#include "source/kin.h"
#include "source/use.h"

#define MIXED "another call is an expression, so this one cannot know what that passes"

static void __noreturn refuse(const struct guess *g, const char *problem, enum duty duty)
{
	fail(STATUS_USAGE,
	     "%s: the signature %s is not understood: %s. State the calls as expressions, such as --%s '%s(&it, me)', with --shared and --local for what they need",
	     g->source->path, spell_signature(g->duties.name[duty], &g->signature[duty]), problem,
	     duty_options[duty], g->duties.name[duty]);
}

/* The function that takes the lock shows the types. With one pointer, only a name can tell. */
static void find_types(struct guess *g)
{
	const struct signature *first = &g->signature[g->duties.shape->first];

	for (int i = 0; i < min(first->count, MAX_PARAMETERS); i++)
		if (first->parameter[i].sort == SORT_POINTER && !g->node)
			*(g->lock ? &g->node : &g->lock) = &first->parameter[i];
	if (g->lock && !g->node && strcasestr(g->lock->spelling, "node") &&
	    !(g->lock->target & 0xff))
		swap(g->lock, g->node);
	if (g->node && g->node->target & 0xff)
		refuse(g, "a node is passed by a pointer to its pointer", g->duties.shape->first);
}

static bool points_to(const struct type *type, const struct type *wanted)
{
	return wanted && type->sort == SORT_POINTER && type->target == wanted->target;
}

static enum argument token_of(enum duty closer)
{
	return closer == DUTY_READ_UNLOCK ? PASS_READ_TOKEN : PASS_TOKEN;
}

/* The last parameter of an unlock that could take the result of its lock, or -1. */
static int place_of_token(const struct guess *g, enum duty duty)
{
	const struct signature *signature = &g->signature[duty];
	const struct type *result = &g->signature[opener_of(duty)].result;
	int place = min(signature->count, MAX_PARAMETERS);

	if (duty == opener_of(duty) || duty == DUTY_READ_RETRY || result->sort == SORT_VOID ||
	    g->duties.used & BIT(try_beside(duty)) || g->duties.stated)
		return -1;
	while (place-- && strcmp(signature->parameter[place].spelling, result->spelling))
		;
	return place;
}

static const char *choose_argument(const struct guess *g, const struct type *type,
				   unsigned long taken, enum argument *argument, enum duty duty)
{
	bool is_number = type->sort == SORT_NUMBER || type->sort == SORT_TRUTH;
	enum argument node = duty == DUTY_INIT ? PASS_SPARE : PASS_NODE;

	if (duty == DUTY_HANDLER && (is_number || strchr(type->spelling, '*')))
		*argument = points_to(type, g->lock) ? PASS_LOCK : PASS_ZERO;
	else if (is_number && !(taken & (BIT(PASS_THREADS) | BIT(PASS_FIRST_VALUE))))
		*argument = duty == DUTY_INIT	 ? PASS_FIRST_VALUE :
			    taken & BIT(PASS_ME) ? PASS_THREADS :
						   PASS_ME;
	else if (!is_number && g->duties.stated)
		return MIXED;
	else if (!(taken & BIT(PASS_LOCK)) && points_to(type, g->lock))
		*argument = PASS_LOCK;
	else if (!(taken & BIT(node)) && points_to(type, g->node))
		*argument = node;
	else if (type->sort == SORT_OTHER && strchr(type->spelling, '*'))
		return xasprintf("the size of what its %s points to is not known", type->spelling);
	else
		return xasprintf("nothing can be passed as its %s", type->spelling);
	return NULL;
}

static const char *judge_sequence(const struct guess *g, enum duty duty)
{
	const struct signature *signature = &g->signature[duty];
	enum sort sort = signature->result.sort;

	if ((ANSWERS | BIT(DUTY_READ_BEGIN)) & BIT(duty) && sort != SORT_TRUTH &&
	    sort != SORT_NUMBER)
		return "it must return a number";
	if (duty != DUTY_READ_RETRY)
		return NULL;
	if (g->duties.stated & BIT(DUTY_READ_BEGIN))
		return MIXED;
	if (!signature->count || signature->parameter[signature->count - 1].sort != SORT_NUMBER)
		return "its last parameter must be the number that the read began with";
	return NULL;
}

/* Gives NULL, or what is wrong. */
static const char *choose_arguments(struct guess *g, enum duty duty)
{
	const struct signature *signature = &g->signature[duty];
	int token = g->kept[token_of(duty)] == opener_of(duty) ? place_of_token(g, duty) : -1;
	enum argument *argument = g->argument[duty];
	unsigned long taken = 0;
	const char *problem;

	problem = signature->count > MAX_PARAMETERS ? "it has too many parameters" :
						      judge_sequence(g, duty);
	for (int i = 0; i < signature->count && !problem; i++) {
		if (duty == DUTY_READ_RETRY && i == signature->count - 1)
			argument[i] = PASS_START;
		else if (i == token)
			argument[i] = token_of(duty);
		else
			problem = choose_argument(g, &signature->parameter[i], taken, &argument[i],
						  duty);
		taken |= BIT(argument[i]);
	}
	/* Then the parameter could as well be the place of the node's pointer. */
	if (!problem && duty != DUTY_INIT && duty != DUTY_HANDLER && taken & BIT(PASS_LOCK) &&
	    !(taken & BIT(PASS_NODE)) && token < 0 && g->node &&
	    g->lock->target == g->node->target + 1)
		return "it lacks the node that the lock is taken with";
	g->passed |= problem ? 0 : taken;
	return problem;
}

void guess_arguments(struct guess *g, const struct source_options *options)
{
	const char *problem;

	if (!g->duties.stated)
		find_types(g);
	for (int i = 0; i < ARGUMENTS; i++)
		g->kept[i] = DUTIES;
	if (guessed_duties(g) & BIT(DUTY_READ_RETRY))
		g->kept[PASS_START] = DUTY_READ_BEGIN;
	for_each_duty(duty, guessed_duties(g)) {
		const struct type *result = &g->signature[opener_of(duty)].result;

		if (place_of_token(g, duty) >= 0 && result->sort > SORT_NUMBER &&
		    !points_to(result, g->lock))
			g->kept[token_of(duty)] = opener_of(duty);
		problem = choose_arguments(g, duty);
		if (problem && (duty != DUTY_INIT || options->calls.call[DUTY_INIT]))
			refuse(g, problem, duty);
		if (!problem)
			continue;
		words_add(&g->source->notes, "%s is not called: its signature is not understood.",
			  spell_signature(g->duties.name[duty], &g->signature[duty]));
		g->duties.name[duty] = NULL;
		g->duties.used &= ~BIT(duty);
	}
	g->source->numbered |= g->passed & BIT(PASS_ME);
}

bool guess_other_tokens(struct guess *g)
{
	bool differs = false;

	g->passed = 0;
	for_each_duty(duty, guessed_duties(g)) {
		enum duty *kept = &g->kept[token_of(duty)];

		if (place_of_token(g, duty) >= 0) {
			*kept = *kept == DUTIES ? opener_of(duty) : DUTIES;
			differs = true;
		}
		if (choose_arguments(g, duty))
			return false;
	}
	return differs;
}

char *spell_call(const struct guess *g, const char *const text[ARGUMENTS], enum duty duty)
{
	struct buffer call;

	buffer_open(&call);
	for (int i = 0; i < ARGUMENTS; i++)
		if (g->kept[i] == duty && text[i])
			fprintf(call.file, "%s = ", text[i]);
	fprintf(call.file, "%s(", g->duties.name[duty]);
	for (int i = 0; i < g->signature[duty].count; i++)
		fprintf(call.file, "%s%s", i ? ", " : "", text[g->argument[duty][i]]);
	fputc(')', call.file);
	return buffer_close(&call);
}

/* What the file would have called before all else, in the plural; or NULL. */
static const char *early_calls_in(const struct tokens *t)
{
	for (const struct token *token = t->at; token < t->at + t->count; token++) {
		if (is_one_of(token, "constructor __constructor__") &&
		    is_one_of(token - 1, "( ,") && !is_ours(token))
			return "Constructors";
		if (is_token(token, "__locklab_initcall"))
			return "Initcalls";
	}
	return NULL;
}

static void note_start(const struct guess *g, const struct units *units, bool is_named)
{
	const struct signature *signature = &g->signature[DUTY_INIT];
	const char *init = g->duties.name[DUTY_INIT];
	bool inits = g->duties.used & BIT(DUTY_INIT);
	const char *early = inits ? NULL : early_calls_in(&units->unit->outline.tokens);
	struct words *notes = &g->source->notes;

	if (init && signature->count &&
	    signature->parameter[signature->count - 1].sort != SORT_POINTER)
		words_add(notes, "%s() is called first, with the number of threads as its %s.",
			  init, signature->parameter[signature->count - 1].spelling);
	else if (init && !is_named)
		words_add(notes, "%s() is called first.", init);
	else if (early)
		words_add(notes, "%s are ignored; --init names a function to call first.", early);
	else if (!inits && unit_of(units, "main"))
		words_add(notes, "main() is ignored; --init names a function to call first.");
	if (g->lock && !init)
		words_add(notes, "All threads pass the same %s, to zeroes; see --init.",
			  g->lock->spelling);
	if (g->node && !g->lock)
		words_add(notes, "Each thread passes a node of its own as the %s.",
			  g->node->spelling);
}

static void note_results(const struct guess *g)
{
	enum duty first = g->duties.shape->first;
	struct words *notes = &g->source->notes;

	if (g->duties.name[first] && g->signature[first].result.sort != SORT_VOID &&
	    first != DUTY_BARRIER && g->kept[PASS_TOKEN] != first)
		words_add(notes, "The result of %s() is ignored; one that can fail is for --%s.",
			  g->duties.name[first], duty_options[try_beside(first)]);
	for_each_duty(duty, guessed_duties(g) & TRIES & ~g->duties.negated)
		if (g->signature[duty].result.sort == SORT_NUMBER)
			words_add(notes, FAILS_WITH_ZERO, g->duties.name[duty], duty_options[duty],
				  g->duties.name[duty]);
}

static void note_unused(const struct guess *g, struct outline *o, const char *lock,
			const char *const *roots)
{
	const struct function *function;

	reach_only_from(o, roots, DUTIES);
	if (g->source->for_checker)
		note_handlers(g->source, o);
	for_each_function(function, o) {
		char *name = function_name(o, function);

		if (!function->reached && !is_ours(&o->tokens.at[function->name]))
			note_if_kin(g->source, g->duties.shape, lock, name);
		free(name);
	}
}

void note_guesses(const struct guess *g, const struct units *units,
		  const struct source_options *options)
{
	enum duty first = g->duties.shape->first;
	char *lock = function_in(options->calls.call[first] ?: g->duties.name[first]);
	const char *roots[DUTIES] = {}, *init;

	note_start(g, units, options->calls.call[DUTY_INIT]);
	note_results(g);
	list_functions_of(roots, &g->duties);
	for (int i = 0; i < units->count && lock; i++)
		note_unused(g, &units->unit[i].outline, lock, roots);
	init = lock && g->duties.stated && !(g->duties.used & BIT(DUTY_INIT)) ?
		       guess_init(units, lock) :
		       NULL;
	if (init && !find_function(&unit_of(units, init)->outline, init)->reached)
		note_uncalled(g->source, init, DUTY_INIT);
	free(lock);
}
