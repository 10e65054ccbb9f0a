#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# names.sh [cmpxchg|atomic]: print a header that gives each of the kernel's memory primitives its
# meaning in terms of <locklab/vocabulary.h>. By default that is <locklab/names.h>. The other two
# are those of the architecture that kernel code is compiled for.
set -euo pipefail

# define NAME PARAMETERS BODY: in BODY, @ stands for the name as a string.
define() {
	printf '#undef %s\n#define %s(%s) \\\n\t%s\n' "$1" "$1" "$2" "${3//@/\"${1#arch_}\"}"
}

# ordered NAME PARAMETERS BODY: all four forms; in BODY, % stands for the ordering.
ordered() {
	local order
	define "$1" "$2" "${3//%/FULL}"
	for order in relaxed acquire release; do
		define "$1_$order" "$2" "${3//%/${order^^}}"
	done
}

# exchanges PREFIX
exchanges() {
	local width
	ordered "$1"xchg 'p, v' '__LL_FETCH(@, %, XCHG, p, v)'
	for width in '' 64; do
		ordered "$1cmpxchg$width" 'p, old, v' '__LL_RMW(@, %, CMPXCHG, p, v, old)'
	done
	define "$1"sync_cmpxchg 'p, old, v' '__LL_RMW(@, FULL, CMPXCHG, p, v, old)'
}

accesses() {
	local prefix width
	define READ_ONCE x '__LL_LOAD(@, RELAXED, &(x))'
	define WRITE_ONCE 'x, v' '__LL_STORE(@, RELAXED, &(x), v)'
	for prefix in smp virt; do
		define ${prefix}_load_acquire p '__LL_LOAD(@, ACQUIRE, p)'
		define ${prefix}_store_release 'p, v' '__LL_STORE(@, RELEASE, p, v)'
		define ${prefix}_store_mb 'x, v' '__LL_STORE_MB(@, &(x), v)'
	done
	define smp_cond_load_relaxed 'p, c' '__LL_COND_LOAD(@, RELAXED, p, c)'
	define smp_cond_load_acquire 'p, c' '__LL_COND_LOAD(@, ACQUIRE, p, c)'
	define rcu_dereference x '__LL_LOAD(@, RELAXED, &(x))'
	define rcu_assign_pointer 'x, v' '__LL_ASSIGN_POINTER(@, &(x), v)'
	exchanges ''
	for width in '' 64; do
		ordered "try_cmpxchg$width" 'p, old, v' '__LL_TRY_CMPXCHG(@, %, p, old, v)'
	done
	define sync_try_cmpxchg 'p, old, v' '__LL_TRY_CMPXCHG(@, FULL, p, old, v)'
}

