#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The atomics of C11, the builtins and volatile, and the model c11.
# bats file_tags=computes

load common
load check/files
load check/as_is

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# bats test_tags=long
@test "c11: 500 generated litmus tests get the verdicts of herd7's rc11.cat" {
	local known=$BATS_TEST_DIRNAME/check/c11_verdicts
	"$BATS_TEST_DIRNAME/check/c11_generate.py" 1 500 .
	has "sha1 $(cat c11-{1..500}.litmus | sha1sum | cut -c1-40)" "$known"
	# shellcheck disable=SC2016 # the inner shell expands it
	seq 500 | xargs -n1 -P"$(nproc)" sh -c '"$LOCKLAB" check "c11-$1.c" --time 1h --json >"$1.json" || true' judge
	jq -r '(input_filename | rtrimstr(".json")) + " " +
		if .model != "c11" then .model
		elif .properties.safety == "holds" then "Never"
		elif .traces[0].title | test("data race") then "Race"
		else { fails: "Sometimes" }[.properties.safety] end' {1..500}.json |
		diff <(grep -v '^#' "$known") -
}

# bats test_tags=long
@test "c11: each vocabulary keeps its orderings" {
	while IFS='|' read -r expected declarations lock unlock; do
		c11_lock mine.c "$declarations" "$lock" "$unlock"
		checks "$expected" mine.c --threads 2
		holds '.model == "c11"'
	done <<-'END'
		0|atomic_flag f;|while (atomic_flag_test_and_set_explicit(&f, memory_order_acquire));|atomic_flag_clear_explicit(&f, memory_order_release);
		1|atomic_flag f;|while (atomic_flag_test_and_set_explicit(&f, memory_order_relaxed));|atomic_flag_clear(&f);
		0|_Atomic unsigned char next, now;|unsigned char mine = next++; while (now != mine) sched_yield();|now += 1;
		0|atomic_int v;|while (atomic_exchange_explicit(&v, 1, 0)); atomic_thread_fence(memory_order_acquire);|atomic_thread_fence(memory_order_release); atomic_store_explicit(&v, 0, 0);
		1|atomic_int v;|while (atomic_exchange_explicit(&v, 1, 0)); atomic_signal_fence(memory_order_seq_cst);|v = 0;
		0|long v;|long old; do old = 0; while (!__atomic_compare_exchange_n(&v, &old, -1, 1, __ATOMIC_ACQUIRE, 0));|__atomic_add_fetch(&v, 1, __ATOMIC_RELEASE);
		0|int v;|while (__sync_lock_test_and_set(&v, 1));|__sync_lock_release(&v);
		1|int v;|while (!__sync_bool_compare_and_swap(&v, 0, 1));|__sync_lock_test_and_set(&v, 0);
		0|short v;|while (__sync_val_compare_and_swap(&v, 0, -1));|if (__sync_add_and_fetch(&v, 1)) abort();
		0|volatile int v;|while (v + __sync_fetch_and_sub(&v, 0) ? 1 : __sync_lock_test_and_set(&v, 1));|__sync_synchronize(); v = 0;
		1|volatile int v;|while (__sync_lock_test_and_set(&v, 1));|v = 0;
	END
}

# bats test_tags=long
@test "c11: a seq_cst store empties the store buffer of x86, and a release does not" {
	for order in seq_cst:0 release:1; do
		c11_lock mine.c 'atomic_int wants[2], victim;' \
			"wants[me] = 1; atomic_store_explicit(&victim, me, memory_order_${order%:*});
			while (wants[!me] && victim == me);" 'wants[me] = 0;' 'int me'
		for model in tso weak c11; do
			checks "${order#*:}" mine.c --model $model
		done
	done
}

@test "c11: a reader must happen before the next writer" {
	cat >readers.c <<-'END'
		#include <stdatomic.h>
		atomic_int v;
		void write_lock(void) { for (int old = 0; !atomic_compare_exchange_strong(&v, &old, -1);) old = 0; }
		void write_unlock(void) { v = 0; }
		void read_lock(void) { for (int old = 0; old < 0 || !atomic_compare_exchange_strong(&v, &old, old + 1);) old = v; }
		void read_unlock(void) { atomic_fetch_sub_explicit(&v, 1, memory_order_relaxed); }
	END
	# No load can pass a store here, and yet nothing happens before the next writer.
	checks 1 readers.c
	holds '.kind == "rwlock" and .repair[0].text == "make the atomic operation at readers.c:6 memory_order_release"'
}

