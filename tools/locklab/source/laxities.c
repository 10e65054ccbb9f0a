// SPDX-License-Identifier: GPL-2.0
/* GCC lets braces initialise an _Atomic variable, and Clang does not. Clang says where they are. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "source/laxities.h"
#include "source/preprocess.h"

#define COMPLAINT ": error: illegal initializer type '"

static char *errors_in(const char *text, const struct source_file *source)
{
	char *path = file_with(text), *log = fd_path(memory_file("errors")), *errors;
	int out = strtol(strrchr(log, '/') + 1, NULL, 10);
	struct words command = {};

	begin_command(&command, source, &(struct target){ .checker = true });
	words_append(&command, "-w", "-fsyntax-only", "-ferror-limit=0", "-fno-caret-diagnostics",
		     "-Xclang", "-fno-diagnostics-use-presumed-location", "-x", "cpp-output", path);
	wait_for(spawn(&command, out, out, SIGTERM));
	errors = read_file(log, NULL);
	words_free(&command);
	close_file(log);
	close_file(path);
	return errors ?: xstrdup("");
}

/* The place that @message begins with, or NULL. */
static const char *place_in(const char *text, const char *message)
{
	int line, column;

	if (sscanf(message, "%*[^:]:%d:%d", &line, &column) != 2)
		return NULL;
	while (--line > 0 && *text)
		text = strchrnul(text, '\n') + !!strchr(text, '\n');
	return column <= strcspn(text, "\n") ? text + column - 1 : NULL;
}

/* The braces become a compound literal of the type without its _Atomic. */
char *mended_for_clang(const char *text, const struct source_file *source)
{
	char *errors = errors_in(text, source), *rest = errors, *mended = xstrdup(""), *longer;
	const char *done = text;

	for (char *message; (message = strsep(&rest, "\n"));) {
		const char *type = strstr(message, COMPLAINT);
		const char *brace = type ? place_in(text, message) : NULL;

		if (!brace || *brace != '{' || brace < done)
			continue;
		type += strlen(COMPLAINT);
		longer = xasprintf("%s%.*s(__typeof__((void)0, *(%.*s *)0))", mended,
				   (int)(brace - done), done, (int)strcspn(type, "'"), type);
		free(mended);
		mended = longer;
		done = brace;
	}
	longer = xasprintf("%s%s", mended, done);
	free(mended);
	free(errors);
	return longer;
}
