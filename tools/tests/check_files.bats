#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What a user's file may do under the checker, and what it is told when it goes wrong.
# bats file_tags=computes

load common
load check/files

TAKE='while (xchg_acquire(&l->held, 1)) cpu_relax();'
GIVE='smp_store_release(&l->held, 0);'

# undecided TEXT: the check of $FILE ends with TEXT, a trace to it, and nothing that holds.
undecided() {
	checks 3 "$FILE" && has "$1" "$ERR" &&
		holds 'all(.properties[]; . != "holds") and .traces[0].property == "error"'
}

@test "check FILE.c: a NULL pointer, a division by zero and endless recursion are named" {
	lock_file 'int *nowhere;' 'WRITE_ONCE(*READ_ONCE(l->nowhere), 1);' ''
	undecided 'mine.c:5: thread 0 crashes: it follows a NULL pointer'
	lock_file 'int *nowhere;' '' '*l->nowhere = 1;'
	undecided 'mine.c:7: thread 0 crashes: it follows a NULL pointer'
	lock_file 'int zero;' 'if (!READ_ONCE(l->zero)) __builtin_trap();' ''
	undecided 'mine.c:5: thread 0 crashes: it comes to a trap'
	lock_file 'int zero;' 'WRITE_ONCE(l->zero, 1 / READ_ONCE(l->zero));' ''
	undecided 'mine.c:5: thread 0 crashes: it divides by zero'
	lock_file 'int zero;' 'volatile int deep = 1; if (deep) mine_lock(l, me, n); deep = 0;' ''
	undecided 'needs more stack than a check has'
}

@test "check FILE.c: an index past the state is named" {
	lock_file 'int flag[1];' 'WRITE_ONCE(l->flag[me], 1);' ''
	undecided 'mine.c:5: thread 1 reaches outside its state, at byte 4 of 4'
}

@test "check FILE.c: a loop without a shared access is named, also in init" {
	lock_file 'int held;' "$TAKE" 'for (;;) cpu_relax();'
	undecided 'loops for ever without a shared access'
	lock_file 'int held;' "$TAKE" "$GIVE" '.init = spin' \
		'static void spin(void *state, const struct locklab_setup *setup) { for (;;); }'
	refuses 3 'init loops for ever' check "$FILE"
}

@test "check FILE.c: a wait on a plain variable is named, hoisted or not" {
	lock_file 'int held;' "while (l->held) cpu_relax(); $TAKE" "$GIVE"
	undecided 'mine.c:5: data race: thread'
	has 'the plain variable held' "$ERR"
	lock_file 'int held;' 'while (l->held); l->held = 1;' 'l->held = 0;'
	undecided 'plain variable'
}

@test "check FILE.c: a thread that counts its spins ends in unknown, not in a hang" {
	lock_file 'int held;' 'for (long i = 1; xchg_acquire(&l->held, 1); i++) if (i % 999999 == 0) smp_mb();' "$GIVE"
	checks 3 "$FILE" --time 10s
	holds 'all(.properties[]; . != "holds")'
	has 'does a thread count without end' "$ERR"
}

@test "check FILE.c: plain accesses that nothing races with are followed" {
	lock_file 'int held; struct note { int who, twice; } owner, copy[2];' \
		"$TAKE l->owner.who = me; l->owner.twice = 2 * me; l->copy[me] = l->owner;" \
		"if (l->copy[me].who != me || l->copy[me].twice != 2 * me) __builtin_trap();
		memset(&l->owner, 0, sizeof(l->owner)); $GIVE" '.only_threads = 2'
	checks 0 "$FILE"
}

@test "check FILE.c: a global variable is shared like any other" {
	lock_file 'int unused;' 'while (READ_ONCE(busy)) cpu_relax(); WRITE_ONCE(busy, 1);' \
		'WRITE_ONCE(busy, 0);' '' 'static int busy;'
	checks 1 "$FILE"
	holds 'any(.traces[0].steps[]; .text == "busy = 1")'
}

@test "check FILE.c: a word can be taken whole and released by halves" {
	lock_file 'union { atomic_t both; struct { u16 serving, next; }; };' \
		'u16 ticket = atomic_fetch_add_relaxed(1 << 16, &l->both) >> 16;
		smp_cond_load_acquire(&l->serving, VAL == ticket);' \
		'smp_store_release(&l->serving, READ_ONCE(l->serving) + 1);' '.claims = LOCKLAB_IN_ORDER'
	for model in sc tso weak; do
		checks 0 "$FILE" --model "$model" --bound values=12
		holds '.max_overtakes == 1'
	done
}

@test "check FILE.c: bit locks, try_cmpxchg and conditional adds keep their orderings" {
	while IFS='|' read -r expected fields lock unlock; do
		lock_file "$fields" "$lock" "$unlock"
		checks "$expected" "$FILE"
	done <<-'END'
		0|unsigned long bits;|while (test_and_set_bit_lock(5, &l->bits)) cpu_relax();|clear_bit_unlock(5, &l->bits);
		1|unsigned long bits;|while (test_and_set_bit_lock(5, &l->bits)) cpu_relax();|clear_bit(5, &l->bits);
		0|atomic64_t v;|s64 old = 0; while (!atomic64_try_cmpxchg_acquire(&l->v, &old, -1)) { old = 0; cpu_relax(); }|atomic64_inc_return_release(&l->v);
		1|atomic_t v;|while (!atomic_add_unless(&l->v, 1, 1)) cpu_relax();|atomic_dec(&l->v);
		0|atomic_t v;|while (!atomic_add_unless(&l->v, 1, 1)) cpu_relax();|atomic_fetch_andnot_release(1, &l->v);
	END
}

@test "check FILE.c: a compiler error is shown as it is" {
	lock_file 'int held;' 'l->hold = 1;' ''
	refuses 2 'mine.c:5:' check "$FILE"
	refuses 2 "no member named 'hold'" fences "$FILE"
}
