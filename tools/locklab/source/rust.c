// SPDX-License-Identifier: GPL-2.0
/*
 * A crate of Rust. rustc is given the calls that might be right, one a line, and its errors say
 * which are not. Then it compiles an adapter with those that are.
 */
#include <stdio.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/patterns.h"
#include "source/language.h"
#include "source/rust_adapter.h"
#include "source/use.h"

#define ME "__ll::number(__thread.me)"
#define THREADS "__ll::number(__thread.threads)"
#define PLACE "&mut *__ll::place(), "
/* No such method, function, or path. */
#define ABSENCES "*E0599* *E0425* *E0433* *E0423*"

/* As struct Own in <locklab/adapter.rs>. */
#define OWN_SIZE 896
#define STATE                                                                                \
	"struct __locklab_use { char unused[128]; struct { unsigned long guard[15], tried, " \
	"node[32], local[64]; } thread[0]; };\n#include \"%s\""

enum answer { FITS, MISFITS, IS_ABSENT };

/* Expressions for rustc to judge. Each has an @answer afterwards. */
struct questions {
	struct words text;
	enum answer *answer;
};

static const char *const members[DUTIES] = {
	[DUTY_LOCK] = "lock write write_lock lock_exclusive",
	[DUTY_UNLOCK] = "unlock write_unlock unlock_exclusive",
	[DUTY_TRYLOCK] = "try_lock try_write try_lock_exclusive",
	[DUTY_READ_LOCK] = "read lock_shared read_lock",
	[DUTY_READ_UNLOCK] = "unlock_shared read_unlock",
	[DUTY_WRITE_LOCK] = "write write_lock lock_exclusive lock",
	[DUTY_WRITE_UNLOCK] = "write_unlock unlock_exclusive unlock",
	[DUTY_READ_BEGIN] = "read_begin",
	[DUTY_READ_RETRY] = "read_retry",
	[DUTY_READ_TRYLOCK] = "try_read try_lock_shared",
	[DUTY_WRITE_TRYLOCK] = "try_write try_lock_exclusive try_lock",
	[DUTY_BARRIER] = "wait",
	[DUTY_INIT] = "",
};

static const char *const constructors[] = {
	"<__Type>::new()",
	"<__Type as __core::default::Default>::default()",
	"<__Type>::new(" THREADS ")",
	"<__Type>::new(__core::default::Default::default())",
	"<__Type>::INIT",
};

/* The first question is on line 3. Gives false if the type, on line 1, is wrong. */
static bool read_answers(struct questions *q, const struct rust_adapter *a, char *messages)
{
	bool has_type = true, has_looked = false, is_broken = false;
	unsigned int line;

	for (char *text; (text = strsep(&messages, "\n"));) {
		if (!strstr(text, ": error"))
			continue;
		if (sscanf(text, ADAPTER_NAME ":%u:", &line) != 1) {
			is_broken = true;
			continue;
		}
		has_type &= line != 1;
		has_looked |= line == 2;
		if (line - 3 < q->text.count && q->answer[line - 3] != IS_ABSENT)
			q->answer[line - 3] = is_named(text, ABSENCES) ? IS_ABSENT : MISFITS;
	}
	if (is_broken || (has_type && !has_looked)) {
		compile_crate(&a->crate, "");
		fail(STATUS_CANNOT, "%s: rustc does not say which calls it takes", a->crate.root);
	}
	return has_type;
}

/* Line 2 is always wrong. Without an error there, rustc has stopped before it came to the calls. */
static bool ask(struct questions *q, const struct rust_adapter *a)
{
	struct buffer module;
	FILE *out = begin_module(a, &module);
	char *messages;
	bool has_type;

	fputs("fn __wrong() -> bool { () }\n", out);
	for (size_t i = 0; i < q->text.count; i++)
		fprintf(out, "fn __question_%zu(" PARAMETERS ") { unsafe { %s; } }\n", i,
			q->text.list[i]);
	fputs(a->start, out);
	messages = question_crate(&a->crate, buffer_close(&module));
	free(q->answer);
	q->answer = xcalloc(q->text.count + 1, sizeof(*q->answer));
	has_type = read_answers(q, a, messages);
	free(messages);
	free(module.text);
	return has_type;
}

static size_t question(struct questions *q, const char *text)
{
	for (size_t i = 0; i < q->text.count; i++)
		if (!strcmp(q->text.list[i], text))
			return i;
	words_append(&q->text, text);
	return q->text.count - 1;
}

