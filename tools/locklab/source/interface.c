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
#include "source/use.h"

#define SIDES_AND_TRIES (TRIES | BIT(DUTY_READ_LOCK) | BIT(DUTY_READ_BEGIN))
#define FORMS                                                                                  \
	"It may take nothing, the thread's number, a pointer to the lock or to a queue node, " \
	"or what the call before it has returned"
#define NO_METHOD                                                                          \
	"%s: %s has no method %s() that the crate's root can call on a shared reference; " \
	"for a trait's, the root must 'use' the trait"
#define SAME_LOCK                                                                          \
	"All threads pass %s() the same lock. A second pointer, or one to a type that is " \
	"called a node, leads to the thread's own."

/* For spin_lock(): spin_lock_init(), or spin_init(). */
static void add_inits(struct interface *in)
{
	const char *const *function = in->duties.name;
	const char *lock = function[DUTY_LOCK] ?: function[DUTY_WRITE_LOCK];
	bool is_plain = lock && !strpbrk(lock, ":<");

	for (int length = is_plain ? strlen(lock) : 0; length > 0; length--)
		if (!lock[length] || lock[length] == '_')
			words_add(&in->names[DUTY_INIT], "%.*s_init", length, lock);
}

/* For spin_lock(): spin_trylock(), spin_try_lock() or try_spin_lock(). They are only noted. */
static void add_tries(struct interface *in)
{
	const char *lock = in->duties.name[DUTY_LOCK] ?: usual_name(DUTY_LOCK);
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
	const struct duties *given = &in->duties;
	unsigned long possible = duties_beside(given->used);

	if (in->options->type)
		possible |= SIDES_AND_TRIES | BIT(DUTY_INIT);
	else if (!(given->stated & (BIT(DUTY_LOCK) | BIT(DUTY_WRITE_LOCK))))
		possible = (possible & ~BIT(DUTY_BARRIER)) | BIT(DUTY_INIT);
	if (!in->options->type && !(given->used & BIT(DUTY_INIT)))
		add_inits(in);
	for (int duty = 0; duty < DUTIES; duty++) {
		const char *usual = in->options->type ? members[duty] : usual_name(duty);

		if (given->stated & BIT(duty))
			words_add(&in->names[duty], USE "%s", usual_name(duty));
		else if (given->name[duty])
			words_append(&in->names[duty], given->name[duty]);
		else if (possible & BIT(duty))
			for (; *usual; usual += strcspn(usual, " "), usual += !!*usual)
				words_add(&in->names[duty], "%.*s", (int)strcspn(usual, " "),
					  usual);
	}
	if (!in->options->type && possible & ~given->used & BIT(DUTY_TRYLOCK))
		add_tries(in);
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
	enum __locklab_form unlock = in->call[closer_of(duty)].form;

	if (TRIES & BIT(duty) && unlock >= __LL_RESULT &&
	    (unlock != __LL_DROP || in->source->language != LANGUAGE_RUST))
		return false;
	/* A stated unlock may need what only the stated lock gives it. */
	if (TRIES & ~in->duties.used & BIT(duty) &&
	    in->duties.stated & (BIT(closer_of(duty)) | BIT(opener_of(closer_of(duty)))))
		return false;
	if (call->form && is_retried(duty, call->name) && !call->is_retried)
		return false;
	return call->form && (call->gives_number || !(ANSWERS & BIT(duty)));
}

static void __noreturn refuse_absent(const struct interface *in, enum duty duty)
{
	const char *type = in->options->type, *named = in->duties.name[duty];
	const char *name = in->names[duty].list[0], *option = duty_options[duty];

	if (in->call[duty].form)
		fail(STATUS_USAGE,
		     "%s: %s() must return a truth, and no more than the lock's own call leaves to the unlock. State it as an expression with --%s",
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
	     named ? "State the call as an expression" : "Name the right one", option);
}

static const char *spell_call(struct label *label, const struct found_call *call)
{
	*label = call->form == __LL_DROP ? label_of("the drop of its guard") :
					   label_of("%s()", call->name);
	return label->text;
}

