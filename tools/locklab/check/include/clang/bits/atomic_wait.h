/* SPDX-License-Identifier: GPL-2.0 */
/*
 * wait() and notify_one() as C++20 has them. libstdc++ spins first, and lets objects share a queue
 * and so wakes more than it must. Its own functions are put aside under other names.
 */
#include <bits/c++config.h>

#if _GLIBCXX_RELEASE > 14
#include_next <bits/atomic_wait.h>
#elif !defined(LOCKLAB_ATOMIC_WAIT_H)
#define LOCKLAB_ATOMIC_WAIT_H

#define __atomic_wait_address_v __library_wait_address_v
#define __atomic_wait_address __library_wait_address
#define __atomic_notify_address __library_notify_address
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_wait_address
#undef __atomic_notify_address

extern "C" void __locklab_block(const volatile void *, __SIZE_TYPE__, const void *) noexcept;
extern "C" void __locklab_notify(const volatile void *, __SIZE_TYPE__, int) noexcept;

namespace std
{
template <typename _Tp, typename _Load>
void __atomic_wait_address_v(const _Tp *__address, _Tp __old, _Load __load) noexcept
{
	for (;;) {
		const auto __now = __load();

		if (__builtin_memcmp(__builtin_addressof(__now), __builtin_addressof(__old),
				     sizeof(_Tp)))
			return;
		__locklab_block(__address, sizeof(_Tp), __builtin_addressof(__now));
	}
}

template <typename _Tp, typename _Test>
void __atomic_wait_address(const _Tp *__address, _Test __is_over) noexcept
{
	for (;;) {
		_Tp __now;

		__atomic_load(__address, &__now, __ATOMIC_RELAXED);
		if (__is_over())
			return;
		__locklab_block(__address, sizeof(_Tp), &__now);
	}
}

template <typename _Tp> void __atomic_notify_address(const _Tp *__address, bool __all) noexcept
{
	__locklab_notify(__address, sizeof(_Tp), __all);
}
} // namespace std

#endif
