// SPDX-License-Identifier: GPL-2.0
/* Which language a file is in. */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/intern.h"
#include "base/patterns.h"
#include "source/language.h"
#include "source/llvm.h"

#define CXX_FILES "*.cc *.cpp *.cxx *.c++ *.C *.CPP *.hh *.hpp *.hxx *.h++ *.HPP *.ipp *.tcc"
#define EDITIONS "-std=20[0-9][0-9]"
#define OTHER_LANGUAGE                                                                           \
	"%s is %s, and locklab reads C, C++ and Rust. Write the lock in one of those, with the " \
	"same accesses and no stronger orderings; the result is then about that copy"

const char *const language_names[] = { "C", "C++", "Rust", "assembly" };

static const struct {
	const char *files;
	const char *language;
} others[] = {
	{ "*.asm *.nasm", "assembly for another assembler than GNU's" },
	{ "*.ll *.bc", "LLVM IR" },
	{ "*.adb *.ads", "Ada" },
	{ "*.cs", "C#" },
	{ "*.cu *.cuh", "CUDA" },
	{ "*.d", "D" },
	{ "*.erl", "Erlang" },
	{ "*.ex *.exs", "Elixir" },
	{ "*.f *.f90 *.F90", "Fortran" },
	{ "*.go go.mod", "Go" },
	{ "*.hs", "Haskell" },
	{ "*.java", "Java" },
	{ "*.js *.mjs", "JavaScript" },
	{ "*.jl", "Julia" },
	{ "*.kt *.kts", "Kotlin" },
	{ "*.litmus", "a litmus test" },
	{ "*.lua", "Lua" },
	{ "*.nim", "Nim" },
	{ "*.m *.mm", "Objective-C" },
	{ "*.ml", "OCaml" },
	{ "*.odin", "Odin" },
	{ "*.pas", "Pascal" },
	{ "*.pl *.pm", "Perl" },
	{ "*.php", "PHP" },
	{ "*.pml", "Promela" },
	{ "*.py", "Python" },
	{ "*.rb", "Ruby" },
	{ "*.scala", "Scala" },
	{ "*.sh *.bash", "a shell script" },
	{ "*.swift", "Swift" },
	{ "*.tla", "TLA+" },
	{ "*.ts", "TypeScript" },
	{ "*.wat *.wasm", "WebAssembly" },
	{ "*.zig", "Zig" },
};

static enum language guess_language(const char *path, const struct source_options *options)
{
	const char *name = kbasename(path);

	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (is_named(name, others[i].files))
			fail(STATUS_USAGE, OTHER_LANGUAGE, path, others[i].language);
	if (is_named(name, ASSEMBLY_FILES) && !options->for_checker)
		fail(STATUS_USAGE,
		     "%s is assembly, which only 'locklab check' and 'fences' take: nothing could end its waits in a run",
		     path);
	if (is_named(name, ASSEMBLY_FILES))
		return LANGUAGE_ASSEMBLY;
	if (is_named(name, "*.rs Cargo.toml"))
		return LANGUAGE_RUST;
	if (is_named(name, "*.toml"))
		fail(STATUS_USAGE, "%s: Cargo reads a manifest only by the name Cargo.toml", path);
	if (is_named(name, CXX_FILES))
		return LANGUAGE_CXX;
	if (!is_named(name, "*.c") && (options->type || strstr(options->standard ?: "", "++")))
		return LANGUAGE_CXX;
	return LANGUAGE_C;
}

bool fits_language(const char *standard, enum language language)
{
	return !standard || language == (strstr(standard, "++")	      ? LANGUAGE_CXX :
					 is_named(standard, EDITIONS) ? LANGUAGE_RUST :
									LANGUAGE_C);
}

static void expect_standard(const char *path, enum language language, const char *standard)
{
	static const char *const examples[] = { "gnu23", "c++20", "2024" };

	if (!fits_language(standard, language))
		fail(STATUS_USAGE, "%s: %s is %s; expected such as -std=%s", standard, path,
		     language_names[language], examples[language]);
	if (is_named(standard, "*++98 *++03"))
		fail(STATUS_USAGE, "%s: locklab calls the lock from C++11; use -std=gnu++11",
		     standard);
}

enum language language_of(const char *path, const struct source_options *options)
{
	enum language language = guess_language(path, options);
	enum language of_calls = language == LANGUAGE_ASSEMBLY ? LANGUAGE_C : language;

	if (options->standard)
		expect_standard(path, of_calls, options->standard);
	if (options->type && of_calls == LANGUAGE_C)
		fail(STATUS_USAGE,
		     "--type %s: that is for C++ and Rust, and %s is %s; name its functions with --lock and --unlock",
		     options->type, path, language_names[language]);
	return language;
}

void refuse_script(const char *path, const char *text)
{
	if (!strncmp(text, "#!", 2) && !is_named(path, "*.c"))
		fail(STATUS_USAGE, OTHER_LANGUAGE, path, "a script");
}

bool is_cxx_header(const char *name)
{
	return !strpbrk(name, "./");
}

const char *demangled(const char *symbol)
{
	static struct intern symbols;
	static char **names;
	struct words command = {};
	u32 known = symbols.count, id;
	char *name;
	int status;

	if (!is_named(symbol, "_Z?* _R[A-Z]*") || !has_llvm())
		return symbol;
	id = intern(&symbols, symbol, strlen(symbol));
	if (id < known)
		return names[id];
	name = llvm_program("llvm-cxxfilt");
	words_append(&command, name, "--no-params", symbol);
	free(name);
	name = first_line_of(&command, &status) ?: xstrdup(symbol);
	words_free(&command);
	/* One of Rust's manglings ends in a hash. */
	if (is_named(symbol, RUST_SYMBOLS) && is_named(name, "*::h????????????????"))
		name[strlen(name) - strlen("::h") - 16] = '\0';
	return *array_append(names, known, name);
}
