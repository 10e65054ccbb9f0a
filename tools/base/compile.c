// SPDX-License-Identifier: GPL-2.0
/* An algorithm's file as a shared object, loaded into this process. */
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/compile.h"
#include "base/process.h"
#include "harness/catalogue.h"

static void add_data_path(struct words *command, const char *option, const char *relative)
{
	char *path = data_path(relative);

	words_append(command, option, path);
	free(path);
}

/* Returns the compiler's exit status. */
static int run_compiler(int object, const char *path, const char *const *flags, int err)
{
	struct words command = {};
	int status;

	/* The dialect is the kernel's. The caller's flags can override any of it. */
	words_append(&command, "gcc", "-std=gnu11", "-O2", "-g", "-pipe", "-shared", "-fPIC",
		     "-fno-strict-aliasing", "-fno-strict-overflow", "-funsigned-char",
		     "-fno-delete-null-pointer-checks", "-Wall", "-Wno-unused-function",
		     "-Werror=implicit-function-declaration", "-Werror=incompatible-pointer-types",
		     "-Werror=return-type", "-ftrack-macro-expansion=0", "-Wl,-Bsymbolic",
		     "-dumpbase", "algorithm");
	words_extend(&command, flags);
	add_data_path(&command, "-I", "module/include");
	add_data_path(&command, "-I", "module/include/libc");
	add_data_path(&command, "-I", "module/algorithms");
	add_data_path(&command, "-I", "tools/native/include");
	words_append(&command, "-x", "c");
	/* gcc would take a leading '-' for an option, and '@' for a file of options. */
	words_add(&command, "%s%s", strchr("-@", *path) ? "./" : "", path);
	words_add(&command, "-o/proc/self/fd/%d", object);
	status = wait_for(spawn(&command, STDERR_FILENO, err, SIGTERM));
	words_free(&command);
	return status;
}

/* Returns NULL, or what is wrong. */
static const char *load(struct compiled *result)
{
	static struct locklab_error error;
	const struct locklab_algorithm *const *symbol;
	char *object = fd_path(result->fd);

	result->handle = dlopen(object, RTLD_NOW);
	free(object);
	if (!result->handle) {
		const char *reason = dlerror();

		return strstr(reason, "undefined symbol") ?: reason;
	}
	symbol = dlsym(result->handle, "locklab_file_algorithm");
	if (!symbol)
		return NO_ALGORITHM;
	result->algorithm = *symbol;
	return locklab_check_descriptor(*symbol, &error) ? error.text : NULL;
}

void compile_algorithm(struct compiled *result, const char *path, const char *const *flags)
{
	const char *problem;
	int status;

	progress_clear();
	result->fd = memory_file("algorithm");
	status = run_compiler(result->fd, path, flags, -1);
	if (status)
		fail(status == 1 ? STATUS_USAGE : STATUS_CANNOT, "cannot compile %s", path);
	problem = load(result);
	if (problem)
		fail(STATUS_USAGE, "%s: %s", path, problem);
}

bool try_compile_algorithm(struct compiled *result, const char *path)
{
	int unread = memory_file("messages"), status;

	result->fd = memory_file("algorithm");
	status = run_compiler(result->fd, path, NULL, unread);
	close(unread);
	return !status && !load(result);
}

/* The build gives the compiler relative paths, so __FILE__ is one in the source tree. */
char *source_of(const struct locklab_algorithm *builtin)
{
	return data_path(builtin->source);
}
