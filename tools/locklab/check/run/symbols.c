// SPDX-License-Identifier: GPL-2.0
/* Variables, values and source lines by name, from an object's DWARF. */
#include <ctype.h>

#include "check/run/program.h"
#include "check/run/symbols.h"
#include "check/run/wide.h"
#include "source/language.h"
#include "source/packed.h"

static void start_at_variable(struct walk *walk, const struct image *image, struct slice at)
{
	const struct region *region = at.region;
	const struct object *object = region->object;

	if (region->copies > 1)
		label_append(&walk->name, "%s[%u]",
			     region->kind == REGION_PER_CPU ? "cpu" : "thread", at.copy);
	if (!object) {
		label_append(&walk->name, region->copies > 1 ? ".errno" : "setup");
	} else if (region->kind == REGION_STATE) {
		if (object != image->object)
			label_append(&walk->name, "%s", object->algorithm->name);
		else if (region != image->storage->region[SEGMENT_STATE])
			label_append(&walk->name, "other");
		start_at_state(walk, object->dwarf);
	} else {
		if (~object->symbol[region->number])
			start_at_address(walk, object->dwarf,
					 object->symbol[region->number] + at.offset);
		if (!walk->typed)
			label_append(&walk->name, "%s%s", *walk->name.text ? "." : "",
				     demangled(variable_name(region)));
	}
}

static void walk_to(struct walk *walk, const struct image *image, u64 address, int pointees);

/* A node has the type that a pointer to it has. Only the first @pointees are asked. */
static void find_type_of_node(struct walk *walk, const struct image *image, struct slice at,
			      int pointees)
{
	const struct pointee *all = image->storage->pointee;
	u32 base = 0;
	Dwarf_Die type;

	for (int i = 0; i < pointees; i++) {
		struct slice target = slice_at(image->storage, all[i].address, 0);
		struct walk holder = { "", .size = sizeof(void *) };

		if (target.region != at.region || target.offset > at.offset ||
		    (walk->typed && target.offset <= base))
			continue;
		walk_to(&holder, image, all[i].holder, i);
		if (!holder.typed || dwarf_tag(&holder.type) != DW_TAG_pointer_type ||
		    !type_of(&holder.type, &type) || !size_of_type(&type))
			continue;
		walk->type = type;
		walk->typed = true;
		base = target.offset;
	}
	if (walk->typed)
		walk->offset = (at.offset - base) % size_of_type(&walk->type);
}

/* The compiler appends to the name of what it has inlined. */
static void name_local(struct walk *walk, struct slice at)
{
	const char *name = variable_name(at.region);

	if (at.copy >= CALL_COPIES)
		label_append(&walk->name, "thread[%u].", at.copy / CALL_COPIES);
	label_append(&walk->name, "%.*s", (int)strcspn(name, "."), name);
}

static void name_node(struct walk *walk, const struct image *image, struct slice at)
{
	u32 number = at.region->number, skipped = at.offset - walk->offset;

	if (at.region->kind == REGION_BLOCK) {
		label_append(&walk->name, "(heap+%u)", number + skipped);
		return;
	}
	if (at.region->kind == REGION_NODES)
		label_append(&walk->name, "heap[%u]", number + at.copy);
	else if (image->source->program && isalpha(*variable_name(at.region)))
		name_local(walk, at);
	else if (at.region->shared && number)
		label_append(&walk->name, "stack%u[%u]", number + 1, at.copy / CALL_COPIES);
	else
		label_append(&walk->name, "stack[%u]", at.copy / CALL_COPIES);
	if (skipped)
		label_append(&walk->name, "+%u", skipped);
}

static void walk_to(struct walk *walk, const struct image *image, u64 address, int pointees)
{
	struct slice at = slice_at(image->storage, address, 0);
	struct walk node = {};

	walk->offset = at.offset;
	if (!at.region) {
		label_append(&walk->name, "%#llx", address);
	} else if (at.region == image->storage->region[SEGMENT_THREADS] &&
		   at.offset == offsetof(struct thread_record, clock)) {
		label_append(&walk->name, "(the clock)");
		walk->offset = 0;
	} else if (at.region == image->storage->region[SEGMENT_THREADS] &&
		   at.offset == offsetof(struct thread_record, events)) {
		label_append(&walk->name, "(an event)");
		walk->offset = 0;
	} else if (at.region->kind == REGION_QUEUE) {
		walk->size = at.region->number;
		walk_to(walk, image, at.region->word, pointees);
		return;
	} else if (at.region->kind == REGION_TAKEN) {
		at.region = image->storage->region[(address >> SEGMENT_SHIFT) - 1];
		name_node(&node, image, at);
		label_append(&walk->name, "(%s is taken)", node.name.text);
	} else if (at.region->kind == REGION_LOCAL || is_on_heap(at.region)) {
		find_type_of_node(walk, image, at, pointees);
		name_node(walk, image, at);
	} else {
		start_at_variable(walk, image, at);
	}
	walk_down(walk);
}