@test "c11: a plain access that races is a fault, and elsewhere an error or a warning" {
	c11_lock mine.c 'atomic_int v; int tries;' 'tries = 1; while (atomic_exchange(&v, 1));' 'v = 0;'
	checks 1 mine.c
	holds '.faults == ["safety"] and (.traces[0].title | test("^mine.c:6: data race.*tries.*_Atomic"))'
	checks 3 mine.c --model weak
	checks 0 mine.c --model tso
	holds '.warnings == ["mine.c:6: the plain write of tries can race with mine.c:6"]'
}

@test "c11: a race is a failure of safety even where progress fails too" {
	checks 1 linux:mcs --model c11 --threads 2
	holds '.faults == ["safety", "progress"]'
}

@test "c11: a weak compare-and-swap may fail, but not for ever, and not on x86" {
	COMPARE=weak queue mine.c '_Thread_local struct node own;' 'me = &own;'
	checks 1 mine.c
	holds '.faults == ["progress"] and any(.traces[0].steps[]; .action == "spurious")'
	checks 0 mine.c --model tso
}

# bats test_tags=long
@test "c11: a sequence lock needs its fences, and its data may race" {
	cat >seq.c <<-'END'
		#include <stdatomic.h>
		atomic_uchar count;
		void write_lock(void)
		{
			unsigned char old;
			do old = count & ~1; while (!atomic_compare_exchange_strong(&count, &old, old + 1));
			atomic_thread_fence(WRITER);
		}
		void write_unlock(void) { count++; }
		unsigned read_begin(void) { unsigned seen; while ((seen = count) & 1); return seen; }
		int read_retry(unsigned start) { atomic_thread_fence(READER); return count != start; }
	END
	local small=(--threads 2 --bound values=6)
	checks 0 seq.c "${small[@]}" -D WRITER=memory_order_release -DREADER=memory_order_acquire
	checks 1 seq.c "${small[@]}" -D WRITER=memory_order_relaxed -DREADER=memory_order_acquire
	checks 1 seq.c "${small[@]}" -D WRITER=memory_order_release -DREADER=memory_order_relaxed
}

# bats test_tags=long
@test "volatile: it is marked and unordered, and gets a note" {
	dekker mine.c
	checks 0 mine.c --model sc
	holds 'any(.caveats[]; test("C itself promises nothing")) and any(.caveats[]; test("main.. is ignored"))'
	checks 1 mine.c --model tso
	holds '.repair[0].text | test("^put __atomic_thread_fence.__ATOMIC_SEQ_CST. ")'
	holds 'any(.traces[0].steps[]; .text == "wants[0] = 1" and .order == "volatile" and .line == 6)'
}

@test "fences: the words are those of the file" {
	c11_lock mine.c 'atomic_flag f;' 'while (atomic_flag_test_and_set(&f));' '__atomic_clear(&f, __ATOMIC_SEQ_CST);'
	exits 0 "$LOCKLAB" fences mine.c --json
	holds '[.fences[] | [.line, .primitive, .could_be]] ==
		[[6, "atomic_flag_test_and_set", "memory_order_acquire"], [8, "__atomic_clear", "__ATOMIC_RELEASE"]]'
	dekker mine.c '__asm__ __volatile__("mfence" : : : "memory")'
	exits 0 "$LOCKLAB" fences mine.c --model tso --json
	holds '[.fences[] | [.line, .primitive, .verdict]] == [[7, "mfence", "needed"]]'
}

# bats test_tags=long
@test "c11: a barrier for writes is no release, and one for reads is no acquire" {
	local take='while (atomic_exchange_explicit(&v, 1, 0));' give='atomic_store_explicit(&v, 0, 0);'
	while IFS='|' read -r expected after before; do
		c11_lock mine.c 'atomic_int v;' "$take asm volatile(\"$after\" ::: \"memory\");" \
			"asm volatile(\"$before\" ::: \"memory\"); $give"
		checks "$expected" mine.c --threads 2
		[[ $expected != 1 ]] || holds '.model == "c11" and .faults == ["safety"] and (.repair | length) == 1'
	done <<-'END'
		0|dmb ishld|dmb ish
		0|dmb oshld|dmb osh
		1|dmb ishld|dmb ishst
		1|dmb ishld|sfence
		1|dmb ishld|dmb ishld
		1|lfence|mfence
		1|isb|dmb ish
		1|dmb ishld|dmb nsh
	END
}

