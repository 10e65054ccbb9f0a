// SPDX-License-Identifier: GPL-2.0
/* An algorithm's file as a shared object, loaded into this process. */
#include <dlfcn.h>
#include <gelf.h>
#include <stdlib.h>
#include <string.h>

#include "base/patterns.h"
#include "harness/catalogue.h"
#include "source/language.h"
#include "source/rewrite.h"
#include "source/survey.h"

static void add_part(struct words *parts, char *text)
{
	char *path = file_with(text);

	words_append(parts, path);
	free(path);
	free(text);
}

bool make_parts(struct words *parts, const struct source_file *source, const struct target *target)
{
	enum purpose purpose = target->simulated ? FOR_SIMULATION : FOR_THREADS;
	char *text = preprocess(source, target), *whole;

	if (!text)
		return false;
	whole = xasprintf("%s%s", text, source->adapter ?: "");
	if (!target->quiet)
		refuse_other_machine(source, whole, target);
	if (purpose != FOR_THREADS || source->foreign)
		add_part(parts, rewritten(whole, purpose, source->foreign));
	else
		add_part(parts, xstrdup(whole));
	free(whole);
	free(text);
	text = source->descriptor ? preprocess_descriptor(source, target) : NULL;
	if (text)
		add_part(parts, text);
	return text || !source->descriptor;
}

void close_parts(struct words *parts)
{
	for (size_t i = 0; i < parts->count; i++)
		close_file(xstrdup(parts->list[i]));
	words_free(parts);
}

void list_imports(struct compiled *result)
{
	Elf *elf = elf_version(EV_CURRENT) ? elf_begin(result->fd, ELF_C_READ, NULL) : NULL;
	GElf_Shdr header;
	GElf_Sym symbol;

	for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
		if (!gelf_getshdr(section, &header))
			continue;
		result->has_tls |= header.sh_flags & SHF_TLS;
		if (header.sh_type != SHT_DYNSYM)
			continue;
		for (int i = 1; gelf_getsym(elf_getdata(section, NULL), i, &symbol); i++) {
			if (symbol.st_shndx != SHN_UNDEF ||
			    GELF_ST_BIND(symbol.st_info) == STB_WEAK)
				continue;
			words_append(&result->imports,
				     elf_strptr(elf, header.sh_link, symbol.st_name));
		}
	}
	elf_end(elf);
}

/* The descriptor shares its types with the harness, so a project's dialect must not reach it. */
static bool compile_descriptor(char **part, const struct source_file *source,
			       const struct target *target)
{
	struct words command = {};
	int object = memory_file("descriptor");
	bool done;

	begin_command(&command, &(struct source_file){ .kernel = true }, target);
	words_append(&command, "-c", "-g", "-w", "-pipe", "-fno-stack-protector", "-dumpbase",
		     "descriptor", "-x", "cpp-output", *part);
	for (const char *const *flag = target->flags; flag && *flag; flag++)
		if (is_named(*flag, "-f* -m* --param*"))
			words_append(&command, *flag);
	words_add(&command, "-o/proc/self/fd/%d", object);
	done = run_compiler(&command, source, target);
	close_file(*part);
	*part = fd_path(object);
	return done;
}

bool compile_source(struct compiled *result, const struct source_file *source,
		    const struct target *target)
{
	bool apart = source->descriptor && source->dialect.count;
	struct words command = {}, parts = {};
	bool done;

	*result = (struct compiled){};
	if (source->language != LANGUAGE_C) {
		result->fd = memory_file("algorithm");
		link_instrumented(result, source, target);
		return true;
	}
	if (!make_parts(&parts, source, target))
		return false;
	if (apart && !compile_descriptor(&parts.list[1], source, target)) {
		close_parts(&parts);
		return false;
	}
	result->fd = memory_file("algorithm");
	begin_command(&command, source, target);
	words_append(&command, dialect_for_gcc(source) ?: "-std=gnu11");
	words_append(&command, "-g", "-pipe", "-shared", "-fno-stack-protector", "-Wl,-Bsymbolic",
		     "-dumpbase", "algorithm");
	if (source->adapter || source->tree)
		words_append(&command, "-w", "-fgnu89-inline");
	else
		words_append(&command, STRICT_WARNINGS);
	if (source->numbered)
		words_append(&command, "-fsanitize=bounds", "-nodefaultlibs");
	words_append(&command, "-x", "cpp-output", *parts.list, "-x",
		     apart ? "none" : "cpp-output");
	words_append(&command, parts.list[1]);
	words_append(&command, "-x", "none");
	words_extend(&command, target->flags);
	words_append(&command, "-lgcc", "-Wl,--as-needed", "-latomic");
	words_add(&command, "-o/proc/self/fd/%d", result->fd);
	done = run_compiler(&command, source, target);
	close_parts(&parts);
	if (done)
		list_imports(result);
	return done;
}

static const char *explain_loader(const char *reason)
{
	const char *mark = "undefined symbol: ", *symbol = strstr(reason, mark);

	if (!symbol)
		return reason;
	return xasprintf("it uses %s, and does not define it; include the file that does",
			 demangled(symbol + strlen(mark)));
}

/* Returns NULL, or what is wrong. */
static const char *load(struct compiled *result, int flags)
{
	static struct locklab_error error;
	const struct locklab_algorithm *const *symbol;
	char *object = fd_path(result->fd);
	void *(*spread)(unsigned long *size);

	result->handle = dlopen(object, RTLD_NOW | flags);
	free(object);
	if (!result->handle)
		return explain_loader(dlerror());
	symbol = dlsym(result->handle, "locklab_file_algorithm");
	if (!symbol)
		return NO_ALGORITHM;
	spread = dlsym(result->handle, "__locklab_spread_per_cpu");
	result->per_cpu = spread ? spread(&result->per_cpu_size) : NULL;
	result->algorithm = *symbol;
	return locklab_check_descriptor(*symbol, &error) ? error.text : NULL;
}

bool load_compiled(struct compiled *result, const struct source_file *source,
		   const struct target *target)
{
	const char *problem = load(result, target->simulated ? RTLD_DEEPBIND : 0);

	if (problem && !target->quiet)
		fail(STATUS_USAGE, "%s: %s", subject_name(source), problem);
	return !problem;
}

bool load_source(struct compiled *result, const struct source_file *source, bool quiet)
{
	const struct target native = { .quiet = quiet };

	return compile_source(result, source, &native) && load_compiled(result, source, &native);
}
