// SPDX-License-Identifier: GPL-2.0
/*
 * How a file of C++ is called. This comes before the file, and source/cxx.c writes what follows
 * it: a struct for each name that a function may have. Overload resolution says which exist, and
 * what they take. It is C++11 with Clang's extensions, and needs no library.
 */
#pragma once
#pragma clang system_header

#include "forms.h"

namespace __locklab {

template <bool _Holds, class _Yes = int, class _No = void> struct either { typedef _Yes type; };
template <class _Yes, class _No> struct either<false, _Yes, _No> { typedef _No type; };
template <bool _Holds> struct only_if { typedef int type; };
template <> struct only_if<false> {};
template <class _Ty> _Ty &some();

/* What stands for the type without --type, for the end of a list of names, and for void. */
struct nothing {};
struct here {};

} // namespace __locklab

inline void *operator new(__SIZE_TYPE__, __locklab::here, void *__place) { return __place; }

namespace __locklab {

template <class _Ty> struct __state { _Ty lock; };
template <class _Ty> struct shared { static _Ty lock; };
template <class _Ty> _Ty shared<_Ty>::lock;
template <class _Ty> struct own { static thread_local _Ty node; };
template <class _Ty> thread_local _Ty own<_Ty>::node;

constexpr bool begins(const char *text, const char *word)
{
	return !*word || ((*text | ' ') == *word && begins(text + 1, word + 1));
}

constexpr bool mentions(const char *text, const char *word)
{
	return *text && (begins(text, word) || mentions(text + 1, word));
}

template <class _Ty> constexpr bool is_for_queue() { return mentions(__PRETTY_FUNCTION__, "node"); }

enum whose { of_all, of_thread, as_named };

/* It becomes a pointer or a reference to whatever the function wants. */
template <whose _Whose> struct pointer {
	template <class _Ty> static _Ty &object()
	{
		if constexpr (_Whose == of_thread || (_Whose == as_named && is_for_queue<_Ty>()))
			return own<_Ty>::node;
		else
			return shared<_Ty>::lock;
	}

	template <class _Ty, int = sizeof(_Ty)> operator _Ty *() const
	{
		return __builtin_addressof(object<__remove_cv(_Ty)>());
	}

	template <class _Ty, typename only_if<__is_class(_Ty) || __is_union(_Ty)>::type = 0>
	operator _Ty &() const
	{
		return object<__remove_cv(_Ty)>();
	}
};

/* A member has its lock already. For any other function, only the type's name can tell. */
template <class _It> using first = pointer<__is_same(_It, nothing) ? as_named : of_thread>;

template <int _Form> struct form {};

#define __LL_FORM(number, ...)                                                              \
	template <> struct form<number> {                                                   \
		template <class _Fn, class _It, class _Kept>                                \
		static auto call(_It &it, int me, int threads, _Kept &kept)                 \
			->decltype(_Fn::__call(__VA_ARGS__))                                \
		{                                                                           \
			return _Fn::__call(__VA_ARGS__);                                    \
		}                                                                           \
	}

__LL_FORM(__LL_NOTHING, it);
__LL_FORM(__LL_NUMBER_ONLY, it, +me);
__LL_FORM(__LL_NUMBERS, it, +me, +threads);
__LL_FORM(__LL_POINTER, it, first<_It>());
__LL_FORM(__LL_POINTER_NUMBER, it, first<_It>(), +me);
__LL_FORM(__LL_POINTER_NUMBERS, it, first<_It>(), +me, +threads);
__LL_FORM(__LL_POINTERS, it, pointer<of_all>(), pointer<of_thread>());
__LL_FORM(__LL_RESULT, it, kept);
__LL_FORM(__LL_POINTER_RESULT, it, first<_It>(), kept);

template <class _Fn, int _Form, class _Result> struct call {
	typedef _Fn function;
	typedef typename either<__is_void(_Result) || __is_reference(_Result), nothing,
				__remove_cv(_Result)>::type result;
	static constexpr int how = _Form;
	static constexpr bool gives_number = __is_integral(result) || __is_enum(result);
	static constexpr bool is_retried = _Fn::__is_retried && __is_constructible(bool, result &);
	static constexpr bool gives_guard = !__is_trivially_destructible(result);
	static constexpr bool takes_result = _Form >= __LL_RESULT;

	template <class _It, class _Kept>
	static _Result make(_It &it, int me, int threads, _Kept &kept)
	{
		return form<_Form>::template call<_Fn>(it, me, threads, kept);
	}
};

struct no_function {
	enum { __number = 0, __is_retried = 0, __is_named = 0 };
};

typedef call<no_function, __LL_NO_CALL, void> no_call;

template <class _It, class _Kept, class _Fn, int _Form>
auto attempt(int)
	-> call<_Fn, _Form, decltype(form<_Form>::template call<_Fn>(some<_It>(), 0, 0, some<_Kept>()))>;
template <class _It, class _Kept, class _Fn, int _Form> no_call attempt(...);

/* The first of the forms that fits. */
template <class _It, class _Kept, class _Fn, int... _Forms> struct fitting : no_call {};
template <class _It, class _Kept, class _Fn, int _Form, int... _Rest>
struct fitting<_It, _Kept, _Fn, _Form, _Rest...>
	: either<decltype(attempt<_It, _Kept, _Fn, _Form>(0))::how != __LL_NO_CALL,
		 decltype(attempt<_It, _Kept, _Fn, _Form>(0)),
		 fitting<_It, _Kept, _Fn, _Rest...>>::type {};

/* And the first of the names that has one. */
template <class _It, class _Kept, class _Fn, int... _Forms>
struct found : either<fitting<_It, _Kept, _Fn, _Forms...>::how != __LL_NO_CALL,
		      fitting<_It, _Kept, _Fn, _Forms...>,
		      found<_It, _Kept, typename _Fn::__next, _Forms...>>::type {};
template <class _It, class _Kept, int... _Forms>
struct found<_It, _Kept, no_function, _Forms...> : no_call {};

template <class _It, class _Fn>
using opening = found<_It, nothing, _Fn, __LL_NOTHING, __LL_NUMBER_ONLY, __LL_NUMBERS, __LL_POINTER,
		      __LL_POINTER_NUMBER, __LL_POINTER_NUMBERS, __LL_POINTERS>;

/* A call that follows @_Take gets what that got, or less, before it gets anything else. */
template <class _Take> constexpr int less_than()
{
	return _Take::how >= __LL_POINTER ? __LL_POINTER : __LL_NOTHING;
}

template <class _It, class _Take, class _Fn>
using called_after = found<_It, typename _Take::result, _Fn, _Take::how, __LL_NOTHING,
			   less_than<_Take>(), __LL_RESULT, __LL_POINTER_RESULT, __LL_NUMBER_ONLY,
			   __LL_NUMBERS>;

template <class _It, class _Take, class _Fn>
using closing =
	typename either<_Take::gives_guard && !_Fn::__is_named &&
				!called_after<_It, _Take, _Fn>::takes_result,
			call<no_function, __LL_DROP, void>, called_after<_It, _Take, _Fn>>::type;

template <class _It, class _Take, class _Fn>
using retrying =
	found<_It, typename _Take::result, _Fn, __LL_RESULT, __LL_POINTER_RESULT, __LL_NUMBERS>;

template <class _It, class _Take, class _Fn>
using trying = found<_It, nothing, _Fn, _Take::how, __LL_NOTHING, less_than<_Take>(), __LL_NUMBERS,
		     __LL_NUMBER_ONLY>;

/* Room for what one call leaves to the next. In between two rounds it is zero. */
template <class _Ty> struct kept {
	enum { words = (sizeof(_Ty) + sizeof(long) - 1) / sizeof(long) };
	alignas(alignof(_Ty) > alignof(long) ? alignof(_Ty) : alignof(long))
	static thread_local long result[words];
};

template <class _Ty>
alignas(alignof(_Ty) > alignof(long) ? alignof(_Ty) : alignof(long))
thread_local long kept<_Ty>::result[kept<_Ty>::words];

template <class _Ty> _Ty &lock_in(void *place)
{
	return *static_cast<_Ty *>(place);
}

/* The result of a try that has failed is destroyed. */
template <class _Take, class _Result> bool stands(_Result &given)
{
	if constexpr (_Take::is_retried) {
		if (!static_cast<bool>(given)) {
			given.~_Result();
			return false;
		}
	}
	return true;
}

template <class _It, class _Take, class _Leave> void __enter(void *place, int me, int threads)
{
	typedef typename _Take::result result;
	_It &it = lock_in<_It>(place);
	nothing none;

	/* Where an option names the unlock, a guard is kept and never destroyed. */
	if constexpr (_Take::how == __LL_NO_CALL) {
		return;
	} else if constexpr ((_Leave::takes_result || _Take::gives_guard) &&
			     !__is_same(result, nothing)) {
		while (!stands<_Take>(*::new (here(), kept<result>::result)
					      result(_Take::make(it, me, threads, none))))
			;
	} else if constexpr (_Take::is_retried) {
		while (!static_cast<bool>(_Take::make(it, me, threads, none)))
			;
	} else {
		_Take::make(it, me, threads, none);
	}
}

template <class _Call, class _It, class _Kept>
bool truth_of(_It &it, int me, int threads, _Kept &kept)
{
	if constexpr (_Call::gives_number)
		return static_cast<bool>(_Call::make(it, me, threads, kept));
	else if constexpr (_Call::how != __LL_NO_CALL)
		_Call::make(it, me, threads, kept);
	return false;
}

template <class _It, class _Take, class _Leave> bool __leave(void *place, int me, int threads)
{
	typedef typename _Take::result result;
	bool answer = false;
	nothing none;

	if constexpr (_Leave::takes_result && !__is_same(result, nothing)) {
		result &given = lock_in<result>(kept<result>::result);

		if constexpr (_Leave::how == __LL_DROP)
			given.~result();
		else
			answer = truth_of<_Leave>(lock_in<_It>(place), me, threads, given);
		__builtin_memset(kept<result>::result, 0, sizeof(result));
	} else {
		answer = truth_of<_Leave>(lock_in<_It>(place), me, threads, none);
	}
	return answer;
}

template <class _It> constexpr int __construction()
{
	return __is_constructible(_It) ? __LL_NOTHING :
	       __is_constructible(_It, int) ? __LL_NUMBER_ONLY : __LL_NO_CALL;
}

template <class _It, class _Init> void __begin(void *place, int threads)
{
	nothing none;

	if constexpr (__construction<_It>() == __LL_NOTHING)
		::new (here(), place) _It();
	else if constexpr (__construction<_It>() == __LL_NUMBER_ONLY)
		::new (here(), place) _It(+threads);
	truth_of<_Init>(lock_in<_It>(place), threads, threads, none);
}

template <class _Call> constexpr long __fact()
{
	return _Call::function::__number | _Call::how << 8 | _Call::gives_number << 16 |
	       (_Call::gives_number && !__is_same(typename _Call::result, bool)) << 17 |
	       _Call::is_retried << 18;
}

/* The calls of one file. Its facts are in the order of source/cxx.c and of &enum duty. */
template <class _It, class _Lock, class _Unlock, class _Trylock, class _ReadLock, class _ReadUnlock,
	  class _WriteLock, class _WriteUnlock, class _ReadBegin, class _ReadRetry,
	  class _ReadTrylock, class _WriteTrylock, class _Barrier, class _Init, class _ThreadInit,
	  class _Handler>
struct __calls {
	typedef _It type;
	typedef opening<_It, _Lock> __lock;
	typedef closing<_It, __lock, _Unlock> __unlock;
	typedef trying<_It, __lock, _Trylock> __trylock;
	typedef opening<_It, _ReadLock> __read_lock;
	typedef closing<_It, __read_lock, _ReadUnlock> __read_unlock;
	typedef opening<_It, _WriteLock> __write_lock;
	typedef closing<_It, __write_lock, _WriteUnlock> __write_unlock;
	typedef opening<_It, _ReadBegin> __read_begin;
	typedef retrying<_It, __read_begin, _ReadRetry> __read_retry;
	typedef trying<_It, __read_lock, _ReadTrylock> __read_trylock;
	typedef trying<_It, __write_lock, _WriteTrylock> __write_trylock;
	typedef opening<_It, _Barrier> __barrier;
	typedef opening<_It, _Init> __init;
	typedef opening<_It, _ThreadInit> __thread_init;
	typedef opening<_It, _Handler> __handler;
};

} // namespace __locklab

