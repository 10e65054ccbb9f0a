// SPDX-License-Identifier: GPL-2.0
/* Which definition of a name counts, among the module and the objects, as a linker would choose. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "lower/assembly/lifter.h"

static const struct code **object, *own;
static int objects;
/* What one file of C keeps private, and another has too. The joined module has renamed one. */
static struct intern ambiguous;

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

static void visit_private(LLVMModuleRef module, void (*visit)(LLVMValueRef, LLVMModuleRef),
			  LLVMModuleRef other)
{
	LLVMValueRef first[] = { LLVMGetFirstFunction(module), LLVMGetFirstGlobal(module),
				 LLVMGetFirstGlobalAlias(module) };
	LLVMValueRef (*next[])(LLVMValueRef) = { LLVMGetNextFunction, LLVMGetNextGlobal,
						 LLVMGetNextGlobalAlias };

	for (size_t kind = 0; kind < ARRAY_SIZE(first); kind++)
		for (LLVMValueRef at = first[kind]; at; at = next[kind](at))
			if (LLVMGetLinkage(at) == LLVMInternalLinkage ||
			    LLVMGetLinkage(at) == LLVMPrivateLinkage)
				visit(at, other);
}

static void note_if_shared(LLVMValueRef global, LLVMModuleRef other)
{
	const char *name = name_of_value(global);

	if (*name && in_module(other, name))
		intern(&ambiguous, name, strlen(name));
}

void note_ambiguous(LLVMModuleRef one, LLVMModuleRef other)
{
	visit_private(one, note_if_shared, other);
	visit_private(other, note_if_shared, one);
}

static void __noreturn refuse_ambiguous(const char *name)
{
	fail(STATUS_CANNOT,
	     "assembly names %s, which is private to one file and is in another too; rename one, or pass it as an operand",
	     name);
}

void expect_one_meaning(const char *name)
{
	if (ambiguous.count && intern_find(&ambiguous, name, strlen(name)) >= 0)
		refuse_ambiguous(name);
}

static bool is_weak(LLVMValueRef global)
{
	LLVMLinkage linkage = LLVMGetLinkage(global);

	return linkage == LLVMWeakAnyLinkage || linkage == LLVMWeakODRLinkage ||
	       linkage == LLVMLinkOnceAnyLinkage || linkage == LLVMLinkOnceODRLinkage ||
	       linkage == LLVMCommonLinkage || linkage == LLVMAvailableExternallyLinkage;
}

LLVMValueRef function_in(LLVMModuleRef module, const char *name)
{
	LLVMValueRef found = in_module(module, name);

	return LLVMIsAFunction(LLVMIsAGlobalAlias(found) ? LLVMAliasGetAliasee(found) : found);
}

bool is_linked_name(const char *name)
{
	for (int i = 0; i < objects; i++)
		for (int k = 0; k < object[i]->labels && object[i] != own; k++)
			if (object[i]->label[k].is_global &&
			    !strcmp(object[i]->label[k].name, name))
				return true;
	return false;
}

/* A strong one comes first, then the largest common one, and then the first weak one. */
static bool is_better(const struct label_in_code *label, const struct label_in_code *best)
{
	if (label->address && !label->is_weak)
		return true;
	return label->common > (best ? best->common : 0) || (label->address && !best);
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

			if ((label->is_global || object[i] == own) && !strcmp(label->name, name) &&
			    is_better(label, found.label))
				found = (struct definition){ object[i], label };
			if (found.label && found.label->address && !found.label->is_weak)
				return found;
		}
	}
	if (is_defined && found.label && found.label->is_weak)
		fail(STATUS_CANNOT,
		     "%s has a weak definition in assembly and another in C; leave out the one that is linked later",
		     name);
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

/* It takes the place of what the module has under that name. NULL if it has nothing to replace. */
static LLVMValueRef define(LLVMModuleRef module, const char *name)
{
	LLVMValueRef old = in_module(module, name), new;
	struct definition at = old ? definition_of(module, name) : (struct definition){};

	if (!at.label)
		return NULL;
	LLVMSetValueName2(old, "", 0);
	if (at.label->common)
		new = define_common(module, at.label);
	else if (LLVMGetTypeKind(LLVMGlobalGetValueType(old)) == LLVMFunctionTypeKind)
		new = redeclare(old, name);
	else
		new = pointer_to(module, at.code, at.label->address);
	if (!new) {
		LLVMSetValueName2(old, name, strlen(name));
		return NULL;
	}
	LLVMReplaceAllUsesWith(old, new);
	if (!LLVMIsDeclaration(old))
		LLVMSetLinkage(old, LLVMInternalLinkage);
	if (LLVMIsAFunction(new))
		lift_function(new, at.code, at.label->address);
	return new;
}

/* A weak one that nothing defines is NULL. */
LLVMValueRef resolve(LLVMModuleRef module, const struct label_in_code *label)
{
	LLVMValueRef known = in_module(module, label->name);

	expect_one_meaning(label->name);
	if (label->is_weak && (!known || LLVMIsDeclaration(known)) &&
	    !definition_of(module, label->name).label)
		return LLVMConstNull(LLVMPointerTypeInContext(ir_context(), 0));
	known = known ?: LLVMAddGlobal(module, integer_type(8), label->name);
	return define(module, label->name) ?: known;
}

/* The files of C are one module by now, so it is not known whose assembly would mean which. */
static void __noreturn refuse_clash(const char *name)
{
	fail(STATUS_CANNOT,
	     "%s is private to a file of C whose assembly may name it, and is also a symbol of a file of assembly; rename one",
	     name);
}

/* Such a local label of the assembly outside functions is seen by all files, once they are one. */
static void expect_alone(LLVMModuleRef module, const struct label_in_code *label)
{
	LLVMValueRef rival = label->address ? in_module(module, label->name) : NULL;

	if (is_linked_name(label->name))
		refuse_clash(label->name);
	if (rival && !LLVMIsDeclaration(rival))
		refuse_ambiguous(label->name);
}

static void keep_apart(LLVMValueRef global, LLVMModuleRef unused)
{
	char *name;

	if (!is_linked_name(name_of_value(global)))
		return;
	if (is_named_in_assembly(global))
		refuse_clash(name_of_value(global));
	name = xasprintf("%s.static", name_of_value(global));
	LLVMSetValueName2(global, name, strlen(name));
	free(name);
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
	for (int i = 0; own && i < own->labels; i++)
		if (!own->label[i].is_global)
			expect_alone(module, &own->label[i]);
	visit_private(module, keep_apart, NULL);
	for (bool more = true; more; any |= more) {
		more = false;
		for (int i = 0; i < objects; i++)
			for (int k = 0; k < object[i]->labels; k++)
				more |= *object[i]->label[k].name &&
					define(module, object[i]->label[k].name);
	}
	return any;
}
