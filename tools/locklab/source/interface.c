// SPDX-License-Identifier: GPL-2.0
/* The calls that make up a lock in C++ or Rust. */
#include <ctype.h>
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/label.h"
#include "base/patterns.h"
#include "source/interface.h"
#include "source/kin.h"
#include "source/llvm.h"

#define LOCKERS (BIT(DUTY_LOCK) | BIT(DUTY_WRITE_LOCK))
#define FORMS                                                                                  \
	"It may take nothing, the thread's number, a pointer to the lock or to a queue node, " \
	"or what the call before it has returned"
#define NO_METHOD                                                                          \
	"%s: %s has no method %s() that the crate's root can call on a shared reference; " \
	"for a trait's, the root must 'use' the trait"
#define SAME_LOCK                                                                          \
	"All threads pass %s() the same lock. A second pointer, or one to a type that is " \
	"called a node, leads to the thread's own."
#define NO_TRIES                                                                                \
	"%s() is not called, nor a reader's try. A try that --write-lock or --read-lock names " \
	"is called until it succeeds; --trylock %s leaves out the readers."

static unsigned long named_duties(const struct source_options *options)
{
	unsigned long named = 0;

	for (int duty = 0; duty < DUTY_INIT; duty++)
		named |= options->function[duty] ? BIT(duty) : 0;
	return named;
}

static bool is_path(const char *name)
{
	const char *at = name;

	while (isalnum(*at) || (*at && strchr("_:<>, ", *at)) || *at & 0x80)
		at++;
	return *name && !isdigit(*name) && !*at;
}

static void add_named(struct interface *in, enum duty duty, const char *name)
{
	name += duty == DUTY_TRYLOCK && *name == '!';
	if (!is_path(name))
		fail(STATUS_USAGE, "--%s %s: expected the name of a function", duty_options[duty],
		     in->options->function[duty]);
	words_append(&in->names[duty], name);
}

/* For spin_lock(): spin_lock_init(), or spin_init(). */
static void add_inits(struct interface *in)
{
	const char *const *function = in->options->function;
	const char *lock = function[DUTY_LOCK] ?: function[DUTY_WRITE_LOCK];
	bool is_plain = lock && !strpbrk(lock, ":<");

	for (int length = is_plain ? strlen(lock) : 0; length > 0; length--)
		if (!lock[length] || lock[length] == '_')
			words_add(&in->names[DUTY_INIT], "%.*s_init", length, lock);
}

/* For spin_lock(): spin_trylock(), spin_try_lock() or try_spin_lock(). They are only noted. */
static void add_tries(struct interface *in)
{
	const char *lock = in->options->function[DUTY_LOCK] ?: usual_name(DUTY_LOCK);
	const char *last = strrchr(lock, '_');
	int stem = last ? last + 1 - lock : 0;

	if (strpbrk(lock, ":<"))
		return;
	words_add(&in->names[DUTY_TRYLOCK], "try_%s", lock);
	if (!stem)
		return;
	words_add(&in->names[DUTY_TRYLOCK], "%.*stry%s", stem, lock, lock + stem);
	words_add(&in->names[DUTY_TRYLOCK], "%.*stry_%s", stem, lock, lock + stem);
}

void list_names(struct interface *in, const char *const members[DUTIES])
{
	unsigned long possible = duties_beside(named_duties(in->options)) | BIT(DUTY_INIT);

	if (!in->options->type && !in->options->function[DUTY_INIT])
		add_inits(in);
	for (int duty = 0; duty < DUTIES; duty++) {
		const char *usual = in->options->type ? members[duty] : usual_name(duty);

		if (in->options->function[duty])
			add_named(in, duty, in->options->function[duty]);
		else if (possible & BIT(duty))
			for (; *usual; usual += strcspn(usual, " "), usual += !!*usual)
				words_add(&in->names[duty], "%.*s", (int)strcspn(usual, " "),
					  usual);
	}
	if (!in->options->type && !in->options->function[DUTY_TRYLOCK] &&
	    possible & BIT(DUTY_TRYLOCK))
		add_tries(in);
}

enum duty opener_of(enum duty duty)
{
	switch (duty) {
	case DUTY_UNLOCK:
		return DUTY_LOCK;
	case DUTY_READ_UNLOCK:
		return DUTY_READ_LOCK;
	case DUTY_WRITE_UNLOCK:
		return DUTY_WRITE_LOCK;
	case DUTY_READ_RETRY:
		return DUTY_READ_BEGIN;
	default:
		return duty;
	}
}

