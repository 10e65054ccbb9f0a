// SPDX-License-Identifier: GPL-2.0
/*
 * The guard of a function's static variable, as the Itanium C++ ABI has it. The library's own
 * sleeps in the kernel, where no check can follow and no run can end the wait.
 */
#pragma once
#pragma clang system_header

namespace __locklab {

enum { guard_is_done, guard_is_taken };

/* Each file of a lock has a copy. */
inline int acquire_guard(unsigned char *guard) __asm__("__cxa_guard_acquire");
inline void release_guard(unsigned char *guard) __asm__("__cxa_guard_release");

__attribute__((__used__)) inline int acquire_guard(unsigned char *guard)
{
	if (!__atomic_exchange_n(&guard[guard_is_taken], 1, __ATOMIC_RELAXED))
		return 1;
	while (!__atomic_load_n(&guard[guard_is_done], __ATOMIC_ACQUIRE))
		;
	return 0;
}

__attribute__((__used__)) inline void release_guard(unsigned char *guard)
{
	__atomic_store_n(&guard[guard_is_done], 1, __ATOMIC_RELEASE);
}

} // namespace __locklab