static void forget(struct questions *q)
{
	words_free(&q->text);
	free(q->answer);
}

static char *arguments_for(enum duty duty, enum __locklab_form form)
{
	const char *node = duty == opener_of(duty) ? "new_node" : "node";

	switch (form) {
	case __LL_NUMBER_ONLY:
		return xstrdup(duty == DUTY_INIT ? THREADS : ME);
	case __LL_NUMBERS:
		return xstrdup(ME ", " THREADS);
	case __LL_POINTER:
		return xasprintf("__ll::%s(__thread)", node);
	case __LL_RESULT:
		return xasprintf("__ll::kept(__thread, __call_%d!())", opener_of(duty));
	default:
		return xstrdup("");
	}
}

/* With a type, one that is no method is a function that takes the lock first. */
static char *call_of_name(const struct rust_adapter *a, enum duty duty, struct found_call call,
			  bool is_method)
{
	char *arguments = arguments_for(duty, call.form), *text;
	bool takes_lock = a->in.options->type && !is_method;

	text = xasprintf("%s%s(%s%s)", is_method ? "__it." : "", call.name, takes_lock ? PLACE : "",
			 arguments);
	free(arguments);
	return text;
}

static bool must_answer(enum duty duty, const char *name)
{
	return ANSWERS & BIT(duty) || is_retried(duty, name);
}

static size_t ask_about(struct questions *q, const struct rust_adapter *a, enum duty duty,
			struct found_call call, bool is_method)
{
	char *macros = call.form == __LL_RESULT ? macros_for(a) : xstrdup("");
	char *made = call_of_name(a, duty, call, is_method);
	char *text = xasprintf("%s%s(%s)", macros,
			       must_answer(duty, call.name) ? "__ll::succeeds" : "", made);
	size_t number = question(q, text);

	free(text);
	free(made);
	free(macros);
	return number;
}

static bool can_be_method(const struct rust_adapter *a, const char *name)
{
	return a->in.options->type && !strstr(name, "::");
}

static size_t ask_plainly(struct questions *q, const struct rust_adapter *a, enum duty duty,
			  const char *name)
{
	return ask_about(q, a, duty, (struct found_call){ name, __LL_NOTHING },
			 can_be_method(a, name));
}

static void take_call(struct rust_adapter *a, enum duty duty, struct found_call call,
		      bool is_method)
{
	char *made = call_of_name(a, duty, call, is_method);

	call.gives_number = must_answer(duty, call.name);
	call.is_retried = is_retried(duty, call.name);
	call.is_function = !is_method;
	a->in.call[duty] = call;
	a->call[duty] = made;
	if (call.is_retried) {
		a->call[duty] = xasprintf("__ll::until(__it, __thread, |" PARAMETERS
					  "| unsafe { %s })",
					  made);
		free(made);
	}
}

/* A call that follows another gets what that got before it gets anything else. */
static void find_form(struct rust_adapter *a, enum duty duty, const char *name, bool is_method)
{
	enum duty opener = opener_of(closer_of(duty));
	bool follows = duty != opener_of(duty) && a->call[opener];
	const enum __locklab_form forms[] = {
		duty == DUTY_READ_RETRY ? __LL_RESULT :
		a->in.call[opener].form ?:
					  __LL_NOTHING,
		__LL_NOTHING,
		follows ? __LL_RESULT : __LL_NOTHING,
		__LL_NUMBER_ONLY,
		__LL_NUMBERS,
		a->in.options->type ? __LL_POINTER : __LL_NOTHING,
	};
	size_t count = duty == DUTY_READ_RETRY ? follows : ARRAY_SIZE(forms);
	size_t number[ARRAY_SIZE(forms)];
	struct questions q = {};

	for (size_t i = 0; i < count; i++)
		number[i] = ask_about(&q, a, duty, (struct found_call){ name, forms[i] },
				      is_method);
	ask(&q, a);
	for (size_t i = 0; i < count && !a->call[duty]; i++)
		if (q.answer[number[i]] == FITS)
			take_call(a, duty, (struct found_call){ name, forms[i] }, is_method);
	forget(&q);
}

