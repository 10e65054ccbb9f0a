// SPDX-License-Identifier: GPL-2.0
/* Where an access goes: into the frame, straight to memory, or to the model as steps. */
#include <string.h>

#include "check/run/thread.h"
#include "check/run/wide.h"

/* @octet is the frame's part of a local variable, or NULL. @size is that of the whole object. */
struct destination {
	struct slice at;
	struct octet *octet;
	u32 size;
	bool is_shared;
};

static void __noreturn refuse_address(struct thread *t, u64 address)
{
	const struct region *near = region_near(t->storage, address);

	if (near && near->kind == REGION_UNDEFINED)
		thread_fail(t, ERROR_VARIABLE, variable_name(near));
	thread_fail(t, ERROR_WILD, (const void *)address);
}

static void find_own_local(struct thread *t, struct destination *to, u64 address, u64 size)
{
	const struct local *local = find_local(t, address - to->at.offset);

	if (!local)
		thread_fail(t, ERROR_STACK, NULL);
	if (to->at.offset + size > local->size)
		refuse_address(t, address);
	to->size = local->size;
	if (local->octets && !to->at.region->shared) {
		to->octet = &t->octet[local->first_octet + to->at.offset];
		to->is_shared = false;
	}
}

static struct destination destination_of(struct thread *t, const struct value *address, u64 size,
					 bool writes)
{
	struct destination to = { slice_at(t->storage, address->bits, size) };
	struct region *region = to.at.region;

	if (address->unwritten)
		thread_fail(t, ERROR_WILD, UNSET_POINTER);
	if (!region)
		refuse_address(t, address->bits);
	if (writes && region->kind == REGION_CONSTANT)
		thread_fail(t, ERROR_CRASH, "it writes to a constant");
	if (is_slicing(t) && region->kind != REGION_CONSTANT)
		learn_access(t->image, statement_at_hand(t), address->bits, size);
	to.size = region->size;
	to.is_shared = !is_direct(t) && region->kind != REGION_CONSTANT;
	if (region->kind != REGION_LOCAL)
		return to;
	if (to.at.copy / CALL_COPIES == stack_of(t))
		find_own_local(t, &to, address->bits, size);
	else if (to.at.copy / CALL_COPIES == DIRECT_COPY)
		thread_fail(t, ERROR_STACK, NULL);
	else
		learn_shared(t->storage, region);
	return to;
}

/* Whether any index would have given the same, as far as the bytes go. */
static bool is_uniform(const struct destination *from, u64 size)
{
	const struct octet *octet = from->octet ? from->octet - from->at.offset : NULL;
	const u8 *bits = bytes_at(from->at) - from->at.offset;

	for (u64 i = size; i < from->size; i++)
		if (octet ? memcmp(&octet[i], &octet[i - size], sizeof(*octet)) :
			    bits[i] != bits[i - size])
			return false;
	return true;
}

/* What a thread reads from a table of its own depends on all that the index does. */
static void read_private(const struct destination *from, const struct value *address, u64 size,
			 struct octet *octet)
{
	const u8 *bits = bytes_at(from->at), *written = written_at(from->at);
	bool matters = depends(address) && !is_uniform(from, size);

	for (u64 i = 0; i < size; i++) {
		octet[i] = from->octet ? from->octet[i] :
					 (struct octet){ bits[i] & written[i], ~written[i] };
		octet[i].tainted |= matters && address->tainted ? 0xff : 0;
		octet[i].steered |= matters && address->steered;
	}
}

static void write_private(struct thread *t, const struct destination *to,
			  const struct value *address, u64 size, const struct octet *octet)
{
	u8 *bits = bytes_at(to->at), *written = written_at(to->at);

	for (u64 i = 0; i < size; i++) {
		if (to->octet) {
			to->octet[i] = octet[i];
			to->octet[i].steered |= t->is.steering || depends(address);
		} else {
			bits[i] = octet[i].bits;
			written[i] = ~octet[i].unwritten;
		}
	}
}

static bool is_atomic(const struct op *how)
{
	return !how->plain && how->dialect != DIALECT_VOLATILE && how->dialect != DIALECT_RACY;
}

/* One aligned access if it is one; a struct or an array goes four bytes at a time. */
static int next_size(const struct op *how, struct slice at, u64 address, u64 size, u64 left)
{
	int next = size == 8 || size == WIDE_SIZE ? 8 : 4;

	if (is_atomic(how))
		return size;
	if (is_wide(at))
		next = WIDE_SIZE;
	while (next > left || address & (next - 1))
		next /= 2;
	return next;
}

