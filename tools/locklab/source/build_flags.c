// SPDX-License-Identifier: GPL-2.0
/* The flags of a compiler's command that a file is read with. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/paths.h"
#include "base/patterns.h"
#include "source/cross.h"
#include "source/database.h"

/* Only what both GCC and Clang take, since locklab uses both whatever the project does. */
#define DIALECT                                                                            \
	"-fsigned-char -funsigned-char -fno-signed-char -fno-unsigned-char -fshort-enums " \
	"-fno-short-enums"
#define C_DIALECT "-fcommon -fno-common -fgnu89-inline -fms-extensions -fno-ms-extensions"
#define CXX_DIALECT                                                                          \
	"-fexceptions -fno-exceptions -frtti -fno-rtti -fchar8_t -fno-char8_t -fpermissive " \
	"-fthreadsafe-statics -fno-threadsafe-statics -fno-operator-names -fno-access-control"

#define X86_FEATURES                                                            \
	"-march=* -mcx16 -mno-cx16 -msse[234]* -mssse3 -mavx -mavx2 -mavx512* " \
	"-mbmi -mbmi2 -mpopcnt -mlzcnt -mfma -mrtm -mwaitpkg "                  \
	"-mprfchw -mrdrnd -mrdseed -mrdpid -mclflushopt -mclwb"
#define OTHER_BUILD                                                                            \
	"Its build is for %s. Its -m options are left out, but its macros and headers may be " \
	"wrong for %s."
#define OTHER_ABIS "-m16 -m31 -m32 -mx32 -mthumb -mbig-endian -mmcu=* -fpack-struct*"
#define OTHER_COMPILERS "cl cl.exe clang-cl* emcc em++ avr-g* iccarm* armcc armclang"
#define CROSS_COMPILERS "*-*-gcc* *-*-g++* *-*-cc *-*-c++ *-*-clang*"
#define LAUNCHERS "ccache sccache buildcache distcc icecc env *=*"
#define OTHER_LIBRARIES "--sysroot* -isysroot* -stdlib=libc++ -fshort-wchar"
#define WITH_MACROS "-fopenmp* -ffreestanding -fsanitize=* -mno-*"
/* The next word is their value, and no flag. */
#define WITH_VALUE \
	"-o -x -target --target -MF -MT -MQ -MJ -Xlinker -Xassembler -mllvm -include-pch -plugin-arg-*"

/* A flag among @signs is for that machine alone. Its @features are kept, and @others refused. */
static const struct {
	const char *signs;
	const char *features;
	const char *others;
} machines[ARCHES + 1] = {
	[ARCH_X86_64] = { "-march=x86-64*", X86_FEATURES,
			  "-march=arm* -march=rv* -march=i?86 -march=mips* -mcpu=* -mabi=[!s]*" },
	[ARCH_ARM64] = { "-march=armv[89]-a* -march=armv[89].?-a*",
			 "-march=armv[89]* -march=native -mcpu=*",
			 "-march=x86* -march=rv* -march=armv[4-7]* -mabi=ilp32" },
	[ARCH_RISCV64] = { "-march=rv64*", "-march=rv64* -mcpu=*",
			   "-march=x86* -march=arm* -march=rv32* -mabi=ilp32*" },
	[ARCHES] = { "", "", "-march=x86* -march=arm* -march=rv* -mabi=ilp32*" },
};

/* The value of @option at *@word, be it joined or the next word, which is then taken; or NULL. */
static const char *value_of(char ***word, const char *option)
{
	const char *rest;

	if (strncmp(**word, option, strlen(option)))
		return NULL;
	rest = **word + strlen(option);
	if (*rest == '-')
		return NULL;
	if (*rest)
		return rest + (option[1] == '-' && *rest == '=');
	return (*word)[1] ? *++*word : NULL;
}

/* Given this header, a compiler would take what another has made of it. So take those in it. */
static void take_precompiled(struct build *build, const char *path)
{
	char *text = read_file(path, NULL), *rest = text, name[PATH_MAX];

	for (const char *line; (line = strsep(&rest, "\n"));)
		if (sscanf(line, "#include %*[\"<]%4000[^\">]", name) == 1)
			words_add(&build->flags, "-include%s", name);
	free(text);
}

