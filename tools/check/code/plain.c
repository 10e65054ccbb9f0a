// SPDX-License-Identifier: GPL-2.0
/*
 * Plain accesses. The compiler calls one of these hooks and then touches real
 * memory itself. So a read's hook puts the model's value there first, and what
 * a write left there is collected by the next hook.
 */
#include <string.h>

#include "check/code/plain.h"
#include "check/code/thread.h"

#define CALLER __builtin_return_address(0)

/* One aligned access if it is one; a struct or an array goes four bytes at a time. */
static void transfer(enum op_kind kind, u8 *address, size_t size, u8 *copy)
{
	for (size_t done = 0, piece; done < size; done += piece) {
		struct op op = { kind, .plain = true, .address = address + done };
		u64 value;

		piece = size == 8 ? 8 : 4;
		while (piece > size - done || (uintptr_t)op.address % piece)
			piece /= 2;
		op.size = piece;
		if (kind == OP_STORE)
			memcpy(&op.value, copy + done, piece);
		value = thread_access(&op, NULL);
		if (kind == OP_LOAD)
			memcpy(copy + done, &value, piece);
	}
}

void flush_plain_write(void)
{
	struct frame *frame = machine.frame;
	size_t size = frame->written_size;
	u8 *address = frame->written, *copy;

	if (!machine.running || !size)
		return;
	copy = memcpy(__builtin_alloca(size), address, size);
	frame->pc = frame->written_pc;
	frame->written = NULL;
	frame->written_size = 0;
	frame->written_pc = NULL;
	transfer(OP_STORE, address, size, copy);
}

/* Whether the model has to see this access. One that would damage the checker ends the thread. */
static bool is_shared(const u8 *address, size_t size, bool write, const void *pc)
{
	if (!machine.running || !size || on_thread_stack(address))
		return false;
	machine.frame->pc = pc;
	if (region_of(machine.image, address, size))
		return machine.frame->call.entry != CALL_DIRECT;
	machine.frame->site = NULL;
	if (write || beside_state(machine.image, address) || (uintptr_t)address < 4096)
		thread_fail(ERROR_WILD, address);
	return false;
}

/*
 * The copy of a struct announces its write, then its read, and makes both
 * afterwards. So a read lets a write to other memory wait, as a compiler may.
 */
static void plain_read(u8 *address, size_t size, const void *pc)
{
	struct frame *frame = machine.frame;
	u8 *copy;

	if (!is_shared(address, size, false, pc))
		return;
	if (address < frame->written + frame->written_size && frame->written < address + size)
		flush_plain_write();
	frame->pc = pc;
	copy = __builtin_alloca(size + frame->written_size);
	if (frame->written)
		memcpy(copy + size, frame->written, frame->written_size);
	transfer(OP_LOAD, address, size, copy);
	memcpy(address, copy, size);
	if (frame->written)
		memcpy(frame->written, copy + size, frame->written_size);
}

static void plain_write(u8 *address, size_t size, const void *pc)
{
	if (!is_shared(address, size, true, pc))
		return;
	flush_plain_write();
	machine.frame->written = address;
	machine.frame->written_size = size;
	machine.frame->written_pc = pc;
}

#define SIZED_HOOKS(size)                           \
	void __tsan_read##size(void *address)       \
	{                                           \
		plain_read(address, size, CALLER);  \
	}                                           \
	void __tsan_write##size(void *address)      \
	{                                           \
		plain_write(address, size, CALLER); \
	}

SIZED_HOOKS(1)
SIZED_HOOKS(2)
SIZED_HOOKS(4)
SIZED_HOOKS(8)
SIZED_HOOKS(16)

void __tsan_read_range(void *address, size_t size)
{
	plain_read(address, size, CALLER);
}

void __tsan_write_range(void *address, size_t size)
{
	plain_write(address, size, CALLER);
}

void *__wrap_memset(void *to, int byte, size_t size)
{
	plain_write(to, size, CALLER);
	return memset(to, byte, size);
}

static void *copy_plainly(void *to, const void *from, size_t size, const void *pc)
{
	plain_write(to, size, pc);
	plain_read((void *)from, size, pc);
	return memmove(to, from, size);
}

void *__wrap_memmove(void *to, const void *from, size_t size)
{
	return copy_plainly(to, from, size, CALLER);
}

void *__wrap_memcpy(void *to, const void *from, size_t size)
{
	return copy_plainly(to, from, size, CALLER);
}
