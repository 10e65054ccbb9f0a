// SPDX-License-Identifier: GPL-2.0
/* The types of functions, from the DWARF of a pointer to each. */
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "source/laxities.h"
#include "source/preprocess.h"
#include "source/signature.h"

#define PROBE "__locklab_probe_"

/* False for void. */
static bool type_of(Dwarf_Die *die, Dwarf_Die *type)
{
	Dwarf_Attribute attribute;

	return dwarf_formref_die(dwarf_attr(die, DW_AT_type, &attribute), type);
}

static bool bare_type_of(Dwarf_Die *die, Dwarf_Die *type)
{
	return type_of(die, type) && !dwarf_peel_type(type, type);
}

/* The type of @die, without its qualifiers. */
static char *spell(Dwarf_Die *die)
{
	char *target, *pointer;
	Dwarf_Die type;

	if (!type_of(die, &type))
		return xstrdup("void");
	switch (dwarf_tag(&type)) {
	case DW_TAG_structure_type:
		return xasprintf("struct %s", dwarf_diename(&type) ?: "{...}");
	case DW_TAG_union_type:
		return xasprintf("union %s", dwarf_diename(&type) ?: "{...}");
	case DW_TAG_enumeration_type:
		return xasprintf("enum %s", dwarf_diename(&type) ?: "{...}");
	case DW_TAG_subroutine_type:
		return xstrdup("function");
	case DW_TAG_pointer_type:
		target = spell(&type);
		pointer = xasprintf("%s%s", target, strchr(target, '*') ? "*" : " *");
		free(target);
		return pointer;
	default:
		return dwarf_diename(&type) ? xstrdup(dwarf_diename(&type)) : spell(&type);
	}
}

/* Two pointers to one type may differ in their qualifiers, so the stars are counted apart. */
static u64 identity_of(Dwarf_Die *type)
{
	Dwarf_Die target;

	if (dwarf_tag(type) != DW_TAG_pointer_type)
		return dwarf_dieoffset(type) << 8;
	return 1 + (bare_type_of(type, &target) ? identity_of(&target) : 0);
}

static bool ends_in_flexible_array(Dwarf_Die *type)
{
	Dwarf_Die member, last;
	bool flexible = false;
	Dwarf_Word size;

	if (dwarf_tag(type) != DW_TAG_structure_type)
		return false;
	for (int end = dwarf_child(type, &member); !end; end = dwarf_siblingof(&member, &member))
		if (dwarf_tag(&member) == DW_TAG_member && bare_type_of(&member, &last))
			flexible = dwarf_tag(&last) == DW_TAG_array_type &&
				   (dwarf_aggregate_size(&last, &size) || !size);
	return flexible;
}

static enum sort sort_of_scalar(Dwarf_Die *type)
{
	Dwarf_Attribute attribute;
	Dwarf_Word encoding = 0;

	if (dwarf_tag(type) != DW_TAG_base_type)
		return dwarf_tag(type) == DW_TAG_enumeration_type ? SORT_NUMBER : SORT_OTHER;
	dwarf_formudata(dwarf_attr(type, DW_AT_encoding, &attribute), &encoding);
	if (encoding == DW_ATE_boolean)
		return SORT_TRUTH;
	return encoding >= DW_ATE_signed && encoding <= DW_ATE_unsigned_char ? SORT_NUMBER :
									       SORT_OTHER;
}

static struct type read_type(Dwarf_Die *die)
{
	struct type found = { SORT_VOID, spell(die) };
	Dwarf_Die type, target;
	Dwarf_Word size;

	if (!bare_type_of(die, &type))
		return found;
	found.sort = sort_of_scalar(&type);
	found.size = dwarf_bytesize(&type);
	if (dwarf_tag(&type) != DW_TAG_pointer_type || !bare_type_of(&type, &target) ||
	    dwarf_aggregate_size(&target, &size) || ends_in_flexible_array(&target))
		return found;
	return (struct type){ SORT_POINTER, found.spelling, identity_of(&target), size };
}

static void read_signature(struct signature *signature, Dwarf_Die *probe)
{
	Dwarf_Die pointer, function, child;

	if (!bare_type_of(probe, &pointer) || !bare_type_of(&pointer, &function))
		return;
	signature->result = read_type(&function);
	for (int end = dwarf_child(&function, &child); !end; end = dwarf_siblingof(&child, &child))
		if (dwarf_tag(&child) == DW_TAG_formal_parameter &&
		    signature->count++ < MAX_PARAMETERS)
			signature->parameter[signature->count - 1] = read_type(&child);
}

