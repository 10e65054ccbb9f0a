// SPDX-License-Identifier: GPL-2.0
/* The programs of the LLVM that locklab was built with. The build defines where they are. */
#include <stdlib.h>
#include <unistd.h>

#include "source/llvm.h"

#define NO_LLVM                                                                           \
	"this needs Clang and LLVM 19 or later, and %s is missing; in the checkout, run " \
	"'tools/setup.sh check', and build again"

static char *existing(char *path)
{
	if (access(path, X_OK))
		fail(STATUS_CANNOT, NO_LLVM, *LOCKLAB_LLVM_BIN ? path : "LLVM");
	return path;
}

bool has_llvm(void)
{
	return *LOCKLAB_LLVM_BIN && !access(LOCKLAB_LLVM_BIN "/clang", X_OK);
}

char *llvm_program(const char *name)
{
	return existing(*LOCKLAB_LLVM_BIN ? xasprintf(LOCKLAB_LLVM_BIN "/%s", name) : xstrdup(""));
}

int llvm_version(void)
{
	free(llvm_program("clang"));
	return LOCKLAB_LLVM_VERSION;
}

char *lower_program(void)
{
	return existing(companion_path("locklab-lower"));
}
