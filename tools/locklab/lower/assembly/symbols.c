// SPDX-License-Identifier: GPL-2.0
/* What instructions refer to: the variables of C, and the sections of their own code. */
#include <stdlib.h>
#include <string.h>

#include "lower/assembly/lifter.h"

#define IN_PAGE 0xfffLL

const struct relocation *relocation_in(const struct code *code, u64 address, u32 size)
{
	for (int i = 0; i < code->relocations; i++)
		if (code->relocation[i].at - address < size)
			return &code->relocation[i];
	return NULL;
}

static LLVMValueRef as_word(struct lifter *m, LLVMValueRef value)
{
	LLVMValueRef word[2] = { constant_of(64, 0) }, *next = word;

	if (value)
		to_words(m->builder, value, false, &next);
	else
		refuse(m);
	return *word;
}

/* Each block's code begins with a copy of the assembly outside functions, whose data they share. */
static LLVMValueRef pointer_to_label(struct lifter *m, u64 address, s64 offset)
{
	LLVMModuleRef module = LLVMGetGlobalParent(m->function);
	const struct code *outer = m->symbols && m->code == m->first ? outer_code() : NULL;
	u64 same = outer ? same_place(outer, m->code, address + offset) : 0;

	return same ? pointer_to(module, outer, same - offset) :
		      pointer_to(module, m->code, address);
}

/* Without the addend. */
static LLVMValueRef address_of_label(struct lifter *m, const struct relocation *found, s64 bias)
{
	const struct label_in_code *label = found->label;
	LLVMModuleRef module = LLVMGetGlobalParent(m->function);
	const char *name = label->name;

	if (label->address && !label->is_weak)
		return as_word(m, pointer_to_label(m, label->address, found->addend + bias));
	if (m->symbols && is_named(name, NAME_OF_OPERAND "*"))
		return as_word(m, m->symbols[atoi(name + strlen(NAME_OF_OPERAND))]);
	return as_word(m, resolve(module, label));
}

static LLVMValueRef address_of_constant(struct lifter *m, LLVMValueRef value)
{
	LLVMValueRef slot;

	if (!LLVMIsAConstant(value))
		return as_word(m, NULL);
	slot = LLVMAddGlobal(LLVMGetGlobalParent(m->function), LLVMTypeOf(value), "got");
	LLVMSetInitializer(slot, value);
	LLVMSetGlobalConstant(slot, true);
	LLVMSetLinkage(slot, LLVMPrivateLinkage);
	return as_word(m, slot);
}

LLVMValueRef relocated(struct lifter *m, const struct relocation *found, s64 bias)
{
	if (!found)
		return NULL;
	switch (m->isa->reference_of(found->type)) {
	case TO_SYMBOL:
		return with_number(m, LLVMAdd, address_of_label(m, found, bias),
				   found->addend + bias);
	case TO_UPPER:
		return with_number(m, LLVMAdd, address_of_label(m, found, 0),
				   found->addend & ~IN_PAGE);
	case TO_LOWER:
		return constant_of(64, found->addend & IN_PAGE);
	case TO_POINTER:
		return address_of_constant(m, address_of_label(m, found, bias));
	case TO_NOTHING:
		return constant_of(64, 0);
	default:
		return as_word(m, NULL);
	}
}

LLVMValueRef referred_address(struct lifter *m, s64 bias)
{
	return relocated(m, relocation_in(m->code, m->at.address, m->at.size), bias);
}

LLVMValueRef nearby_address(struct lifter *m, s64 offset)
{
	return as_word(m, pointer_to(LLVMGetGlobalParent(m->function), m->code,
				     m->at.address + offset));
}

LLVMValueRef nearby_constant(struct lifter *m, s64 offset, int bits)
{
	u64 address = m->at.address + offset, number = 0;
	const struct relocation *found = relocation_in(m->code, address, bits / 8);
	GElf_Shdr header;
	const u8 *bytes = section_at(m->code, address, &header);

	if (found && found->type == m->isa->of_pointer && bits == 64)
		return with_number(m, LLVMAdd, address_of_label(m, found, 0), found->addend);
	if (found || !bytes || (u32)address + bits / 8 > header.sh_size)
		refuse(m);
	else
		memcpy(&number, bytes + (u32)address, bits / 8);
	return constant_of(bits, number);
}
