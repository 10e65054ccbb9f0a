// SPDX-License-Identifier: GPL-2.0
/*
 * A site from a hook's return address. The compiler may make many copies of one operation, and all
 * get the same site. Its name is read from the source line, and is only for people.
 */
#include <regex.h>

#include "check/code/symbols.h"

/* What a plain store to a bit-field gets in place of a site. */
static const struct locklab_site bit_field;

static const char *pattern_for(const struct op *op)
{
	if (op->kind == OP_FENCE)
		return "(atomic_thread_fence|sync_synchronize)";
	if (op->kind == OP_STORE)
		return "(atomic_(store|flag_clear|clear|init)|sync_lock_release)";
	if (op->kind == OP_LOAD)
		return "atomic_load";
	if (op->kind == OP_IMPATIENT || op->what == LOCKLAB_CMPXCHG)
		return "atomic_compare_exchange";
	return "(atomic_(exchange|[a-z_]*fetch|[a-z_]*test_and_set)|sync_lock_test_and_set)";
}

/* An operator on an _Atomic variable has no name, and a macro hides it. */
static const char *primitive_at(const struct op *op, struct place place)
{
	static const char *const nameless[] = { "load", "store", "update", "fence", "", "update" };
	const struct label line = source_at(place);
	const char *name = nameless[op->kind];
	regmatch_t match;
	regex_t regex;

	if (op->dialect == DIALECT_VOLATILE)
		return op->kind == OP_LOAD ? "volatile load" : "volatile store";
	if (op->dialect != DIALECT_C11 ||
	    regcomp(&regex, label_of("\\<(__)?%s[a-z_]*", pattern_for(op)).text, REG_EXTENDED))
		return name;
	if (!regexec(&regex, line.text, 1, &match, 0))
		name = xasprintf("%.*s", (int)(match.rm_eo - match.rm_so), line.text + match.rm_so);
	regfree(&regex);
	return name;
}

static const struct locklab_site *make_site(const struct image *image, const struct frame *frame)
{
	const struct place place = place_at(image, NULL, frame->pc);
	const struct op *op = &frame->op;
	const uintptr_t key[] = {
		(uintptr_t)place.file, place.line, place.column, op->kind, op->order, op->what
	};
	struct sites *sites = image->sites;
	u32 known = sites->places.count, id;
	struct locklab_site *site;

	if (op->kind == OP_STORE && op->dialect != DIALECT_C11 && is_bit_field(image, op, place))
		return &bit_field;
	if (op->plain)
		return NULL;
	id = intern(&sites->places, key, sizeof(key));
	if (id < known)
		return sites->site[id];
	site = xcalloc(1, sizeof(*site));
	*site = (struct locklab_site){ place.file ?: "?", primitive_at(op, place), place.line };
	return *array_append(sites->site, known, site);
}

void settle_frame(const struct image *image, struct frame *frame)
{
	const struct op *op = &frame->op;
	const uintptr_t key[] = { (uintptr_t)frame->pc, op->kind, op->order, op->plain };
	struct sites *sites = image->sites;
	u32 known = sites->calls.count, id;

	if (frame->site || op->kind >= OP_RETURN || op->expires ||
	    (op->plain ? op->kind != OP_STORE : op->dialect == DIALECT_KERNEL))
		return;
	id = intern(&sites->calls, key, sizeof(key));
	if (id == known)
		array_append(sites->site_of, known, make_site(image, frame));
	/* The compiler announces no read of the other bits, so the model would get stale ones. */
	if (sites->site_of[id] == &bit_field) {
		frame->op = (struct op){ OP_ERROR, .what = ERROR_REFUSED,
					 .address = (u8 *)"a store to a shared bit-field" };
	} else if (sites->site_of[id]) {
		frame->site = sites->site_of[id];
		frame->pc = NULL;
	}
}