# Between CPUs, the barriers for devices and hypervisors order what the smp_ ones do.
fences() {
	local name fence prefix
	for name in {,smp_,virt_,dma_}{mb,rmb,wmb}; do
		fence=${name#*_}
		define "$name" '' "__LL_FENCE(@, ${fence^^})"
	done
	for prefix in smp virt; do
		define ${prefix}_mb__before_atomic '' '__LL_FENCE(@, BEFORE_ATOMIC)'
		define ${prefix}_mb__after_atomic '' '__LL_FENCE(@, AFTER_ATOMIC)'
	done
	define smp_mb__after_unlock_lock '' '__LL_FENCE(@, AFTER_ATOMIC)'
	define smp_mb__after_spinlock '' '__LL_FENCE(@, AFTER_ATOMIC)'
	define smp_acquire__after_ctrl_dep '' '__LL_FENCE(@, RMB)'
}

bits() {
	local name op flip
	while read -r name op flip; do
		define "${name}_bit" 'nr, map' "((void)__LL_BIT(@, VOID, $op, $flip, nr, map))"
		define "test_and_${name}_bit" 'nr, map' "__LL_BIT(@, FULL, $op, $flip, nr, map)"
	done <<<$'set OR 0\nclear AND ~0UL\nchange XOR 0'
	define test_and_set_bit_lock 'nr, map' '__LL_BIT_LOCK(@, nr, map)'
	define clear_bit_unlock 'nr, map' '((void)__LL_BIT(@, RELEASE, AND, ~0UL, nr, map))'
	define __clear_bit_unlock 'nr, map' '({ unsigned long __nr = (nr); \
	typeof(*(map)) *__word = (map) + BIT_WORD(__nr); \
	__LL_STORE(@, RELEASE, __word, __LL_LOAD(@, RELAXED, __word) & ~BIT_MASK(__nr)); })'
	define xor_unlock_is_negative_byte 'mask, p' '(!!(__LL_FETCH(@, RELEASE, XOR, p, mask) & BIT(7)))'
	define test_bit 'nr, map' '__LL_TEST_BIT(@, RELAXED, nr, map)'
	define test_bit_acquire 'nr, map' '__LL_TEST_BIT(@, ACQUIRE, nr, map)'
}

# arithmetic PREFIX COUNTER: for each line of the input, NAME:PARAMETERS:OPERATION:OPERAND.
arithmetic() {
	local t=$1 c=$2 name parameters op operand
	while IFS=: read -r name parameters op operand; do
		define "${t}_$name" "$parameters" "((void)__LL_FETCH(@, VOID, $op, $c, $operand))"
		ordered "${t}_fetch_$name" "$parameters" "__LL_FETCH(@, %, $op, $c, $operand)"
		[ "$op" != ADD ] ||
			ordered "${t}_${name}_return" "$parameters" "__LL_ADD_RETURN(@, %, $c, $operand)"
	done
}

# basic_atomics PREFIX COUNTER: Linux can make the others from these.
basic_atomics() {
	local t=$1 c=$2

	define "$t"_read v "__LL_LOAD(@, RELAXED, $c)"
	define "$t"_set 'v, i' "__LL_STORE(@, RELAXED, $c, i)"
	arithmetic "$t" "$c" <<-'END'
		add:i, v:ADD:i
		sub:i, v:ADD:-(long)(i)
		and:i, v:AND:i
		or:i, v:OR:i
		xor:i, v:XOR:i
	END
	ordered "$t"_xchg 'v, i' "__LL_FETCH(@, %, XCHG, $c, i)"
	ordered "$t"_cmpxchg 'v, old, i' "__LL_RMW(@, %, CMPXCHG, $c, i, old)"
}

# atomics PREFIX COUNTER
atomics() {
	local t=$1 c=$2

	basic_atomics "$t" "$c"
	define "$t"_read_acquire v "__LL_LOAD(@, ACQUIRE, $c)"
	define "$t"_set_release 'v, i' "__LL_STORE(@, RELEASE, $c, i)"
	define "$t"_cond_read_relaxed 'v, c' "__LL_COND_LOAD(@, RELAXED, $c, c)"
	define "$t"_cond_read_acquire 'v, c' "__LL_COND_LOAD(@, ACQUIRE, $c, c)"
	arithmetic "$t" "$c" <<<$'inc:v:ADD:1\ndec:v:ADD:-1\nandnot:i, v:AND:~(long)(i)'
	define "$t"_sub_and_test 'i, v' "(__LL_ADD_RETURN(@, FULL, $c, -(long)(i)) == 0)"
	define "$t"_inc_and_test v "(__LL_ADD_RETURN(@, FULL, $c, 1) == 0)"
	define "$t"_dec_and_test v "(__LL_ADD_RETURN(@, FULL, $c, -1) == 0)"
	ordered "$t"_add_negative 'i, v' "(__LL_ADD_RETURN(@, %, $c, i) < 0)"
	ordered "$t"_try_cmpxchg 'v, old, i' "__LL_TRY_CMPXCHG(@, %, $c, old, i)"
	define "$t"_fetch_add_unless 'v, i, u' "__LL_ADD_UNLESS(@, $c, i, __seen == (u))"
	define "$t"_add_unless 'v, i, u' "__LL_ADDED_UNLESS(@, $c, i, __seen == (u))"
	define "$t"_inc_not_zero v "__LL_ADDED_UNLESS(@, $c, 1, __seen == 0)"
	define "$t"_inc_unless_negative v "__LL_ADDED_UNLESS(@, $c, 1, __seen < 0)"
	define "$t"_dec_unless_positive v "__LL_ADDED_UNLESS(@, $c, -1, __seen > 0)"
	define "$t"_dec_if_positive v "(__LL_ADD_UNLESS(@, $c, -1, __seen <= 0) - 1)"
}

cat <<'END'
/* SPDX-License-Identifier: GPL-2.0 */
/* Generated by tools/lint/names.sh; change that. */
/* clang-format off */
END
counter='&(v)->counter'
case ${1:-} in
cmpxchg)
	echo '#include <linux/compiler.h>'
	exchanges arch_
	;;
atomic)
	printf '#include <asm/%s.h>\n' barrier cmpxchg
	echo '#define ATOMIC64_INIT(i) { (i) }'
	basic_atomics arch_atomic "$counter"
	basic_atomics arch_atomic64 "$counter"
	;;
*)
	accesses
	fences
	bits
	atomics atomic "$counter"
	atomics atomic64 "$counter"
	atomics atomic_long "((long *)$counter)"
	;;
esac
