// SPDX-License-Identifier: GPL-2.0
/* Kernels and modules, which the scripts beside this file fetch, build and cache. */
#include <stdlib.h>

#include "base/process.h"
#include "vm/provide.h"

/* @second may be NULL. */
static char *ask(const char *script, const char *first, const char *second)
{
	char *path = data_path(script), *answer;
	struct words command = {};
	int status;

	progress_clear();
	words_append(&command, path, first, second);
	answer = first_line_of(&command, &status);
	if (!answer)
		exit(status == STATUS_USAGE ? STATUS_USAGE : STATUS_CANNOT);
	words_free(&command);
	free(path);
	return answer;
}

char *provide_kernel(const char *name)
{
	return ask("tools/vm/kernel.sh", name, NULL);
}

char *provide_busybox(const char *machine)
{
	return ask("tools/vm/kernel.sh", "busybox", machine);
}

char *provide_module(const char *kernel)
{
	return ask("tools/vm/module.sh", kernel, NULL);
}

char *provide_file_module(const char *kernel, const char *path)
{
	return ask("tools/vm/module.sh", kernel, path);
}