/* For a stated call: what a guess passes as a lone pointer, as the lock, and as the node. */
static const __locklab::pointer<__locklab::as_named> locklab_pointer = {};
static const __locklab::pointer<__locklab::of_all> locklab_lock = {};
static const __locklab::pointer<__locklab::of_thread> locklab_own_node = {};

/* What follows the file has only reserved names, which none of its macros can have. */
typedef __locklab::nothing __locklab_nothing;
typedef __locklab::no_function __locklab_no_function;

#define __LL_FACT(duty) __locklab::__fact<__locklab_calls::duty>()
#define __LL_USE(verb, take, leave) \
	__locklab::verb<__locklab_type, __locklab_calls::take, __locklab_calls::leave>(__at, __me, __n)
#define __LL_OWN(type, name, ...) \
	extern "C" type __locklab_own##name(void *__at, int __me, int __n, ##__VA_ARGS__)

/* Clang would make a struct of an array that ends in zeroes. */
#define __LL_ADAPTER                                                                               \
	extern "C" const long __locklab_facts[] = {                                                \
		sizeof(__locklab::__state<__locklab_type>), alignof(__locklab_type),               \
		__locklab::__construction<__locklab_type>(), __LL_FACT(__lock), __LL_FACT(__unlock), \
		__LL_FACT(__trylock), __LL_FACT(__read_lock), __LL_FACT(__read_unlock),            \
		__LL_FACT(__write_lock), __LL_FACT(__write_unlock), __LL_FACT(__read_begin),       \
		__LL_FACT(__read_retry), __LL_FACT(__read_trylock), __LL_FACT(__write_trylock),    \
		__LL_FACT(__barrier), __LL_FACT(__init), __LL_FACT(__thread_init),                 \
		__LL_FACT(__handler), 1                                                            \
	};                                                                                         \
	static __locklab::__state<__locklab_type> *locklab_file_state __attribute__((__used__));   \
	__LL_OWN(void, _lock) { __LL_USE(__enter, __lock, __unlock); }                             \
	__LL_OWN(void, _unlock) { __LL_USE(__leave, __lock, __unlock); }                           \
	__LL_OWN(bool, _trylock) { return __LL_USE(__leave, __lock, __trylock); }                  \
	__LL_OWN(bool, _read_trylock) { return __LL_USE(__leave, __read_lock, __read_trylock); }   \
	__LL_OWN(bool, _write_trylock) { return __LL_USE(__leave, __write_lock, __write_trylock); } \
	__LL_OWN(void, _barrier) { __LL_USE(__leave, __barrier, __barrier); }                      \
	__LL_OWN(void, _thread_init) { __LL_USE(__leave, __thread_init, __thread_init); }          \
	__LL_OWN(void, _handler) { __LL_USE(__leave, __handler, __handler); }                      \
	__LL_OWN(void, _read_lock) { __LL_USE(__enter, __read_lock, __read_unlock); }              \
	__LL_OWN(void, _read_unlock) { __LL_USE(__leave, __read_lock, __read_unlock); }            \
	__LL_OWN(void, _write_lock) { __LL_USE(__enter, __write_lock, __write_unlock); }           \
	__LL_OWN(void, _write_unlock) { __LL_USE(__leave, __write_lock, __write_unlock); }         \
	__LL_OWN(unsigned int, _read_begin)                                                        \
	{                                                                                          \
		return __LL_USE(__enter, __read_begin, __read_retry), 0;                           \
	}                                                                                          \
	__LL_OWN(bool, _read_retry, unsigned int)                                                  \
	{                                                                                          \
		return __LL_USE(__leave, __read_begin, __read_retry);                              \
	}                                                                                          \
	__LL_OWN(void, _init) { __locklab::__begin<__locklab_type, __locklab_calls::__init>(__at, __n); }