enum duty closer_of(enum duty duty)
{
	return duty == DUTY_TRYLOCK ? DUTY_UNLOCK : duty + 1;
}

bool is_retried(enum duty duty, const char *name)
{
	return (duty == DUTY_LOCK || duty == DUTY_READ_LOCK || duty == DUTY_WRITE_LOCK) &&
	       is_named(name, "[Tt]ry* *[_:][Tt]ry* *[a-z]Try*");
}

/* A try must say whether it has the lock, and has nothing to pass to the unlock. */
static bool is_usable(const struct interface *in, enum duty duty)
{
	const struct found_call *call = &in->call[duty];
	enum __locklab_form unlock = in->call[DUTY_UNLOCK].form;

	if (duty == DUTY_TRYLOCK && unlock >= __LL_RESULT &&
	    (unlock != __LL_DROP || in->source->language != LANGUAGE_RUST))
		return false;
	if (call->form && is_retried(duty, call->name) && !call->is_retried)
		return false;
	return call->form &&
	       (call->gives_number || (duty != DUTY_TRYLOCK && duty != DUTY_READ_RETRY));
}

static void __noreturn refuse_absent(const struct interface *in, enum duty duty)
{
	const char *type = in->options->type, *named = in->options->function[duty];
	const char *name = in->names[duty].list[0], *option = duty_options[duty];

	if (in->call[duty].form)
		fail(STATUS_USAGE,
		     "%s: %s() must return a truth, and no more than the lock's own call leaves to the unlock. Wrap it in such a function, and name that with --%s",
		     in->source->path, in->call[duty].name, option);
	if (!type && in->source->language == LANGUAGE_RUST)
		fail(STATUS_USAGE,
		     "%s has no function %s() that can be called. Name the right one with --%s. Name a type with --type, for its methods or for a function that takes a pointer to it",
		     in->source->path, name, option);
	if (!type && !named && duty == opener_of(duty))
		fail(STATUS_USAGE,
		     "%s has no function %s() that can be called. Name a type with --type, or a function with --%s",
		     in->source->path, name, option);
	if (in->source->language == LANGUAGE_RUST)
		fail(STATUS_USAGE, NO_METHOD ". " FORMS ". Name another with --%s",
		     in->source->path, type, name, option);
	fail(STATUS_USAGE, "%s: %s has no %s %s() that can be called. " FORMS ". %s with --%s",
	     in->source->path, type ?: "it", type ? "public member" : "function", name,
	     named ? "Wrap it in such a function, and name that" : "Name the right one", option);
}

static const char *spell_call(struct label *label, const struct found_call *call)
{
	*label = call->form == __LL_DROP ? label_of("the drop of its guard") :
					   label_of("%s()", call->name);
	return label->text;
}

static void note_calls(const struct interface *in)
{
	unsigned long left = in->shape->duties;
	char *list = xstrdup(""), *longer;
	struct label label;

	while (left) {
		const struct found_call *call = &in->call[__ffs(left)];

		left &= left - 1;
		longer = xasprintf("%s%s%s", list,
				   !*list ? "" :
				   left	  ? ", " :
					    " and ",
				   spell_call(&label, call));
		free(list);
		list = longer;
	}
	words_add(&in->source->notes, "All threads use one %s, by %s.", in->options->type, list);
	free(list);
}

static void note_arguments(const struct interface *in, enum duty duty)
{
	const struct found_call *call = &in->call[duty];
	struct words *notes = &in->source->notes;
	bool numbered = call->form == __LL_NUMBER_ONLY || call->form == __LL_NUMBERS ||
			call->form == __LL_POINTER_NUMBER || call->form == __LL_POINTER_NUMBERS;

	if (duty == DUTY_INIT) {
		words_add(notes, "%s() is called first%s.", call->name,
			  numbered ? ", with the number of threads" : "");
		return;
	}
	if (numbered && !in->source->numbered)
		words_add(notes, "%s() gets the thread's number.", call->name);
	in->source->numbered |= numbered;
	if (duty == DUTY_TRYLOCK && call->may_give_error &&
	    *(in->options->function[duty] ?: "") != '!')
		words_add(notes,
			  "%s() is taken to fail with 0; if that is success, say --trylock '!%s'.",
			  call->name, call->name);
	if (call->form == __LL_DROP && call->name && in->source->language == LANGUAGE_RUST)
		words_add(notes, "%s() is not called; --%s %s calls it in place of the drop.",
			  call->name, duty_options[duty], call->name);
	if (duty != opener_of(duty) || duty == DUTY_TRYLOCK || duty == DUTY_READ_BEGIN)
		return;
	if (call->form >= __LL_POINTER && in->options->type)
		words_add(notes, "Each thread passes %s() a node of its own.", call->name);
	else if (call->form >= __LL_POINTER)
		words_add(notes, SAME_LOCK, call->name);
	if (call->is_retried)
		words_add(notes, "%s() is called until it succeeds.", call->name);
	else if (call->gives_number && in->call[closer_of(duty)].form < __LL_RESULT)
		words_add(notes,
			  "The result of %s() is ignored; one that can fail is for --trylock.",
			  call->name);
}

