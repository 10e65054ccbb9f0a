// SPDX-License-Identifier: GPL-2.0
/* A section of assembled code as one variable, which has the name of its first label. */
#include <stdlib.h>
#include <string.h>

#include "lower/assembly/lifter.h"

static LLVMValueRef moved(LLVMValueRef pointer, s64 bytes)
{
	LLVMValueRef offset = constant_of(64, bytes);

	return LLVMConstGEP2(integer_type(8), pointer, &offset, 1);
}

static const struct relocation *pointer_at(const struct code *code, u64 address)
{
	const struct relocation *found = relocation_in(code, address, 1);

	return found && found->type == isas[code->arch]->of_pointer ? found : NULL;
}

/* What the linker would do to instructions is nothing that code reads. */
static bool is_known(const struct code *code, u64 start, const GElf_Shdr *header)
{
	for (int i = 0; i < code->relocations; i++) {
		const struct relocation *at = &code->relocation[i];

		if (at->at - start < header->sh_size && !is_executable(code, start) &&
		    (!pointer_at(code, at->at) || is_named(at->label->name, NAME_OF_OPERAND "*")))
			return false;
	}
	return !(header->sh_flags & SHF_TLS);
}

static LLVMValueRef pointer_for(LLVMModuleRef module, const struct code *code,
				const struct relocation *found)
{
	const struct label_in_code *label = found->label;
	LLVMValueRef target = NULL;

	if (label->address && !label->is_weak &&
	    !(label->is_global && LLVMGetNamedFunction(module, label->name)))
		target = pointer_to(module, code, label->address);
	return moved(target ?: resolve(module, label), found->addend);
}

/* Bytes and pointers by turns. Without @module the pointers are NULL, which gives the type. */
static LLVMValueRef content_of(LLVMModuleRef module, const struct code *code, u64 start)
{
	LLVMValueRef *part = NULL, whole,
		     null = LLVMConstNull(LLVMPointerTypeInContext(ir_context(), 0));
	GElf_Shdr header;
	const char *bytes = (const char *)section_at(code, start, &header);
	int parts = 0;

	if (!bytes)
		return LLVMConstNull(LLVMArrayType2(integer_type(8), header.sh_size));
	for (u64 from = 0, to; from < header.sh_size; from = to + sizeof(u64)) {
		for (to = from; to < header.sh_size && !pointer_at(code, start + to);)
			to++;
		array_append(part, parts,
			     LLVMConstStringInContext(ir_context(), bytes + from, to - from, true));
		if (to < header.sh_size)
			array_append(part, parts,
				     module ? pointer_for(module, code,
							  pointer_at(code, start + to)) :
					      null);
	}
	whole = LLVMConstStructInContext(ir_context(), part, parts, true);
	free(part);
	return whole;
}

/* It can be found before it has its content, which may point to itself. */
static LLVMValueRef define_section(LLVMModuleRef module, const struct code *code, u64 start,
				   const char *section)
{
	const struct label_in_code *label = label_at(code, start, "[!.$]*");
	LLVMValueRef variable;
	GElf_Shdr header;

	section_at(code, start, &header);
	if (!is_known(code, start, &header))
		return NULL;
	if (label && (label->is_weak || (!label->is_global && is_linked_name(label->name))))
		label = NULL;
	variable = LLVMAddGlobal(module, LLVMTypeOf(content_of(NULL, code, start)),
				 label ? label->name : "assembly.data");
	LLVMSetSection(variable, section);
	LLVMSetInitializer(variable, LLVMConstNull(LLVMGlobalGetValueType(variable)));
	LLVMSetInitializer(variable, content_of(module, code, start));
	LLVMSetGlobalConstant(variable, !(header.sh_flags & SHF_WRITE));
	LLVMSetAlignment(variable, header.sh_addralign);
	return variable;
}

/* Passes may drop it, or give its name to another. So it is found again by a section of its own. */
LLVMValueRef pointer_to(LLVMModuleRef module, const struct code *code, u64 address)
{
	static struct intern sections;
	const uintptr_t key[] = { (uintptr_t)code, address >> SECTION_SHIFT };
	LLVMValueRef variable = LLVMGetFirstGlobal(module);
	char name[sizeof("assembly.4294967295")];

	snprintf(name, sizeof(name), "assembly.%u", intern(&sections, key, sizeof(key)));
	while (variable && strcmp(LLVMGetSection(variable) ?: "", name))
		variable = LLVMGetNextGlobal(variable);
	variable = variable ?: define_section(module, code, address - (u32)address, name);
	return variable ? moved(variable, (u32)address) : NULL;
}
