// SPDX-License-Identifier: GPL-2.0
/*
 * A call at the end of each turn of each loop. Code that others wrote has no cpu_relax(), and yet
 * a run must be able to end any wait. Code that never goes round a loop pays nothing for it.
 */
#include <stdlib.h>

#include "source/assembly.h"
#include "source/rewrite.h"

#define COUNTING "++ -- += -= *= /= <<= >>="
#define SPIN_CALLS "__locklab_spin"

static bool has_pause(const struct outline *o, int first, int last)
{
	struct assembly found;

	for (int i = first; i <= last; i++) {
		const struct function *named = function_named_at(o, i);

		if ((named && named->pauses) ||
		    is_one_of(&o->tokens.at[i], PAUSE_CALLS " " YIELD_CALLS " " SPIN_CALLS) ||
		    (read_assembly(&found, &o->tokens, i) && found.effect == EFFECT_PAUSE))
			return true;
	}
	return false;
}

void find_pauses(struct outline *o)
{
	struct function *function;

	for (bool grown = true; grown;) {
		grown = false;
		for_each_function(function, o) {
			if (!function->reached || function->pauses)
				continue;
			function->pauses = has_pause(o, function->body, end_of_body(o, function));
			grown |= function->pauses;
		}
	}
}

/* The next @wanted from @i on that lies in no bracket, or the end of the enclosing one. */
static int find_next(const struct tokens *t, int i, const char *wanted)
{
	while (i < t->count && !is_token(&t->at[i], wanted) && t->at[i].mate >= i)
		i = t->at[i].mate + 1;
	return i;
}

static int end_of_statement(const struct tokens *t, int i)
{
	const struct token *token = &t->at[i];
	int end;

	if (i >= t->count)
		return t->count;
	if (is_token(token, "{"))
		return token->mate;
	if (is_name(token) && is_token(token + 1, ":"))
		return end_of_statement(t, i + 2);
	if (is_token(token, "do"))
		return find_next(t, end_of_statement(t, i + 1) + 1, ";");
	if (!is_one_of(token, "if while for switch"))
		return find_next(t, i, ";");
	end = end_of_statement(t, token[1].mate + 1);
	if (is_token(token, "if") && is_token(&t->at[end + 1], "else"))
		return end_of_statement(t, end + 2);
	return end;
}

static bool has_one_of(const struct outline *o, int first, int last, const char *words)
{
	while (first <= last)
		if (is_one_of(&o->tokens.at[first++], words))
			return true;
	return false;
}

/* A loop that counts nothing waits. In a run a pause counts as the spin, so its turn need not. */
static char *turn_of(const struct outline *o, int keyword, int first, int last,
		     const struct rewriting *r)
{
	bool counts = has_one_of(o, first, last, COUNTING), pauses = has_pause(o, first, last);
	const char *hook = r->foreign ? "turn" : "nothing";

	if (!pauses && !counts)
		hook = r->foreign ? "wait" : "look";
	else if (pauses && r->purpose == FOR_SIMULATION && counts)
		hook = "count";
	return call_of(hook, &o->tokens.at[keyword], "\"loop\"");
}

static void announce_do(struct outline *o, int i, const struct rewriting *r)
{
	struct token *at = o->tokens.at;
	int keyword = end_of_statement(&o->tokens, i + 1) + 1, close = at[keyword + 1].mate;
	char *turn;

	if (!is_token(&at[keyword], "while"))
		return;
	/* This marks it as dealt with. */
	put_before(&at[keyword], xstrdup(""));
	turn = turn_of(o, keyword, i, close, r);
	put_after(&at[keyword + 1], xstrdup("("));
	put_before(&at[close], xasprintf(") && (%s, 1)", turn));
	free(turn);
}

/* A while loop becomes a for loop, whose third clause is just where a turn ends. */
static void announce_loop(struct outline *o, int i, const struct rewriting *r)
{
	struct token *at = o->tokens.at, *close = &at[at[i + 1].mate];
	char *turn = turn_of(o, i, i, end_of_statement(&o->tokens, i), r);
	const char *joint = is_token(close - 1, ";") ? "" : ",";

	if (is_token(&at[i], "while")) {
		at[i].dropped = true;
		put_before(&at[i], xstrdup("for"));
		put_after(&at[i + 1], xstrdup(";"));
		joint = ";";
	}
	put_before(close, xasprintf("%s %s", joint, turn));
	free(turn);
}

static void announce_goto(struct outline *o, int body, int i, const struct rewriting *r)
{
	struct token *at = o->tokens.at;
	int label = is_name(&at[i + 1]) ? i : body;
	char *turn;

	while (label > body && (at[label].length != at[i + 1].length ||
				memcmp(at[label].text, at[i + 1].text, at[label].length) ||
				!is_token(&at[label + 1], ":")))
		label--;
	if (label == body && is_name(&at[i + 1]))
		return;
	turn = turn_of(o, i, label, i, r);
	put_before(&at[i], xasprintf("{ %s; ", turn));
	put_after(&at[find_next(&o->tokens, i, ";")], xstrdup("}"));
	free(turn);
}

/* The jump of an "asm goto" may lead back, so each pass of one counts as a turn. */
static void announce_asm_goto(struct outline *o, int i, const struct rewriting *r)
{
	struct token *at = o->tokens.at;
	char *turn;

	while (is_name(&at[i]) && !is_one_of(&at[i], ASM_WORDS))
		i--;
	if (r->purpose != FOR_THREADS || !is_name(&at[i]))
		return;
	turn = call_of("turn", &at[i], "\"loop\"");
	put_before(&at[i], xasprintf("{ %s; ", turn));
	put_after(&at[find_next(&o->tokens, i, ";")], xstrdup("}"));
	free(turn);
}

void announce_turns(struct outline *o, const struct function *function, const struct rewriting *r)
{
	for (int i = function->body; i < end_of_body(o, function); i++) {
		const struct token *token = &o->tokens.at[i];

		if (is_token(token, "do"))
			announce_do(o, i, r);
		else if (is_one_of(token, "while for") && is_token(token + 1, "(") &&
			 !token->before)
			announce_loop(o, i, r);
		else if (is_token(token, "goto") && !is_one_of(token + 1, "( volatile __volatile*"))
			announce_goto(o, function->body, i, r);
		else if (is_token(token, "goto"))
			announce_asm_goto(o, i, r);
	}
}