/* A header that is not in @folder is left to the search path. */
static bool take_path(struct build *build, char ***word, const char *folder, enum language language)
{
	static const char *const options[] = { "-I",	   "-isystem", "-iquote",   "-idirafter",
					       "-include", "-imacros", "--include", "--imacros" };

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		const char *name = value_of(word, options[i]);
		bool header = is_named(options[i], "*include *imacros");
		char *path;

		if (!name)
			continue;
		path = path_from(folder, name);
		if (header && is_named(kbasename(name),
				       language == LANGUAGE_C ? "cmake_pch.h" : "cmake_pch.h*"))
			take_precompiled(build, path);
		else if (!header || !is_named(kbasename(name), "cmake_pch.h* *.pch *.gch"))
			words_add(&build->flags, "%s%s", options[i] + (options[i][1] == '-'),
				  header && access(path, F_OK) ? name : path);
		free(path);
		return true;
	}
	return false;
}

/* The C library's hardening puts other functions in place of those that the checker knows. */
static bool take_macro(struct build *build, char ***word)
{
	char letter = is_named(**word, "-D* --define*") ? 'D' : 'U';
	const char *macro = value_of(word, "-D") ?: value_of(word, "-U");

	macro = macro ?: value_of(word, "--define-macro") ?: value_of(word, "--undefine-macro");

	if (macro && !is_named(macro, "_FORTIFY_SOURCE _FORTIFY_SOURCE=*"))
		words_add(&build->flags, "-%c%s", letter, macro);
	return macro;
}

/* Firmware has the same types as a program of Linux has. */
static bool take_triple(struct build *build, const char *triple)
{
	struct utsname system;

	if (!is_named(triple, "*linux* *-elf* *-none*") ||
	    is_named(triple, "*x32* *ilp32* aarch64_[b3]* riscv64be*"))
		return false;
	build->arch = arch_of_triple(triple);
	return build->arch < ARCHES ||
	       (!uname(&system) && !strncmp(triple, system.machine, strlen(system.machine)));
}

/* Some flags mean one thing or another by the machine, so that is found first. */
static void take_machine(struct build *build, char **word)
{
	for (; word && *word; word++) {
		const char *triple = value_of(&word, "--target") ?: value_of(&word, "-target");

		if (triple && !take_triple(build, triple))
			build->other_abi = build->other_abi ?: xasprintf("--target=%s", triple);
		for (enum arch arch = 0; arch < ARCHES && !triple; arch++)
			if (is_named(*word, machines[arch].signs))
				build->arch = arch;
	}
}

static void take_feature(struct build *build, const char *flag)
{
	/*
	 * Firmware is built without floating point, but the headers here are for the ABI with it.
	 */
	if (is_named(flag, "-march=rv64*") && !strchr("gd", flag[strcspn(flag, "gd_zsx")] ?: '_'))
		words_add(&build->dialect, "%s_d", flag);
	else if (build->arch == HOST_ARCH || !is_named(flag, "*=native"))
		words_append(&build->dialect, flag);
}

static void take_standard(struct build *build, const char *name, enum language language)
{
	enum language meant = strstr(name, "++") ? LANGUAGE_CXX : LANGUAGE_C;

	if (meant != language)
		return;
	if (is_named(name, "*++98 *++03")) {
		words_add(&build->notes, "Its build has -std=%s, and it is read as C++11.", name);
		name = "gnu++11";
	}
	free(build->standard);
	build->standard = xasprintf("-std=%s", name);
}

static void take_flag(struct build *build, const char *flag, enum language language)
{
	if (is_named(flag, OTHER_ABIS) || is_named(flag, machines[build->arch].others))
		build->other_abi = build->other_abi ?: xstrdup(flag);
	else if (is_named(flag, "-std=?* --std=?*"))
		take_standard(build, strchr(flag, '=') + 1, language);
	else if (!strcmp(flag, "-ansi"))
		take_standard(build, language == LANGUAGE_C ? "c89" : "c++98", language);
	else if (!strcmp(flag, "-pthread"))
		words_append(&build->flags, "-D_REENTRANT");
	else if (is_named(flag, OTHER_LIBRARIES))
		words_add(&build->notes,
			  "Its build has %s, and it is read without, with this system's libraries.",
			  flag);
	else if (is_named(flag, machines[build->arch].features))
		take_feature(build, flag);
	else if (is_named(flag, DIALECT) ||
		 is_named(flag, language == LANGUAGE_C ? C_DIALECT : CXX_DIALECT))
		words_append(&build->dialect, flag);
	else if (is_named(flag, WITH_MACROS))
		words_add(&build->notes, "Its build has %s, and it is read without.", flag);
}

