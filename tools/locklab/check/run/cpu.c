// SPDX-License-Identifier: GPL-2.0
/* What a thread asks or sets of its own CPU. */
#include "check/run/thread.h"

bool set_mask(struct thread *t, bool masked)
{
	bool before = t->call.masked;

	if (masked && !before && !is_direct(t) && t->call.thread < t->image->cpus)
		thread_step(t, &(struct op){ OP_MASK }, (struct sources){});
	t->call.masked = masked;
	return before;
}

int sense_cpu(const struct thread *t, enum cpu_fact fact)
{
	if (fact == CPU_NUMBER)
		return cpu_of(t->image, t->call.thread);
	return fact == CPU_IS_MASKED ? t->call.masked : is_handler(t->image, t->call.thread);
}
