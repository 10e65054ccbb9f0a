// SPDX-License-Identifier: GPL-2.0
/* A whole program: its main() and the threads that this starts. */
#include <ctype.h>
#include <string.h>

#include <linux/string.h>

#include "source/source.h"

static char *name_of_program(const char *path)
{
	const char *file = kbasename(path);
	char *name = xasprintf("%.*s", (int)(strchrnul(file + 1, '.') - file), file);

	name[strnlen(name, LOCKLAB_NAME_SIZE - 1)] = '\0';
	for (char *c = name; *c; c++)
		*c = isalnum(*c) ? *c : '_';
	return name;
}

/* The descriptor calls main() itself, so the adapter has nothing to add. */
void take_program(struct source_file *source, const struct source_options *options)
{
	for (int duty = 0; duty < DUTIES; duty++)
		if (options->function[duty])
			fail(STATUS_USAGE,
			     "--%s %s: a program makes its own calls; leave out this or --program",
			     duty_options[duty], options->function[duty]);
	source->program = true;
	source->name = name_of_program(source->path);
	source->adapter = xstrdup("");
	source->descriptor = xasprintf("#line 1 \"<program>\"\n"
				       "#define LOCKLAB_NAME \"%s\"\n#include <locklab/program.h>\n"
				       "LOCKLAB_SPLITTER(__locklab_program) = {};\n",
				       source->name);
}
