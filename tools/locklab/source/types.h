/* SPDX-License-Identifier: GPL-2.0 */
/* From a variable down to one of its members or elements, by the types in DWARF. */
#ifndef LOCKLAB_TYPES_H
#define LOCKLAB_TYPES_H

#include <dwarf.h>
#include <elfutils/libdw.h>

#include "base/label.h"

/*
 * A walk from a variable down to the part of @size bytes at @offset; @whole stops at a struct.
 * @named counts the members on the way that @source, the line with the access, mentions.
 * @root and @root_offset are @type and @offset as they were at the top.
 */
struct walk {
	const char *source;
	int named;
	struct label name;
	Dwarf_Die type;
	bool typed;
	size_t offset;
	size_t size;
	bool whole;
	Dwarf_Die root;
	size_t root_offset;
};

/* 0 if it has none. */
Dwarf_Word attribute_of(Dwarf_Die *die, unsigned int name);
bool type_of(Dwarf_Die *die, Dwarf_Die *type);
size_t size_of_type(Dwarf_Die *type);
/* How far a member reaches: a struct that comes last may end in a flexible array. */
size_t reach_of(Dwarf_Die *parent, Dwarf_Die *member, Dwarf_Die *type);
/* Nobody thinks of an atomic_t, which has no tag, as a struct; nor of a language's own atomics. */
bool only_wraps(Dwarf_Die *type, const char *member);

/* These set @typed if they find it. The first takes @offset as it is; the second sets it. */
void start_at_state(struct walk *walk, Dwarf *dwarf);
void start_at_address(struct walk *walk, Dwarf *dwarf, Dwarf_Addr address);
void walk_down(struct walk *walk);
/* With the offset that is left. */
struct label name_of_walk(const struct walk *walk);

#endif
