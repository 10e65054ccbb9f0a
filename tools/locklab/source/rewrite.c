// SPDX-License-Identifier: GPL-2.0
/* Inline assembly, intrinsics and assertions, made into calls that know their line. */
#include <stdlib.h>

#include "source/assembly.h"
#include "source/rewrite.h"

#define ATOMIC_CALLS "__atomic_* __sync_*"
#define ATOMIC_CONSTANTS "__atomic_always_lock_free __atomic_is_lock_free"

char *call_of(const char *hook, const struct token *token, const char *what)
{
	return xasprintf("__locklab_%s(({ static const struct __locklab_site __locklab_here = "
			 "{ %.*s, %s, %d }; &__locklab_here; }))",
			 hook, file_length(token), token->file, what, token->line);
}

/* Put a call of @hook in the place of the tokens from @first to @last. */
static void replace(struct tokens *t, int first, int last, const char *hook, char *what)
{
	drop_tokens(t, first, last);
	put_before(&t->at[first], call_of(hook, &t->at[first], what));
	free(what);
}

/* The same before the call whose name is token @name. */
static void precede(struct tokens *t, int name, const char *hook, char *what)
{
	char *call = call_of(hook, &t->at[name], what);

	put_before(&t->at[name], xasprintf("(%s, ", call));
	put_after(&t->at[t->at[name + 1].mate], xstrdup(")"));
	free(call);
	free(what);
}

static char *quoted(const char *format, const struct token *token)
{
	return xasprintf("\"%s%.*s\"", format, token->length, token->text);
}

static void rewrite_assembly(const struct rewriting *r, int first, const struct assembly *found)
{
	if (found->effect == EFFECT_PAUSE)
		replace(r->tokens, first, found->last, "pause", xasprintf("\"%s\"", found->text));
	else if (r->purpose == FOR_SIMULATION && found->effect == EFFECT_UNKNOWN)
		replace(r->tokens, first, found->last, "refuse",
			xasprintf("\"the inline assembly '%s'\"", found->text));
}

/* The C library's assert() passes its condition as the first argument. */
static char *failure_of(const struct token *name)
{
	const struct token *condition = name + 2;

	if (is_token(name, "abort"))
		return xstrdup("\"abort()\"");
	if (*condition->text != '"')
		return xstrdup("\"assert()\"");
	return xasprintf("\"assert(\" %.*s \")\"", condition->length, condition->text);
}

static void rewrite_call(const struct rewriting *r, int i)
{
	struct tokens *t = r->tokens;
	const struct token *name = &t->at[i];
	int last = name[1].mate;

	if (is_one_of(name, PAUSE_CALLS))
		replace(t, i, last, "pause", quoted("", name));
	else if (is_one_of(name, YIELD_CALLS))
		replace(t, i, last, "yield", quoted("", name));
	else if (is_one_of(name, "__assert_fail abort"))
		replace(t, i, last, "fail", failure_of(name));
	else if (is_one_of(name, ATOMIC_CALLS) && !is_one_of(name, ATOMIC_CONSTANTS))
		precede(t, i, "access", quoted("", name));
	else if (r->purpose == FOR_SIMULATION &&
		 is_one_of(name, "__builtin_ia32_rd* __builtin_ia32_xbegin"))
		precede(t, i, "refuse", quoted("the instruction behind ", name));
}

/* Not a member, and not a declaration. */
static bool is_call(const struct token *token)
{
	return is_name(token) && is_token(token + 1, "(") && !is_one_of(token - 1, ". -> int void");
}

static void rewrite_calls(const struct rewriting *r, int first, int last)
{
	for (int i = first; i < last; i++)
		if (!r->tokens->at[i].dropped && is_call(&r->tokens->at[i]))
			rewrite_call(r, i);
}

/* These must not escape, even in a function that the outline has missed. */
static void rewrite_anywhere(const struct rewriting *r)
{
	struct tokens *t = r->tokens;
	struct assembly found;

	for (int i = 0; i < t->count; i++) {
		const struct token *token = &t->at[i];

		if (token->dropped || is_ours(token))
			continue;
		if (read_assembly(&found, t, i))
			rewrite_assembly(r, i, &found);
		else if (is_one_of(token, "no_sanitize* __no_sanitize*") &&
			 is_one_of(token - 1, "( ,"))
			drop_tokens(t, i, is_token(token + 1, "(") ? token[1].mate : i);
	}
}

/* A function that is written in assembly is then undefined, and is refused as such. */
static void drop_outer_assembly(struct outline *o)
{
	struct assembly found;

	for (int i = 0; i < o->assemblies; i++)
		if (!is_ours(&o->tokens.at[o->assembly[i]]) &&
		    read_assembly(&found, &o->tokens, o->assembly[i]))
			drop_tokens(&o->tokens, o->assembly[i], found.last);
}

char *rewritten(const char *text, enum purpose purpose, bool foreign)
{
	const struct function *function;
	struct outline o;
	const struct rewriting r = { &o.tokens, purpose, foreign };
	bool announces = foreign || purpose == FOR_SIMULATION;
	char *result;

	outline_read(&o, text);
	if (announces)
		find_pauses(&o);
	for_each_function(function, &o) {
		if (is_ours(&o.tokens.at[function->name]))
			continue;
		if (foreign && !function->reached) {
			drop_body(&o, function);
			continue;
		}
		if (announces)
			announce_turns(&o, function, &r);
		rewrite_calls(&r, function->body, end_of_body(&o, function));
	}
	if (purpose != FOR_THREADS)
		drop_outer_assembly(&o);
	rewrite_anywhere(&r);
	result = tokens_write(&o.tokens);
	outline_free(&o);
	return result;
}
