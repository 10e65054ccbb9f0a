// SPDX-License-Identifier: GPL-2.0
/* The compiler's instrumentation announces each access, and leaves atomic ones to the hook. */
#include <string.h>

#include "sim/machine/cores.h"

/* What a full barrier takes. */
#define FENCE_NS 2

static void access_range(const u8 *address, size_t size, enum intent intent)
{
	for (const u8 *end = address + size; address < end;
	     address += SMP_CACHE_BYTES - (uintptr_t)address % SMP_CACHE_BYTES)
		sim_access(address, 1, intent);
}

#define ACCESS(name, size, intent)                     \
	HOOK(void, __tsan_##name##size, void *address) \
	{                                              \
		sim_access(address, size, intent);     \
	}

#define ACCESSES(size)                      \
	ACCESS(read, size, READS_PLAINLY)   \
	ACCESS(write, size, WRITES_PLAINLY) \
	ACCESS(volatile_read, size, READS)  \
	ACCESS(volatile_write, size, WRITES)

ACCESSES(1)
ACCESSES(2)
ACCESSES(4)
ACCESSES(8)
ACCESSES(16)

HOOK(void, __tsan_read_range, void *address, size_t size)
{
	access_range(address, size, READS_PLAINLY);
}

HOOK(void, __tsan_write_range, void *address, size_t size)
{
	access_range(address, size, WRITES_PLAINLY);
}

/* For C++ and Rust, lower/simulated.c calls these four, and leaves the access itself in place. */
HOOK(void, sim_read, void *address, size_t size)
{
	sim_access(address, size, READS);
}

HOOK(void, sim_write, void *address, size_t size)
{
	sim_access(address, size, WRITES);
}

/* No other core runs between these two. */
static u8 before_update[16];

HOOK(void, sim_update, void *address, size_t size)
{
	sim_access(address, size, UPDATES);
	memcpy(before_update, address, size);
}

HOOK(void, sim_updated, void *address, size_t size)
{
	if (sim.current && memcmp(before_update, address, size))
		note_change(address);
}

HOOK(void *, __wrap_memset, void *to, int byte, size_t size)
{
	access_range(to, size, WRITES_PLAINLY);
	return memset(to, byte, size);
}

HOOK(void *, __wrap_memmove, void *to, const void *from, size_t size)
{
	access_range(from, size, READS_PLAINLY);
	access_range(to, size, WRITES_PLAINLY);
	return memmove(to, from, size);
}

HOOK(void *, __wrap_memcpy, void *to, const void *from, size_t size)
{
	return __wrap_memmove(to, from, size);
}

HOOK(int, __wrap_sched_getcpu, void)
{
	return sim.current ? sim.current->id : 0;
}

#define UPDATE(bits, name, result)                                                    \
	HOOK(u##bits, __tsan_atomic##bits##_##name, u##bits *p, u##bits v, int order) \
	{                                                                             \
		u##bits old;                                                          \
		sim_access(p, sizeof(*p), UPDATES);                                   \
		old = *p;                                                             \
		*p = (result);                                                        \
		if (sim.current && *p != old)                                         \
			note_change(p);                                               \
		return old;                                                           \
	}

#define COMPARE_EXCHANGE(bits, name)                                                        \
	HOOK(bool, __tsan_atomic##bits##_compare_exchange_##name, u##bits *p, u##bits *old, \
	     u##bits v)                                                                     \
	{                                                                                   \
		sim_access(p, sizeof(*p), UPDATES);                                         \
		if (sim.current && *p == *old)                                              \
			note_change(p);                                                     \
		return __atomic_compare_exchange_n(p, old, v, false, 0, 0);                 \
	}

#define ATOMICS(bits)                                                             \
	HOOK(u##bits, __tsan_atomic##bits##_load, u##bits *p)                     \
	{                                                                         \
		sim_access(p, sizeof(*p), READS);                                 \
		return *p;                                                        \
	}                                                                         \
	HOOK(void, __tsan_atomic##bits##_store, u##bits *p, u##bits v, int order) \
	{                                                                         \
		sim_access(p, sizeof(*p), WRITES);                                \
		*p = v;                                                           \
		__tsan_atomic_thread_fence(order);                                \
	}                                                                         \
	UPDATE(bits, exchange, v)                                                 \
	UPDATE(bits, fetch_add, old + v)                                          \
	UPDATE(bits, fetch_sub, old - v)                                          \
	UPDATE(bits, fetch_and, old &v)                                           \
	UPDATE(bits, fetch_or, old | v)                                           \
	UPDATE(bits, fetch_xor, old ^ v)                                          \
	UPDATE(bits, fetch_nand, ~(old & v))                                      \
	COMPARE_EXCHANGE(bits, strong)                                            \
	COMPARE_EXCHANGE(bits, weak)

HOOK(void, __tsan_atomic_thread_fence, int order)
{
	if (sim.current && order == __ATOMIC_SEQ_CST)
		sim.current->now_ns += FENCE_NS;
}

ATOMICS(8)
ATOMICS(16)
ATOMICS(32)
ATOMICS(64)

HOOK(void, __tsan_atomic_signal_fence, int order)
{
}

HOOK(void, __tsan_init, void)
{
}
