// SPDX-License-Identifier: GPL-2.0
/* An access to shared memory as the models see it: an operation on plain numbers. */
#include "check/run/posix.h"
#include "check/run/wide.h"

/* An &struct op, with values of up to 16 bytes. */
struct request {
	struct op op;
	u128 value;
	u128 expected;
	struct sources from;
};

static struct value ask_model(struct thread *t, struct request r)
{
	struct answer answer;

	r.op.value = r.op.wide && r.op.kind != OP_LOAD ? number_of_wide(r.value) : r.value;
	r.op.expected = r.op.wide && r.op.what == LOCKLAB_CMPXCHG ? number_of_wide(r.expected) :
								    r.expected;
	answer = thread_step(t, &r.op, r.from);
	if (r.op.kind != OP_LOAD && !r.op.plain && !r.op.sliced &&
	    r.op.dialect != DIALECT_ALLOCATOR)
		t->call.wrote = true;
	return (struct value){ r.op.wide ? wide_of(answer.value) : answer.value,
			       .tainted = answer.is_followed ? ~(u128)0 : 0 };
}

/* A load of a part takes it from the whole. A plain store races with all else, and so can too. */
static struct value ask_of_wide(struct thread *t, struct request r)
{
	int shift = 8 * ((uintptr_t)r.op.address % WIDE_SIZE), size = r.op.size;
	struct request read;
	struct value whole;

	r.op.address -= shift / 8;
	r.op.size = sizeof(u64);
	r.op.wide = true;
	if (size < WIDE_SIZE && r.op.kind != OP_LOAD) {
		if (!r.op.plain)
			thread_fail(t, ERROR_REFUSED,
				    "an atomic write to a part of a 16-byte atomic");
		read = (struct request){ r.op, .from.address = r.from.address };
		read.op.kind = OP_LOAD;
		r.value = (ask_model(t, read).bits & ~(low_bits(8 * size) << shift)) |
			  r.value << shift;
	}
	whole = ask_model(t, r);
	whole.bits >>= shift;
	return whole;
}

/* Gives what the models hold for @value. */
static u128 with_marks(struct thread *t, const struct op *op, struct slice at, struct value value)
{
	if (!learn_stored(t->storage, at, op->size, &value.bits, value.unwritten))
		thread_fail(t, ERROR_NO_MARK, op->address);
	return value.bits;
}

static u128 note_stored(struct thread *t, const struct op *op, struct slice at, struct value value)
{
	for (int i = 0; i + sizeof(u64) <= op->size; i += sizeof(u64))
		learn_pointer(t->storage, value.bits >> 8 * i, (uintptr_t)op->address + i);
	return with_marks(t, op, at, value);
}

static struct value take_step(struct thread *t, struct op how, struct slice at, struct sources from)
{
	struct request r = { how, .expected = how.expected, .from = from };
	struct value found;

	r.op.address = (u8 *)address_of_copy(at.region->start, at.copy) + at.offset;
	if (how.what > LOCKLAB_CMPXCHG)
		r.value = from.value->bits;
	else if (how.kind != OP_LOAD)
		r.value = note_stored(t, &r.op, at, *from.value);
	/* It is not stored, but must not be taken for a mark either. */
	if (how.what == LOCKLAB_CMPXCHG)
		r.expected = with_marks(t, &r.op, at, *from.expected);
	found = narrowed(is_wide(at) ? ask_of_wide(t, r) : ask_model(t, r), 8 * how.size);
	if (how.kind == OP_STORE)
		return known(0);
	found.unwritten = take_marks(t->storage, at, how.size, &found.bits);
	if (how.what > LOCKLAB_CMPXCHG && !found.unwritten)
		note_stored(t, &r.op, at,
			    known(updated(how.what, 8 * how.size, found.bits, r.value)));
	return found;
}

struct value shared_step(struct thread *t, struct op how, struct slice at, struct sources from)
{
	u64 address = at.region->start + at.offset;
	bool on_heap = is_on_heap(at.region) && from.address;
	struct value found;

	if (address & (how.size - 1))
		thread_fail(t, ERROR_MISALIGNED, (const void *)address_of_copy(address, at.copy));
	if (how.size == WIDE_SIZE)
		learn_wide(t->storage, at);
	if (is_on_heap(at.region) || at.region->kind == REGION_LOCAL)
		learn_piece(t->storage, at, how.size);
	if (is_program(t->image)) {
		check_before(t, &how, at, from.address);
		found = take_step(t, how, at, from);
		check_after(t, &how, at, from.address, &found);
		return found;
	}
	check_partners_local(t, at, from.address);
	if (on_heap && has_freed(t, at))
		expect_allocated(t, at, from.address);
	found = take_step(t, how, at, from);
	if (on_heap && found.unwritten == low_bits(8 * how.size))
		expect_allocated(t, at, from.address);
	return found;
}

void fill_pieces(struct thread *t, struct slice at, struct value value)
{
	for (int i = 0; i < at.region->pieces; i++) {
		const struct piece piece = at.region->piece[i];
		struct value part = narrowed(value, 8 * piece.size);
		struct op how = plainly(OP_STORE, piece.size);

		how.expires = !!value.unwritten;
		at.offset = piece.offset;
		shared_step(t, how, at, (struct sources){ .value = &part });
	}
}
