// SPDX-License-Identifier: GPL-2.0
/*
 * A user's file as a kernel module. One that was written for locklab is built against the kernel's
 * headers. Any other is preprocessed as for the native engine, so it means the same there and here,
 * and Linux's own locks cannot clash with those of the running kernel.
 */
#include <stdlib.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/file_module.h"
#include "cli/plan.h"
#include "source/assembly.h"
#include "vm/provide.h"

#define NEEDS_LIBRARY "%s needs the C library for %s, and a kernel has none; use --engine native"
#define LOOPS_IN_ASSEMBLY \
	"%s: nothing can end a loop in assembly, so it could hang a kernel; use --engine native"

/* A descriptor file that cannot be built natively can only be meant for the kernel's headers. */
static bool stands_alone(const struct source_file *source)
{
	return source->foreign && compiled_file(source, false)->algorithm;
}

static bool kernel_has(const char *symbol)
{
	static const char *const functions[] = { "memcmp", "memcpy", "memmove", "memset" };

	for (size_t i = 0; i < ARRAY_SIZE(functions); i++)
		if (!strcmp(symbol, functions[i]))
			return true;
	return !strncmp(symbol, "locklab_", strlen("locklab_"));
}

static char *why_not_alone(const struct source_file *source)
{
	const struct compiled *compiled = compiled_file(source, false);
	const char *need = compiled->has_tls ? "thread-local storage" : NULL;

	for (char **name = compiled->imports.list; !need && name && *name; name++)
		need = kernel_has(*name) ? NULL : *name;
	return need ? xasprintf(NEEDS_LIBRARY, source->path, need) : NULL;
}

/* A file that only a kernel's headers can preprocess is read as it stands. */
static char *why_endless(const struct source_file *source)
{
	char *text = preprocess(source, &(struct target){ .quiet = true }), *whole, *place, *why;

	text = text ?: read_file(source->converted ?: source->path, NULL);
	whole = xasprintf("%s%s", text ?: "", source->adapter ?: "");
	place = find_loop_in_assembly(whole, source->path, stands_alone(source));
	why = place ? xasprintf(LOOPS_IN_ASSEMBLY, place) : NULL;
	free(place);
	free(whole);
	free(text);
	return why;
}

char *why_no_module(const struct source_file *source)
{
	return (stands_alone(source) ? why_not_alone(source) : NULL) ?: why_endless(source);
}

/* <locklab/export.h> puts the name into the module's description. */
static void read_name(const char *module, const struct source_file *source, char *name)
{
	static const char mark[] = "description=The algorithm ";
	size_t size = 0;
	char *object = read_file(module, &size);
	const char *found = object ? memmem(object, size, mark, strlen(mark)) : NULL;

	if (!found)
		fail(STATUS_USAGE, "%s: " NO_ALGORITHM, source->path);
	found += strlen(mark);
	snprintf(name, LOCKLAB_NAME_SIZE, "%.*s", (int)strcspn(found, " "), found);
	free(object);
}

/* The script has descriptors of its own, which may have the numbers of ours. */
static void add_memory_file(struct words *arguments, const char *option, const char *path)
{
	words_add(arguments, "%s=/proc/%d/fd/%s", option, getpid(), kbasename(path));
}

static char *build_with_headers(const char *kernel, const struct source_file *source, char *name,
				char **refusal)
{
	struct words arguments = {};
	char *module;

	words_append(&arguments, source->path);
	words_extend(&arguments, (const char *const *)source->flags.list);
	if (source->converted)
		add_memory_file(&arguments, "--text", source->converted);
	module = provide_file_module(kernel, &arguments, refusal);
	if (module)
		read_name(module, source, name);
	words_free(&arguments);
	return module;
}

char *build_file_module(const char *kernel, const struct source_file *source,
			char name[LOCKLAB_NAME_SIZE], char **refusal)
{
	struct words arguments = {}, parts = {};
	char *compiler, *module;

	if (!stands_alone(source))
		return build_with_headers(kernel, source, name, refusal);
	compiler = provide_compiler(kernel);
	make_parts(&parts, source, &(struct target){ .compiler = compiler });
	words_append(&arguments, source->path);
	for (size_t i = 0; i < parts.count; i++)
		add_memory_file(&arguments, "--part", parts.list[i]);
	if (source->numbered)
		words_append(&arguments, "--bounds");
	module = provide_file_module(kernel, &arguments, refusal);
	strscpy(name, compiled_file(source, false)->algorithm->name, LOCKLAB_NAME_SIZE);
	close_parts(&parts);
	words_free(&arguments);
	free(compiler);
	return module;
}
