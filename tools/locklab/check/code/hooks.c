// SPDX-License-Identifier: GPL-2.0
/* The marked accesses, barriers and assertions of an algorithm under check. */
#include "check/code/plain.h"
#include "check/code/thread.h"
#include "check/include/locklab/hooks.h"

u64 marked_access(struct op *op, const struct locklab_site *site)
{
	u64 old;

	flush_plain_write();
	op->value &= mask_of(op->size);
	op->expected &= mask_of(op->size);
	old = thread_access(op, site);
	if (machine.running && op->kind != OP_LOAD)
		machine.frame->call.wrote = true;
	return old;
}

u64 check_load(const struct locklab_site *site, const void *p, int size, enum locklab_order order)
{
	return marked_access(&(struct op){ OP_LOAD, size, order, .address = (u8 *)p }, site);
}

void check_store(const struct locklab_site *site, void *p, int size, enum locklab_order order,
		 u64 value)
{
	marked_access(&(struct op){ OP_STORE, size, order, .address = p, .value = value }, site);
}

u64 check_rmw(const struct locklab_site *site, void *p, int size, enum locklab_order order,
	      enum locklab_rmw what, u64 value, u64 expected)
{
	struct op op = { OP_RMW, size, order, what, .address = p, value, expected };

	return marked_access(&op, site);
}

/* Outside a thread, a fence is nothing, and each answer is yes. */
static u64 step_without_access(const struct op *op, const struct locklab_site *site)
{
	if (is_direct())
		return true;
	flush_plain_write();
	return thread_suspend(op, site);
}

void check_fence(const struct locklab_site *site, enum locklab_fence fence)
{
	step_without_access(&(struct op){ OP_FENCE, .what = fence }, site);
}

HOOK(void, check_machine_fence, const struct locklab_site *site, enum locklab_fence fence)
{
	step_without_access(&(struct op){ OP_FENCE, .what = fence, .dialect = DIALECT_MACHINE },
			    site);
}

void check_spin(const struct locklab_site *site, unsigned int pauses)
{
	flush_plain_write();
	machine.frame->call.wrote = true;
	/* A file without a descriptor cannot say where its doorway ends, so it gets the longest. */
	machine.frame->call.marked |= machine.image->source->adapter &&
				      machine.frame->call.entry == CALL_ENTER;
	machine.spun = true;
}

void check_doorway(const struct locklab_site *site)
{
	flush_plain_write();
	machine.frame->call.marked = true;
}

int check_wait(const struct locklab_site *site)
{
	check_spin(site, 1);
	return 0;
}

bool check_impatient(const struct locklab_site *site)
{
	return step_without_access(&(struct op){ OP_IMPATIENT, .what = ASK_PATIENCE }, site);
}

bool check_whim(const struct locklab_site *site)
{
	return step_without_access(&(struct op){ OP_IMPATIENT, .what = ASK_WHIM }, site);
}

bool check_racy_begins(void)
{
	bool before = machine.frame->racy;

	machine.frame->racy = true;
	return before;
}

void check_racy_ends(const bool *before)
{
	machine.frame->racy = *before;
}

void check_send(int to, const struct locklab_message *message)
{
	if (!machine.send || !machine.send(machine.context, to, message))
		thread_fail(ERROR_SEND, NULL);
}

static void __noreturn fail_at(const struct locklab_site *site, enum op_error error)
{
	if (!machine.running)
		fail(STATUS_CANNOT, "%s:%d: %s fails", site->file, site->line, site->primitive);
	flush_plain_write();
	machine.frame->site = site;
	thread_fail(error, error == ERROR_ASSERTION ? NULL : site->primitive);
}

/* Safety has failed either way, so the thread ends even at a mere warning. */
void check_assertion_failed(const struct locklab_site *site, bool fatal)
{
	fail_at(site, ERROR_ASSERTION);
}

HOOK(void, check_failed, const struct locklab_site *site)
{
	fail_at(site, ERROR_ASSERTION);
}

HOOK(void, check_refuse, const struct locklab_site *site)
{
	fail_at(site, ERROR_REFUSED);
}

int check_kernel_only(const struct locklab_site *site)
{
	fail_at(site, ERROR_KERNEL);
}

/* A shadow's index may be any number, and it goes on to show what depends on that. */
HOOK(void, __ubsan_handle_out_of_bounds, void *place, void *index)
{
	if (machine.trial || !machine.running)
		return;
	flush_plain_write();
	machine.frame->site = NULL;
	machine.frame->pc = CALLER;
	thread_fail(ERROR_BOUNDS, NULL);
}