/* No kind has both readers and tries. */
static void note_unused_try(const struct interface *in)
{
	const char *trylock = in->call[DUTY_TRYLOCK].name;
	bool has_readers = in->shape->duties & BIT(DUTY_READ_LOCK);

	if (in->shape->duties & BIT(DUTY_TRYLOCK) || !in->call[DUTY_TRYLOCK].form)
		return;
	if (!strcmp(trylock, in->call[__ffs(in->shape->duties & LOCKERS)].name))
		return;
	if (has_readers)
		words_add(&in->source->notes, NO_TRIES, trylock, trylock);
	else
		note_uncalled(in->source, trylock, DUTY_TRYLOCK);
}

static void note_unused(const struct interface *in)
{
	static const enum duty readers[] = { DUTY_READ_LOCK, DUTY_READ_BEGIN };

	note_unused_try(in);
	for (const enum duty *duty = readers; duty < readers + ARRAY_SIZE(readers); duty++)
		if (in->call[*duty].form && !(in->shape->duties & BIT(*duty)))
			note_uncalled(in->source, in->call[*duty].name, *duty);
}

/* Of a::b<c>, that is b. */
static char *choose_name(const struct interface *in)
{
	const char *from = in->options->type ?: in->source->name ?: kbasename(in->source->path);
	int length = strcspn(from + 1, in->options->type ? "<" : ".") + 1;
	const char *colon = memrchr(from, ':', length - 1);
	char *name = colon ? xasprintf("%.*s", (int)(from + length - colon - 1), colon + 1) :
			     xasprintf("%.*s", length, from);

	name[strnlen(name, LOCKLAB_NAME_SIZE - 1)] = '\0';
	for (char *c = name; *c; c++)
		*c = isalnum(*c) ? *c : '_';
	return name;
}

void choose_calls(struct interface *in)
{
	unsigned long named = named_duties(in->options), present = 0, lacking;

	for (int duty = 0; duty < DUTIES; duty++)
		present |= is_usable(in, duty) ? BIT(duty) : 0;
	in->shape = in->options->type ? fullest_shape(named, present) : first_shape(named, present);
	lacking = (in->shape->duties | (in->options->function[DUTY_INIT] ? BIT(DUTY_INIT) : 0)) &
		  ~present;
	if (lacking)
		refuse_absent(in, __ffs(lacking));
	in->source->name = choose_name(in);
	if (in->options->type)
		note_calls(in);
	for (int duty = 0; duty < DUTIES; duty++)
		if ((in->shape->duties | BIT(DUTY_INIT)) & present & BIT(duty))
			note_arguments(in, duty);
	note_unused(in);
}

void describe_calls(struct interface *in, const char *state, size_t per_thread)
{
	const char *trylock = in->options->function[DUTY_TRYLOCK];

	in->source->descriptor =
		xasprintf("#line 1 \"<descriptor>\"\n"
			  "#define LOCKLAB_NAME \"%s\"\n#include <locklab/algorithm.h>\n%s\n"
			  "#define TRY_GIVES_ZERO %d\n#include \"%s\"\n"
			  "%s(__locklab_own) = { .per_thread = %zu, .init = prepare };\n",
			  in->source->name, state, trylock && *trylock == '!',
			  data_path("tools/locklab/source/include/locklab/own.h"), in->shape->macro,
			  per_thread);
}

void read_facts(long *fact, int count, const char *bitcode)
{
	struct words command = {};
	char *line, *at;
	int status;

	words_append(&command, lower_program(), "facts", bitcode);
	line = first_line_of(&command, &status);
	if (!line)
		exit(STATUS_CANNOT);
	for (at = line; count--; fact++)
		*fact = strtol(at, &at, 10);
	words_free(&command);
	free(line);
}
