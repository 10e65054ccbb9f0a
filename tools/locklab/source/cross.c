// SPDX-License-Identifier: GPL-2.0
/* What it takes to compile for another machine than this one. Clang finds the headers itself. */
#include <stdlib.h>

#include <linux/bitops.h>

#include "source/cross.h"
#include "source/llvm.h"
#include "source/preprocess.h"

#define GET_HEADERS                                                         \
	"'tools/setup.sh check' installs its headers, which in Debian are " \
	"libc6-dev-%s-cross and libstdc++-12-dev-%s-cross"

static const char *const debian_names[] = { "amd64", "arm64", "riscv64" };

const char *const rust_targets[] = { "x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu",
				     "riscv64gc-unknown-linux-gnu" };

const char *rustc(void)
{
	return getenv("RUSTC") ?: "rustc";
}

static bool finds_headers(enum arch arch, enum language language)
{
	bool is_cxx = language == LANGUAGE_CXX;
	char *clang = llvm_program("clang");
	struct words command = {};

	words_append(&command, clang, "-target", arch_triples[arch], "-fsyntax-only", "-include",
		     is_cxx ? "cstddef" : "errno.h", "-x", is_cxx ? "c++" : "c", "/dev/null");
	free(clang);
	return run_compiler(&command, NULL, &(struct target){ .quiet = true });
}

static bool finds_crates(enum arch arch)
{
	struct words command = {};

	words_append(&command, "sh", "-c",
		     "test -d \"$(\"$0\" --print target-libdir --target \"$1\")\"", rustc(),
		     rust_targets[arch]);
	return run_compiler(&command, NULL, &(struct target){ .quiet = true });
}

bool has_library(enum arch arch, enum language language)
{
	static u8 asked[ARCHES], found[ARCHES];

	if (arch == HOST_ARCH || language == LANGUAGE_ASSEMBLY)
		return true;
	if (!(asked[arch] & BIT(language)) &&
	    (language == LANGUAGE_RUST ? finds_crates(arch) : finds_headers(arch, language)))
		found[arch] |= BIT(language);
	asked[arch] |= BIT(language);
	return found[arch] & BIT(language);
}

char *how_to_get_library(enum arch arch, enum language language)
{
	if (language == LANGUAGE_RUST)
		return xasprintf("'rustup target add %s' installs Rust's library for it",
				 rust_targets[arch]);
	return xasprintf(GET_HEADERS, debian_names[arch], debian_names[arch]);
}

void expect_library(const struct source_file *source)
{
	enum arch arch = arch_of(source);

	if (!has_library(arch, source->language))
		fail(STATUS_CANNOT,
		     "cannot compile %s for %s, whose standard library is missing; %s",
		     subject_name(source), arch_names[arch],
		     how_to_get_library(arch, source->language));
}

void add_machine(struct words *command, const struct source_file *source)
{
	enum arch arch = arch_of(source);

	if (arch == ARCH_X86_64)
		words_append(command, "-mcx16");
	if (!is_cross(source))
		return;
	words_append(command, "-target", arch_triples[arch]);
	/* Clang has a <stdint.h> and a <stdatomic.h> of its own, and many a lock needs no more. */
	if (source->language == LANGUAGE_C && !has_library(arch, LANGUAGE_C))
		words_append(command, "-Wno-builtin-macro-redefined", "-U__STDC_HOSTED__",
			     "-D__STDC_HOSTED__=0");
}

struct aim aim_for_own(struct aim wanted)
{
	if (wanted.ground == BY_MODEL && !has_library(wanted.arch, LANGUAGE_C))
		return (struct aim){};
	return wanted;
}
