/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Assembly becomes IR like that of any other code. LLVM assembles it and reads the result back, so
 * only its own spelling of each instruction has to be understood, and never a template.
 */
#ifndef LOCKLAB_LOWER_ASSEMBLY_H
#define LOCKLAB_LOWER_ASSEMBLY_H

#include "lower/ir/machine.h"

/* linking.c: define what @module declares, from such object files and from its own assembly */
void add_object(void *bytes, size_t size, const char *path);
/* Before two modules are joined: note the names that assembly could then mean in two ways. */
void note_ambiguous(LLVMModuleRef one, LLVMModuleRef other);
/* Gives whether there was any. */
bool lift_functions(LLVMModuleRef module);
/*
 * Whether a file of assembly exports or imports it. Nothing that is private may have such a name.
 */
bool is_linked_name(const char *name);
/* tidy.c: for those, once their registers are values */
void tidy_lifted(LLVMModuleRef module);

/*
 * blocks.c: replace each block of inline assembly with its instructions. Calls must be inlined by
 * now, for the sake of constant operands. Without @dependencies the IR is plainer.
 */
void lift_blocks(LLVMModuleRef module, bool dependencies);
/* Whether any block, as the module has them at the first call, could name that symbol. */
bool is_named_in_assembly(LLVMValueRef global);

#endif