static void transfer(struct thread *t, struct op how, struct destination to,
		     const struct value *address, u64 size, struct octet *octet)
{
	if (!to.is_shared) {
		if (how.kind == OP_LOAD)
			read_private(&to, address, size, octet);
		else
			write_private(t, &to, address, size, octet);
		return;
	}
	for (u64 done = 0; done < size; done += how.size, to.at.offset += how.size) {
		struct value value;

		how.size = next_size(&how, to.at, address->bits + done, size, size - done);
		value = how.kind == OP_STORE ? join_octets(octet + done, how.size) : known(0);
		value = shared_step(t, how, to.at, (struct sources){ address, &value });
		if (how.kind == OP_LOAD)
			split_value(octet + done, how.size, &value);
	}
}

static bool is_one_step(const struct op *how, const struct destination *to, u64 address)
{
	return to->is_shared && next_size(how, to->at, address, how->size, how->size) == how->size;
}

struct value load(struct thread *t, struct op how, const struct value *address)
{
	const struct region *near = t->initialising ? region_near(t->storage, address->bits) : NULL;
	struct octet octet[WIDE_SIZE];
	struct value host = {};
	struct destination to;

	if (near && near->kind == REGION_UNDEFINED)
		return read_host(t, variable_name(near), address->bits - near->start, how.size);
	if (t->initialising && !near && peek_host(t, address->bits, &host.bits, how.size))
		return host;
	to = destination_of(t, address, how.size, false);
	if (is_one_step(&how, &to, address->bits))
		return shared_step(t, how, to.at, (struct sources){ address });
	transfer(t, how, to, address, how.size, octet);
	return join_octets(octet, how.size);
}

void store(struct thread *t, struct op how, const struct value *address, const struct value *value)
{
	struct octet octet[WIDE_SIZE];
	struct destination to;

	to = destination_of(t, address, how.size, true);
	if (is_one_step(&how, &to, address->bits)) {
		shared_step(t, how, to.at, (struct sources){ address, value });
		return;
	}
	split_value(octet, how.size, value);
	transfer(t, how, to, address, how.size, octet);
}

/* Padding that is unwritten on both sides has been copied from one to the other. */
static struct value compare(struct thread *t, struct value old, struct value expected, int size)
{
	u128 one_sided = old.unwritten == low_bits(8 * size) ? old.unwritten :
							       old.unwritten ^ expected.unwritten;
	struct value equal;

	old.unwritten = one_sided;
	expected.unwritten = one_sided;
	equal = are_equal(&old, &expected);
	if (equal.unwritten)
		thread_fail(t, one_sided == low_bits(8 * size) ? ERROR_UNSET : ERROR_PADDING, NULL);
	return equal;
}

struct value update(struct thread *t, struct op how, const struct value *address,
		    const struct value *value, const struct value *expected, struct value *success)
{
	struct destination to = destination_of(t, address, how.size, true);
	struct value old, new = *value;

	/* It can stand for a fence. */
	if (to.octet && how.order != LOCKLAB_RELAXED)
		learn_shared(t->storage, to.at.region);
	if (to.is_shared)
		old = shared_step(t, how, to.at, (struct sources){ address, value, expected });
	else
		old = load(t, plainly(OP_LOAD, how.size), address);
	*success = how.what == LOCKLAB_CMPXCHG ? compare(t, old, *expected, how.size) : known(true);
	if (how.what > LOCKLAB_CMPXCHG && (old.unwritten || value->unwritten))
		thread_fail(t, ERROR_UNSET, NULL);
	if (to.is_shared || !success->bits)
		return old;
	new.bits = updated(how.what, 8 * how.size, old.bits, value->bits);
	new.tainted |= how.what > LOCKLAB_CMPXCHG ? old.tainted : 0;
	new.steered |= depends(success);
	store(t, plainly(OP_STORE, how.size), address, &new);
	return old;
}

/* The size may be wild, so there is room for it only once it has been found right. */
struct octet *load_block(struct thread *t, struct op how, const struct value *address, u64 size)
{
	struct destination from;

	if (!size)
		return t->scratch;
	from = destination_of(t, address, size, false);
	t->scratch = grown(t->scratch, &t->scratches, size, sizeof(*t->scratch));
	transfer(t, how, from, address, size, t->scratch);
	return t->scratch;
}

void fill_block(struct thread *t, struct op how, const struct value *address, u64 size,
		const struct value *byte)
{
	struct destination to;

	if (!size)
		return;
	to = destination_of(t, address, size, true);
	t->scratch = grown(t->scratch, &t->scratches, size, sizeof(*t->scratch));
	for (u64 i = 0; byte && i < size; i++)
		split_value(&t->scratch[i], 1, byte);
	transfer(t, how, to, address, size, t->scratch);
}
