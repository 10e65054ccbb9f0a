/* SPDX-License-Identifier: GPL-2.0 */
/* The calls that make up a lock in C++ or Rust: the names to ask for, and what the answers mean. */
#ifndef LOCKLAB_INTERFACE_H
#define LOCKLAB_INTERFACE_H

#include "source/duties.h"
#include "source/include/locklab/forms.h"

/* The state is aligned so, and what each thread keeps has cache lines of its own. */
#define STATE_UNIT 128

/*
 * How the compiler has found that a function can be called. A number may be an error code. With a
 * type it is a method, unless it @is_function.
 */
struct found_call {
	const char *name;
	enum __locklab_form form;
	bool gives_number;
	bool may_give_error;
	bool is_retried;
	bool is_function;
};

/**
 * struct interface - those of one file
 * @source: that
 * @options: what the user has said
 * @names: what the function for each duty may be called; the first that exists is meant
 * @call: the compiler's answers
 * @duties: what the options say, and then what has been chosen
 */
struct interface {
	struct source_file *source;
	const struct source_options *options;
	struct words names[DUTIES];
	struct found_call call[DUTIES];
	struct duties duties;
};

/* Fill in @names. For a type they come from @members, which has words for each duty. */
void list_names(struct interface *in, const char *const members[DUTIES]);
/* Whether the function is a try, to be called until it succeeds. */
bool is_retried(enum duty duty, const char *name);
/* From @call to @duties, the name, notes and readings. It fails if a function is missing. */
void choose_calls(struct interface *in);
/* @state is the C that defines struct __locklab_use. */
void describe_calls(struct interface *in, const char *state, size_t per_thread);
/* forms.c: fill in &source_file.calls and .reading */
void spell_forms(const struct interface *in);
/* The numbers in the array __locklab_facts of @bitcode. */
void read_facts(long *fact, int count, const char *bitcode);

static inline bool takes_number(const struct found_call *call)
{
	return call->form == __LL_NUMBER_ONLY || call->form == __LL_NUMBERS ||
	       call->form == __LL_POINTER_NUMBER || call->form == __LL_POINTER_NUMBERS;
}

#endif
