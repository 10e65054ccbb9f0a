// SPDX-License-Identifier: GPL-2.0
/* A file of C++ or Rust for a run. locklab-lower puts in the calls that rewrite.c gives C. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "base/patterns.h"
#include "source/bitcode.h"
#include "source/compile.h"
#include "source/crate.h"
#include "source/language.h"
#include "source/llvm.h"

/* The descriptor's own loops are no waits, so it comes first and apart. */
static void instrument(const char *object, const struct source_file *source,
		       const struct target *target)
{
	const struct target clang = { .clang = true, .simulated = target->simulated };
	struct words parts = {}, command = {};
	char *path = begin_command_with_descriptor(&command, source, &clang);
	int status;

	words_append(&command, "-w");
	try_bitcode(&parts, &command, source, &clang);
	close_file(path);
	add_own_bitcode(&parts, source, false);
	words_append(&command, lower_program(), target->simulated ? "simulated" : "native", object);
	words_extend(&command, (const char *const *)parts.list);
	status = wait_for(spawn(&command, -1, -1, SIGTERM));
	/* It has said why. */
	if (status == STATUS_CANNOT)
		exit(status);
	if (status)
		fail(STATUS_CANNOT, "%s has failed on %s, with status %d", command.list[0],
		     source->path, status);
	words_free(&command);
	close_parts(&parts);
}

/* Only the linker is left to run, so of @target's flags the compiler's do nothing. */
static void link_object(int fd, const char *object, const char *library,
			const struct source_file *source, const struct target *target)
{
	struct words command = {};

	words_append(&command, "gcc", "-shared", "-Wl,-Bsymbolic,--gc-sections,-z,noexecstack",
		     object, library);
	words_extend(&command, target->flags);
	words_append(&command, "-lgcc", "-Wl,--as-needed", "-latomic", "-lm");
	if (source->language == LANGUAGE_CXX)
		words_append(&command, "-l:libstdc++.so.6");
	words_add(&command, "-o/proc/self/fd/%d", fd);
	run_compiler(&command, source, target);
}

void link_instrumented(struct compiled *result, const struct source_file *source,
		       const struct target *target)
{
	struct crate crate = { (struct source_file *)source };
	char *object = file_with(""), *library;
	bool needs_library = false;

	instrument(object, source, target);
	link_object(result->fd, object, NULL, source, target);
	list_imports(result);
	for (size_t i = 0; i < result->imports.count; i++)
		needs_library |= is_named(result->imports.list[i], RUST_SYMBOLS);
	if (needs_library && !target->simulated) {
		library = build_standard_library(&crate);
		link_object(result->fd, object, library, source, target);
		close_crate(&crate);
		free(library);
	}
	close_file(object);
}
