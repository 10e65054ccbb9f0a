// SPDX-License-Identifier: GPL-2.0
/* A guess at a file of C as the options would state it, and what else each parameter could mean. */
#include <regex.h>
#include <stdlib.h>

#include <linux/kernel.h>

#include "base/buffer.h"
#include "source/guess.h"

#define INITIALISERS \
	"^[ \t]*#[ \t]*define[ \t]+([A-Za-z0-9_]*(INIT|UNLOCKED)[A-Za-z0-9_]*)(\\(([a-z_]*)\\))?[ \t\\\\]"
#define MOST_OF_A_SORT 4

/**
 * struct reading - one way to make the calls
 * @guess: their arguments
 * @me: what to pass for PASS_ME
 * @first_value: and for PASS_FIRST_VALUE
 * @swapped: the lock's type is the node's, and the other way round
 * @instance: the file's own lock, or NULL
 * @initialiser: for ours, or NULL
 * @negated: a mask of duties
 * @writers: as in &struct calls
 */
struct reading {
	struct guess guess;
	const char *me;
	const char *first_value;
	bool swapped;
	const char *instance;
	const char *initialiser;
	unsigned long negated;
	int writers;
};

static const struct token *first_mention(const struct units *units, const char *name)
{
	const struct tokens *t = &units->unit->outline.tokens;

	for (const struct token *token = t->at; token < t->at + t->count; token++)
		if (is_token(token, name))
			return token;
	return NULL;
}

/* With @is_target the variable is what @type points to, which may be a typedef. */
static void declare(FILE *out, const char *type, bool is_target, const char *name)
{
	int length = strlen(type) - is_target;

	fputs(ftell(out) ? "; " : "", out);
	if (is_target && type[length] != '*')
		fprintf(out, "__typeof__(*(%s)0) %s", type, name);
	else
		fprintf(out, "%.*s%s%s", length, type, strchr(" *", type[length - 1]) ? "" : " ",
			name);
}

static const char *declare_shared(FILE *out, const struct units *units, const struct type *pointer,
				  const char *stem)
{
	char *name = xstrdup(stem);

	while (first_mention(units, name))
		name = xasprintf("%s_", name);
	declare(out, pointer->spelling, true, name);
	return xasprintf("&%s", name);
}

static const char *text_or_null(struct buffer *buffer)
{
	return *buffer_close(buffer) ? buffer->text : NULL;
}

static void declare_all(struct calls *calls, const char **text, const struct reading *r,
			const struct units *units)
{
	static const char *const kept[] = { [PASS_START] = "start", "token", "read_token" };
	const struct guess *g = &r->guess;
	const struct type *lock = r->swapped ? g->node : g->lock,
			  *node = r->swapped ? g->lock : g->node;
	struct buffer shared, local;

	buffer_open(&shared);
	buffer_open(&local);
	fputs(calls->shared ?: "", shared.file);
	fputs(calls->local ?: "", local.file);
	text[PASS_LOCK] = r->instance;
	if (lock && !r->instance)
		text[PASS_LOCK] = declare_shared(shared.file, units, lock, "the_lock");
	if (r->initialiser)
		fprintf(shared.file, " = %s", r->initialiser);
	if (g->passed & BIT(PASS_SPARE))
		text[PASS_SPARE] = r->swapped ?
					   text[PASS_LOCK] :
					   declare_shared(shared.file, units, node, "spare_node");
	if (node)
		declare(local.file, node->spelling, true, "own_node");
	text[PASS_NODE] = "&own_node";
	if (r->swapped)
		swap(text[PASS_LOCK], text[PASS_NODE]);
	for (int i = PASS_START; i < ARGUMENTS; i++) {
		text[i] = kept[i];
		if (g->kept[i] != DUTIES)
			declare(local.file, g->signature[g->kept[i]].result.spelling, false,
				kept[i]);
	}
	calls->shared = text_or_null(&shared);
	calls->local = text_or_null(&local);
}

static struct calls calls_of(const struct reading *r, const struct units *units, struct calls calls)
{
	const char *text[ARGUMENTS] = { r->me, "n", r->first_value, "0" };

	declare_all(&calls, text, r, units);
	for_each_duty(duty, guessed_duties(&r->guess))
		calls.call[duty] = xasprintf("%s%s", r->negated & BIT(duty) ? "!" : "",
					     spell_call(&r->guess, text, duty));
	/* What was taken for the lock's init prepares a node then. */
	if (calls.call[DUTY_INIT] && r->swapped && strstr(calls.call[DUTY_INIT], "&own_node") &&
	    !calls.call[DUTY_THREAD_INIT])
		swap(calls.call[DUTY_INIT], calls.call[DUTY_THREAD_INIT]);
	calls.writers = r->writers;
	return calls;
}

