/* SPDX-License-Identifier: GPL-2.0 */
/* Operations as the instructions of a machine. */
#ifndef LOCKLAB_CHECK_INSTRUCTIONS_H
#define LOCKLAB_CHECK_INSTRUCTIONS_H

#include "base/label.h"
#include "check/run/image.h"

#define MAX_FORMS 10

/* An access, with the fences around it. If that reserves its address, @store may end the pair. */
struct sequence {
	struct label before;
	struct label access;
	struct label store;
	struct label after;
};

/* Orderings, or fences, weakest first. */
struct forms {
	int count;
	int form[MAX_FORMS];
};

static inline void add_form(struct forms *forms, int form, bool exists)
{
	if (exists)
		forms->form[forms->count++] = form;
}

/* compiled.c: the machine that a verdict is on; ARCHES if it is on the source */
enum arch machine_of(const struct image *image);
/* What that machine has for an access or a fence. With @fails, for a cmpxchg that does. */
struct sequence compiled(enum arch arch, struct op op, bool fails);
/* The same in one line, which may be empty. Assembly goes by its own mnemonic, under any model. */
struct label instruction_for(const struct image *image, const struct op *op,
			     const struct locklab_site *site, bool fails);

/* mnemonics.c: under a language's model, one file may have the fences of several machines */
enum arch arch_of_mnemonic(const char *mnemonic);
/* The form of @mnemonic that has this ordering; empty if there is none. */
struct label access_like(const char *mnemonic, enum op_kind kind, int order);
/* An Arm barrier keeps the domain of @like, which may be empty. */
struct label fence_like(enum arch arch, const char *like, int fence);
/* What can stand in the place of @op, which is written @mnemonic, and orders less or more. */
struct forms weaker_forms(const struct op *op, const char *mnemonic, enum locklab_model model);
struct forms stronger_forms(const struct op *op, const char *mnemonic, enum locklab_model model);

static inline bool is_store_exclusive(const struct op *op)
{
	return op->kind == OP_RMW && op->dialect == DIALECT_EXCLUSIVE;
}

static inline bool is_load_exclusive(const struct op *op)
{
	return op->kind == OP_LOAD && op->dialect == DIALECT_EXCLUSIVE;
}

#endif
