// SPDX-License-Identifier: GPL-2.0
/*
 * The calls that the options state as expressions, written out as functions. Each option's text
 * stands in a place of its own, so that the compiler reports an error against that option.
 */
#include <stdlib.h>

#include <linux/string.h>

#include "base/buffer.h"
#include "source/declarations.h"
#include "source/tokens.h"
#include "source/use.h"

/* What GCC and Clang would let pass in old code is a mistake here. */
#define STRICTNESS                                                           \
	"#pragma GCC diagnostic error \"-Wimplicit-function-declaration\"\n" \
	"#pragma GCC diagnostic error \"-Wincompatible-pointer-types\"\n"    \
	"#pragma GCC diagnostic error \"-Wint-conversion\"\n"                \
	"#pragma GCC diagnostic error \"-Wimplicit-int\"\n"

struct use {
	struct source_file *source;
	const struct calls *calls;
	const struct duties *duties;
	struct declarations shared;
	struct declarations local;
	struct words *origins;
	FILE *out;
};

static bool is_in(const struct use *u, enum language language)
{
	return u->source->language == language;
}

static bool declares(const struct declarations *d, const struct token *token)
{
	for (size_t i = 0; i < d->names.count; i++)
		if (is_token(token, d->names.list[i]))
			return true;
	return false;
}

/* Not a member, a tag, or part of a path. Two dots are a range of Rust's. */
static bool is_variable(const struct token *token)
{
	return is_name(token) && !is_one_of(token - 1, "-> struct union enum") &&
	       !(is_token(token - 1, ".") && !is_token(token - 2, ".")) &&
	       !(is_token(token - 1, ":") && is_token(token - 2, ":")) &&
	       !(is_token(token + 1, ":") && is_token(token + 2, ":"));
}

/*
 * So no name of the file's is hidden, and none of its macros changes one of ours. A number that is
 * only divided, or picks a node, is not given to the lock, and so cannot be too large for it.
 */
static void bind(const struct use *u, struct token *token, bool on_thread)
{
	if (declares(&u->local, token)) {
		if (!on_thread)
			fail(STATUS_USAGE,
			     "--init: each thread has its own %.*s; prepare it with --thread-init",
			     token->length, token->text);
		if (!is_in(u, LANGUAGE_CXX))
			put_before(token, xstrdup(is_in(u, LANGUAGE_C) ? "__locklab_own->" :
									 "(*__locklab_own)."));
	} else if (!declares(&u->shared, token) && is_one_of(token, on_thread ? "me n" : "n")) {
		u->source->numbered |= is_token(token, "me") && !is_one_of(token + 1, "% / & ]");
		put_before(token, xstrdup("__locklab_"));
	}
}

static void expect_pairs(const struct use *u, const char *option, const char *text)
{
	struct tokens t;

	tokens_read(&t, text);
	for (int i = 0; i < t.count && !is_in(u, LANGUAGE_RUST); i++)
		if (strchr("()[]{}", *t.at[i].text) && t.at[i].mate == i)
			fail(STATUS_USAGE, "--%s '%s': a '%c' has no partner", option, text,
			     *t.at[i].text);
	tokens_free(&t);
}

/* What follows is told as coming from that option. */
static void begin_option(const struct use *u, const char *option)
{
	if (!is_in(u, LANGUAGE_RUST)) {
		fprintf(u->out, "\n#line 1 \"<--%s>\"\n", option);
		return;
	}
	fputc('\n', u->out);
	words_append(u->origins, option);
}

static void write_text(const struct use *u, const char *text)
{
	for (; *text; text++)
		fputc(is_in(u, LANGUAGE_RUST) && *text == '\n' ? ' ' : *text, u->out);
}

static void write_expression(const struct use *u, const char *text, bool on_thread)
{
	struct tokens t;
	char *bound;

	tokens_read(&t, text);
	for (int i = 0; i < t.count; i++)
		if (is_variable(&t.at[i]))
			bind(u, &t.at[i], on_thread);
	for (int i = t.count - 1; i >= 0 && is_token(&t.at[i], ";"); i--)
		drop_tokens(&t, i, i);
	/* Nothing follows the last token, not even a comment. */
	t.at[t.count].text = t.count ? t.at[t.count - 1].text + t.at[t.count - 1].length : text;
	bound = tokens_write(&t);
	write_text(u, bound);
	free(bound);
	tokens_free(&t);
}

static void write_first_values(const struct use *u)
{
	begin_option(u, "local");
	for (size_t i = 0; i < u->local.names.count; i++) {
		const char *name = u->local.names.list[i], *value = u->local.values.list[i];

		if (is_in(u, LANGUAGE_RUST)) {
			fprintf(u->out, "__core::ptr::write(&raw mut (*__locklab_own).%s, ", name);
			write_expression(u, *value ? value : "__core::default::Default::default()",
					 true);
			fputs("); ", u->out);
		} else if (*value) {
			fprintf(u->out, "{ __typeof__(__locklab_own->%s) __locklab_first = ", name);
			write_expression(u, value, true);
			fprintf(u->out,
				"; __builtin_memcpy((void *)&__locklab_own->%s, (void *)&__locklab_first, sizeof(__locklab_first)); } ",
				name);
		}
	}
}

