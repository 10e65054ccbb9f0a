/* SPDX-License-Identifier: GPL-2.0 */
/* Machine code in an object file. An address in it is the number of a section, and an offset. */
#ifndef LOCKLAB_LOWER_CODE_H
#define LOCKLAB_LOWER_CODE_H

#include <gelf.h>

#include "lower/assembly/assembly.h"

#define SECTION_SHIFT 32
#define MAX_OPERANDS 6
#define MAX_SPELLING 96
#define STACK_POINTERS "sp rsp"

/*
 * The labels that assemble_block() puts round a block, each at a nop, and names for its constants.
 */
#define NAME_OF_BLOCK "locklab.block"
#define LABEL_OF_ENTRY "locklab.entry"
#define LABEL_OF_EXIT "locklab.exit."
#define NAME_OF_OPERAND "locklab.operand."

/* One that the file does not define has the @address 0. So has a common one, of @common bytes. */
struct label_in_code {
	const char *name;
	u64 address;
	bool is_global;
	bool is_weak;
	u64 common;
};

struct relocation {
	u64 at;
	u32 type;
	const struct label_in_code *label;
	s64 addend;
};

/* @lines is NULL without debugging information. */
struct code {
	enum arch arch;
	Elf *elf;
	struct Dwfl_Module *lines;
	struct label_in_code *label;
	int labels;
	struct relocation *relocation;
	int relocations;
};

/**
 * struct decoded - an instruction, as LLVM spells it, in lower case
 * @address: its own
 * @size: in bytes
 * @text: the whole, for people
 * @name: its mnemonic
 * @operand: or "" beyond the last
 * @operands: how many
 * @is_locked: it has x86's prefix
 * @words: room for those
 */
struct decoded {
	u64 address;
	u32 size;
	char text[MAX_SPELLING];
	const char *name;
	const char *operand[MAX_OPERANDS];
	int operands;
	bool is_locked;
	char words[MAX_SPELLING];
};

/* code.c: it keeps @bytes. With @path, that file is the same, and is asked for lines. */
struct code *read_code(void *bytes, size_t size, const char *path);
/* NULL if there is none. The second takes patterns. */
const struct label_in_code *find_label(const struct code *code, const char *name);
const struct label_in_code *label_at(const struct code *code, u64 address, const char *names);
/* The bytes of that section, or NULL for zeroes. */
const u8 *section_at(const struct code *code, u64 address, GElf_Shdr *header);
/* The place in @other with the section's name and the offset that @address has in @code, or 0. */
u64 same_place(const struct code *other, const struct code *code, u64 address);
bool is_executable(const struct code *code, u64 address);
/* The file of the instruction there, or NULL. */
const char *line_at(const struct code *code, u64 address, int *line);

/* decode.c: the first gives false if there is no instruction */
bool decode(struct decoded *found, const struct code *code, u64 address);
/*
 * Read it anew from @pattern. There %0 to %5 stand for its operands, %+ for any further ones, and
 * %z for Arm's zero register, as wide as the first.
 */
void respell(struct decoded *instruction, const char *pattern);
/* Part @text at the commas outside brackets. Gives how many parts there are. */
int split_operands(char *text, const char **part, int most);
/* The extensions that the assembler and the disassembler are to take. */
const char *features_of(enum arch arch);

/* functions.c: the assembly outside any function, or NULL */
const struct code *outer_code(void);

/* assemble.c: both give NULL if LLVM refuses it, and then *@problem says why. */
const struct code *assemble_block(LLVMValueRef call, enum arch arch, const char **problem);
const struct code *assemble_module(LLVMModuleRef module, const char **problem);
/* The type that the operand points to, if the block takes it in memory; or NULL. */
LLVMAttributeRef type_in_memory(LLVMValueRef call, int operand);
/* How the operand of a block gets into it. */
enum handing { AS_CONSTANT, AS_SYMBOL, IN_REGISTERS, AS_STACK_POINTER };
enum handing handing_of(LLVMValueRef call, int operand);
/* For a call of one of these @intrinsics, the name of the register that it takes; else "". */
const char *register_of_call(LLVMValueRef call, const char *intrinsics);

#endif
