// SPDX-License-Identifier: GPL-2.0
/* The data that machine code refers to: the variables of C, and sections of its own. */
#include <stdlib.h>
#include <string.h>

#include "lower/assembly/lifter.h"

const struct relocation *relocation_in(const struct code *code, u64 address, u32 size)
{
	for (int i = 0; i < code->relocations; i++)
		if (code->relocation[i].at - address < size)
			return &code->relocation[i];
	return NULL;
}

/* A section is one variable, with the name of its first label. */
static LLVMValueRef define_section(LLVMModuleRef module, const struct code *code, u64 start)
{
	const struct label_in_code *label = label_at(code, start, "[!.$]*");
	GElf_Shdr header;
	const char *bytes = (const char *)section_at(code, start, &header);
	LLVMValueRef content, variable;

	if (relocation_in(code, start, header.sh_size) || header.sh_flags & SHF_TLS)
		return NULL;
	content = bytes ? LLVMConstStringInContext(ir_context(), bytes, header.sh_size, true) :
			  LLVMConstNull(LLVMArrayType2(integer_type(8), header.sh_size));
	variable = LLVMAddGlobal(module, LLVMTypeOf(content), label ? label->name : "data");
	LLVMSetInitializer(variable, content);
	LLVMSetGlobalConstant(variable, !(header.sh_flags & SHF_WRITE));
	LLVMSetAlignment(variable, header.sh_addralign);
	return variable;
}

/* Passes may have dropped the variable since, so it is found again by its name. */
LLVMValueRef pointer_to(LLVMModuleRef module, const struct code *code, u64 address)
{
	static struct intern sections;
	static char **name;
	const uintptr_t key[] = { (uintptr_t)code, address >> SECTION_SHIFT };
	u32 known = sections.count, id = intern(&sections, key, sizeof(key));
	LLVMValueRef variable, offset = constant_of(64, (u32)address);

	if (id == known)
		array_append(name, known, "");
	variable = LLVMGetNamedGlobal(module, name[id]);
	variable = variable ?: define_section(module, code, address - (u32)address);
	if (!variable)
		return NULL;
	name[id] = xstrdup(name_of_value(variable));
	return LLVMConstGEP2(integer_type(8), variable, &offset, 1);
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

static LLVMValueRef address_of_label(struct lifter *m, const struct label_in_code *label)
{
	LLVMModuleRef module = LLVMGetGlobalParent(m->function);
	const char *name = label->name;

	if (label->address)
		return as_word(m, pointer_to(module, m->code, label->address));
	if (m->symbols && is_named(name, NAME_OF_OPERAND "*"))
		return as_word(m, m->symbols[atoi(name + strlen(NAME_OF_OPERAND))]);
	return as_word(m, LLVMGetNamedFunction(module, name)	   ?:
				  LLVMGetNamedGlobal(module, name) ?:
				  LLVMAddGlobal(module, integer_type(8), name));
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

LLVMValueRef referred_address(struct lifter *m, s64 bias)
{
	const struct relocation *found = relocation_in(m->code, m->at.address, m->at.size);
	enum reference reference = found ? m->isa->reference_of(found->type) : TO_NOTHING;

	if (reference == TO_UNKNOWN)
		refuse(m);
	if (reference == TO_UNKNOWN || reference == TO_NOTHING)
		return found ? constant_of(64, 0) : NULL;
	if (reference == TO_POINTER)
		return address_of_constant(m, address_of_label(m, found->label));
	return with_number(m, LLVMAdd, address_of_label(m, found->label), found->addend + bias);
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

	if (found && bits == 64)
		return with_number(m, LLVMAdd, address_of_label(m, found->label), found->addend);
	if (found || !bytes || (u32)address + bits / 8 > header.sh_size)
		refuse(m);
	else
		memcpy(&number, bytes + (u32)address, bits / 8);
	return constant_of(bits, number);
}