/* Gives -1 if it fails, and is @quiet. */
static int compile_probes(const struct source_file *source, const char *declarations,
			  const char *const *names, bool quiet)
{
	const struct target target = { source->for_checker, .quiet = quiet };
	char *path = file_with(declarations);
	FILE *file = fopen(path, "ae");
	int object = memory_file("probes");
	struct words command = {};

	for (int duty = 0; file && duty < DUTIES; duty++)
		if (names[duty])
			fprintf(file, "\n__typeof__(%s) *" PROBE "%d;", names[duty], duty);
	if (!file || fclose(file))
		fail(STATUS_CANNOT, "cannot write a file in memory: %m");
	begin_command(&command, source, &target);
	words_append(&command, "-g", "-pipe", "-c");
	/* The stated calls make errors of some warnings, which -w would drop. */
	if (target.checker)
		words_append(&command, "-Wno-everything", "-fkeep-persistent-storage-variables");
	else
		words_append(&command, "-dumpbase", "probes", source->use ? NULL : "-w");
	words_append(&command, "-x", "cpp-output", path);
	words_add(&command, "-o/proc/self/fd/%d", object);
	if (!run_compiler(&command, source, &target)) {
		close(object);
		object = -1;
	}
	close_file(path);
	return object;
}

static int probes_for(const struct source_file *source, const char *declarations,
		      const char *const *names)
{
	int object = compile_probes(source, declarations, names, true);
	char *mended;

	if (object >= 0)
		return object;
	mended = source->for_checker ? mended_for_clang(declarations, source) :
				       xstrdup(declarations);
	object = compile_probes(source, mended, names, false);
	free(mended);
	return object;
}

static void add_instance(struct instances *instances, Dwarf_Die *variable)
{
	char *type = spell(variable);

	array_append(instances->instance, instances->count,
		     (struct instance){ xstrdup(dwarf_diename(variable)),
					xasprintf("%s%s*", type, strchr(type, '*') ? "" : " ") });
	free(type);
}

/* No linker need know the machine: libdwfl applies the relocations. It takes over @object. */
static Dwarf *read_dwarf(Dwfl **dwfl, int object)
{
	static const Dwfl_Callbacks offline = { .find_debuginfo = dwfl_build_id_find_debuginfo,
						.section_address = dwfl_offline_section_address };
	Dwfl_Module *module;
	Dwarf_Addr bias;

	*dwfl = dwfl_begin(&offline);
	module = dwfl_report_offline(*dwfl, "probes", "probes", object);
	dwfl_report_end(*dwfl, NULL, NULL);
	return dwfl_module_getdwarf(module, &bias);
}

void read_signatures(struct signature signature[DUTIES], struct instances *instances,
		     const struct source_file *source, const char *declarations,
		     const char *const names[DUTIES])
{
	Dwfl *dwfl;
	Dwarf *dwarf = read_dwarf(&dwfl, probes_for(source, declarations, names));
	Dwarf_Die unit, die;
	Dwarf_CU *first;

	if (!dwarf || dwarf_get_units(dwarf, NULL, &first, NULL, NULL, &unit, NULL))
		fail(STATUS_CANNOT, "%s: cannot read its types: %s", source->path,
		     dwarf ? dwarf_errmsg(-1) : dwfl_errmsg(-1));
	for (int end = dwarf_child(&unit, &die); !end; end = dwarf_siblingof(&die, &die)) {
		const char *name = dwarf_diename(&die);

		if (name && !strncmp(name, PROBE, strlen(PROBE)))
			read_signature(&signature[strtoul(name + strlen(PROBE), NULL, 10) % DUTIES],
				       &die);
		else if (name && instances && dwarf_tag(&die) == DW_TAG_variable)
			add_instance(instances, &die);
	}
	dwfl_end(dwfl);
}

char *spell_signature(const char *name, const struct signature *signature)
{
	char *text = xasprintf("%s %s(", signature->result.spelling, name), *longer;

	for (int i = 0; i < signature->count && i <= MAX_PARAMETERS; i++) {
		longer = xasprintf("%s%s%s", text, i ? ", " : "",
				   i < MAX_PARAMETERS ? signature->parameter[i].spelling : "...");
		free(text);
		text = longer;
	}
	longer = xasprintf("%s)", text);
	free(text);
	return longer;
}