static void find_call(struct rust_adapter *a, enum duty duty, struct questions *q)
{
	if (a->in.duties.stated & BIT(duty)) {
		a->in.call[duty] = (struct found_call){ a->in.names[duty].list[0], __LL_NOTHING,
							true };
		a->call[duty] = xasprintf("%s(__it, __thread)", a->in.call[duty].name);
	}
	for (char **name = a->in.names[duty].list; name && *name && !a->call[duty]; name++) {
		enum answer answer = q->answer[ask_plainly(q, a, duty, *name)];

		if (answer == FITS && duty != DUTY_READ_RETRY)
			take_call(a, duty, (struct found_call){ *name, __LL_NOTHING },
				  can_be_method(a, *name));
		else if (answer != IS_ABSENT)
			find_form(a, duty, *name, can_be_method(a, *name));
		else if (a->in.duties.name[duty] && can_be_method(a, *name))
			find_form(a, duty, *name, false);
	}
}

/* Whether @duty lets go, and neither an option nor its argument says how. */
static bool may_be_drop(const struct rust_adapter *a, enum duty duty)
{
	return duty != opener_of(duty) && duty != DUTY_READ_RETRY && a->call[opener_of(duty)] &&
	       !(a->in.duties.stated & BIT(opener_of(duty))) && !a->in.options->calls.call[duty] &&
	       a->in.call[duty].form != __LL_RESULT;
}

/* It fits if @test finds nothing to drop in what the call that takes the lock gives. */
static size_t ask_if_bare(struct questions *q, const struct rust_adapter *a, enum duty duty,
			  const char *test)
{
	char *macros = macros_for(a);
	char *text = xasprintf("%slet _: [(); 0] = [(); __ll::%s(__call_%d!()) as usize]", macros,
			       test, opener_of(duty));
	size_t number = question(q, text);

	free(text);
	free(macros);
	return number;
}

/* Callers drop a guard. An unlock() beside it is a helper, or for a guard that is forgotten. */
static void find_drops(struct rust_adapter *a)
{
	struct questions q = {};
	size_t whole[DUTIES] = {}, success[DUTIES] = {};

	for (int duty = 0; duty < DUTIES; duty++) {
		if (!may_be_drop(a, duty) || !a->call[duty])
			continue;
		whole[duty] = ask_if_bare(&q, a, duty, "is_guard");
		success[duty] = ask_if_bare(&q, a, duty, "gives_guard");
	}
	if (q.text.count)
		ask(&q, a);
	for (int duty = 0; duty < DUTIES; duty++) {
		if (!may_be_drop(a, duty))
			continue;
		if (a->call[duty] &&
		    (q.answer[whole[duty]] == FITS || q.answer[success[duty]] == FITS))
			continue;
		free(a->call[duty]);
		a->call[duty] = NULL;
		a->in.call[duty].form = __LL_DROP;
	}
	forget(&q);
}

static size_t ask_constructor(struct questions *q, const char *expression)
{
	char *text = xasprintf("let _: __Type = %s", expression);
	size_t number = question(q, text);

	free(text);
	return number;
}

/* --init may name one. */
static void list_constructors(struct words *list, const struct rust_adapter *a)
{
	const char *init = a->in.duties.name[DUTY_INIT];

	if (!a->in.options->type)
		return;
	if (init && can_be_method(a, init)) {
		words_add(list, "<__Type>::%s()", init);
		words_add(list, "<__Type>::%s(" THREADS ")", init);
	}
	for (size_t i = 0; i < ARRAY_SIZE(constructors); i++)
		words_append(list, constructors[i]);
}

/* From outside, a type has the crate's name before it. One that guards data needs none here. */
static void find_type(struct rust_adapter *a, struct questions *q)
{
	const char *type = a->in.options->type ?: "()";
	size_t length = strlen(a->crate.name);
	struct words guesses = {};

	if (!strncmp(type, a->crate.name, length) && !strncmp(type + length, "::", 2))
		words_add(&guesses, "crate%s", type + length);
	words_append(&guesses, type);
	for (size_t i = 0, count = guesses.count; i < count && !strchr(type, '<'); i++)
		words_add(&guesses, "%s<()>", guesses.list[i]);
	for (size_t i = 0; i < guesses.count; i++) {
		a->type = guesses.list[i];
		if (ask(q, a))
			return;
	}
	compile_crate(&a->crate, xasprintf("use super::*; type __Type = %s;", type));
	fail(STATUS_USAGE, "--type %s: %s has no such type", type, a->in.source->path);
}