struct listing {
	struct reading guess;
	const struct units *units;
	const struct source_options *options;
};

static void add(const struct listing *l, const struct reading *r)
{
	struct source_file *source = r->guess.source;

	array_append(source->reading, source->readings, calls_of(r, l->units, l->options->calls));
}

/* Add the guess, but for that field. */
#define add_with(l, field, value)                 \
	do {                                      \
		const struct listing *to = (l);   \
		struct reading other = to->guess; \
		other.field = (value);            \
		add(to, &other);                  \
	} while (0)

static char *text_of_file(const struct token *token)
{
	char *path = xasprintf("%.*s", file_length(token) - 2, token->file + 1);
	char *text = read_file(path, NULL);

	free(path);
	return text;
}

static void add_macros_beside(const struct listing *l, const struct token *token)
{
	char *text = text_of_file(token), *at = text;
	regmatch_t match[5];
	regex_t regex;

	if (regcomp(&regex, INITIALISERS, REG_EXTENDED | REG_NEWLINE))
		fail(STATUS_CANNOT, "out of memory");
	for (int i = 0;
	     at && i < MOST_OF_A_SORT && !regexec(&regex, at, ARRAY_SIZE(match), match, 0); i++) {
		add_with(l, initialiser,
			 xasprintf("%.*s%s", (int)(match[1].rm_eo - match[1].rm_so),
				   at + match[1].rm_so,
				   match[3].rm_so < 0		   ? "" :
				   match[4].rm_eo > match[4].rm_so ? "(the_lock)" :
								     "()"));
		at += match[0].rm_eo;
	}
	regfree(&regex);
	free(text);
}

/* A lock that does not start as zeroes has a macro for that, beside its function or its type. */
static void add_initialisers(const struct listing *l)
{
	const struct guess *g = &l->guess.guess;
	const char *lock = g->duties.name[g->duties.shape->first];
	const struct outline *o = &unit_of(l->units, lock)->outline;
	const struct token *function = &o->tokens.at[find_function(o, lock)->name], *type;
	struct tokens words;
	char *name = NULL;

	tokens_read(&words, g->lock->spelling);
	for (const struct token *word = words.at; is_name(word); word++)
		name = xasprintf("%.*s", word->length, word->text);
	type = name ? first_mention(l->units, name) : NULL;
	add_macros_beside(l, function);
	if (type && strncmp(type->file, function->file, file_length(type)))
		add_macros_beside(l, type);
	tokens_free(&words);
	free(name);
}

static void add_pointers(const struct listing *l)
{
	const struct guess *g = &l->guess.guess;
	const struct instance *at = g->instances.instance;

	if (g->lock || g->node)
		add_with(l, swapped, true);
	for (int left = MOST_OF_A_SORT;
	     g->lock && left && at < g->instances.instance + g->instances.count; at++) {
		if (strcmp(at->type, g->lock->spelling))
			continue;
		add_with(l, instance, xasprintf("&%s", at->name));
		left--;
	}
	if (g->lock && !(g->duties.used & BIT(DUTY_INIT)))
		add_initialisers(l);
}

static void add_numbers(const struct listing *l)
{
	const struct guess *g = &l->guess.guess;
	struct guess tokens = *g;

	if (!l->options->depth && guess_other_tokens(&tokens))
		add_with(l, guess, tokens);
	for (const char *const *number = other_numbers(&g->duties);
	     g->passed & BIT(PASS_ME) && *number; number++)
		add_with(l, me, *number);
	if (!(g->passed & BIT(PASS_FIRST_VALUE)))
		return;
	add_with(l, first_value, "0");
	add_with(l, first_value, "1");
}

void list_readings(const struct guess *g, const struct units *units,
		   const struct source_options *options)
{
	const struct listing l = { { *g, "me", "n", .negated = g->duties.negated },
				   units,
				   options };
	unsigned long open = 0;

	add(&l, &l.guess);
	g->source->calls = *g->source->reading;
	add_numbers(&l);
	add_pointers(&l);
	for_each_duty(duty, guessed_duties(g) & ANSWERS & ~g->duties.negated)
		open |= duty == DUTY_READ_RETRY || g->signature[duty].result.sort == SORT_NUMBER ?
				BIT(duty) :
				0;
	if (open)
		add_with(&l, negated, g->duties.negated | open);
	if (may_have_one_writer(&g->duties))
		add_with(&l, writers, 1);
}
