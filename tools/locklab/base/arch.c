// SPDX-License-Identifier: GPL-2.0
/* The machines that a file can be checked for. */
#include <string.h>

#include "base/arch.h"

const char *const arch_names[] = { "x86_64", "arm64", "riscv64", "this machine" };
const char *const arch_triples[] = { "x86_64-linux-gnu", "aarch64-linux-gnu", "riscv64-linux-gnu" };

enum arch arch_of_triple(const char *triple)
{
	enum arch arch = 0;

	while (arch < ARCHES &&
	       strncmp(triple, arch_triples[arch], strcspn(arch_triples[arch], "-")))
		arch++;
	return arch;
}
