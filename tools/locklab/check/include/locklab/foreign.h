/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What comes before any file of C or C++ under check. Clang's atomic builtins are made to take what
 * GCC's take, to mean no more than they promise, and to refuse an order that they cannot have.
 */
#ifndef LOCKLAB_FOREIGN_H
#define LOCKLAB_FOREIGN_H

#pragma clang system_header

/* As MAX_ALL_THREADS and COPY_SHIFT have it. */
#define __LOCKLAB_CPUS 32
#define __LOCKLAB_PER_CPU_SIZE (1UL << 24)

/* These hints for lock elision are GCC's, and change nothing. */
#define __ATOMIC_HLE_ACQUIRE (1 << 16)
#define __ATOMIC_HLE_RELEASE (1 << 17)

#ifdef __cplusplus
extern "C"
#endif
	__attribute__((__noreturn__)) void
	__locklab_bad_order(void);

/* Clang would drop the operation, or make it relaxed. @__allowed has a bit for each order. */
static __inline__ __attribute__((__nodebug__, __unused__)) int __locklab_order(int __order,
									       int __allowed)
{
	__order &= 0xffff;
	if (__order > __ATOMIC_SEQ_CST || !(__allowed >> __order & 1))
		__locklab_bad_order();
	return __order;
}

#define __LL_READS(order) \
	__locklab_order((int)(order), ~(1 << __ATOMIC_RELEASE | 1 << __ATOMIC_ACQ_REL))
#define __LL_WRITES(order)            \
	__locklab_order((int)(order), \
			1 << __ATOMIC_RELAXED | 1 << __ATOMIC_RELEASE | 1 << __ATOMIC_SEQ_CST)
#define __LL_UPDATES(order) __locklab_order((int)(order), ~0)

#ifdef __cplusplus

#define __LL_TYPE(p) __typeof__(*(p))
#define __LL_BARE(p) (p)
#define __LL_BITWISE(op, p, v, order) op(p, v, __LL_UPDATES(order))

#else

/* For GCC it makes no difference whether the variable is _Atomic, nor whether it is a pointer. */
#define __LL_TYPE(p) __typeof__((void)0, *(p))
#define __LL_BARE(p) ((__LL_TYPE(p) *)(p))
#define __LL_ATOMIC(p) ((_Atomic(__LL_TYPE(p)) *)(p))
#define __LL_IS_POINTER(p) (__builtin_classify_type(*__LL_BARE(p)) == 5)
#define __LL_NUMBER(p) __typeof__(__builtin_choose_expr(__LL_IS_POINTER(p), 0UL, *__LL_BARE(p)))
#define __LL_BITWISE(op, p, v, order) \
	((__LL_TYPE(p))op((__LL_NUMBER(p) *)(p), (__LL_NUMBER(p))(v), __LL_UPDATES(order)))

#define __c11_atomic_init(p, v) __c11_atomic_init(__LL_ATOMIC(p), v)
#define __c11_atomic_load(p, order) __c11_atomic_load(__LL_ATOMIC(p), __LL_READS(order))
#define __c11_atomic_store(p, v, order) __c11_atomic_store(__LL_ATOMIC(p), v, __LL_WRITES(order))
#define __c11_atomic_exchange(p, v, order) \
	__c11_atomic_exchange(__LL_ATOMIC(p), v, __LL_UPDATES(order))
#define __c11_atomic_fetch_add(p, v, order) \
	__c11_atomic_fetch_add(__LL_ATOMIC(p), v, __LL_UPDATES(order))
#define __c11_atomic_fetch_sub(p, v, order) \
	__c11_atomic_fetch_sub(__LL_ATOMIC(p), v, __LL_UPDATES(order))
#define __c11_atomic_fetch_and __atomic_fetch_and
#define __c11_atomic_fetch_or __atomic_fetch_or
#define __c11_atomic_fetch_xor __atomic_fetch_xor
#define __LL_C11_SWAP(op, p, old, v, order, failure) \
	op(__LL_ATOMIC(p), (__LL_TYPE(p) *)(old), v, __LL_UPDATES(order), __LL_READS(failure))
#define __c11_atomic_compare_exchange_strong(...) \
	__LL_C11_SWAP(__c11_atomic_compare_exchange_strong, __VA_ARGS__)
#define __c11_atomic_compare_exchange_weak(...) \
	__LL_C11_SWAP(__c11_atomic_compare_exchange_weak, __VA_ARGS__)

#endif

#define __LL_UPDATE(op, p, v, order) op(__LL_BARE(p), v, __LL_UPDATES(order))
#define __LL_SWAP(op, p, old, v, weak, order, failure) \
	op(__LL_BARE(p), old, v, weak, __LL_UPDATES(order), __LL_READS(failure))

