// SPDX-License-Identifier: GPL-2.0
/* A site for each marked operation. Its name is only for people. */
#include <regex.h>

#include <linux/kernel.h>

#include "base/patterns.h"
#include "check/run/symbols.h"

#define C_UPDATES "atomic_(exchange|[a-z_]*fetch|[a-z_]*test_and_set)|sync_lock_test_and_set"
#define OTHER_UPDATES "(" C_UPDATES "|fetch_|(exchange|swap|test_and_set)\\>)"

struct own_site {
	struct locklab_site site;
	const struct spot *spot;
};

/* C's functions, and then the methods of C++ and Rust. */
static const char *pattern_for(const struct op *op)
{
	if (op->order == LOCKLAB_FULL)
		return "sync_";
	if (op->kind == OP_FENCE)
		return "(atomic_thread_fence|sync_synchronize|fence)";
	if (op->kind == OP_STORE)
		return "(atomic_(store|flag_clear|clear)|sync_lock_release|(store|clear)\\>)";
	if (op->kind == OP_LOAD)
		return "(atomic_load|(load|test)\\>)";
	if (op->kind == OP_IMPATIENT || op->what == LOCKLAB_CMPXCHG)
		return "(atomic_)?compare_exchange";
	return OTHER_UPDATES;
}

/* It is read from the line. An operator on an _Atomic variable has none, and a macro hides it. */
static const char *primitive_at(const struct op *op, struct place place)
{
	static const char *const nameless[] = { "load", "store",  "update", "fence",
						"",	"update", "mask" };
	const struct label line = source_at(place);
	const char *name = op->order == LOCKLAB_FULL ? "__sync" : nameless[op->kind];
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

static struct place innermost_place(const struct spot *spot)
{
	return spot->inner ? innermost_place(spot->inner) : spot->place;
}

const struct locklab_site *site_for(struct sites *sites, const struct spot *spot,
				    const struct op *op)
{
	bool named = *spot->primitive && op->dialect != DIALECT_ALLOCATOR;
	const uintptr_t key[] = { (uintptr_t)spot, op->kind, op->order, op->what };
	u32 known = sites->keys.count, id;
	struct own_site *own;

	if (op->plain || op->kind == OP_READY)
		return NULL;
	id = intern(&sites->keys, key, sizeof(key));
	if (id < known)
		return sites->site[id];
	own = xcalloc(1, sizeof(*own));
	*own = (struct own_site){
		{ spot->place.file ?: "?",
		  named ? spot->primitive : primitive_at(op, innermost_place(spot)),
		  spot->place.line },
		spot,
	};
	return *array_append(sites->site, known, &own->site);
}

const struct spot *spot_of(const struct locklab_site *site)
{
	return container_of(site, const struct own_site, site)->spot;
}

/* The arguments of a template are left out. */
struct label helper_of(const struct locklab_site *site)
{
	const struct spot *inner = spot_of(site)->inner;
	const char *name = inner ? inner->place.function : "";

	return label_of("%.*s", (int)strcspn(name, is_named(name, "operator*") ? "" : "<"), name);
}

static void append_way(struct label *label, const struct spot *spot)
{
	if (spot->inner)
		append_way(label, spot->inner);
	label_append(label, "%s %s:%d", spot->inner ? ", from" : " at", file_name(spot->place),
		     spot->place.line);
}

struct label inside_of(const struct locklab_site *site)
{
	struct label label = {};

	if (!spot_of(site)->inner)
		return label;
	label_append(&label, "%s", site->primitive);
	append_way(&label, spot_of(site)->inner);
	return label;
}
