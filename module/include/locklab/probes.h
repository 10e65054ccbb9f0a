/* SPDX-License-Identifier: GPL-2.0 */
/* How an algorithm that runs on a real machine tells its engine of its accesses and its waits. */
#ifndef LOCKLAB_PROBES_H
#define LOCKLAB_PROBES_H

#include <locklab/burst.h>
#include <locklab/thread.h>

/* For each <locklab/machine.h> that has these probes: @op with a pointer of that size. */
#define __locklab_by_size(size, op, p, ...)          \
	((size) == 1 ? op((u8 *)(p), __VA_ARGS__) :  \
	 (size) == 2 ? op((u16 *)(p), __VA_ARGS__) : \
	 (size) == 4 ? op((u32 *)(p), __VA_ARGS__) : \
		       op((u64 *)(p), __VA_ARGS__))

/*
 * Without probes, only cpu_relax() can end a wait. Code from outside could lack
 * it and hang the kernel, so there the reads are always counted.
 */
static __always_inline struct locklab_thread *__locklab_observer(enum locklab_access access)
{
#ifndef LOCKLAB_BUILTIN
	if (access == LOCKLAB_READ || access == LOCKLAB_RMW)
		return locklab_self();
#endif
	return locklab_probed();
}

static __always_inline void __locklab_observe(const struct locklab_site *site,
					      enum locklab_access access, const void *addr)
{
	struct locklab_thread *self = __locklab_observer(access);

	if (self && unlikely(--self->countdown <= 0))
		locklab_probe(site, access, addr);
}

static __always_inline void __locklab_contended(struct locklab_thread *self)
{
	if (self->operations >= self->calm_from) {
		self->calm_from = self->operations + 1;
		WRITE_ONCE(self->contended, self->contended + 1);
	}
}

/* Count this operation as contended, for a wait that happens out of locklab's sight. */
#define locklab_contended() __locklab_contended(locklab_self())

static __always_inline void __locklab_spin(const struct locklab_site *site, unsigned int pauses)
{
	if (pauses == 1)
		locklab_spin(locklab_self(), site);
	else
		locklab_long_spin(locklab_self(), site, pauses);
}

static __always_inline void __locklab_doorway(const struct locklab_site *site)
{
	__locklab_observe(site, LOCKLAB_DOORWAY, NULL);
}

/* Gives what was so before. */
static __always_inline bool __locklab_mask(bool masked)
{
	bool before = locklab_interrupts_masked();

	if (masked)
		locklab_mask_interrupts();
	else
		locklab_unmask_interrupts();
	return before;
}

#define __locklab_cpu() locklab_thread_number()
#define __locklab_masked() locklab_interrupts_masked()
#define __locklab_in_handler() locklab_in_handler()

#endif
