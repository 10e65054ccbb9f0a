// SPDX-License-Identifier: GPL-2.0
/* Kernels and modules, which the scripts beside this file fetch, build and cache. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/process.h"
#include "vm/provide.h"

/* @more ends in NULL, or is NULL. */
static char *ask(const char *script, const char *first, const char *const *more)
{
	char *path = data_path(script), *answer;
	struct words command = {};
	int status;

	progress_clear();
	words_append(&command, path, first);
	words_extend(&command, more);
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
	return ask("tools/vm/kernel.sh", "busybox", (const char *const[]){ machine, NULL });
}

char *provide_module(const char *kernel)
{
	return ask("tools/vm/module.sh", kernel, NULL);
}

char *provide_file_module(const char *kernel, const struct words *arguments, char **refusal)
{
	int fd = memory_file("refusal");
	char *option = xasprintf("--refusal=/proc/%d/fd/%d", getpid(), fd), *module;
	struct words more = {};

	words_append(&more, kernel);
	words_extend(&more, (const char *const *)arguments->list);
	module = ask("tools/vm/module.sh", option, (const char *const *)more.list);
	if (!*module) {
		*refusal = read_file(strchr(option, '/'), NULL);
		free(module);
		module = NULL;
	}
	words_free(&more);
	free(option);
	close(fd);
	return module;
}

char *provide_compiler(const char *kernel)
{
	return ask("tools/vm/module.sh", "--compiler", (const char *const[]){ kernel, NULL });
}
