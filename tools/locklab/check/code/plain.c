// SPDX-License-Identifier: GPL-2.0
/*
 * Plain and volatile accesses. The compiler calls one of these hooks and then
 * touches real memory itself. So a read's hook puts the model's value there
 * first, and what a write left there is collected by the next hook.
 */
#include <string.h>

#include "check/code/library.h"
#include "check/code/plain.h"
#include "check/code/thread.h"

/* What lies where a write has been announced, until it is made. */
#define UNWRITTEN 0xd7

/* One aligned access if it is one; a struct or an array goes four bytes at a time. */
static void transfer(struct op op, size_t size, u8 *copy, const void *pc)
{
	op.plain = op.dialect == DIALECT_KERNEL;
	for (size_t done = 0; done < size; done += op.size, op.address += op.size) {
		u64 value;

		op.size = size == 8 ? 8 : 4;
		while (op.size > size - done || (uintptr_t)op.address % op.size)
			op.size /= 2;
		op.value = 0;
		if (op.kind == OP_STORE)
			memcpy(&op.value, copy + done, op.size);
		machine.frame->pc = pc;
		value = thread_access(&op, NULL);
		if (op.kind == OP_LOAD)
			memcpy(copy + done, &value, op.size);
	}
	machine.frame->call.wrote |= op.kind == OP_STORE && !op.plain;
}

void flush_plain_write(void)
{
	struct frame *frame = machine.frame;
	const void *pc, *own_pc;
	struct op op;
	size_t size;
	u8 *copy;

	if (!machine.running || !frame->written_size)
		return;
	op = (struct op){ OP_STORE, .dialect = frame->written_dialect, .address = frame->written };
	size = frame->written_size;
	pc = frame->written_pc;
	own_pc = frame->pc;
	copy = memcpy(__builtin_alloca(size), op.address, size);
	frame->written = NULL;
	frame->written_size = 0;
	frame->written_dialect = 0;
	frame->written_pc = NULL;
	transfer(op, size, copy, pc);
	frame->pc = own_pc;
}

/* Whether the model has to see this access. One that would damage the checker ends the thread. */
static bool is_shared(const u8 *address, size_t size, bool write, int dialect, const void *pc)
{
	if (!machine.running || !size)
		return false;
	machine.frame->pc = pc;
	if (stack_of(address) >= 0)
		return is_shared_on_stack(address, size, dialect != DIALECT_KERNEL);
	if (region_of(machine.image, address, size))
		return machine.frame->call.entry != CALL_DIRECT;
	machine.frame->site = NULL;
	if (undefined_at(machine.image, address))
		thread_fail(ERROR_VARIABLE, undefined_at(machine.image, address));
	if (write || beside_state(machine.image, address) || (uintptr_t)address < 4096 ||
	    (uintptr_t)address - POISON < 4096)
		thread_fail(ERROR_WILD, address);
	return false;
}

static bool is_unwritten(const struct frame *frame)
{
	for (size_t i = 0; i < frame->written_size; i++)
		if (frame->written[i] != UNWRITTEN)
			return false;
	return frame->written_size;
}

static int dialect_now(int dialect)
{
	return dialect == DIALECT_KERNEL && machine.frame->racy ? DIALECT_RACY : dialect;
}

/* The copy of a struct announces its write, then its read, and makes both afterwards. */
static void announce_read(u8 *address, size_t size, int dialect, const void *pc)
{
	u8 *copy;

	if (!is_shared(address, size, false, dialect, pc))
		return;
	if (!is_unwritten(machine.frame))
		flush_plain_write();
	copy = __builtin_alloca(size);
	transfer((struct op){ OP_LOAD, .dialect = dialect_now(dialect), .address = address }, size,
		 copy, pc);
	if (machine.frame->written)
		memset(machine.frame->written, UNWRITTEN, machine.frame->written_size);
	memcpy(address, copy, size);
}

static void announce_write(u8 *address, size_t size, int dialect, const void *pc)
{
	if (!is_shared(address, size, true, dialect, pc))
		return;
	flush_plain_write();
	machine.frame->written = memset(address, UNWRITTEN, size);
	machine.frame->written_size = size;
	machine.frame->written_dialect = dialect_now(dialect);
	machine.frame->written_pc = pc;
}

#define SIZED_HOOKS(sort, size, dialect)                        \
	HOOK(void, __tsan##sort##_read##size, void *address)    \
	{                                                       \
		announce_read(address, size, dialect, CALLER);  \
	}                                                       \
	HOOK(void, __tsan##sort##_write##size, void *address)   \
	{                                                       \
		announce_write(address, size, dialect, CALLER); \
	}

#define ALL_HOOKS(sort, dialect)      \
	SIZED_HOOKS(sort, 1, dialect) \
	SIZED_HOOKS(sort, 2, dialect) \
	SIZED_HOOKS(sort, 4, dialect) \
	SIZED_HOOKS(sort, 8, dialect) \
	SIZED_HOOKS(sort, 16, dialect)

ALL_HOOKS(, DIALECT_KERNEL)
ALL_HOOKS(_volatile, DIALECT_VOLATILE)

HOOK(void, __tsan_read_range, void *address, size_t size)
{
	announce_read(address, size, DIALECT_KERNEL, CALLER);
}

HOOK(void, __tsan_write_range, void *address, size_t size)
{
	announce_write(address, size, DIALECT_KERNEL, CALLER);
}

HOOK(void *, __wrap_memset, void *to, int byte, size_t size)
{
	announce_write(to, size, DIALECT_KERNEL, CALLER);
	return memset(to, byte, size);
}

void *copy_plainly(void *to, const void *from, size_t size, const void *pc)
{
	void *copy;

	if (is_direct())
		return memmove(to, from, size);
	announce_read((void *)from, size, DIALECT_KERNEL, pc);
	copy = memcpy(__builtin_alloca(size), from, size);
	announce_write(to, size, DIALECT_KERNEL, pc);
	return memcpy(to, copy, size);
}

HOOK(int, __wrap_memcmp, void *one, void *other, size_t size)
{
	void *copy;

	if (is_direct())
		return memcmp(one, other, size);
	announce_read(one, size, DIALECT_KERNEL, CALLER);
	copy = memcpy(__builtin_alloca(size), one, size);
	announce_read(other, size, DIALECT_KERNEL, CALLER);
	return memcmp(copy, other, size);
}

HOOK(void *, __wrap_memmove, void *to, const void *from, size_t size)
{
	return copy_plainly(to, from, size, CALLER);
}

HOOK(void *, __wrap_memcpy, void *to, const void *from, size_t size)
{
	return copy_plainly(to, from, size, CALLER);
}