static bool has_first_values(const struct use *u)
{
	for (size_t i = 0; i < u->local.names.count; i++)
		if (is_in(u, LANGUAGE_RUST) || (is_in(u, LANGUAGE_C) && *u->local.values.list[i]))
			return true;
	return false;
}

static void write_head(const struct use *u, enum duty duty)
{
	const char *name = usual_name(duty);
	bool answers = ANSWERS & BIT(duty);

	if (is_in(u, LANGUAGE_C))
		fprintf(u->out,
			"static inline %s " USE "%s(struct " LOCAL
			" *__locklab_own, int __locklab_me, int __locklab_n) {",
			answers ? "_Bool" : "void", name);
	else if (is_in(u, LANGUAGE_CXX))
		fprintf(u->out,
			"static inline %s " USE
			"%s(__locklab_type &%s, int __locklab_me, int __locklab_n) {",
			answers ? "bool" : "void", name, u->source->type ? "the_lock" : "");
	else
		fprintf(u->out,
			"unsafe fn " USE
			"%s(%s: &'static __Type, __thread: __ll::Thread) -> %s { unsafe { "
			"let (__locklab_me, __locklab_n) = (__thread.me as usize, __thread.threads as usize); "
			"let __locklab_own: *mut __Local = __ll::local(__thread);",
			name, u->source->type ? "the_lock" : "_", answers ? "bool" : "()");
}

static void write_function(const struct use *u, enum duty duty)
{
	static const char *const around[][2][2] = {
		[LANGUAGE_C] = { { "", "; }" }, { "return (", "); }" } },
		[LANGUAGE_CXX] = { { "", "; }" }, { "return static_cast<bool>((", ")); }" } },
		[LANGUAGE_RUST] = { { "__core::mem::forget({ ", " }) } }" },
				    { "__ll::succeeds({ ", " }) } }" } },
	};
	const char *const *with = around[u->source->language][!!(ANSWERS & BIT(duty))];
	const char *call = u->calls->call[duty] ?: "";

	if (u->duties->name[duty])
		fail(STATUS_USAGE,
		     "--thread-init %s: --local gives first values too, so state it as an expression, such as '%s(me)'",
		     call, call);
	expect_pairs(u, duty_options[duty], call);
	begin_option(u, duty_options[duty]);
	write_head(u, duty);
	if (duty == DUTY_THREAD_INIT && has_first_values(u))
		write_first_values(u);
	fputs(with[0], u->out);
	begin_option(u, duty_options[duty]);
	write_expression(u, call, duty != DUTY_INIT);
	fputs(with[1], u->out);
}

/* Rust allows no semicolon that it does not need. */
static void write_items(const struct use *u)
{
	for (size_t i = 0; i < u->shared.statements.count; i++) {
		const char *item = u->shared.statements.list[i];
		struct tokens t;

		tokens_read(&t, item);
		write_text(u, item);
		if (t.count && (t.at[t.count - 1].text[t.at[t.count - 1].length - 1] != '}' ||
				is_one_of(&t.at[is_token(t.at, "pub")], "static use") ||
				(is_token(t.at, "const") && !is_token(t.at + 1, "fn"))))
			fputc(';', u->out);
		tokens_free(&t);
	}
}

static void write_variables(const struct use *u)
{
	const char *shared = u->calls->shared ?: "";

	expect_pairs(u, "shared", shared);
	expect_pairs(u, "local", u->calls->local ?: "");
	begin_option(u, "shared");
	if (is_in(u, LANGUAGE_RUST))
		write_items(u);
	else
		fprintf(u->out, "%s\n;", shared);
	begin_option(u, "local");
	if (is_in(u, LANGUAGE_CXX)) {
		for (size_t i = 0; i < u->local.statements.count; i++)
			fprintf(u->out, "static thread_local %s; ", u->local.statements.list[i]);
		return;
	}
	fputs(is_in(u, LANGUAGE_C) ? "struct " LOCAL " { " : "struct __Local { ", u->out);
	write_text(u, u->local.members);
	fputs(is_in(u, LANGUAGE_C) ? "\n; };" : " }", u->out);
}

char *write_use(struct source_file *source, const struct calls *calls, struct duties *duties,
		struct words *origins)
{
	struct use u = { source, calls, duties, .origins = origins };
	struct buffer text;

	if (calls->local && !duties->stated)
		fail(STATUS_USAGE,
		     "--local '%s': only an expression can use it, and no call is one; state them, as in --lock 'lock(&node)'",
		     calls->local);
	if (!calls->shared && !duties->stated)
		return NULL;
	read_declarations(&u.shared, calls->shared, source->language);
	read_declarations(&u.local, calls->local, source->language);
	duties->stated |= has_first_values(&u) ? BIT(DUTY_THREAD_INIT) : 0;
	duties->used |= duties->stated;
	buffer_open(&text);
	u.out = text.file;
	fputs(is_in(&u, LANGUAGE_C) ? STRICTNESS : "", u.out);
	write_variables(&u);
	for_each_duty(duty, duties->stated)
		write_function(&u, duty);
	fputs("\n", u.out);
	free_declarations(&u.shared);
	free_declarations(&u.local);
	return buffer_close(&text);
}

void list_functions_of(const char *name[DUTIES], const struct duties *duties)
{
	for_each_duty(duty, duties->used)
		name[duty] = duties->stated & BIT(duty) ? xasprintf(USE "%s", usual_name(duty)) :
							  duties->name[duty];
}
