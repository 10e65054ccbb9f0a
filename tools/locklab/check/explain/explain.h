/* SPDX-License-Identifier: GPL-2.0 */
/* Findings, put for people and for programs. */
#ifndef LOCKLAB_CHECK_EXPLAIN_H
#define LOCKLAB_CHECK_EXPLAIN_H

#include <jansson.h>

#include "check/explain/instructions.h"
#include "check/plan/inquiry.h"

/* words.c */
json_t *any_text(const char *text);
/* Gives @object, with the keys "file", "line" and "path" added. */
json_t *with_place(json_t *object, struct place place);
/* It tells two accesses on one line apart. Indexes are left out: they vary with the thread. */
struct label variable_at(const struct image *image, const struct op *op,
			 const struct locklab_site *site);

/* orders.c: the operation of @act as the source has it, before any amendment or mapping */
struct op op_as_written(const struct automaton *a, const struct act *act);
/* @op, which is at @site, with another ordering or as another fence. */
struct op with_strength(struct op op, const struct locklab_site *site, int strength);
/* For a trace, such as "relaxed", "full", "seq_cst", "volatile" or "plain". */
const char *order_name(const struct op *op, const struct locklab_site *site, bool fails);
/* As whoever has written @op would write an ordering, a fence, or another strength for @op. */
struct label spell_order(const struct op *op, const struct locklab_site *site, int order);
struct label spell_fence(const struct op *op, const struct locklab_site *site, int fence);
struct label spell_strength(const struct op *op, const struct locklab_site *site, int strength);
struct label fence_as_written(const struct op *op, const struct locklab_site *site);
/* As instruction_for(), with that strength. */
struct label instruction_with(const struct image *image, const struct op *op,
			      const struct locklab_site *site, int strength);

/* grounds.c: the bounds that kept a search from something, and how each verdict was come by */
const char *verdict_name(enum verdict verdict);
const char *stop_name(enum stop stop);
json_t *bounds_as_json(const struct findings *findings, const struct inquiry *inquiry);
json_t *grounds_as_json(const struct findings *findings, const struct inquiry *inquiry);
char *describe_reach(const struct findings *findings, const struct inquiry *inquiry);
/* What to say of a result that leaves something open, or NULL. */
char *advice_on(const struct findings *findings);

/* notes.c: what a result leaves out */
json_t *caveats_as_json(const struct findings *findings, const struct inquiry *inquiry);
void put_left_out(json_t *json, const struct findings *findings);
/* If @findings are of a further look, @before are those that have had their notes; else NULL. */
void add_left_out_notes(json_t *caveats, const struct findings *findings,
			const struct findings *before);
json_t *warnings_as_json(const struct image *image);
json_t *unreached_as_json(const struct image *image);

/*
 * repair.c: the least strengthening that removes the faults, which is also left in @changes; NULL
 * if orderings are not the cause
 */
json_t *repair_as_json(const struct findings *findings, const struct inquiry *inquiry,
		       struct amendments *changes);

/* litmus.c: {"text": a test for herd7}, or {"refusal": why there is none} */
json_t *litmus_as_json(const struct findings *findings, const struct code *code);

static inline void put(json_t *object, const char *key, json_t *value)
{
	json_object_set_new(object, key, value);
}

#endif
