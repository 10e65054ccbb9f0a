/* SPDX-License-Identifier: GPL-2.0 */
/* Names for the variables of a file that has been loaded into this process. */
#ifndef LOCKLAB_SIM_NAMES_H
#define LOCKLAB_SIM_NAMES_H

#include "base/label.h"
#include "source/compile.h"

/* The state of one that @is_borrowed, for another to build on, goes by the algorithm's name. */
struct loaded_file {
	const struct compiled *compiled;
	struct Dwarf *dwarf;
	const u8 *state;
	int threads;
	bool is_borrowed;
};

struct loaded_file inspect_file(const struct compiled *compiled, const void *state, int threads,
				bool is_borrowed);
/* False if @address lies in neither its state nor its variables, or @file is all zero. */
bool name_in_file(struct label *name, const struct loaded_file *file, const u8 *address,
		  size_t size);

#endif