static struct walk walk_for(const struct image *image, const void *address, size_t size, bool whole,
			    struct place used_at)
{
	const struct label source = source_at(used_at);
	struct slice at = slice_at(image->storage, (uintptr_t)address, size);
	struct walk walk = { source.text, .size = size, .whole = whole };

	if (!whole && at.region && is_wide(at)) {
		walk.size = WIDE_SIZE;
		walk.whole = true;
	}
	walk_to(&walk, image, (uintptr_t)address, image->storage->pointees);
	return walk;
}

static struct label name_for(const struct image *image, const void *address, size_t size,
			     bool whole, struct place used_at)
{
	struct walk walk = walk_for(image, address, size, whole, used_at);

	return name_of_walk(&walk);
}

struct label name_at(const struct image *image, const struct op *access, struct place used_at)
{
	return name_for(image, access->address, access->size, false, used_at);
}

struct label name_in_trace(const struct image *image, const struct op *access, struct place used_at)
{
	struct walk walk = walk_for(image, access->address, access->size, false, used_at);
	size_t first = 8 * walk.offset;

	if (!walk.typed || walk.whole || dwarf_tag(&walk.type) != DW_TAG_base_type ||
	    size_of_type(&walk.type) <= walk.size)
		return name_of_walk(&walk);
	walk.offset = 0;
	return label_of("%.130s[bits %zu-%zu]", name_of_walk(&walk).text, first,
			first + 8 * walk.size - 1);
}

struct label name_of(const struct image *image, const void *address, size_t size)
{
	return name_for(image, address, size, false, (struct place){});
}

struct label name_of_whole(const struct image *image, u64 address, size_t size)
{
	return name_for(image, (const void *)address, size, true, (struct place){});
}

static const char *enumerator(Dwarf_Die *type, u64 value)
{
	Dwarf_Die die;

	for (int end = dwarf_child(type, &die); !end; end = dwarf_siblingof(&die, &die))
		if ((u32)attribute_of(&die, DW_AT_const_value) == (u32)value)
			return dwarf_diename(&die);
	return NULL;
}

/* @value as the variable would hold it, which is not wide. */
static struct label spell(const struct image *image, struct walk walk, const u8 *address, u64 value,
			  bool hex)
{
	struct slice at = slice_at(image->storage, (uintptr_t)address, walk.size);
	size_t size = walk.size;
	u128 rest = value, unwritten = at.region ? take_marks(image->storage, at, size, &rest) : 0;
	int tag = walk.typed ? dwarf_tag(&walk.type) : 0, unused_bits = 64 - 8 * size;
	int encoding = tag ? attribute_of(&walk.type, DW_AT_encoding) : 0;
	bool is_signed = encoding == DW_ATE_signed || encoding == DW_ATE_signed_char;
	s64 number = (s64)(value << unused_bits) >> unused_bits;
	struct label label = {}, packed = spell_packed(&walk, value);
	Dwarf_Die target;

	if (slice_at(image->storage, value, 1).region) {
		size = tag == DW_TAG_pointer_type && type_of(&walk.type, &target) ?
			       size_of_type(&target) :
			       1;
		label_append(&label, "&%s",
			     name_for(image, (const void *)value, size, true, (struct place){})
				     .text);
	} else if (unwritten == mask_of(size)) {
		label_append(&label, "garbage");
	} else if (unwritten) {
		label_append(&label, "%llu and garbage", (u64)rest);
	} else if (tag == DW_TAG_pointer_type) {
		label_append(&label, value ? "%#llx" : "NULL", value);
	} else if (tag == DW_TAG_enumeration_type && enumerator(&walk.type, value)) {
		label_append(&label, "%s", enumerator(&walk.type, value));
	} else if (encoding == DW_ATE_boolean && value <= 1) {
		label_append(&label, value ? "true" : "false");
	} else if (packed.text[0]) {
		label = packed;
	} else if (hex && value >= 10 && !(is_signed && number < 0 && number >= -UINT16_MAX)) {
		label_append(&label, "%#llx", value);
	} else if (is_signed) {
		label_append(&label, "%lld", number);
	} else {
		label_append(&label, "%llu", value);
	}
	return label;
}

struct label value_at(const struct image *image, const struct op *access, struct place used_at,
		      u64 value, bool hex)
{
	const struct walk half = { .size = sizeof(u64) };
	struct label low, high;

	if (!access->wide)
		return spell(image, walk_for(image, access->address, access->size, false, used_at),
			     access->address, value, hex);
	low = spell(image, half, access->address, wide_of(value), false);
	high = spell(image, half, access->address + half.size, wide_of(value) >> 64, false);
	return label_of("{%s, %s}", low.text, high.text);
}
