// SPDX-License-Identifier: GPL-2.0
/* Thread-local variables. All cores are one real thread, so each gets a copy here. */
#include <link.h>
#include <string.h>

#include <linux/kernel.h>

#include "base/base.h"
#include "sim/machine/cores.h"

/* What the compiler passes for a variable. */
struct tls_index {
	unsigned long module;
	unsigned long offset;
};

struct request {
	unsigned long module;
	u8 *copy;
};

static int copy_template(struct dl_phdr_info *info, size_t size, void *data)
{
	struct request *request = data;

	for (int i = 0; info->dlpi_tls_modid == request->module && i < info->dlpi_phnum; i++) {
		typeof(info->dlpi_phdr) segment = &info->dlpi_phdr[i];

		if (segment->p_type != PT_TLS)
			continue;
		request->copy = xcalloc(segment->p_memsz + segment->p_align + 4 * SMP_CACHE_BYTES,
					1);
		request->copy += -(uintptr_t)request->copy %
				 max(segment->p_align, 2UL * SMP_CACHE_BYTES);
		memcpy(request->copy, (void *)(info->dlpi_addr + segment->p_vaddr),
		       segment->p_filesz);
	}
	return !!request->copy;
}

/* Only the algorithm's file calls it. Its init function has a copy of its own. */
HOOK(void *, __tls_get_addr, const struct tls_index *index)
{
	static struct request copies[MAX_CORES + 1];
	struct request *own = &copies[sim.current ? sim.current->id : MAX_CORES];

	if (!own->copy) {
		own->module = index->module;
		dl_iterate_phdr(copy_template, own);
	}
	return own->copy + index->offset;
}