static void note_calls(const struct interface *in)
{
	unsigned long left = in->duties.used & OPERATIONS;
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
	bool numbered = takes_number(call);

	if (duty == DUTY_INIT) {
		words_add(notes, "%s() is called first%s.", call->name,
			  numbered ? ", with the number of threads" : "");
		return;
	}
	if (numbered && !in->source->numbered)
		words_add(notes, "%s() gets the thread's number.", call->name);
	in->source->numbered |= numbered;
	if (TRIES & ~in->duties.negated & BIT(duty) && call->may_give_error)
		words_add(notes, FAILS_WITH_ZERO, call->name, duty_options[duty], call->name);
	if (call->form == __LL_DROP && call->name && in->source->language == LANGUAGE_RUST)
		words_add(notes, "%s() is not called; --%s %s calls it in place of the drop.",
			  call->name, duty_options[duty], call->name);
	if (duty != opener_of(duty) || TRIES & BIT(duty) || duty == DUTY_READ_BEGIN ||
	    duty == closer_of(duty))
		return;
	if (call->form >= __LL_POINTER && in->options->type)
		words_add(notes, "Each thread passes %s() a node of its own.", call->name);
	else if (call->form >= __LL_POINTER)
		words_add(notes, SAME_LOCK, call->name);
	if (call->is_retried)
		words_add(notes, "%s() is called until it succeeds.", call->name);
	else if (call->gives_number && in->call[closer_of(duty)].form < __LL_RESULT)
		words_add(notes, "The result of %s() is ignored; one that can fail is for --%s.",
			  call->name, duty_options[try_beside(duty)]);
}

static bool is_called(const struct interface *in, const char *name)
{
	for_each_duty(duty, in->duties.used)
		if (!strcmp(in->call[duty].name ?: "", name))
			return true;
	return false;
}

static void note_unused(const struct interface *in)
{
	enum duty twin = in->duties.shape->optional ? DUTY_TRYLOCK : DUTY_WRITE_TRYLOCK;

	for_each_duty(duty, SIDES_AND_TRIES & ~in->duties.used & ~BIT(twin))
		if (in->call[duty].form && !is_called(in, in->call[duty].name))
			note_uncalled(in->source, in->call[duty].name, duty);
}

/* Of a::b<c>, that is b. */
static char *choose_name(const struct interface *in)
{
	const char *from = in->options->type ?: in->source->name ?: kbasename(in->source->path);
	int length = strcspn(from + 1, in->options->type ? "<" : ".") + 1;
	const char *colon = memrchr(from, ':', length - 1);
	char *name = colon ? xasprintf("%.*s", (int)(from + length - colon - 1), colon + 1) :
			     xasprintf("%.*s", length, from);

	return as_name(name);
}

/* What one call leaves to the next, or is passed by its type, is out of an expression's reach. */
static void refuse_mixtures(const struct interface *in, enum duty duty)
{
	const struct found_call *call = &in->call[duty];
	bool is_kept = call->form >= __LL_RESULT;

	if (is_kept && in->options->depth && opener_of(duty) == in->duties.shape->first)
		fail(STATUS_USAGE, ONE_RESULT, in->options->depth, in->call[opener_of(duty)].name);
	if (is_kept ? in->duties.stated & (BIT(opener_of(duty)) | BIT(try_beside(duty))) :
		      call->form >= __LL_POINTER && !in->options->type && in->duties.stated)
		fail(STATUS_USAGE,
		     "--%s: another call is an expression, so this one cannot know what that passes; state it too",
		     duty_options[duty]);
}

void choose_calls(struct interface *in)
{
	struct duties *duties = &in->duties;
	unsigned long present = 0;

	for (int duty = 0; duty < DUTIES; duty++)
		present |= is_usable(in, duty) ? BIT(duty) : 0;
	duties->shape = (in->options->type ? fullest_shape : first_shape)(duties->used, present);
	duties->used |= duties->shape->duties | (present & BIT(DUTY_INIT));
	for_each_duty(duty, in->options->type ? duties->shape->optional & present : 0)
		duties->used |= is_called(in, in->call[duty].name) ? 0 : BIT(duty);
	if (duties->used & ~present)
		refuse_absent(in, __ffs(duties->used & ~present));
	in->source->name = choose_name(in);
	in->source->only_one = !in->options->type || in->options->calls.local ||
			       in->source->language == LANGUAGE_RUST;
	if (in->options->type && !duties->stated)
		note_calls(in);
	for_each_duty(duty, duties->used & ~duties->stated) {
		refuse_mixtures(in, duty);
		note_arguments(in, duty);
	}
	note_unused(in);
	spell_forms(in);
}

/* The adapter's init also makes the lock, so it is always called. */
void describe_calls(struct interface *in, const char *state, size_t per_thread)
{
	char *whole = xasprintf("%s\n#include \"%s\"", state,
				data_path("tools/locklab/source/include/locklab/own.h"));
	struct duties duties = in->duties;

	duties.used |= BIT(DUTY_INIT);
	describe(in->source, &duties, in->options->depth, whole, per_thread);
	free(whole);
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
