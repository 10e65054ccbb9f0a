// SPDX-License-Identifier: GPL-2.0
/* Names for the variables of a loaded file, from its DWARF. */
#include <dlfcn.h>
#include <link.h>

#include "harness/catalogue.h"
#include "sim/names.h"
#include "source/types.h"

struct loaded_file inspect_file(const struct compiled *compiled, const void *state, int threads,
				bool is_borrowed)
{
	return (struct loaded_file){ compiled, dwarf_begin(compiled->fd, DWARF_C_READ), state,
				     threads, is_borrowed };
}

/* Each thread has a copy of a per-CPU variable. Gives the place in the first. */
static const u8 *leave_copy(struct walk *walk, const struct loaded_file *file, const u8 *address)
{
	size_t size = file->compiled->per_cpu_size, offset = address - file->compiled->per_cpu;

	if (offset >= file->threads * size)
		return address;
	label_append(&walk->name, "cpu[%zu]", offset / size);
	return address - offset / size * size;
}

bool name_in_file(struct label *name, const struct loaded_file *file, const u8 *address,
		  size_t size)
{
	struct walk walk = { "", .offset = address - file->state, .size = size };
	struct link_map *map;

	if (!file->compiled || dlinfo(file->compiled->handle, RTLD_DI_LINKMAP, &map))
		return false;
	if (walk.offset < locklab_state_size(file->compiled->algorithm, file->threads)) {
		if (file->is_borrowed)
			walk.name = label_of("%s", file->compiled->algorithm->name);
		start_at_state(&walk, file->dwarf);
	} else {
		start_at_address(&walk, file->dwarf,
				 (uintptr_t)leave_copy(&walk, file, address) - map->l_addr);
		if (!walk.typed)
			return false;
	}
	walk_down(&walk);
	*name = name_of_walk(&walk);
	return true;
}
