// SPDX-License-Identifier: GPL-2.0
/* From a variable down to one of its members or elements, by the types in DWARF. */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "check/code/types.h"

#define MAX_DIMENSIONS 8

void label_append(struct label *label, const char *format, ...)
{
	size_t length = strlen(label->text);
	va_list args;

	va_start(args, format);
	vsnprintf(label->text + length, sizeof(label->text) - length, format, args);
	va_end(args);
}

Dwarf_Word attribute_of(Dwarf_Die *die, unsigned int name)
{
	Dwarf_Attribute attribute;
	Dwarf_Word number = 0;

	dwarf_formudata(dwarf_attr(die, name, &attribute), &number);
	return number;
}

/* The type of @die, without typedefs and qualifiers. */
bool type_of(Dwarf_Die *die, Dwarf_Die *type)
{
	Dwarf_Attribute attribute;

	return dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), type) &&
	       !dwarf_peel_type(type, type);
}

/* A flexible array has no end, nor has a struct with nothing else in it. */
size_t size_of_type(Dwarf_Die *type)
{
	Dwarf_Word size;

	if (dwarf_tag(type) == DW_TAG_structure_type && !dwarf_haschildren(type))
		return 0;

	return dwarf_aggregate_size(type, &size) || !size ? SIZE_MAX / 2 : size;
}

/* How far a member reaches: a struct that comes last may end in a flexible array. */
static size_t reach_of(Dwarf_Die *parent, Dwarf_Die *member, Dwarf_Die *type)
{
	Dwarf_Die next;

	if (dwarf_tag(parent) == DW_TAG_structure_type &&
	    dwarf_tag(type) == DW_TAG_structure_type && dwarf_siblingof(member, &next))
		return SIZE_MAX / 2;
	return size_of_type(type);
}

static bool mentions(const char *source, const char *name)
{
	for (const char *at = source; (at = strstr(at, name)); at++) {
		char next = at[strlen(name)];

		if (at > source && strchr(".>", at[-1]) && !isalnum(next) && next != '_')
			return true;
	}
	return false;
}

/* Of the ways into a union, the one that the source has taken; or else the closest fit. */
static bool is_better(struct walk *walk, struct walk *best)
{
	if (walk->named != best->named)
		return walk->named > best->named;
	if ((size_of_type(&walk->type) == walk->size) != (size_of_type(&best->type) == walk->size))
		return size_of_type(&walk->type) == walk->size;
	if ((dwarf_tag(&walk->type) == DW_TAG_structure_type) !=
	    (dwarf_tag(&best->type) == DW_TAG_structure_type))
		return dwarf_tag(&best->type) == DW_TAG_structure_type;
	return size_of_type(&walk->type) < size_of_type(&best->type);
}

/* It goes all the way down. */
static void enter_member(struct walk *walk)
{
	struct walk best = { .typed = false };
	bool bit_field = false;
	Dwarf_Die member;

	for (int end = dwarf_child(&walk->type, &member); !end;
	     end = dwarf_siblingof(&member, &member)) {
		size_t offset = attribute_of(&member, DW_AT_data_member_location);
		const char *name = dwarf_diename(&member);
		struct walk way = *walk;

		if (dwarf_hasattr(&member, DW_AT_bit_size)) {
			offset = attribute_of(&member, DW_AT_data_bit_offset) / 8;
			bit_field |= name && mentions(walk->source, name) &&
				     offset - walk->offset < walk->size;
			continue;
		}
		if (dwarf_tag(&member) != DW_TAG_member || !type_of(&member, &way.type) ||
		    offset > walk->offset ||
		    walk->offset + walk->size > offset + reach_of(&walk->type, &member, &way.type))
			continue;
		/* Nobody thinks of an atomic_t, which has no tag, as a struct. */
		if (name &&
		    (strcmp(name, "counter") || dwarf_diename(&walk->type) || !*way.name.text))
			label_append(&way.name, "%s%s", *way.name.text ? "." : "", name);
		way.named += name && mentions(walk->source, name);
		way.offset -= offset;
		while (descend(&way))
			;
		bit_field |= way.bit_field;
		if (!best.typed || is_better(&way, &best))
			best = way;
	}
	if (best.typed)
		*walk = best;
	walk->bit_field = bit_field;
}

static bool enter_element(struct walk *walk)
{
	size_t count[MAX_DIMENSIONS], stride;
	Dwarf_Die range, element;
	int dimensions = 0;

	if (!type_of(&walk->type, &element) || size_of_type(&element) < walk->size)
		return false;
	for (int end = dwarf_child(&walk->type, &range); !end && dimensions < MAX_DIMENSIONS;
	     end = dwarf_siblingof(&range, &range))
		count[dimensions++] = attribute_of(&range, DW_AT_count) ?:
					      attribute_of(&range, DW_AT_upper_bound) + 1;
	for (int i = 0; i < dimensions; i++) {
		stride = size_of_type(&element);
		for (int j = i + 1; j < dimensions; j++)
			stride *= count[j];
		label_append(&walk->name, "[%zu]", walk->offset / stride);
		walk->offset %= stride;
	}
	walk->type = element;
	return true;
}

bool descend(struct walk *walk)
{
	int tag = dwarf_tag(&walk->type);

	if (tag == DW_TAG_array_type)
		return enter_element(walk);
	if (walk->whole && *walk->name.text && !walk->offset &&
	    size_of_type(&walk->type) == walk->size)
		return false;
	if (tag == DW_TAG_structure_type || tag == DW_TAG_union_type)
		enter_member(walk);
	return false;
}
