// SPDX-License-Identifier: GPL-2.0
/* A whole program: its main() and the threads that this starts. */
#include <string.h>

#include <linux/string.h>

#include "source/source.h"

/* The descriptor calls main() itself, so the adapter has nothing to add. */
void take_program(struct source_file *source, const struct source_options *options)
{
	const char *file = kbasename(source->path);

	refuse_calls(options, "a program makes its own calls; leave out this or --program");
	source->program = true;
	source->name = as_name(xasprintf("%.*s", (int)(strchrnul(file + 1, '.') - file), file));
	source->adapter = xstrdup("");
	source->descriptor = xasprintf("#line 1 \"<program>\"\n"
				       "#define LOCKLAB_NAME \"%s\"\n#include <locklab/program.h>\n"
				       "LOCKLAB_SPLITTER(__locklab_program) = {};\n",
				       source->name);
}
