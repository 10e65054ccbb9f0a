#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# vocabulary.sh [PART...]: print a lock that tries every primitive while it is held,
# or only those parts. The expected values are the shell's arithmetic. A wrong one
# makes the lock wait, so that a stall names the line.
set -euo pipefail
chosen=$* parts=
orders=('' _relaxed _acquire _release)

# expect CALL RESULT NEW: with $a in $cell, CALL must yield RESULT ("" for none) and leave NEW.
expect() {
	local call="($1, true)"
	[ -z "$2" ] || call="$1 == ($type)$(($2))"
	echo "	$cell = ($type)$a; EXPECT($call && $cell == ($type)$(($3)));"
}

begin() {
	printf 'static noinline void try_%s(struct vocabulary *l)\n{\n' "$1"
	[[ " ${chosen:-$1} " != *" $1 "* ]] || parts+="try_$1(l); "
}

# exchanges XCHG CMPXCHG TRY_CMPXCHG POINTER: the first may be empty.
exchanges() {
	[ -z "$1" ] || expect "$1($4, ($type)$b)" a b
	expect "$2($4, ($type)$a, ($type)$b)" a b
	expect "$2($4, ($type)$b, ($type)0)" a a
	echo "	$cell = ($type)$a; old = ($type)$b; EXPECT(!$3($4, &old, ($type)0) && old == ($type)$a);"
	echo "	EXPECT($3($4, &old, ($type)$b) && $cell == ($type)$b);"
}

# scalar MEMBER TYPE A B
scalar() {
	local cell=l-\>$1 type=$2 a=$3 b=$4 name o
	begin "$1"
	echo "	$type old;"
	for name in READ_ONCE rcu_dereference; do expect "$name($cell)" a a; done
	for name in {smp,virt}_load_acquire; do expect "$name(&$cell)" a a; done
	for name in smp_cond_load_{relaxed,acquire}; do expect "$name(&$cell, VAL)" a a; done
	for name in WRITE_ONCE rcu_assign_pointer {smp,virt}_store_mb; do
		expect "$name($cell, ($type)$b)" '' b
	done
	for name in {smp,virt}_store_release; do expect "$name(&$cell, ($type)$b)" '' b; done
	for o in "${orders[@]}"; do
		exchanges "xchg$o" "cmpxchg$o" "try_cmpxchg$o" "&$cell"
		[ "$type" != u64 ] || exchanges '' "cmpxchg64$o" "try_cmpxchg64$o" "&$cell"
	done
	[ "$type" != u64 ] || exchanges '' sync_cmpxchg sync_try_cmpxchg "&$cell"
	echo '}'
}

conditionals() {
	local a
	for a in -1 0 1; do
		expect "$1_inc_and_test($v)" 'a == -1' 'a + 1'
		expect "$1_dec_and_test($v)" 'a == 1' 'a - 1'
		expect "$1_sub_and_test(-1, $v)" 'a == -1' 'a + 1'
		expect "$1_fetch_add_unless($v, 5, -1)" a 'a == -1 ? a : a + 5'
		expect "$1_add_unless($v, 5, -1)" 'a != -1' 'a == -1 ? a : a + 5'
		expect "$1_inc_not_zero($v)" 'a != 0' 'a ? a + 1 : a'
		expect "$1_inc_unless_negative($v)" 'a >= 0' 'a >= 0 ? a + 1 : a'
		expect "$1_dec_unless_positive($v)" 'a <= 0' 'a <= 0 ? a - 1 : a'
		expect "$1_dec_if_positive($v)" 'a - 1' 'a > 0 ? a - 1 : a'
	done
}

# atomic PREFIX TYPE A B
atomic() {
	local cell=l-\>$1.counter v=\&l-\>$1 type=$2 a=$3 b=$4 name new operands o
	begin "$1"
	echo "	$type old;"
	for name in "$1"_read{,_acquire}; do expect "$name($v)" a a; done
	for name in "$1"_cond_read_{relaxed,acquire}; do expect "$name($v, VAL < 0)" a a; done
	for name in "$1"_set{,_release}; do expect "$name($v, $b)" '' b; done
	for name in add:a+b sub:a-b inc:a+1 dec:a-1 'and:a&b' 'andnot:a&~b' 'or:a|b' xor:a^b; do
		new=${name#*:} name=${name%:*} operands=$v
		[[ $new != *b ]] || operands="$b, $v"
		expect "$1_$name($operands)" '' "$new"
		for o in "${orders[@]}"; do
			expect "$1_fetch_$name$o($operands)" a "$new"
			[[ $new != a[+-]* ]] || expect "$1_${name}_return$o($operands)" "$new" "$new"
		done
	done
	for o in "${orders[@]}"; do
		exchanges "$1_xchg$o" "$1_cmpxchg$o" "$1_try_cmpxchg$o" "$v"
		expect "$1_add_negative$o($((-a - 1)), $v)" 1 -1
		expect "$1_add_negative$o($((-a)), $v)" 0 0
	done
	conditionals "$1"
	echo '}'
}

bits() {
	local cell='l->map[1]' type='unsigned long' bit=$((1 << 40)) at='104, l->map' a name
	begin bits
	for a in 5 $((bit | 128)); do
		for name in test_bit{,_acquire}; do expect "$name($at)" '!!(a & bit)' a; done
		for name in {,__}clear_bit_unlock; do expect "$name($at)" '' 'a & ~bit'; done
		for name in 'set:a|bit' 'clear:a&~bit' change:a^bit; do
			expect "${name%:*}_bit($at)" '' "${name#*:}"
			expect "test_and_${name%:*}_bit($at)" '!!(a & bit)' "${name#*:}"
		done
		expect "test_and_set_bit_lock($at)" '!!(a & bit)' 'a | bit'
		expect "xor_unlock_is_negative_byte(1, &$cell)" '!!(a & 128)' 'a ^ 1'
	done
	echo '}'
}

cat <<'END'
#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/compiler.h>
#include <asm/barrier.h>
#include <asm/cmpxchg.h>
#include <asm/processor.h>
#include <locklab/algorithm.h>

#define EXPECT(condition) if (!(condition)) for (;;) cpu_relax()

struct vocabulary {
	int held;
	s8 byte;
	u16 half;
	int word;
	u64 wide;
	atomic_t atomic;
	atomic64_t atomic64;
	atomic_long_t atomic_long;
	unsigned long map[2];
	struct vocabulary *pointer;
};
END
scalar byte s8 -100 77
scalar half u16 0xfedc 0x1234
scalar word int -123456789 987654321
scalar wide u64 0x7edcba9876543210 0x123456789abcdef
atomic atomic int -123456789 987654321
atomic atomic64 s64 -0x123456789abc 0x76543210fedc
atomic atomic_long s64 -0x123456789abc 0x76543210fedc
bits
cat <<END
static void vocabulary_lock(struct vocabulary *l, int me, int n)
{
	while (xchg(&l->held, 1))
		cpu_relax();
	$parts
	rcu_assign_pointer(l->pointer, l);
	EXPECT(rcu_dereference(l->pointer)->held && cmpxchg(&l->pointer, l, NULL) == l);
	EXPECT(!xchg(&l->pointer, NULL));
	$(printf '%s(); ' barrier {,smp_,virt_,dma_}{mb,rmb,wmb} {smp,virt}_mb__{before,after}_atomic \
	smp_mb__after_{spinlock,unlock_lock} smp_acquire__after_ctrl_dep)
}

static void vocabulary_unlock(struct vocabulary *l, int me, int n)
{
	smp_store_release(&l->held, 0);
}

LOCKLAB_LOCK(vocabulary) = {};
END
