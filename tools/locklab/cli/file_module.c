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
#define VOUCHER "-DLOCKLAB_ASSEMBLY_ENDS"
#define LOOPS_IN_ASSEMBLY "%s: nothing can end a loop in assembly, so it could hang a kernel; %s"
#define WAY_OUT "use --engine native, or " VOUCHER " if it always ends"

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

char *why_no_module(const struct source_file *source)
{
	const struct compiled *compiled = compiled_file(source, false);
	const char *need = compiled->has_tls ? "thread-local storage" : NULL;

	if (!stands_alone(source))
		return NULL;
	for (char **name = compiled->imports.list; !need && name && *name; name++)
		need = kernel_has(*name) ? NULL : *name;
	return need ? xasprintf(NEEDS_LIBRARY, source->path, need) : NULL;
}

/* Beside a @module lies the text that its file was compiled from. */
static char *why_endless(const struct source_file *source, const char *module)
{
	char *path, *text, *place, *why;

	for (char **flag = source->flags.list; flag && *flag; flag++)
		if (!strcmp(*flag, VOUCHER))
			return NULL;
	path = xasprintf("%.*s.i", (int)(strlen(module) - strlen(".ko")), module);
	text = read_file(path, NULL);
	if (!text)
		fail(STATUS_CANNOT, "%s: %m", path);
	place = find_loop_in_assembly(text);
	why = place ? xasprintf(LOOPS_IN_ASSEMBLY, place, WAY_OUT) : NULL;
	free(place);
	free(text);
	free(path);
	return why;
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
	words_append(&arguments, dialect_for_gcc(source));
	add_dialect(&arguments, source, true);
	if (source->converted)
		add_memory_file(&arguments, "--text", source->converted);
	module = provide_file_module(kernel, &arguments, refusal);
	if (module)
		read_name(module, source, name);
	words_free(&arguments);
	return module;
}

static char *build_alone(const char *kernel, const struct source_file *source, char *name,
			 char **refusal)
{
	struct words arguments = {}, parts = {};
	char *compiler, *module;

	compiler = provide_compiler(kernel);
	make_parts(&parts, source, &(struct target){ .compiler = compiler });
	words_append(&arguments, source->path);
	for (size_t i = 0; i < parts.count; i++)
		add_memory_file(&arguments, "--part", parts.list[i]);
	if (source->numbered)
		words_append(&arguments, "--bounds");
	if (!source->kernel)
		words_append(&arguments, "--own-char");
	words_append(&arguments, dialect_for_gcc(source));
	add_dialect(&arguments, source, true);
	module = provide_file_module(kernel, &arguments, refusal);
	strscpy(name, compiled_file(source, false)->algorithm->name, LOCKLAB_NAME_SIZE);
	close_parts(&parts);
	words_free(&arguments);
	free(compiler);
	return module;
}

char *build_file_module(const char *kernel, const struct source_file *source,
			char name[LOCKLAB_NAME_SIZE], char **refusal)
{
	char *module = (stands_alone(source) ? build_alone : build_with_headers)(kernel, source,
										 name, refusal);

	if (module)
		*refusal = why_endless(source, module);
	if (!*refusal)
		return module;
	free(module);
	return NULL;
}
