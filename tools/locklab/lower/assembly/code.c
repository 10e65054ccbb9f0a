// SPDX-License-Identifier: GPL-2.0
/* What an object file says of its code: sections, labels, relocations and lines. */
#include <elfutils/libdwfl.h>
#include <string.h>

#include "lower/assembly/code.h"

static void read_labels(struct code *code, Elf_Scn *table, const GElf_Shdr *header)
{
	GElf_Sym symbol;

	while (gelf_getsym(elf_getdata(table, NULL), code->labels, &symbol)) {
		bool is_defined = symbol.st_shndx != SHN_UNDEF && symbol.st_shndx < SHN_LORESERVE;
		u64 address = ((u64)symbol.st_shndx << SECTION_SHIFT) + symbol.st_value;

		array_append(code->label, code->labels,
			     (struct label_in_code){
				     elf_strptr(code->elf, header->sh_link, symbol.st_name) ?: "",
				     is_defined ? address : 0,
				     GELF_ST_BIND(symbol.st_info) != STB_LOCAL,
				     GELF_ST_BIND(symbol.st_info) == STB_WEAK,
				     symbol.st_shndx == SHN_COMMON ? symbol.st_size : 0 });
	}
}

static void read_relocations(struct code *code, Elf_Scn *table, const GElf_Shdr *header)
{
	u64 section = (u64)header->sh_info << SECTION_SHIFT;
	GElf_Rela entry;

	for (int i = 0; gelf_getrela(elf_getdata(table, NULL), i, &entry); i++)
		if (GELF_R_SYM(entry.r_info) && GELF_R_SYM(entry.r_info) < code->labels)
			array_append(code->relocation, code->relocations,
				     (struct relocation){ section + entry.r_offset,
							  GELF_R_TYPE(entry.r_info),
							  &code->label[GELF_R_SYM(entry.r_info)],
							  entry.r_addend });
}

static Dwfl_Module *read_lines(const char *path)
{
	static const Dwfl_Callbacks offline = { .find_debuginfo = dwfl_build_id_find_debuginfo,
						.section_address = dwfl_offline_section_address };
	Dwfl *dwfl = dwfl_begin(&offline);
	Dwfl_Module *module = dwfl_report_offline(dwfl, path, path, -1);

	dwfl_report_end(dwfl, NULL, NULL);
	return module;
}

struct code *read_code(void *bytes, size_t size, const char *path)
{
	struct code *code = xcalloc(1, sizeof(*code));
	GElf_Shdr header;
	GElf_Ehdr file;

	code->elf = elf_version(EV_CURRENT) ? elf_memory(bytes, size) : NULL;
	if (!gelf_getehdr(code->elf, &file))
		fail(STATUS_CANNOT, "cannot read the assembled code: %s", elf_errmsg(-1));
	code->arch = file.e_machine == EM_AARCH64 ? ARCH_ARM64 :
		     file.e_machine == EM_RISCV	  ? ARCH_RISCV64 :
						    ARCH_X86_64;
	for (Elf_Scn *section = NULL; (section = elf_nextscn(code->elf, section));)
		if (gelf_getshdr(section, &header) && header.sh_type == SHT_SYMTAB)
			read_labels(code, section, &header);
	for (Elf_Scn *section = NULL; (section = elf_nextscn(code->elf, section));)
		if (gelf_getshdr(section, &header) && header.sh_type == SHT_RELA)
			read_relocations(code, section, &header);
	code->lines = path ? read_lines(path) : NULL;
	return code;
}

const struct label_in_code *find_label(const struct code *code, const char *name)
{
	for (int i = 0; i < code->labels; i++)
		if (code->label[i].address && !strcmp(code->label[i].name, name))
			return &code->label[i];
	return NULL;
}

const struct label_in_code *label_at(const struct code *code, u64 address, const char *names)
{
	for (int i = 0; i < code->labels; i++)
		if (code->label[i].address == address && is_named(code->label[i].name, names))
			return &code->label[i];
	return NULL;
}

const u8 *section_at(const struct code *code, u64 address, GElf_Shdr *header)
{
	Elf_Scn *section = elf_getscn(code->elf, address >> SECTION_SHIFT);
	Elf_Data *data = elf_getdata(section, NULL);

	if (!gelf_getshdr(section, header))
		*header = (GElf_Shdr){};
	return data ? data->d_buf : NULL;
}

static const char *name_of_section(const struct code *code, const GElf_Shdr *header)
{
	size_t names = 0;

	elf_getshdrstrndx(code->elf, &names);
	return elf_strptr(code->elf, names, header->sh_name) ?: "";
}

u64 same_place(const struct code *other, const struct code *code, u64 address)
{
	GElf_Shdr header, wanted;

	section_at(code, address, &wanted);
	for (Elf_Scn *section = NULL; (section = elf_nextscn(other->elf, section));)
		if (gelf_getshdr(section, &header) && (u32)address < header.sh_size &&
		    !strcmp(name_of_section(other, &header), name_of_section(code, &wanted)))
			return ((u64)elf_ndxscn(section) << SECTION_SHIFT) + (u32)address;
	return 0;
}

bool is_executable(const struct code *code, u64 address)
{
	GElf_Shdr header;

	return section_at(code, address, &header) && header.sh_flags & SHF_EXECINSTR &&
	       (u32)address < header.sh_size;
}

/* libdwfl has given each section an address of its own. */
const char *line_at(const struct code *code, u64 address, int *line)
{
	GElf_Addr bias;
	Elf *placed = code->lines ? dwfl_module_getelf(code->lines, &bias) : NULL;
	Dwfl_Line *found;
	GElf_Shdr header;

	if (!placed || !gelf_getshdr(elf_getscn(placed, address >> SECTION_SHIFT), &header))
		return NULL;
	found = dwfl_module_getsrc(code->lines, bias + header.sh_addr + (u32)address);
	return found ? dwfl_lineinfo(found, NULL, line, NULL, NULL, NULL) : NULL;
}
