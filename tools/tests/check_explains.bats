#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# How far a verdict reaches, and what explains a fault: orderings, repairs, litmus tests, assertions.
# bats file_tags=computes

load common
load check/files

TAKE='while (xchg_acquire(&l->held, 1)) cpu_relax();'
GIVE='smp_store_release(&l->held, 0);'

@test "reach: each property says how it was decided, and three threads are tried too" {
	checks 0 mcs
	holds '.threads == 2 and .bounds.rounds >= 2 and .executions > 0 and .further.threads == 3'
	holds '.decided.safety | test("under weak for . rounds each")'
	holds '.decided.fcfs == "under tso for any number of rounds"'
	checks 0 mcs --threads 2 --bound stale=2 --bound rounds=2
	holds '.further == null and .bounds.rounds == 2 and .bounds.stale == 2 and .bounds.precise'
}

@test "reach: a fault that takes three threads is found without --threads" {
	lock_file 'atomic_t next; int serving;' \
		'int mine = atomic_fetch_inc(&l->next) & 1; smp_cond_load_acquire(&l->serving, VAL == mine);' \
		'smp_store_release(&l->serving, !READ_ONCE(l->serving));'
	checks 0 "$FILE" --threads 2
	checks 1 "$FILE"
	holds '.threads == 3 and .properties.safety == "fails"'
}

@test "reach: a byte is followed through its wrap, and a wider counter says that it was not" {
	local take='while (atomic_fetch_inc_acquire(&l->tries)) cpu_relax();'
	lock_file 'atomic_t tries;' "$take" 'atomic_set_release(&l->tries, 0);'
	checks 3 "$FILE" --threads 2
	holds '.caveats[0] | test("tries was cut off.*wrap was not reached.*narrower type")'
	lock_file 'u8 tries;' 'u8 old; do { old = READ_ONCE(l->tries); cpu_relax(); }
		while (cmpxchg_acquire(&l->tries, old, old + 1) != old || old);' 'xchg_release(&l->tries, 0);'
	checks 1 "$FILE" --threads 2
	holds '.properties.safety == "fails"'
}

@test "trace: a step shows its ordering, its source, and the member of a union that it used" {
	lock_file 'union { u32 word; u8 held; };' 'while (xchg_relaxed(&l->word, 1)) cpu_relax();' "$GIVE"
	checks 1 "$FILE"
	holds 'any(.traces[0].steps[]; .text == "word: 0 -> 1" and .order == "relaxed")'
	holds 'any(.traces[0].steps[]; .text == "held = 0" and .order == "release" and
		(.source | contains("smp_store_release(&l->held, 0)")))'
}

@test "repair: the least strengthening is named, and none where sc fails too" {
	lock_file 'int held;' 'while (xchg_relaxed(&l->held, 1)) cpu_relax();' "$GIVE"
	exits 1 "$LOCKLAB" check "$FILE"
	has 'Repair: make the atomic operation at mine.c:5 an acquire' "$OUT"
	lock_file 'int held;' 'while (xchg_relaxed(&l->held, 1)) cpu_relax();' 'WRITE_ONCE(l->held, 0);'
	checks 1 "$FILE"
	holds '[.repair[].line] | sort == [5, 7]'
	checks 1 naive_flag
	holds '.repair == null'
}

# The translator reads the test back, so a test whose outcome cannot happen fails here.
@test "litmus: the outcome of a fault's test can happen, and not once the fault is repaired" {
	cd "$BATS_TEST_TMPDIR"
	for name in peterson_one_fence counter_reset alternation ticket_relaxed_unlock; do
		checks 1 "$name" --litmus fault.litmus
		"$BATS_TEST_DIRNAME/check/litmus_translate.py" fault.litmus >fault.c
		checks 1 fault.c
		holds '.properties.safety == "fails"'
	done
	sed -i 's/WRITE_ONCE(\*v_now_serving,/smp_store_release(v_now_serving,/' fault.litmus
	"$BATS_TEST_DIRNAME/check/litmus_translate.py" fault.litmus >fault.c
	checks 0 fault.c
}

@test "litmus: where there is no such test it says why, and another file is left alone" {
	cd "$BATS_TEST_TMPDIR"
	lock_file 'union { u32 word; u8 held; };' 'while (xchg_relaxed(&l->word, 1)) cpu_relax();' "$GIVE"
	checks 1 "$FILE" --litmus out
	has 'mixed sizes' "$ERR"
	lock_file 'int held;' "$TAKE" "$GIVE" '.claims = LOCKLAB_FAIR'
	checks 1 "$FILE" --litmus out
	has 'starvation' "$ERR"
	[ ! -e out ]
	refuses 2 'left alone' check "$FILE" --litmus "$FILE"
}

# bats test_tags=long
@test "assertions: one that fails is a fault with a trace, and a violation in a run" {
	for assertion in 'BUG_ON(me)' 'WARN_ON(me)' 'assert(!me)'; do
		lock_file 'int held;' "$TAKE $assertion;" "$GIVE"
		checks 1 "$FILE"
		holds ".faults[0] == \"safety\" and (.traces[0].title | contains(\"$assertion\"))"
		exits 1 "$LOCKLAB" run "$FILE" --engine native --threads 2
		has "mine.c:5, $assertion" "$OUT"
	done
	lock_file 'int held;' "$TAKE BUG_ON(!READ_ONCE(l->held));" "$GIVE"
	checks 0 "$FILE"
}

@test "repair: where a line has two loads, it names the variable" {
	lock_file 'int wants[2], victim;' 'WRITE_ONCE(l->wants[me], 1); smp_mb(); WRITE_ONCE(l->victim, me); '\
'while (smp_load_acquire(&l->wants[!me]) && smp_load_acquire(&l->victim) == me) cpu_relax();' \
		'smp_store_release(&l->wants[me], 0);' '.only_threads = 2'
	checks 1 "$FILE"
	holds '.repair[0].text | test("the (load|store) of (victim|wants\\[\\]) at mine.c:5")'
}

@test "race: both accesses are marked in the trace, and stay plain in its litmus test" {
	lock_file 'int held, count;' 'while (xchg_relaxed(&l->held, 1)) cpu_relax(); l->count ^= 1; smp_mb();' "$GIVE"
	checks 3 "$FILE" --litmus "$BATS_TEST_TMPDIR/race.litmus"
	holds '[.traces[0].steps[].note | select(contains("races with step"))] | length == 2'
	has '*v_count = ' "$BATS_TEST_TMPDIR/race.litmus"
}