static void find_calls(struct rust_adapter *a)
{
	struct words makers = {};
	struct questions q = {};
	size_t maker = 0;

	list_constructors(&makers, a);
	for (size_t i = 0; i < makers.count; i++)
		ask_constructor(&q, makers.list[i]);
	for (int duty = 0; duty < DUTIES; duty++)
		for (size_t i = 0; i < a->in.names[duty].count; i++)
			ask_plainly(&q, a, duty, a->in.names[duty].list[i]);
	find_type(a, &q);
	while (maker < makers.count && q.answer[ask_constructor(&q, makers.list[maker])] != FITS)
		maker++;
	a->constructor = maker < makers.count ? xstrdup(makers.list[maker]) : NULL;
	for (int duty = 0; duty < DUTIES; duty++) {
		if (duty == DUTY_INIT && maker + ARRAY_SIZE(constructors) < makers.count)
			a->in.call[duty] = (struct found_call){ a->in.names[duty].list[0],
								__LL_NOTHING + maker };
		else
			find_call(a, duty, &q);
	}
	find_drops(a);
	words_free(&makers);
	forget(&q);
}

static void expect_guards(const struct rust_adapter *a)
{
	const struct words *bitcode = &a->in.source->bitcode;
	long fact[DUTIES];

	read_facts(fact, DUTIES, bitcode->list[bitcode->count - 1]);
	for (int duty = 0; duty < DUTIES; duty++)
		if (!fact[duty])
			fail(STATUS_USAGE,
			     "%s: %s() returns no guard to drop, and no function of a usual name can be called to let go; name one with --%s",
			     a->in.source->path, a->in.call[duty].name,
			     duty_options[closer_of(duty)]);
}

/* For functions of C's kind, zeroes will do, as they do in C. */
static void expect_constructor(const struct rust_adapter *a)
{
	const char *first = a->call[__ffs(a->in.duties.shape->duties)];
	struct words *notes = &a->in.source->notes;

	if (a->constructor && strstr(a->constructor, "new(" THREADS))
		words_add(notes, "new() gets the number of threads.");
	if (a->constructor || !a->in.options->type)
		return;
	if (!a->call[DUTY_INIT] && !strstr(first, PLACE))
		fail(STATUS_USAGE,
		     "--type %s: it has no new() or default() that can be called with nothing, the number of threads, or a default. Name a function that makes one with --init",
		     a->in.options->type);
	words_add(notes, "The lock starts as zeroes.");
}

/* The text of each option has a line, from the third on. */
static void judge_use(const struct rust_adapter *a, const struct words *origins)
{
	char *module = xasprintf("type __Type = %s;\n%s%s", a->type, a->in.source->use, a->start);
	char *messages = question_crate(&a->crate, module), *rest = messages;
	unsigned int line;

	for (char *text; (text = strsep(&rest, "\n"));)
		if (strstr(text, ": error") && sscanf(text, ADAPTER_NAME ":%u:", &line) == 1 &&
		    line - 3 < origins->count)
			fail(STATUS_USAGE, "--%s%s", origins->list[line - 3],
			     strstr(text, ": error"));
	free(messages);
	free(module);
}

static void refuse_options(const struct source_file *source, const struct source_options *options)
{
	for (char **flag = source->flags.list; flag && *flag; flag++)
		if (is_named(*flag, "-I* -include*"))
			fail(STATUS_USAGE,
			     "%s is Rust, which has no headers for -I or -include; a Cargo.toml names its dependencies",
			     source->path);
	if (options->program)
		fail(STATUS_USAGE, "--program is for C and C++, and %s is Rust; use --type",
		     source->path);
}

void open_rust(struct source_file *source, const struct source_options *options)
{
	char *start = data_path("tools/locklab/source/include/locklab/adapter.rs"), *state;
	struct rust_adapter a = { { source, options }, .start = read_file(start, NULL) };
	struct words origins = {};

	if (!a.start)
		fail(STATUS_CANNOT, "%s: %m", start);
	source->foreign = true;
	refuse_options(source, options);
	a.in.duties = read_duties(&options->calls, LANGUAGE_RUST);
	source->use = write_use(source, &options->calls, &a.in.duties, &origins);
	list_names(&a.in, members);
	open_crate(&a.crate, source);
	source->root = a.crate.root;
	source->name = a.crate.name;
	find_calls(&a);
	if (source->use)
		judge_use(&a, &origins);
	choose_calls(&a.in);
	expect_constructor(&a);
	source->adapter = write_rust_adapter(&a);
	compile_crate(&a.crate, source->adapter);
	close_crate(&a.crate);
	expect_guards(&a);
	state = xasprintf(STATE, data_path("tools/locklab/source/include/locklab/rust.h"));
	describe_calls(&a.in, state, OWN_SIZE);
	words_free(&origins);
	free(state);
	free(start);
}
