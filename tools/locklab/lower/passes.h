/* SPDX-License-Identifier: GPL-2.0 */
/* The passes over a whole module. */
#ifndef LOCKLAB_LOWER_PASSES_H
#define LOCKLAB_LOWER_PASSES_H

#include "lower/assembly/assembly.h"
#include "lower/ir/hooks.h"

/* languages.c: before any pass, lead the calls of Rust's library to what stands in for it */
void link_languages(LLVMModuleRef module);
bool has_rust(LLVMModuleRef module);
/* These three are about a call of a language's library. The last gives the assertion, or NULL. */
bool does_nothing(LLVMValueRef instruction);
bool is_throw(LLVMValueRef instruction);
char *failed_assertion(LLVMValueRef instruction);
/* guards.c: once all is inlined */
void fold_guards(LLVMModuleRef module);

/* promises.c */
void forget_promises(LLVMModuleRef module);
/* simplify.c: @foreign code marks no wait with cpu_relax() */
void simplify(LLVMModuleRef module, bool foreign, bool has_helpers);
/* helpers.c: before any call is inlined */
void find_helpers(LLVMModuleRef module);
bool is_helper(LLVMMetadataRef subprogram);
bool is_of_atomics_layer(LLVMMetadataRef subprogram);
/* system_calls.c: once their numbers are constants */
void name_system_calls(LLVMModuleRef module);
/* waits.c */
void mark_loops(LLVMValueRef function, bool foreign);
/* exits.c: after the last pass */
void tag_exits(LLVMValueRef function);

/* The @jump that ends a turn of a loop, and the @test at its head. Inner loops' pauses count. */
struct way_back {
	LLVMValueRef jump;
	LLVMValueRef test;
	bool pauses;
	bool counts;
};

typedef void way_back_fn(const struct way_back *way, void *context);
/* loops.c */
void visit_loops(LLVMValueRef function, instruction_test *pauses, way_back_fn *visit,
		 void *context);
/* places.c: gives the file */
char *users_place(LLVMValueRef instruction, unsigned int *line);
/* The function of Linux's, such as atomic_read(), that the user has called for it; or NULL. */
char *name_of_primitive(LLVMValueRef instruction);
/* Whether it lies in no library. Both take NULL. */
bool is_users(LLVMMetadataRef location);
bool is_users_function(LLVMMetadataRef subprogram);
/* What a block or a function lies in, or NULL; and the name of a function, class or namespace. */
LLVMMetadataRef outer_scope(LLVMMetadataRef scope);
char *name_of_scope(LLVMMetadataRef scope);
/* debugging.c: write an object file with nothing but the types of @variables. It spoils @module. */
void write_debugging(LLVMModuleRef module, const LLVMValueRef *variables, u32 count,
		     const char *path);

#endif