#define __atomic_load_n(p, order) __atomic_load_n(__LL_BARE(p), __LL_READS(order))
#define __atomic_load(p, to, order) __atomic_load(__LL_BARE(p), to, __LL_READS(order))
#define __atomic_store_n(p, v, order) __atomic_store_n(__LL_BARE(p), v, __LL_WRITES(order))
#define __atomic_store(p, from, order) __atomic_store(__LL_BARE(p), from, __LL_WRITES(order))
#define __atomic_clear(p, order) __atomic_clear(p, __LL_WRITES(order))
#define __atomic_test_and_set(p, order) __atomic_test_and_set(p, __LL_UPDATES(order))
#define __atomic_exchange(p, from, to, order) \
	__atomic_exchange(__LL_BARE(p), from, to, __LL_UPDATES(order))
#define __atomic_exchange_n(...) __LL_UPDATE(__atomic_exchange_n, __VA_ARGS__)
#define __atomic_compare_exchange(...) __LL_SWAP(__atomic_compare_exchange, __VA_ARGS__)
#define __atomic_compare_exchange_n(...) __LL_SWAP(__atomic_compare_exchange_n, __VA_ARGS__)
#define __atomic_fetch_add(...) __LL_UPDATE(__atomic_fetch_add, __VA_ARGS__)
#define __atomic_fetch_sub(...) __LL_UPDATE(__atomic_fetch_sub, __VA_ARGS__)
#define __atomic_add_fetch(...) __LL_UPDATE(__atomic_add_fetch, __VA_ARGS__)
#define __atomic_sub_fetch(...) __LL_UPDATE(__atomic_sub_fetch, __VA_ARGS__)
#define __atomic_fetch_and(...) __LL_BITWISE(__atomic_fetch_and, __VA_ARGS__)
#define __atomic_fetch_or(...) __LL_BITWISE(__atomic_fetch_or, __VA_ARGS__)
#define __atomic_fetch_xor(...) __LL_BITWISE(__atomic_fetch_xor, __VA_ARGS__)
#define __atomic_fetch_nand(...) __LL_BITWISE(__atomic_fetch_nand, __VA_ARGS__)
#define __atomic_and_fetch(...) __LL_BITWISE(__atomic_and_fetch, __VA_ARGS__)
#define __atomic_or_fetch(...) __LL_BITWISE(__atomic_or_fetch, __VA_ARGS__)
#define __atomic_xor_fetch(...) __LL_BITWISE(__atomic_xor_fetch, __VA_ARGS__)
#define __atomic_nand_fetch(...) __LL_BITWISE(__atomic_nand_fetch, __VA_ARGS__)

/* It promises an acquire, and Clang makes more of it. */
#define __sync_lock_test_and_set(p, v, ...) \
	__atomic_exchange_n(p, (__LL_TYPE(p))(v), __ATOMIC_ACQUIRE)
#define __sync_lock_release(p, ...) __sync_lock_release(__LL_BARE(p))

/* The others are full barriers, which IR cannot say. The address space tells the checker. */
#define __LL_FULL(p) ((__LL_TYPE(p) __attribute__((__address_space__(1))) *)(p))
#define __LL_SYNC(op, p, v, ...) op(__LL_FULL(p), (__LL_TYPE(p))(v))
#define __LL_SYNC_SWAP(op, p, old, v, ...) op(__LL_FULL(p), (__LL_TYPE(p))(old), (__LL_TYPE(p))(v))

#define __sync_fetch_and_add(...) __LL_SYNC(__sync_fetch_and_add, __VA_ARGS__, 0)
#define __sync_fetch_and_sub(...) __LL_SYNC(__sync_fetch_and_sub, __VA_ARGS__, 0)
#define __sync_fetch_and_and(...) __LL_SYNC(__sync_fetch_and_and, __VA_ARGS__, 0)
#define __sync_fetch_and_or(...) __LL_SYNC(__sync_fetch_and_or, __VA_ARGS__, 0)
#define __sync_fetch_and_xor(...) __LL_SYNC(__sync_fetch_and_xor, __VA_ARGS__, 0)
#define __sync_fetch_and_nand(...) __LL_SYNC(__sync_fetch_and_nand, __VA_ARGS__, 0)
#define __sync_add_and_fetch(...) __LL_SYNC(__sync_add_and_fetch, __VA_ARGS__, 0)
#define __sync_sub_and_fetch(...) __LL_SYNC(__sync_sub_and_fetch, __VA_ARGS__, 0)
#define __sync_and_and_fetch(...) __LL_SYNC(__sync_and_and_fetch, __VA_ARGS__, 0)
#define __sync_or_and_fetch(...) __LL_SYNC(__sync_or_and_fetch, __VA_ARGS__, 0)
#define __sync_xor_and_fetch(...) __LL_SYNC(__sync_xor_and_fetch, __VA_ARGS__, 0)
#define __sync_nand_and_fetch(...) __LL_SYNC(__sync_nand_and_fetch, __VA_ARGS__, 0)
#define __sync_val_compare_and_swap(...) __LL_SYNC_SWAP(__sync_val_compare_and_swap, __VA_ARGS__, 0)
#define __sync_bool_compare_and_swap(...) \
	__LL_SYNC_SWAP(__sync_bool_compare_and_swap, __VA_ARGS__, 0)

#endif
