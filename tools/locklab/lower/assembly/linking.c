// SPDX-License-Identifier: GPL-2.0
/* Which definition of a name counts, among the module and the objects, as a linker would choose. */
#include <string.h>

#include "lower/assembly/lifter.h"

static const struct code **object, *own;
static int objects;

void add_object(void *bytes, size_t size, const char *path)
{
	array_append(object, objects, read_code(bytes, size, path));
}

const struct code *outer_code(void)
{
	return own;
}

static LLVMValueRef in_module(LLVMModuleRef module, const char *name)
{
	return LLVMGetNamedFunction(module, name)	?:
		       LLVMGetNamedGlobal(module, name) ?:
		       LLVMGetNamedGlobalAlias(module, name, strlen(name));
}

static bool is_weak(LLVMValueRef global)
{
	LLVMLinkage linkage = LLVMGetLinkage(global);

	return linkage == LLVMWeakAnyLinkage || linkage == LLVMWeakODRLinkage ||
	       linkage == LLVMLinkOnceAnyLinkage || linkage == LLVMLinkOnceODRLinkage ||
	       linkage == LLVMCommonLinkage || linkage == LLVMAvailableExternallyLinkage;
}

struct definition definition_of(LLVMModuleRef module, const char *name)
{
	LLVMValueRef global = in_module(module, name);
	bool is_defined = global && !LLVMIsDeclaration(global);
	struct definition found = {};

	if (is_defined && !is_weak(global))
		return found;
	for (int i = 0; i < objects; i++) {
		for (int k = 0; k < object[i]->labels; k++) {
			const struct label_in_code *label = &object[i]->label[k];

			if ((!label->is_global && object[i] != own) || strcmp(label->name, name))
				continue;
			if (label->address && !label->is_weak)
				return (struct definition){ object[i], label };
			if ((label->address || label->common) && !is_defined && !found.label)
				found = (struct definition){ object[i], label };
		}
	}
	return found;
}

static LLVMValueRef define_common(LLVMModuleRef module, const struct label_in_code *label)
{
	LLVMTypeRef type = LLVMArrayType2(integer_type(8), label->common);
	LLVMValueRef variable = LLVMAddGlobal(module, type, label->name);

	LLVMSetInitializer(variable, LLVMConstNull(type));
	return variable;
}

/* An argument keeps its extension, which is a part of the calling convention. */
static LLVMValueRef redeclare(LLVMValueRef old, const char *name)
{
	unsigned int signext = LLVMGetEnumAttributeKindForName("signext", strlen("signext"));
	LLVMValueRef new = LLVMAddFunction(LLVMGetGlobalParent(old), name,
					   LLVMGlobalGetValueType(old));

	for (int i = 1; LLVMIsAFunction(old) && i <= LLVMCountParams(old); i++)
		if (LLVMGetEnumAttributeAtIndex(old, i, signext))
			LLVMAddAttributeAtIndex(new, i,
						LLVMGetEnumAttributeAtIndex(old, i, signext));
	return new;
}

/* Whatever the module has under that name is left without a name, and without a use. */
static bool define(LLVMModuleRef module, const struct code *code, const struct label_in_code *label)
{
	LLVMValueRef old = in_module(module, label->name), new;
	LLVMTypeRef type = old ? LLVMGlobalGetValueType(old) : NULL;

	if (!old || definition_of(module, label->name).label != label)
		return false;
	LLVMSetValueName2(old, "", 0);
	if (label->common)
		new = define_common(module, label);
	else if (LLVMGetTypeKind(type) == LLVMFunctionTypeKind)
		new = redeclare(old, label->name);
	else
		new = pointer_to(module, code, label->address);
	if (!new) {
		LLVMSetValueName2(old, label->name, strlen(label->name));
		return false;
	}
	LLVMReplaceAllUsesWith(old, new);
	if (!LLVMIsDeclaration(old))
		LLVMSetLinkage(old, LLVMInternalLinkage);
	if (LLVMIsAFunction(new))
		lift_function(new, code, label->address);
	return true;
}

/* Assembly outside a function has no lines. If it is faulty, what it would define is missing. */
bool lift_functions(LLVMModuleRef module)
{
	const char *problem;
	size_t length;
	bool any = false;

	if (LLVMGetModuleInlineAsm(module, &length) && length)
		own = assemble_module(module, &problem);
	if (own)
		array_append(object, objects, own);
	for (bool more = true; more; any |= more) {
		more = false;
		for (int i = 0; i < objects; i++)
			for (int k = 0; k < object[i]->labels; k++)
				more |= define(module, object[i], &object[i]->label[k]);
	}
	return any;
}
