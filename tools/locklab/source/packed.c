// SPDX-License-Identifier: GPL-2.0
/* The fields of a word: bit-fields, or the members of a struct, perhaps in a union with it. */
#include <string.h>

#include "source/packed.h"

#define WORD_BITS 64

struct field {
	const char *name;
	int bits;
	bool is_signed;
};

/* @field is indexed by its lowest bit, and @covered has the bits of all. */
struct packing {
	long size;
	struct field field[WORD_BITS];
	u64 covered;
	bool has_parts;
};

static u64 bits_at(int shift, int bits)
{
	return ~0ULL >> (WORD_BITS - bits) << shift;
}

static bool is_integer(Dwarf_Die *type)
{
	return dwarf_tag(type) == DW_TAG_enumeration_type ||
	       (dwarf_tag(type) == DW_TAG_base_type &&
		attribute_of(type, DW_AT_encoding) != DW_ATE_float);
}

/* Of those that overlap, the narrowest stay. A name with two underscores is for padding. */
static void add_field(struct packing *p, Dwarf_Die *type, const char *name, long shift, long bits)
{
	Dwarf_Word encoding = attribute_of(type, DW_AT_encoding);

	if (shift < 0 || !bits || bits >= 8 * p->size || shift + bits > 8 * p->size)
		return;
	p->has_parts = true;
	if (!name || !strncmp(name, "__", 2) || !is_integer(type))
		return;
	for (int pass = 0; pass < 2; pass++) {
		for (struct field *old = p->field; old < p->field + WORD_BITS; old++) {
			if (!old->bits ||
			    !(bits_at(old - p->field, old->bits) & bits_at(shift, bits)))
				continue;
			if (old->bits <= bits)
				return;
			if (pass)
				old->bits = 0;
		}
	}
	p->field[shift] = (struct field){
		name, bits, encoding == DW_ATE_signed || encoding == DW_ATE_signed_char
	};
}

/* Before DWARF 5 it is counted from the top of a unit of storage. */
static long first_bit_of(Dwarf_Die *member)
{
	if (dwarf_hasattr(member, DW_AT_data_bit_offset))
		return attribute_of(member, DW_AT_data_bit_offset);
	return 8 * (attribute_of(member, DW_AT_data_member_location) + dwarf_bytesize(member)) -
	       dwarf_bitoffset(member) - dwarf_bitsize(member);
}

static void gather(struct packing *p, Dwarf_Die *type, const char *name, long at);

static void gather_members(struct packing *p, Dwarf_Die *type, const char *name, long at)
{
	Dwarf_Die member, part;

	for (int end = dwarf_child(type, &member); !end; end = dwarf_siblingof(&member, &member)) {
		long start = at + attribute_of(&member, DW_AT_data_member_location);
		const char *own = dwarf_diename(&member);

		if ((dwarf_tag(&member) != DW_TAG_member &&
		     dwarf_tag(&member) != DW_TAG_inheritance) ||
		    dwarf_hasattr(&member, DW_AT_declaration) || !type_of(&member, &part))
			continue;
		if (dwarf_hasattr(&member, DW_AT_bit_size))
			add_field(p, &part, own, 8 * at + first_bit_of(&member),
				  dwarf_bitsize(&member));
		else if (start < p->size && (start >= 0 || -start < reach_of(type, &member, &part)))
			gather(p, &part, !own || only_wraps(type, own) ? name : own, start);
	}
}

/* @at is where a variable of @type begins, in bytes from the word. */
static void gather(struct packing *p, Dwarf_Die *type, const char *name, long at)
{
	size_t size = size_of_type(type);
	int tag = dwarf_tag(type);
	Dwarf_Die element;

	if (tag == DW_TAG_structure_type || tag == DW_TAG_class_type || tag == DW_TAG_union_type)
		gather_members(p, type, name, at);
	else if (size < p->size)
		add_field(p, type, name, 8 * at, 8 * size);
	else if (tag == DW_TAG_array_type && at <= 0 && type_of(type, &element) &&
		 size_of_type(&element))
		gather(p, &element, NULL, -(long)(-at % size_of_type(&element)));
}

struct label spell_packed(const struct walk *walk, u64 value)
{
	struct packing p = { walk->size };
	Dwarf_Die root = walk->root;
	struct label text = {};
	int fields = 0;

	if (!walk->typed || !value)
		return text;
	gather(&p, &root, NULL, -(long)walk->root_offset);
	for (int shift = 0; shift < WORD_BITS; shift++)
		fields += !!p.field[shift].bits;
	for (int shift = 0; shift < WORD_BITS; shift++) {
		const struct field *field = &p.field[shift];
		u64 part = field->bits ? (value & bits_at(shift, field->bits)) >> shift : 0;
		int spare = field->is_signed ? WORD_BITS - field->bits : 0;

		if (!field->bits)
			continue;
		p.covered |= bits_at(shift, field->bits);
		if (part || fields == 2)
			label_append(&text, "%s%s=%lld", *text.text ? ", " : "", field->name,
				     (s64)(part << spare) >> spare);
	}
	if (fields < 2)
		return p.has_parts ? label_of(value < 10 ? "%llu" : "%#llx", value) :
				     (struct label){};
	if (value & ~p.covered)
		label_append(&text, "%s%#llx", *text.text ? ", " : "", value & ~p.covered);
	return label_of("{%.150s}", text.text);
}
