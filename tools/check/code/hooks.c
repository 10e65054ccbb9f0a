// SPDX-License-Identifier: GPL-2.0
/* The marked accesses, barriers and assertions of an algorithm under check. */
#include "check/code/plain.h"
#include "check/code/thread.h"
#include "check/include/locklab/hooks.h"

static u64 marked_access(struct op *op, const struct locklab_site *site)
{
	flush_plain_write();
	op->value &= mask_of(op->size);
	op->expected &= mask_of(op->size);
	return thread_access(op, site);
}

u64 check_load(const struct locklab_site *site, const void *p, int size, enum locklab_order order)
{
	return marked_access(&(struct op){ OP_LOAD, size, order, .address = (u8 *)p }, site);
}

void check_store(const struct locklab_site *site, void *p, int size, enum locklab_order order,
		 u64 value)
{
	marked_access(&(struct op){ OP_STORE, size, order, .address = p, .value = value }, site);
	machine.frame->call.wrote = true;
}

u64 check_rmw(const struct locklab_site *site, void *p, int size, enum locklab_order order,
	      enum locklab_rmw what, u64 value, u64 expected)
{
	struct op op = { OP_RMW, size, order, what, .address = p, value, expected };
	u64 old = marked_access(&op, site);

	machine.frame->call.wrote = true;
	return old;
}

void check_fence(const struct locklab_site *site, enum locklab_fence fence)
{
	if (is_direct())
		return;
	flush_plain_write();
	thread_suspend(&(struct op){ .kind = OP_FENCE, .what = fence }, site);
}

void check_spin(const struct locklab_site *site, unsigned int pauses)
{
	flush_plain_write();
	machine.frame->call.wrote = true;
	machine.spun = true;
}

void check_doorway(const struct locklab_site *site)
{
	flush_plain_write();
	machine.frame->call.marked = true;
}

bool check_impatient(const struct locklab_site *site)
{
	if (is_direct())
		return true;
	flush_plain_write();
	return thread_suspend(&(struct op){ .kind = OP_IMPATIENT }, site);
}

void check_send(int to, const struct locklab_message *message)
{
	if (!machine.send || !machine.send(machine.context, to, message))
		thread_fail(ERROR_SEND, NULL);
}

/* Safety has failed either way, so the thread ends even at a mere warning. */
void check_assertion_failed(const struct locklab_site *site, bool fatal)
{
	if (!machine.running)
		fail(STATUS_CANNOT, "%s:%d: %s fails", site->file, site->line, site->primitive);
	flush_plain_write();
	machine.frame->site = site;
	thread_fail(ERROR_ASSERTION, NULL);
}