static void take_compiler(struct build *build, char **word)
{
	const char *name;

	while (word[1] && (is_named(kbasename(*word), LAUNCHERS) || is_named(*word, "[A-Z]*=*")))
		word++;
	name = kbasename(*word);
	if (is_named(name, OTHER_COMPILERS) ||
	    (is_named(name, CROSS_COMPILERS) && !take_triple(build, name)))
		build->other_abi = xstrdup(name);
}

/* What the driver hands on to the preprocessor counts as its own. */
static void unwrap(struct words *words, const char *word)
{
	char *copy = xstrdup(word), *rest = copy;

	if (is_named(word, "-Wp,*"))
		for (strsep(&rest, ","); rest;)
			words_append(words, strsep(&rest, ","));
	else if (!is_named(word, "-Xclang -Xpreprocessor"))
		words_append(words, word);
	free(copy);
}

struct build build_from(const struct words *command, const char *folder, enum language language)
{
	struct words words = {};
	struct build build = { .arch = HOST_ARCH };

	take_compiler(&build, command->list);
	for (size_t i = 1; i < command->count; i++)
		unwrap(&words, command->list[i]);
	take_machine(&build, words.list);
	for (char **word = words.list; word && *word; word++) {
		if (is_named(*word, WITH_VALUE))
			word += !!word[1];
		else if (!strcmp(*word, "--std") && word[1])
			take_standard(&build, *++word, language);
		else if (**word == '-' && !take_macro(&build, &word) &&
			 !take_path(&build, &word, folder, language))
			take_flag(&build, *word, language);
	}
	words_free(&words);
	return build;
}

void build_free(struct build *build)
{
	words_free(&build->flags);
	words_free(&build->dialect);
	words_free(&build->notes);
	free(build->standard);
	free(build->other_abi);
}

static bool names_macro(const struct words *flags, const char *flag)
{
	size_t length = strcspn(flag, "=(");

	for (char **own = flags->list; own && *own && is_named(flag, "-[DU]*"); own++)
		if (is_named(*own, "-[DU]*") && strcspn(*own, "=(") == length &&
		    !strncmp(*own + 2, flag + 2, length - 2))
			return true;
	return false;
}

static void apply_machine(struct source_file *source, const struct build *build)
{
	if (build->arch != HOST_ARCH && source->aim.ground < BY_BUILD)
		source->aim = (struct aim){ BY_BUILD, build->arch };
	for (char **flag = build->dialect.list; flag && *flag; flag++)
		if (build->arch == arch_of(source) || !is_named(*flag, "-m*"))
			words_append(&source->dialect, *flag);
	if (build->arch != arch_of(source))
		words_add(&source->notes, OTHER_BUILD, arch_names[build->arch],
			  arch_names[arch_of(source)]);
}

/* The user's folders are searched first, and the user's headers are read last. */
void apply_build(struct source_file *source, struct build build)
{
	struct words own = source->flags, all = {};

	for (size_t i = 0; i < own.count; i++)
		if (is_named(own.list[i], "-I*"))
			words_append(&all, own.list[i]);
	for (size_t i = 0; i < build.flags.count; i++)
		if (!names_macro(&own, build.flags.list[i]))
			words_append(&all, build.flags.list[i]);
	for (size_t i = 0; i < own.count; i++)
		if (!is_named(own.list[i], "-I*"))
			words_append(&all, own.list[i]);
	source->flags = all;
	if (!source->standard && build.standard)
		source->standard = xstrdup(build.standard);
	apply_machine(source, &build);
	words_extend(&source->notes, (const char *const *)build.notes.list);
	words_free(&own);
	build_free(&build);
}
