/* SPDX-License-Identifier: GPL-2.0 */
/* The calls that make up a lock in C++ or Rust: the names to ask for, and what the answers mean. */
#ifndef LOCKLAB_INTERFACE_H
#define LOCKLAB_INTERFACE_H

#include "source/duties.h"
#include "source/include/locklab/forms.h"

/* The state is aligned so, and what each thread keeps has cache lines of its own. */
#define STATE_UNIT 128

/* How the compiler has found that a function can be called. A number may be an error code. */
struct found_call {
	const char *name;
	enum __locklab_form form;
	bool gives_number;
	bool may_give_error;
	bool is_retried;
};

/**
 * struct interface - those of one file
 * @source: that
 * @options: what the user has said
 * @names: what the function for each duty may be called; the first that exists is meant
 * @call: the compiler's answers
 * @shape: the kind that has been chosen
 */
struct interface {
	struct source_file *source;
	const struct source_options *options;
	struct words names[DUTIES];
	struct found_call call[DUTIES];
	const struct shape *shape;
};

/* Fill in @names. For a type they come from @members, which has words for each duty. */
void list_names(struct interface *in, const char *const members[DUTIES]);
/* The duty that takes the lock which @duty lets go; or @duty itself. */
enum duty opener_of(enum duty duty);
/* The other way round, for one that takes it. */
enum duty closer_of(enum duty duty);
/* Whether the function is a try, to be called until it succeeds. */
bool is_retried(enum duty duty, const char *name);
/* From @call to @shape, the name and the notes. It fails if a function is missing. */
void choose_calls(struct interface *in);
/* @state is the C that defines struct __locklab_own. */
void describe_calls(struct interface *in, const char *state, size_t per_thread);
/* The numbers in the array __locklab_facts of @bitcode. */
void read_facts(long *fact, int count, const char *bitcode);

#endif
