// SPDX-License-Identifier: GPL-2.0
/* The marked accesses and barriers of an algorithm under check. */
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "check/hooks.h"
#include "check/thread.h"

/* Whether @op writes when it finds @old, and what. */
bool op_writes(const struct op *op, u64 old, u64 *new)
{
	*new = op->value;
	if (op->kind != OP_RMW)
		return op->kind == OP_STORE;
	switch (op->what) {
	case LOCKLAB_CMPXCHG:
		return old == op->expected;
	case LOCKLAB_ADD:
		*new = (old + op->value) & mask_of(op->size);
		break;
	case LOCKLAB_AND:
		*new &= old;
		break;
	case LOCKLAB_OR:
		*new |= old;
		break;
	case LOCKLAB_XOR:
		*new ^= old;
		break;
	}
	return true;
}

/* Carry out an access on real memory, which is little-endian. Returns the old value. */
u64 perform(const struct op *op)
{
	u64 old = 0, new;

	memcpy(&old, op->address, op->size);
	if (op_writes(op, old, &new))
		memcpy(op->address, &new, op->size);
	return old;
}

static u64 suspend_at(const struct op *op, const struct locklab_site *site)
{
	machine.frame->op = *op;
	machine.frame->site = site;
	if (site)
		machine.frame->pc = NULL;
	return thread_suspend();
}

static bool is_direct(void)
{
	return !machine.running || machine.frame->call.entry == CALL_DIRECT;
}

u64 make_access(const struct op *op, const struct locklab_site *site)
{
	if (is_direct())
		return perform(op);
	machine.frame->site = site;
	if (!region_of(op->address, op->size))
		thread_fail(on_thread_stack(op->address) ? ERROR_STACK : ERROR_WILD, op->address);
	if ((uintptr_t)op->address % op->size)
		thread_fail(ERROR_MISALIGNED, op->address);
	return suspend_at(op, site);
}

static u64 marked_access(struct op *op, const struct locklab_site *site, size_t pointee)
{
	flush_plain_write();
	if (site == machine.weakening.site)
		op->order = machine.weakening.to;
	op->pointee = min_t(size_t, pointee, UINT16_MAX);
	op->value &= mask_of(op->size);
	op->expected &= mask_of(op->size);
	return make_access(op, site);
}

u64 check_load(const struct locklab_site *site, const void *p, int size, enum locklab_order order,
	       size_t pointee)
{
	struct op op = { OP_LOAD, size, order, .address = (u8 *)p };

	return marked_access(&op, site, pointee);
}

void check_store(const struct locklab_site *site, void *p, int size, enum locklab_order order,
		 u64 value)
{
	struct op op = { OP_STORE, size, order, .address = p, .value = value };

	marked_access(&op, site, 0);
	machine.frame->call.wrote = true;
}

u64 check_rmw(const struct locklab_site *site, void *p, int size, enum locklab_order order,
	      size_t pointee, enum locklab_rmw what, u64 value, u64 expected)
{
	struct op op = { OP_RMW, size, order, what, .address = p, .value = value };
	struct call *call = &machine.frame->call;
	u64 old;

	op.expected = expected;
	op.after_fence = call->fence_next;
	call->fence_next = false;
	old = marked_access(&op, site, pointee);
	call->wrote = true;
	call->made_rmw = true;
	return old;
}

/* The two fences for atomics stay as steps, so that they can be listed, but only mark time. */
void check_fence(const struct locklab_site *site, enum locklab_fence fence)
{
	int as = site == machine.weakening.site ? machine.weakening.to : (int)fence;
	struct op op = { .kind = OP_FENCE, .what = as };
	struct call *call = &machine.frame->call;

	if (is_direct() || as == NO_FENCE)
		return;
	flush_plain_write();
	call->fence_next |= as == LOCKLAB_BEFORE_ATOMIC;
	if (as == LOCKLAB_MB || (as == LOCKLAB_AFTER_ATOMIC && call->made_rmw))
		op.order = LOCKLAB_FULL;
	suspend_at(&op, site);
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

void check_send(int to, const struct locklab_message *message)
{
	if (!machine.send || !machine.send(to, message))
		thread_fail(ERROR_SEND, NULL);
}

bool check_ready(void *unused)
{
	flush_plain_write();
	return suspend_at(&(struct op){ .kind = OP_READY }, NULL);
}

static char *describe_cause(const struct op *op)
{
	static const char *const causes[] = {
		[ERROR_LOOP] = "loops for ever without a shared access; "
			       "if it waits for a plain variable, read that with READ_ONCE()",
		[ERROR_WILD] = "crashes: it follows a pointer that leads outside its state",
		[ERROR_STACK] = "makes a marked access to its own stack; "
				"keep shared variables in the algorithm's struct",
		[ERROR_SEND] = "sends a message that has no such receiver or type",
	};
	const struct region *state = &image.object[0].region[REGION_STATE];

	if (op->what == ERROR_CRASH)
		return xasprintf("crashes (%s)", strsignal(op->value));
	if (op->what == ERROR_MISALIGNED)
		return xasprintf("makes a misaligned access to %s", name_of(op->address, 1).text);
	if (op->what == ERROR_WILD && (uintptr_t)op->address < 4096)
		return xstrdup("crashes: it follows a NULL pointer");
	if (op->what == ERROR_WILD && beside_state(op->address))
		return xasprintf("reaches outside its state, at byte %td of %zu; see per_thread",
				 op->address - state->start, state->size);
	return xstrdup(causes[op->what]);
}

char *describe_error(const char *who, const struct op *op, const struct locklab_site *site,
		     const void *pc)
{
	struct place place = place_at(site, pc);
	char *cause = describe_cause(op), *text;

	if (place.file)
		text = xasprintf("%s:%d: %s %s", kbasename(place.file), place.line, who, cause);
	else
		text = xasprintf("%s %s", who, cause);
	free(cause);
	return text;
}
