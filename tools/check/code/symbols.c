// SPDX-License-Identifier: GPL-2.0
/* Variables, values and source lines by name, from an object's DWARF. */
#include <ctype.h>
#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <linux/minmax.h>

#include "check/code/symbols.h"

#define MAX_DIMENSIONS 8

/*
 * A walk from a variable down to the part of @size bytes at @offset; @whole stops at a struct.
 * @named counts the members on the way that @source, the line with the access, mentions.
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

static __printf(2, 3) void append(struct label *label, const char *format, ...)
{
	size_t length = strlen(label->text);
	va_list args;

	va_start(args, format);
	vsnprintf(label->text + length, sizeof(label->text) - length, format, args);
	va_end(args);
}

static Dwarf_Word number_of(Dwarf_Die *die, unsigned int name)
{
	Dwarf_Attribute attribute;
	Dwarf_Word number = 0;

	dwarf_formudata(dwarf_attr(die, name, &attribute), &number);
	return number;
}

/* The type of @die, without typedefs and qualifiers. */
static bool type_of(Dwarf_Die *die, Dwarf_Die *type)
{
	Dwarf_Attribute attribute;

	return dwarf_formref_die(dwarf_attr_integrate(die, DW_AT_type, &attribute), type) &&
	       !dwarf_peel_type(type, type);
}

/* A flexible array has no end, nor has a struct with nothing else in it. */
static size_t size_of(Dwarf_Die *type)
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
	return size_of(type);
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

static bool descend(struct walk *walk);

/* Of the ways into a union, the one that the source has taken; or else the closest fit. */
static bool is_better(struct walk *walk, struct walk *best)
{
	if (walk->named != best->named)
		return walk->named > best->named;
	if ((size_of(&walk->type) == walk->size) != (size_of(&best->type) == walk->size))
		return size_of(&walk->type) == walk->size;
	if ((dwarf_tag(&walk->type) == DW_TAG_structure_type) !=
	    (dwarf_tag(&best->type) == DW_TAG_structure_type))
		return dwarf_tag(&best->type) == DW_TAG_structure_type;
	return size_of(&walk->type) < size_of(&best->type);
}

