/* SPDX-License-Identifier: GPL-2.0 */
/* One file, compiled and lowered. */
#ifndef LOCKLAB_CHECK_OBJECT_H
#define LOCKLAB_CHECK_OBJECT_H

#include "check/run/flow.h"
#include "check/run/regions.h"
#include "source/source.h"

struct thread;
struct value;

/* A function that the file lacks, as the checker models it. */
typedef struct value model_fn(struct thread *t, const struct value *argument);

/* A &struct routine that can be called. @station is NULL until then. */
struct callee {
	const struct object *object;
	const struct routine *routine;
	const char *name;
	model_fn *model;
	struct station *station;
};

/**
 * struct object - one file
 * @lowered: its code and its variables
 * @constant: its constants, as values
 * @spot: its origins
 * @callee: its routines
 * @dwarf: the types of its variables
 * @symbol: the address that each variable has there, or ~0
 * @algorithm: a copy of its descriptor. The functions are addresses in its memory, and not ours.
 * @ops: the address of the descriptor's own &struct locklab_ops
 */
struct object {
	struct lowered lowered;
	struct value *constant;
	struct spot *spot;
	struct callee *callee;
	struct Dwarf *dwarf;
	u64 *symbol;
	const struct locklab_algorithm *algorithm;
	u64 ops;
};

/* It takes the next segments of @storage. A file that cannot be checked ends the process. */
void load_object(struct object *object, const struct source_file *source, struct storage *storage);
/* Give it the same segments once more, with the variables' first values. */
void add_variables(const struct object *object, struct storage *storage);
/* That of its symbol. */
const char *variable_name(const struct region *region);
const struct station *stations_of(struct callee *callee);
/* NULL if @address is none of its functions. */
struct callee *callee_at(const struct object *object, u64 address);
/* Whether its code calls that function, and does not define it. */
bool imports(const struct object *object, const char *name);
/* Whether it has the atomics of a language, or builtin ones. */
bool uses_atomics(const struct object *object);

#endif
