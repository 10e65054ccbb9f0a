// SPDX-License-Identifier: GPL-2.0
/* Where an instruction is written: the innermost of its inlined calls that lies in no library. */
#include <stdlib.h>

#include <llvm-c/DebugInfo.h>

#include "lower/lowering.h"

/* The languages' own libraries, the compiler's headers, and what locklab adds to a file. */
#define OURS "<*> */locklab/check/include/* */include/locklab/*"
#define LIBRARIES LANGUAGE_LIBRARIES " */lib/clang/* " OURS

/* The operands of a scope's metadata, for which the C API has no names. */
#define FIELD_SCOPE 1
#define FIELD_NAME 2

/* With a folder of its own, a relative name would be of no use where the command runs. */
static char *file_of(LLVMMetadataRef location)
{
	LLVMMetadataRef file = LLVMDIScopeGetFile(LLVMDILocationGetScope(location));
	unsigned int length = 0, folder_length = 0;
	const char *name = file ? LLVMDIFileGetFilename(file, &length) : "";
	const char *folder = file ? LLVMDIFileGetDirectory(file, &folder_length) : "";

	if (!length || *name == '/' || *name == '<' || !folder_length || *folder != '/')
		return xasprintf("%.*s", length, name);
	return xasprintf("%.*s/%.*s", folder_length, folder, length, name);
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

static bool is_users(LLVMMetadataRef location)
{
	char *file = file_of(location);
	bool in_library = is_named(file, LIBRARIES);

	free(file);
	return !in_library && LLVMDILocationGetLine(location);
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

static u32 function_of(struct lowering *l, LLVMMetadataRef location)
{
	LLVMMetadataRef scope = LLVMDILocationGetScope(location);
	unsigned int length = 0;
	LLVMValueRef field;
	char *name;
	u32 text;

	while (LLVMGetMetadataKind(scope) != LLVMDISubprogramMetadataKind)
		scope = LLVMValueAsMetadata(field_of(scope, FIELD_SCOPE));
	field = field_of(scope, FIELD_NAME);
	name = (char *)(field ? LLVMGetMDString(field, &length) : NULL);
	name = length ? xasprintf("%.*s", length, name) : xstrdup("?");
	text = text_for(l, name);
	free(name);
	return text;
}

u32 origin_of(struct lowering *l, LLVMValueRef instruction, const char *primitive, u32 serial)
{
	struct origin origin = { .primitive = text_for(l, primitive ?: ""), .serial = serial };
	LLVMMetadataRef at = users_location(instruction);
	u32 id;

	if (at) {
		char *file = file_of(at);

		origin.file = text_for(l, file);
		origin.function = is_users(at) ? function_of(l, at) : 0;
		origin.line = LLVMDILocationGetLine(at);
		origin.column = LLVMDILocationGetColumn(at);
		free(file);
	}
	id = intern(&l->origins, &origin, sizeof(origin));
	if (id == l->out.origins)
		array_append(l->out.origin, l->out.origins, origin);
	return id;
}
