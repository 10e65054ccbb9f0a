/* SPDX-License-Identifier: GPL-2.0 */
/* The functions that a preprocessed file defines, and which of them can be called. */
#ifndef LOCKLAB_OUTLINE_H
#define LOCKLAB_OUTLINE_H

#include "base/intern.h"
#include "source/tokens.h"

#define ASM_WORDS "asm __asm __asm__"

/**
 * struct function - a definition; the numbers are those of tokens
 * @name: its name
 * @body: its opening brace
 * @old_style: its parameters are declared after their list
 * @reached: an initialiser names it, or a function that is reached
 * @pauses: it has a pause or a yield, or names a function that has
 */
struct function {
	int name;
	int body;
	bool old_style;
	bool reached;
	bool pauses;
};

/* @names numbers the functions. @assembly has the first token of each asm() outside them. */
struct outline {
	struct tokens tokens;
	struct function *function;
	int functions;
	struct intern names;
	int *assembly;
	int assemblies;
};

void outline_read(struct outline *o, const char *text);
void outline_free(struct outline *o);
/* Both give NULL if there is none. */
struct function *find_function(const struct outline *o, const char *name);
struct function *function_named_at(const struct outline *o, int token);
char *function_name(const struct outline *o, const struct function *function);
/* Have &function.reached say what the functions of these @names lead to. Some may be NULL. */
void reach_only_from(struct outline *o, const char *const *names, int count);
/* Have it reached too, if there is such a function. */
void reach_by_name(struct outline *o, const char *name);
/* Whether another file could call it. */
bool is_exported(const struct outline *o, const struct function *function);
/* Have all those reached too. */
void reach_from_exported(struct outline *o);
/* What the assembly outside functions calls. */
void reach_from_assembly(struct outline *o);
/* Leave only the declaration. */
void drop_body(struct outline *o, const struct function *function);

static inline int end_of_body(const struct outline *o, const struct function *function)
{
	return o->tokens.at[function->body].mate;
}

#define for_each_function(f, o) for (f = (o)->function; f < (o)->function + (o)->functions; f++)

#endif
