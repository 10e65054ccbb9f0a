// SPDX-License-Identifier: GPL-2.0
/* The first values of a module's variables. A run can end anywhere, and leave them in any state. */
#include <linux/module.h>
#include <linux/percpu.h>
#include <linux/slab.h>

#include "kernel/snapshot.h"

/* @bytes has those of one CPU's per-CPU variables, and then those of each of @statics. */
struct locklab_snapshot {
	const struct locklab_extent *statics;
	void __percpu *per_cpu;
	size_t per_cpu_size;
	char bytes[];
};

/* KASAN's red zones lie between the variables, so memcpy() will not do. */
static noinline __no_sanitize_address void copy_unchecked(char *to, const char *from, size_t size)
{
	while (size--) {
		*to++ = *from++;
		barrier();
	}
}

struct locklab_snapshot *locklab_take_snapshot(const struct locklab_extent *statics,
					       struct module *owner)
{
	struct locklab_snapshot head = { .statics = statics }, *snapshot;
	const struct locklab_extent *extent;
	size_t size;

#ifdef CONFIG_SMP
	head.per_cpu = owner ? owner->percpu : NULL;
	head.per_cpu_size = owner ? owner->percpu_size : 0;
#endif
	size = head.per_cpu_size;
	for (extent = statics; extent->start; extent++)
		size += extent->end - extent->start;
	snapshot = kvmalloc(struct_size(snapshot, bytes, size), GFP_KERNEL | __GFP_NOWARN);
	if (!snapshot)
		return NULL;
	*snapshot = head;
	size = head.per_cpu_size;
	if (size)
		copy_unchecked(snapshot->bytes, raw_cpu_ptr(head.per_cpu), size);
	for (extent = statics; extent->start; extent++) {
		copy_unchecked(snapshot->bytes + size, extent->start, extent->end - extent->start);
		size += extent->end - extent->start;
	}
	return snapshot;
}

void locklab_restore_snapshot(struct locklab_snapshot *snapshot)
{
	size_t size = snapshot->per_cpu_size;
	int cpu;

	for_each_possible_cpu(cpu)
		copy_unchecked(per_cpu_ptr(snapshot->per_cpu, cpu), snapshot->bytes, size);
	for (const struct locklab_extent *extent = snapshot->statics; extent->start; extent++) {
		copy_unchecked(extent->start, snapshot->bytes + size, extent->end - extent->start);
		size += extent->end - extent->start;
	}
}
