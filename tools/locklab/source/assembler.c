// SPDX-License-Identifier: GPL-2.0
/* A file of assembly as an object file, which locklab-lower reads in place of bitcode. */
#include <fcntl.h>
#include <gelf.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/patterns.h"
#include "source/assembler.h"
#include "source/cross.h"
#include "source/llvm.h"

#define RISCV_EXTENSIONS "-march=rv64gc_zba_zbb_zbs_zicond_zicbop_zihintpause_zawrs_zabha"

static void begin_clang(struct words *command, const struct source_file *source)
{
	char *clang = llvm_program("clang");

	words_append(command, clang, "-Qunused-arguments");
	add_machine(command, source);
	free(clang);
}

static void add_file(struct words *command, const struct source_file *source)
{
	const char *path = source->converted ?: source->path;

	words_add(command, "%s%s", strchr("-@", *path) ? "./" : "", path);
}

char *preprocess_assembly(const struct source_file *source, bool quiet)
{
	struct words command = {};

	if (is_named(source->path, "*.s"))
		return read_file(source->converted ?: source->path, NULL);
	begin_clang(&command, source);
	add_dialect(&command, source, false);
	/* A header that is to be read first is C, of which only the macros are of use here. */
	for (char **flag = source->flags.list; flag && *flag; flag++) {
		if (is_named(*flag, "-include*"))
			words_append(&command, "-imacros", *flag + strlen("-include"));
		else
			words_append(&command, *flag);
	}
	words_append(&command, "-E", "-x", "assembler-with-cpp");
	add_file(&command, source);
	return output_of_compiler(&command, source, &(struct target){ .quiet = quiet });
}

/* The preprocessor has run without these, so the file's own tests of features still decide. */
static void add_extensions(struct words *command, enum arch arch)
{
	if (arch == ARCH_ARM64)
		words_append(command, "-march=armv9.4-a+lse128+rcpc3");
	if (arch == ARCH_RISCV64)
		words_append(command, "-mno-relax",
			     llvm_version() < 20 ? RISCV_EXTENSIONS : RISCV_EXTENSIONS "_zacas");
}

static bool is_code(Elf *elf, const GElf_Sym *symbol)
{
	GElf_Shdr header;

	return gelf_getshdr(elf_getscn(elf, symbol->st_shndx), &header) &&
	       header.sh_flags & SHF_EXECINSTR;
}

static void list_exports(struct words *exports, const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	Elf *elf = elf_version(EV_CURRENT) ? elf_begin(fd, ELF_C_READ, NULL) : NULL;
	GElf_Shdr header;
	GElf_Sym symbol;

	for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		if (!gelf_getshdr(section, &header) || header.sh_type != SHT_SYMTAB)
			continue;
		for (int i = 1; gelf_getsym(elf_getdata(section, NULL), i, &symbol); i++)
			if (GELF_ST_BIND(symbol.st_info) != STB_LOCAL && is_code(elf, &symbol))
				words_append(exports,
					     elf_strptr(elf, header.sh_link, symbol.st_name));
	}
	elf_end(elf);
	close(fd);
}

void assemble(struct source_file *source, bool quiet)
{
	char *text = preprocess_assembly(source, quiet), *input, *object;
	struct words command = {};

	if (!text)
		return;
	input = file_with(text);
	begin_clang(&command, source);
	add_extensions(&command, arch_of(source));
	words_append(&command, "-c", "-gdwarf-4", "-fdebug-compilation-dir=.", "-x", "assembler");
	/* These are for .include. */
	for (char **flag = source->flags.list; flag && *flag; flag++)
		if (is_named(*flag, "-I*"))
			words_append(&command, *flag);
	/* The preprocessor's line markers name the user's file. */
	if (is_named(source->path, "*.s"))
		add_file(&command, source);
	else
		words_append(&command, input);
	object = compile_to_file(&command, source, &(struct target){ .quiet = quiet });
	words_append(&source->bitcode, object);
	list_exports(&source->exports, object);
	close_file(input);
	free(object);
	free(text);
}
