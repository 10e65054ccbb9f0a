// SPDX-License-Identifier: GPL-2.0
/* From an instruction to its line in an algorithm's file. */
#include <dlfcn.h>
#include <dwarf.h>
#include <elfutils/libdw.h>
#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <unistd.h>

#include <linux/string.h>

#include "base/patterns.h"
#include "native/child.h"

/* The primitives are inlined from headers. The line that matters is the one that used them. */
static bool is_primitive(const char *file)
{
	return is_named(file, "*/include/locklab/* */native/include/* " LANGUAGE_LIBRARIES);
}

static Dwarf_Word number_of(Dwarf_Die *die, unsigned int name)
{
	Dwarf_Attribute attribute;
	Dwarf_Word number = 0;

	dwarf_formudata(dwarf_attr(die, name, &attribute), &number);
	return number;
}

/* Go down through the scopes around @pc, and keep the innermost call that is no primitive's. */
static void find_caller(Dwarf_Die *scope, Dwarf_Files *files, Dwarf_Addr pc, const char **file,
			int *line)
{
	Dwarf_Die child;

	for (int end = dwarf_child(scope, &child); !end; end = dwarf_siblingof(&child, &child)) {
		const char *caller;

		if (dwarf_haspc(&child, pc) <= 0)
			continue;
		caller = dwarf_filesrc(files, number_of(&child, DW_AT_call_file), NULL, NULL);
		if (dwarf_tag(&child) == DW_TAG_inlined_subroutine && caller &&
		    !is_primitive(caller)) {
			*file = caller;
			*line = number_of(&child, DW_AT_call_line);
		}
		find_caller(&child, files, pc, file, line);
	}
}

static char *look_up(Dwarf *dwarf, Dwarf_Addr pc, bool *is_locklabs)
{
	Dwarf_Files *files;
	const char *file;
	Dwarf_Line *row;
	Dwarf_Die unit;
	int line;

	if (!dwarf_addrdie(dwarf, pc, &unit) || dwarf_getsrcfiles(&unit, &files, NULL))
		return NULL;
	row = dwarf_getsrc_die(&unit, pc);
	file = dwarf_linesrc(row, NULL, NULL);
	if (!file || dwarf_lineno(row, &line))
		return NULL;
	if (is_primitive(file))
		find_caller(&unit, files, pc, &file, &line);
	*is_locklabs = strstr(file, "tools/locklab/") || strstr(file, "module/harness/");
	return xasprintf("%s:%d", kbasename(file), line);
}

char *source_line(uintptr_t pc, bool *is_locklabs)
{
	struct link_map *object;
	char *text = NULL;
	Dwarf *dwarf;
	Dl_info info;
	int fd;

	if (!dladdr1((void *)pc, &info, (void **)&object, RTLD_DL_LINKMAP))
		return NULL;
	fd = open(*object->l_name ? object->l_name : "/proc/self/exe", O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return NULL;
	dwarf = dwarf_begin(fd, DWARF_C_READ);
	if (dwarf)
		text = look_up(dwarf, pc - object->l_addr, is_locklabs);
	dwarf_end(dwarf);
	close(fd);
	return text;
}
