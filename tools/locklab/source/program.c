// SPDX-License-Identifier: GPL-2.0
/* A whole program: its main() and the threads that this starts. */
#include "source/source.h"

void take_program(struct source_file *source, const struct source_options *options)
{
	fail(STATUS_USAGE, "%s: whole programs cannot be checked", source->path);
}