@test "c11: smp_wmb() and smp_rmb() still publish data, and make a sequence lock" {
	cat >mine.c <<-'END'
		#include <locklab/algorithm.h>
		struct mine { int held, data, ready; };
		static void mine_lock(struct mine *l, int me, int n)
		{
			if (!me && !READ_ONCE(l->ready)) { l->data = 1; WRITER; WRITE_ONCE(l->ready, 1); }
			if (me && READ_ONCE(l->ready)) { READER; }
			while (xchg_acquire(&l->held, 1)) cpu_relax();
		}
		static void mine_unlock(struct mine *l, int me, int n) { smp_store_release(&l->held, 0); }
		LOCKLAB_LOCK(mine) = {};
	END
	while IFS='|' read -r expected writer reader; do
		checks "$expected" mine.c --model c11 --threads 2 -DWRITER="$writer" -DREADER="$reader"
	done <<-'END'
		0|smp_wmb()|smp_rmb(); BUG_ON(!l->data)
		0|smp_wmb()|smp_rmb(); BUG_ON(!xchg_relaxed(&l->data, 1))
		0|smp_wmb()|smp_load_acquire(&l->ready); l->data = 2
		1|smp_wmb()|smp_rmb(); l->data = 2
		1|smp_wmb()|BUG_ON(!l->data)
		1|smp_rmb()|smp_rmb(); BUG_ON(!l->data)
	END
	exits 0 "$LOCKLAB" fences seqlock --model c11 --threads 2 --time 1h --json
	holds '[.fences[] | select(.primitive | test("smp_.mb")) | .verdict] == ["needed", "needed"]'
}

@test "a barrier for atomics or for spin locks orders nothing without one" {
	local take='while (xchg_acquire(&l->held, 1)) cpu_relax();' give='smp_store_release(&l->held, 0);'
	while IFS='|' read -r expected lock unlock; do
		lock_file 'int held;' "$lock" "$unlock"
		for model in weak c11; do
			checks "$expected" "$FILE" --model $model --threads 2
		done
	done <<-END
		0|$take|smp_mb__before_atomic(); xchg_relaxed(&l->held, 0);
		1|$take|smp_mb__before_atomic(); WRITE_ONCE(l->held, 0);
		1|$take|smp_mb__after_atomic(); WRITE_ONCE(l->held, 0);
		1|$take|smp_mb__after_spinlock(); WRITE_ONCE(l->held, 0);
		0|${take/acquire/relaxed} smp_mb__after_atomic();|$give
	END
}

@test "an operation that fails is no acquire" {
	while IFS='|' read -r expected look; do
		lock_file 'unsigned long held, one;' \
			"while (xchg_relaxed(&l->held, 1)) cpu_relax(); $look" 'smp_store_release(&l->held, 0);'
		for model in weak c11; do
			checks "$expected" "$FILE" --model $model --threads 2
		done
	done <<-'END'
		1|cmpxchg(&l->held, 2, 3);
		1|test_and_set_bit_lock(0, &l->held);
		0|cmpxchg(&l->held, 1, 1);
	END
}

@test "weak: a seq_cst load is no release" {
	c11_lock mine.c 'atomic_int v;' 'while (atomic_exchange(&v, 1));' 'if (v) atomic_store_explicit(&v, 0, memory_order_relaxed);'
	checks 1 mine.c --model weak --threads 2
}

@test "the default model is weak if the code has any of the kernel's primitives" {
	while IFS='|' read -r model lock unlock; do
		lock_file 'int held, uses;' "while ($lock) cpu_relax(); __atomic_store_n(&l->uses, 1, __ATOMIC_RELAXED);" "$unlock"
		checks 0 "$FILE" --threads 2
		holds ".model == \"$model\""
	done <<-'END'
		weak|xchg_acquire(&l->held, 1)|smp_store_release(&l->held, 0);
		weak|__sync_lock_test_and_set(&l->held, 1)|smp_mb(); __atomic_store_n(&l->held, 0, __ATOMIC_RELAXED);
		c11|__sync_lock_test_and_set(&l->held, 1)|if (0) smp_mb(); __sync_lock_release(&l->held);
	END
}
