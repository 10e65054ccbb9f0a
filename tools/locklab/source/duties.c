// SPDX-License-Identifier: GPL-2.0
/* Which function of a file without a descriptor does what. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "harness/names.h"
#include "source/duties.h"

#define WRITERS (BIT(DUTY_WRITE_LOCK) | BIT(DUTY_WRITE_UNLOCK))
#define MAX_LISTED 8

/* Without options, the first whose functions are all there is meant. */
static const struct shape shapes[] = {
	{ "LOCKLAB_LOCK", BIT(DUTY_LOCK) | BIT(DUTY_UNLOCK) },
	{ "LOCKLAB_TRYLOCK", BIT(DUTY_LOCK) | BIT(DUTY_UNLOCK) | BIT(DUTY_TRYLOCK) },
	{ "LOCKLAB_RWLOCK", WRITERS | BIT(DUTY_READ_LOCK) | BIT(DUTY_READ_UNLOCK) },
	{ "LOCKLAB_SEQLOCK", WRITERS | BIT(DUTY_READ_BEGIN) | BIT(DUTY_READ_RETRY) },
};

const char *usual_name(enum duty duty)
{
	static char names[DUTIES][LOCKLAB_NAME_SIZE];

	locklab_normalise(names[duty], duty_options[duty]);
	return names[duty];
}

const struct shape *first_shape(unsigned long named, unsigned long present)
{
	const struct shape *shape, *fitting = NULL;

	for (shape = shapes; shape < shapes + ARRAY_SIZE(shapes); shape++) {
		if (named & ~shape->duties)
			continue;
		if (!(shape->duties & ~named & ~present))
			return shape;
		fitting = fitting ?: shape;
	}
	if (!fitting)
		fail(STATUS_USAGE,
		     "--%s and --%s are for different kinds of lock; one with readers takes --write-lock and --write-unlock",
		     duty_options[__ffs(named)], duty_options[__fls(named)]);
	return fitting;
}

/* A type that has half of a reader's calls is not to pass for one without readers. */
const struct shape *fullest_shape(unsigned long named, unsigned long present)
{
	const unsigned long marks = BIT(DUTY_TRYLOCK) | BIT(DUTY_READ_LOCK) | BIT(DUTY_READ_BEGIN);

	for (const struct shape *shape = shapes + ARRAY_SIZE(shapes); shape-- > shapes;)
		if (!(named & ~shape->duties) && shape->duties & marks & (present | named))
			return shape;
	return first_shape(named, present);
}

unsigned long duties_beside(unsigned long named)
{
	unsigned long all = first_shape(named, 0)->duties;

	for (const struct shape *shape = shapes; shape < shapes + ARRAY_SIZE(shapes); shape++)
		all |= named & ~shape->duties ? 0 : shape->duties;
	return all;
}

/* The file's own functions; the first line marker names that file. */
static char *list_functions(const struct outline *o)
{
	const char *file = o->tokens.at[o->tokens.count - 1].file;
	char *list = xstrdup(""), *longer;
	const struct function *function;
	int listed = 0;

	for_each_function(function, o) {
		const struct token *name = &o->tokens.at[function->name];

		if (is_ours(name) || strncmp(name->file, file, file_length(name)) ||
		    listed++ > MAX_LISTED)
			continue;
		longer = listed > MAX_LISTED ?
				 xasprintf("%s, ...", list) :
				 xasprintf("%s%s%.*s", list, *list ? ", " : "; it has ",
					   name->length, name->text);
		free(list);
		list = longer;
	}
	return list;
}

static void __noreturn refuse_absent(const struct outline *o, const char *path, enum duty duty,
				     const char *name, bool named)
{
	const struct function *function;
	struct locklab_guess guess = {};

	if (!named)
		fail(STATUS_USAGE,
		     "%s defines no algorithm, and no function %s()%s. Name one with --%s, or end the file with LOCKLAB_LOCK(name) = { ... };",
		     path, name, list_functions(o), duty_options[duty]);
	for_each_function(function, o)
		locklab_consider(&guess, name, function_name(o, function));
	if (guess.name)
		fail(STATUS_USAGE, "--%s %s: %s defines no such function; did you mean %s?",
		     duty_options[duty], name, path, guess.name);
	fail(STATUS_USAGE,
	     "--%s %s: %s defines no such function%s. A macro, or a function that is only declared, needs a wrapper",
	     duty_options[duty], name, path, list_functions(o));
}

static bool can_call(const struct outline *o, const char *name)
{
	return find_function(o, name) && !find_function(o, name)->old_style;
}

/* For spin_lock(): spin_lock_init(), init_spin_lock(), spin_init(), init_spin() or init(). */
static const char *guess_init(const struct outline *o, const char *lock)
{
	for (int length = strlen(lock); length > 0; length--) {
		for (int before = 0; before < 2; before++) {
			char *name = xasprintf(before ? "init_%.*s" : "%.*s_init", length, lock);

			if ((!lock[length] || lock[length] == '_') && can_call(o, name))
				return name;
			free(name);
		}
	}
	return can_call(o, "init") ? "init" : NULL;
}

struct duties assign_duties(const struct outline *o, const char *path,
			    const struct source_options *options)
{
	const struct shape *shape;
	unsigned long named = 0, present = 0;
	struct duties duties;

	for (int duty = 0; duty < DUTIES; duty++) {
		named |= options->function[duty] ? BIT(duty) : 0;
		present |= find_function(o, usual_name(duty)) ? BIT(duty) : 0;
	}
	shape = first_shape(named & ~BIT(DUTY_INIT), present);
	duties = (struct duties){ shape, shape->duties & WRITERS ? DUTY_WRITE_LOCK : DUTY_LOCK };
	for (int duty = 0; duty < DUTIES; duty++) {
		const char *name = options->function[duty];

		if (!((shape->duties | named) & BIT(duty)))
			continue;
		if (duty == DUTY_TRYLOCK && name && *name == '!') {
			duties.try_gives_zero = true;
			name++;
		}
		duties.name[duty] = name ?: usual_name(duty);
		if (!find_function(o, duties.name[duty]))
			refuse_absent(o, path, duty, duties.name[duty], name);
		if (!can_call(o, duties.name[duty]))
			fail(STATUS_USAGE,
			     "%s: the signature of %s() is not understood: put the types into its list of parameters",
			     path, duties.name[duty]);
	}
	if (!duties.name[DUTY_INIT]) {
		duties.name[DUTY_INIT] = guess_init(o, duties.name[duties.first]);
		duties.init_is_guessed = true;
	}
	return duties;
}
