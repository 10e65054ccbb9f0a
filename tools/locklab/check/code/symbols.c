// SPDX-License-Identifier: GPL-2.0
/* Variables, values and source lines by name, from an object's DWARF. */
#include <string.h>

#include <linux/minmax.h>

#include "check/code/types.h"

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
			label_append(&walk->name, "%s", object->compiled.algorithm->name);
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
	if (walk->offset >= size_of_type(&walk->type))
		return false;
	label_append(&walk->name, "%s%s", *walk->name.text ? "." : "", name);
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
	} else if (offset >= max(MAX_LANES, walk->image->threads) * size) {
		return address;
	}
	label_append(&walk->name, "%s[%zu]", owner, offset / size);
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
		    !type_of(&holder.type, &type) || !size_of_type(&type))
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

	walk->offset = base ? (size_t)(address - base) % size_of_type(&walk->type) :
			      max(in_node, 0);
	if (stack >= 0)
		label_append(&walk->name, "stack[%d]", stack / 2);
	else if (in_node >= 0)
		label_append(&walk->name, "heap[%zu]", in_heap / HEAP_NODE_SIZE);
	else if (in_heap - flags < MAX_LANES * HEAP_NODES)
		label_append(&walk->name, "(heap[%zu] is taken)", in_heap - flags);
	else
		label_append(&walk->name, "(heap+%zu)",
			     in_heap - walk->offset - flags - MAX_LANES * HEAP_NODES);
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
		label_append(&walk->name, "%#lx", (unsigned long)address);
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
		label_append(&walk.name, "state");
	if (walk.offset)
		label_append(&walk.name, "+%zu", walk.offset);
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
		if ((u32)attribute_of(&die, DW_AT_const_value) == (u32)value)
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
	int encoding = tag ? attribute_of(&walk.type, DW_AT_encoding) : 0;
	struct label label = {};
	Dwarf_Die target;

	if (region_of(image, (const void *)value, 1) || stack_of((const void *)value) >= 0) {
		size = tag == DW_TAG_pointer_type && type_of(&walk.type, &target) ?
			       size_of_type(&target) :
			       1;
		label_append(&label, "&%s",
			     walk_to(image, (const u8 *)value, size, true, (struct place){})
				     .name.text);
	} else if (value == (POISON & mask_of(size)) && size > 1) {
		label_append(&label, "garbage");
	} else if (tag == DW_TAG_pointer_type) {
		label_append(&label, value ? "%#llx" : "NULL", value);
	} else if (tag == DW_TAG_enumeration_type && enumerator(&walk.type, value)) {
		label_append(&label, "%s", enumerator(&walk.type, value));
	} else if (encoding == DW_ATE_boolean && value <= 1) {
		label_append(&label, value ? "true" : "false");
	} else if (encoding == DW_ATE_signed || encoding == DW_ATE_signed_char) {
		label_append(&label, "%lld", (s64)(value << unused_bits) >> unused_bits);
	} else {
		label_append(&label, "%llu", value);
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
