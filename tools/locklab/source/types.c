// SPDX-License-Identifier: GPL-2.0
/* From a variable down to one of its members or elements, by the types in DWARF. */
#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

#include "source/types.h"

#define MAX_DIMENSIONS 8
#define CXX_WRAPPERS "atomic_flag|__atomic*|?(_)atomic<*|array<*"
#define RUST_ATOMICS "Atomic@(Bool|[IU]+([0-9])|[IU]size|?(Ptr)<*)|Align+([0-9])<*"
#define RUST_CELLS "@(UnsafeCell|Cell|MaybeUninit|ManuallyDrop|MaybeDangling)<*"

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

static bool is_struct(Dwarf_Die *type)
{
	return dwarf_tag(type) == DW_TAG_structure_type || dwarf_tag(type) == DW_TAG_class_type;
}

/* A flexible array has no end, nor has a struct with nothing else in it. */
size_t size_of_type(Dwarf_Die *type)
{
	Dwarf_Word size;

	if (is_struct(type) && !dwarf_haschildren(type))
		return 0;

	return dwarf_aggregate_size(type, &size) || !size ? SIZE_MAX / 2 : size;
}

/* The types that a struct defines can follow its members. */
static bool is_last(Dwarf_Die member)
{
	while (!dwarf_siblingof(&member, &member))
		if (dwarf_tag(&member) == DW_TAG_member)
			return false;
	return true;
}

size_t reach_of(Dwarf_Die *parent, Dwarf_Die *member, Dwarf_Die *type)
{
	if (is_struct(parent) && is_struct(type) && is_last(*member))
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
	if (is_struct(&walk->type) != is_struct(&best->type))
		return is_struct(&best->type);
	return size_of_type(&walk->type) < size_of_type(&best->type);
}

static bool descend(struct walk *walk);

static bool is_part(Dwarf_Die *member)
{
	return (dwarf_tag(member) == DW_TAG_member || dwarf_tag(member) == DW_TAG_inheritance) &&
	       !dwarf_hasattr(member, DW_AT_bit_size) && !dwarf_hasattr(member, DW_AT_declaration);
}

bool only_wraps(Dwarf_Die *type, const char *member)
{
	const char *name = dwarf_diename(type);

	if (!name)
		return !strcmp(member, "counter");
	return !fnmatch("@(" CXX_WRAPPERS "|" RUST_ATOMICS "|" RUST_CELLS ")", name, FNM_EXTMATCH);
}

static bool is_worth_naming(struct walk *walk, const char *member)
{
	if (!strncmp(member, "__locklab", strlen("__locklab")))
		return false;
	return !*walk->name.text || !only_wraps(&walk->type, member);
}

/* rustc calls the fields of a tuple __0, __1 and so on. */
static const char *as_written(const char *member)
{
	return fnmatch("__+([0-9])", member, FNM_EXTMATCH) ? member : member + strlen("__");
}

/* It goes all the way down. */
static void enter_member(struct walk *walk)
{
	struct walk best = { .typed = false };
	Dwarf_Die member;

	for (int end = dwarf_child(&walk->type, &member); !end;
	     end = dwarf_siblingof(&member, &member)) {
		size_t offset = attribute_of(&member, DW_AT_data_member_location);
		const char *name = dwarf_diename(&member);
		struct walk way = *walk;

		if (!is_part(&member) || !type_of(&member, &way.type) || offset > walk->offset ||
		    walk->offset + walk->size > offset + reach_of(&walk->type, &member, &way.type))
			continue;
		if (name && is_worth_naming(walk, name))
			label_append(&way.name, "%s%s", *way.name.text ? "." : "",
				     as_written(name));
		way.named += name && mentions(walk->source, name);
		way.offset -= offset;
		while (descend(&way))
			;
		if (!best.typed || is_better(&way, &best))
			best = way;
	}
	if (best.typed)
		*walk = best;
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

/* Go further down. Returns whether to call it again. */
static bool descend(struct walk *walk)
{
	int tag = dwarf_tag(&walk->type);

	if (tag == DW_TAG_array_type)
		return enter_element(walk);
	if (walk->whole && *walk->name.text && !walk->offset &&
	    size_of_type(&walk->type) == walk->size)
		return false;
	if (is_struct(&walk->type) || tag == DW_TAG_union_type)
		enter_member(walk);
	return false;
}

void walk_down(struct walk *walk)
{
	walk->root = walk->type;
	walk->root_offset = walk->offset;
	while (walk->typed && descend(walk))
		;
}

struct label name_of_walk(const struct walk *walk)
{
	struct label name = *walk->name.text ? walk->name : label_of("state");

	if (walk->offset)
		label_append(&name, "+%zu", walk->offset);
	return name;
}

/* With an @address, the variable that holds it; else the type of the state. */
static bool starts_at(struct walk *walk, Dwarf_Die *variable, const Dwarf_Addr *address)
{
	Dwarf_Attribute attribute;
	const char *name = dwarf_formstring(dwarf_attr_integrate(variable, DW_AT_name, &attribute));
	Dwarf_Op *location;
	size_t length;

	if (!name || !type_of(variable, &walk->type))
		return false;
	if (!address)
		return !strcmp(name, "locklab_file_state") && type_of(&walk->type, &walk->type);
	if (!dwarf_attr(variable, DW_AT_location, &attribute) ||
	    dwarf_getlocation(&attribute, &location, &length) || length != 1 ||
	    location->atom != DW_OP_addr ||
	    *address - location->number >= size_of_type(&walk->type))
		return false;
	walk->offset = *address - location->number;
	label_append(&walk->name, "%s%s", *walk->name.text ? "." : "", name);
	return true;
}

static bool find_variable(struct walk *walk, Dwarf_Die *scope, const Dwarf_Addr *address)
{
	Dwarf_Die die;

	for (int end = dwarf_child(scope, &die); !end; end = dwarf_siblingof(&die, &die))
		if (dwarf_tag(&die) == DW_TAG_variable ? starts_at(walk, &die, address) :
							 find_variable(walk, &die, address))
			return true;
	return false;
}

static void start(struct walk *walk, Dwarf *dwarf, const Dwarf_Addr *address)
{
	Dwarf_CU *unit = NULL;
	Dwarf_Die root;

	while (!walk->typed && dwarf &&
	       !dwarf_get_units(dwarf, unit, &unit, NULL, NULL, &root, NULL))
		walk->typed = find_variable(walk, &root, address);
}

void start_at_state(struct walk *walk, Dwarf *dwarf)
{
	start(walk, dwarf, NULL);
}

void start_at_address(struct walk *walk, Dwarf *dwarf, Dwarf_Addr address)
{
	start(walk, dwarf, &address);
}
