/* SPDX-License-Identifier: GPL-2.0 */
/* From a variable down to one of its members or elements, by the types in DWARF. */
#ifndef LOCKLAB_CHECK_TYPES_H
#define LOCKLAB_CHECK_TYPES_H

#include <dwarf.h>
#include <elfutils/libdw.h>

#include "check/code/symbols.h"

/*
 * A walk from a variable down to the part of @size bytes at @offset; @whole stops at a struct.
 * @named counts the members on the way that @source, the line with the access, mentions;
 * @bit_field says that it mentions such a one there.
 */
struct walk {
	const struct image *image;
	const char *source;
	int named;
	struct label name;
	Dwarf_Die type;
	bool typed;
	size_t offset;
	size_t size;
	bool whole;
	bool bit_field;
};

__printf(2, 3) void label_append(struct label *label, const char *format, ...);
/* 0 if it has none. */
Dwarf_Word attribute_of(Dwarf_Die *die, unsigned int name);
bool type_of(Dwarf_Die *die, Dwarf_Die *type);
size_t size_of_type(Dwarf_Die *type);
/* Go further down. Returns whether to call it again. */
bool descend(struct walk *walk);

#endif
