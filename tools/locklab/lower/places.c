// SPDX-License-Identifier: GPL-2.0
/* Where an instruction is written: its innermost inlined call that is in no library or helper. */
#include <stdlib.h>

#include <llvm-c/DebugInfo.h>

#include "lower/lowering.h"

/* The languages' own libraries, the compiler's headers, and what locklab adds to a file. */
#define OURS "<*> */locklab/check/include/* */include/locklab/*"
#define LIBRARIES LANGUAGE_LIBRARIES " */lib/clang/* " OURS " " LINUX_PRIMITIVES

/* Where Linux has its atomic operations and barriers as functions, and our architecture its own. */
#define LINUX_PRIMITIVES                                                                   \
	"*/include/linux/atomic/* */include/asm-generic/bitops/* */include/asm/atomic*.h " \
	"*/include/asm/cmpxchg*.h */include/asm/bitops.h */include/asm/barrier.h "         \
	"*/include/asm/lse.h */asm/vdso/processor.h */source/linux/arch/* */source/linux/cpu/*"

/* The operands of a scope's metadata, for which the C API has no names. */
#define FIELD_SCOPE 1
#define FIELD_NAME 2

/* With a folder of its own, a relative name would be of no use where the command runs. */
static char *file_of_scope(LLVMMetadataRef scope)
{
	LLVMMetadataRef file = LLVMDIScopeGetFile(scope);
	unsigned int length = 0, folder_length = 0;
	const char *name = file ? LLVMDIFileGetFilename(file, &length) : "";
	const char *folder = file ? LLVMDIFileGetDirectory(file, &folder_length) : "";

	if (!length || *name == '/' || *name == '<' || !folder_length || *folder != '/')
		return xasprintf("%.*s", length, name);
	return xasprintf("%.*s/%.*s", folder_length, folder, length, name);
}

static char *file_of(LLVMMetadataRef location)
{
	return file_of_scope(LLVMDILocationGetScope(location));
}

/* LLVM drops the place of what it has merged or moved. A neighbour's is better than none. */
static LLVMMetadataRef location_of(LLVMValueRef instruction)
{
	for (LLVMValueRef at = instruction; at; at = LLVMGetNextInstruction(at)) {
		LLVMMetadataRef location = LLVMInstructionGetDebugLoc(at);

		if (location &&
		    (LLVMDILocationGetLine(location) || LLVMDILocationGetInlinedAt(location)))
			return location;
	}
	return NULL;
}

static bool is_in_library(LLVMMetadataRef scope)
{
	char *file = file_of_scope(scope);
	bool found = is_named(file, LIBRARIES);

	free(file);
	return found;
}

bool is_users(LLVMMetadataRef location)
{
	return location && LLVMDILocationGetLine(location) &&
	       !is_in_library(LLVMDILocationGetScope(location));
}

bool is_users_function(LLVMMetadataRef subprogram)
{
	return subprogram && !is_in_library(subprogram);
}

static LLVMMetadataRef users_location(LLVMValueRef instruction)
{
	LLVMMetadataRef innermost = location_of(instruction);

	for (LLVMMetadataRef at = innermost; at; at = LLVMDILocationGetInlinedAt(at))
		if (is_users(at))
			return at;
	return innermost;
}

char *users_place(LLVMValueRef instruction, unsigned int *line)
{
	LLVMMetadataRef at = users_location(instruction);

	*line = at ? LLVMDILocationGetLine(at) : 0;
	return at ? file_of(at) : xstrdup("?");
}

static LLVMValueRef field_of(LLVMMetadataRef node, unsigned int index)
{
	return LLVMGetOperand(LLVMMetadataAsValue(ir_context(), node), index);
}

LLVMMetadataRef outer_scope(LLVMMetadataRef scope)
{
	LLVMValueRef field = field_of(scope, FIELD_SCOPE);

	return field ? LLVMValueAsMetadata(field) : NULL;
}

static bool has_name(LLVMMetadataRef scope)
{
	LLVMMetadataKind kind = LLVMGetMetadataKind(scope);

	return kind == LLVMDISubprogramMetadataKind || kind == LLVMDINamespaceMetadataKind ||
	       kind == LLVMDICompositeTypeMetadataKind;
}

char *name_of_scope(LLVMMetadataRef scope)
{
	LLVMValueRef field = scope && has_name(scope) ? field_of(scope, FIELD_NAME) : NULL;
	unsigned int length = 0;
	const char *name = field ? LLVMGetMDString(field, &length) : NULL;

	return length ? xasprintf("%.*s", length, name) : xstrdup("?");
}

static LLVMMetadataRef subprogram_of(LLVMMetadataRef location)
{
	LLVMMetadataRef scope = LLVMDILocationGetScope(location);

	while (LLVMGetMetadataKind(scope) != LLVMDISubprogramMetadataKind)
		scope = outer_scope(scope);
	return scope;
}

char *name_of_primitive(LLVMValueRef instruction)
{
	LLVMMetadataRef at = location_of(instruction), called = NULL;
	char *file, *name = NULL;

	for (; at && !is_users(at); at = LLVMDILocationGetInlinedAt(at))
		called = at;
	file = called ? file_of(called) : NULL;
	if (file && is_named(file, LINUX_PRIMITIVES))
		name = name_of_scope(subprogram_of(called));
	free(file);
	return name;
}

static bool is_stated(LLVMMetadataRef location)
{
	char *file = file_of(location);
	bool found = is_named(file, "<--*>");

	free(file);
	return found;
}

/* NULL unless @location lies in a helper that the user's code has called. */
static LLVMMetadataRef call_of_helper(LLVMMetadataRef location)
{
	LLVMMetadataRef call = LLVMDILocationGetInlinedAt(location);

	if (!call || !is_helper(subprogram_of(location)))
		return NULL;
	return is_users(call) || (is_stated(call) && is_of_atomics_layer(subprogram_of(location))) ?
		       call :
		       NULL;
}

static void put_place(struct lowering *l, struct origin *origin, LLVMMetadataRef at)
{
	char *file = file_of(at), *function = name_of_scope(subprogram_of(at));

	origin->file = text_for(l, file);
	origin->function = is_users(at) ? text_for(l, function) : 0;
	origin->line = LLVMDILocationGetLine(at);
	origin->column = LLVMDILocationGetColumn(at);
	free(function);
	free(file);
}

u32 origin_of(struct lowering *l, LLVMValueRef instruction, const char *primitive, u32 serial)
{
	struct origin origin = { .primitive = text_for(l, primitive ?: ""), serial, ABSENT };
	LLVMMetadataRef at = users_location(instruction);
	u32 id;

	do {
		if (at)
			put_place(l, &origin, at);
		id = intern(&l->origins, &origin, sizeof(origin));
		if (id == l->out.origins)
			array_append(l->out.origin, l->out.origins, origin);
		origin.inner = id;
		at = at ? call_of_helper(at) : NULL;
	} while (at);
	return id;
}