/* It goes all the way down. */
static void enter_member(struct walk *walk)
{
	struct walk best = { .typed = false };
	bool bit_field = false;
	Dwarf_Die member;

	for (int end = dwarf_child(&walk->type, &member); !end;
	     end = dwarf_siblingof(&member, &member)) {
		size_t offset = number_of(&member, DW_AT_data_member_location);
		const char *name = dwarf_diename(&member);
		struct walk way = *walk;

		if (dwarf_hasattr(&member, DW_AT_bit_size)) {
			offset = number_of(&member, DW_AT_data_bit_offset) / 8;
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
			append(&way.name, "%s%s", *way.name.text ? "." : "", name);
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

	if (!type_of(&walk->type, &element) || size_of(&element) < walk->size)
		return false;
	for (int end = dwarf_child(&walk->type, &range); !end && dimensions < MAX_DIMENSIONS;
	     end = dwarf_siblingof(&range, &range))
		count[dimensions++] = number_of(&range, DW_AT_count) ?:
					      number_of(&range, DW_AT_upper_bound) + 1;
	for (int i = 0; i < dimensions; i++) {
		stride = size_of(&element);
		for (int j = i + 1; j < dimensions; j++)
			stride *= count[j];
		append(&walk->name, "[%zu]", walk->offset / stride);
		walk->offset %= stride;
	}
	walk->type = element;
	return true;
}

static bool descend(struct walk *walk)
{
	int tag = dwarf_tag(&walk->type);

	if (tag == DW_TAG_array_type)
		return enter_element(walk);
	if (walk->whole && *walk->name.text && !walk->offset && size_of(&walk->type) == walk->size)
		return false;
	if (tag == DW_TAG_structure_type || tag == DW_TAG_union_type)
		enter_member(walk);
	return false;
}

/* Start @walk at @variable, if that is the state's type or the global which holds @address. */
static bool starts_at(struct walk *walk, const struct object *object, Dwarf_Die *variable,
		      const u8 *address)
{
	const struct region *state = &object->region[REGION_STATE];
	const char *name = dwarf_diename(variable);
	Dwarf_Attribute attribute;
	Dwarf_Op *location;
	size_t length;

	if (!name || !type_of(variable, &walk->type))
		return false;
	if (region_of(walk->image, address, 1) == state) {
		walk->offset = address - state->start;
		if (strcmp(name, "locklab_file_state") || !type_of(&walk->type, &walk->type))
			return false;
		if (object != walk->image->object)
			append(&walk->name, "%s", object->compiled.algorithm->name);
		return true;
	}
	if (!dwarf_attr(variable, DW_AT_location, &attribute) ||
	    dwarf_getlocation(&attribute, &location, &length))
		return false;
	if (length == 1 && location->atom == DW_OP_addr)
		walk->offset = address - object->base - location->number;
	else if (length == 2 && (location[1].atom == DW_OP_form_tls_address ||
				 location[1].atom == DW_OP_GNU_push_tls_address))
		walk->offset = address - object->region[REGION_TLS].start - location->number;
	else
		return false;
	if (walk->offset >= size_of(&walk->type))
		return false;
	append(&walk->name, "%s%s", *walk->name.text ? "." : "", name);
	return true;
}

static bool find_variable(struct walk *walk, const struct object *object, Dwarf_Die *scope,
			  const u8 *address)
{
	Dwarf_Die die;

	for (int end = dwarf_child(scope, &die); !end; end = dwarf_siblingof(&die, &die)) {
		if (dwarf_tag(&die) == DW_TAG_variable ? starts_at(walk, object, &die, address) :
							 find_variable(walk, object, &die, address))
			return true;
	}
	return false;
}

/* Each thread has a copy of a thread-local or per-CPU variable. Gives the place in the first. */
static const u8 *leave_copy(struct walk *walk, const struct object *object, const u8 *address)
{
	const struct region *tls = &object->region[REGION_TLS];
	size_t size = object->compiled.per_cpu_size, offset = address - object->compiled.per_cpu;
	const char *owner = "cpu";

	if ((size_t)(address - tls->start) < tls->size) {
		size = object->tls_size;
		offset = address - tls->start;
		owner = "thread";
	} else if (offset >= MAX_LANES * size) {
		return address;
	}
	append(&walk->name, "%s[%zu]", owner, offset / size);
	return address - offset / size * size;
}

static void start_at_variable(struct walk *walk, const struct region *home, const u8 *address)
{
	const struct object *object = walk->image->object;
	Dwarf_CU *unit = NULL;
	Dwarf_Die root;

	while (home >= object->region + REGIONS)
		object++;
	address = leave_copy(walk, object, address);
	while (!walk->typed && object->dwarf &&
	       !dwarf_get_units(object->dwarf, unit, &unit, NULL, NULL, &root, NULL))
		walk->typed = find_variable(walk, object, &root, address);
	if (!walk->typed)
		walk->offset = address - home->start;
}

static void walk_down(struct walk *walk, const u8 *address, int pointees);

/* A node has the type that a pointer to it has. Only the first @pointees are asked. */
static const u8 *start_at_node(struct walk *walk, const u8 *address, int pointees)
{
	const struct pointee *all = walk->image->storage->pointee;
	const u8 *base = NULL;
	Dwarf_Die type;

	for (int i = 0; i < pointees; i++) {
		struct walk holder = { walk->image, "", .size = sizeof(void *) };

		if (all[i].address > address || all[i].address <= base ||
		    stack_of(all[i].address) != stack_of(address) ||
		    (offset_in_node(walk->image, all[i].address) >= 0 &&
		     address - all[i].address >= HEAP_NODE_SIZE))
			continue;
		walk_down(&holder, all[i].holder, i);
		if (!holder.typed || dwarf_tag(&holder.type) != DW_TAG_pointer_type ||
		    !type_of(&holder.type, &type) || !size_of(&type))
			continue;
		walk->type = type;
		walk->typed = true;
		base = all[i].address;
	}
	return base;
}

static void name_node(struct walk *walk, const u8 *address, int pointees)
{
	const u8 *base = start_at_node(walk, address, pointees);
	int stack = stack_of(address), in_node = offset_in_node(walk->image, address);
	size_t in_heap = address - walk->image->object->region[REGION_HEAP].start;
	size_t flags = MAX_LANES * HEAP_NODES * HEAP_NODE_SIZE;

	walk->offset = base ? (size_t)(address - base) % size_of(&walk->type) : max(in_node, 0);
	if (stack >= 0)
		append(&walk->name, "stack[%d]", stack / 2);
	else if (in_node >= 0)
		append(&walk->name, "heap[%zu]", in_heap / HEAP_NODE_SIZE);
	else if (in_heap - flags < MAX_LANES * HEAP_NODES)
		append(&walk->name, "(heap[%zu] is taken)", in_heap - flags);
	else
		append(&walk->name, "heap@%zu", in_heap - walk->offset - flags - MAX_LANES * HEAP_NODES);
	if (stack >= 0 && !base)
		walk->offset = stack_bottom(stack) + STACK_SIZE - address;
}

static void walk_down(struct walk *walk, const u8 *address, int pointees)
{
	const struct region *home = region_of(walk->image, address, 1);

	if (stack_of(address) >= 0 || home == &walk->image->object->region[REGION_HEAP])
		name_node(walk, address, pointees);
	else if (home)
		start_at_variable(walk, home, address);
	else
		append(&walk->name, "%#lx", (unsigned long)address);
	while (walk->typed && descend(walk))
		;
}

static struct walk walk_to(const struct image *image, const u8 *address, size_t size, bool whole,
			   struct place used_at)
{
	const struct label source = source_at(used_at);
	struct walk walk = { image, source.text, .size = size, .whole = whole };

	walk_down(&walk, address, image->storage->pointees);
	if (!*walk.name.text)
		append(&walk.name, "state");
	if (walk.offset)
		append(&walk.name, "+%zu", walk.offset);
	return walk;
}

struct label name_at(const struct image *image, const struct op *access, struct place used_at)
{
	return walk_to(image, access->address, access->size, false, used_at).name;
}

bool is_bit_field(const struct image *image, const struct op *access, struct place used_at)
{
	return walk_to(image, access->address, access->size, false, used_at).bit_field;
}

struct label name_of(const struct image *image, const void *address, size_t size)
{
	return walk_to(image, address, size, false, (struct place){}).name;
}

static const char *enumerator(Dwarf_Die *type, u64 value)
{
	Dwarf_Die die;

	for (int end = dwarf_child(type, &die); !end; end = dwarf_siblingof(&die, &die))
		if ((u32)number_of(&die, DW_AT_const_value) == (u32)value)
			return dwarf_diename(&die);
	return NULL;
}

/* @value as the variable would hold it. */
struct label value_at(const struct image *image, const struct op *access, struct place used_at,
		      u64 value)
{
	size_t size = access->size;
	struct walk walk = walk_to(image, access->address, size, false, used_at);
	int tag = walk.typed ? dwarf_tag(&walk.type) : 0, unused_bits = 64 - 8 * size;
	int encoding = tag ? number_of(&walk.type, DW_AT_encoding) : 0;
	struct label label = {};
	Dwarf_Die target;

	if (region_of(image, (const void *)value, 1) || stack_of((const void *)value) >= 0) {
		size = tag == DW_TAG_pointer_type && type_of(&walk.type, &target) ?
			       size_of(&target) :
			       1;
		append(&label, "&%s",
		       walk_to(image, (const u8 *)value, size, true, (struct place){}).name.text);
	} else if (value == (POISON & mask_of(size)) && size > 1) {
		append(&label, "garbage");
	} else if (tag == DW_TAG_pointer_type) {
		append(&label, value ? "%#llx" : "NULL", value);
	} else if (tag == DW_TAG_enumeration_type && enumerator(&walk.type, value)) {
		append(&label, "%s", enumerator(&walk.type, value));
	} else if (encoding == DW_ATE_boolean && value <= 1) {
		append(&label, value ? "true" : "false");
	} else if (encoding == DW_ATE_signed || encoding == DW_ATE_signed_char) {
		append(&label, "%lld", (s64)(value << unused_bits) >> unused_bits);
	} else {
		append(&label, "%llu", value);
	}
	return label;
}

struct place place_at(const struct image *image, const struct locklab_site *site, const void *pc)
{
	struct place place = {};

	if (site)
		return (struct place){ site->file, site->line };
	for (int i = 0; i < image->objects; i++) {
		const struct object *object = &image->object[i];
		Dwarf_Addr at = (const u8 *)pc - object->base - 1;
		Dwarf_Line *line;
		Dwarf_Die unit;

		if (at >= (Dwarf_Addr)(object->end - object->base) || !object->dwarf ||
		    !dwarf_addrdie(object->dwarf, at, &unit))
			continue;
		line = dwarf_getsrc_die(&unit, at);
		if (line && !dwarf_lineno(line, &place.line))
			place.file = dwarf_linesrc(line, NULL, NULL);
		dwarf_linecol(line, &place.column);
	}
	return place;
}
