#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Faults that lie behind a long loop, many rounds or a wrap. None may pass for lack of reach.
# bats file_tags=computes

load common
load check/files

TAKE='while (xchg_acquire(&l->held, 1)) cpu_relax();'
GIVE='smp_store_release(&l->held, 0);'

# needs ORDERING WEAKER: $FILE holds, and is unsafe under weak alone with its last ORDERING weaker.
needs() {
	checks 0 "$FILE" --threads 2
	sed -zi "s/\\(.*\\)$1/\\1$2/" "$FILE"
	checks 0 "$FILE" --threads 2 --model tso
	checks 1 "$FILE" --threads 2
	holds '.faults == ["safety"] and (.repair | length) == 1'
}

@test "reach: a counted loop on the only way in hides nothing" {
	for loop in 'for (int i = 0; i < 300; i++) { READ_ONCE(l->other); cpu_relax(); }' \
		'for (int i = 0; i < 40; i++) { READ_ONCE(l->other); smp_rmb(); READ_ONCE(l->held); }' \
		'for (l->turn[me] = 0; l->turn[me] < 200; l->turn[me]++) barrier();'; do
		lock_file 'int held, other; u8 turn[2];' "$loop $TAKE" "$GIVE"
		needs xchg_acquire xchg_relaxed
	done
}

@test "reach: nor does one between the acquire and the section, or one that writes" {
	lock_file 'int held, other;' \
		"$TAKE for (int i = 0; i < 50; i++) { READ_ONCE(l->other); cpu_relax(); }" "$GIVE"
	needs xchg_acquire xchg_relaxed
	lock_file 'int held, other;' "$TAKE" \
		"for (int i = 0; i < 7; i++) { WRITE_ONCE(l->other, i); cpu_relax(); } $GIVE"
	needs 'smp_store_release(&' 'WRITE_ONCE('
}

@test "reach: the slow path after a hundred tries is checked, and its trace says so" {
	lock_file 'int held;' "for (int i = 0; i < 100; i++, cpu_relax())
		if (!cmpxchg_acquire(&l->held, 0, 1)) return;
		$TAKE" "$GIVE"
	exits 0 "$LOCKLAB" fences "$FILE" --threads 2 --json
	holds '[.fences[].verdict] == ["needed", "needed", "needed"]'
	needs xchg_acquire xchg_relaxed
	holds 'any(.traces[0].steps[]; .text | test("9. more such turns"))'
}

# bats test_tags=long
@test "reach: so are a slow path and late turns that have no line of their own" {
	local grab='static noinline bool grab(struct mine *l) { return !xchg_relaxed(&l->held, 1); }'
	lock_file 'int held;' 'for (int i = 0; i < 100; i++, cpu_relax()) if (grab(l)) { smp_mb(); return; }
		while (!grab(l)) cpu_relax(); smp_mb();' "$GIVE" '' "$grab"
	needs 'smp_mb()' ''
	lock_file 'int held;' 'int i = 0; while (!grab(l)) { i += i < 20; cpu_relax(); }
		if (i < 10 || true) smp_mb();' "$GIVE" '' "$grab"
	needs ' || true' ''
}

@test "reach: skipped turns make no false alarm" {
	lock_file 'int held, count;' 'int seen = 0;
		for (int i = 0; i < 20; i++) { seen |= READ_ONCE(l->count); smp_rmb(); cpu_relax(); }
		while (xchg_acquire(&l->held, 1)) cpu_relax();
		BUG_ON(seen > READ_ONCE(l->count));' "WRITE_ONCE(l->count, 1); $GIVE"
	checks 0 "$FILE" --threads 2
}

@test "reach: a line that only the 4th, the 8th or the 20th round runs is checked" {
	for every in 4 8 20; do
		lock_file 'int held, count;' "$TAKE" "int count = (READ_ONCE(l->count) + 1) % $every;
			WRITE_ONCE(l->count, count); if (count) $GIVE else xchg_release(&l->held, 0);"
		needs xchg_release xchg_relaxed
	done
	holds '.traces[0].steps[0].text | test("after [0-9]+ steps under sc")'
	checks 1 "$FILE" --threads 2 --litmus "$BATS_TEST_TMPDIR/fault.litmus"
	grep -x $'\tv_count=1[0-9];' "$BATS_TEST_TMPDIR/fault.litmus"
}

@test "reach: so is one of a barrier's 12th episode" {
	barrier_file 'atomic_t arrived; int episode;' 'int now = READ_ONCE(b->episode);
		if (atomic_inc_return(&b->arrived) < n) { smp_cond_load_acquire(&b->episode, VAL != now); return; }
		atomic_set(&b->arrived, 0);
		if (now < 11) smp_store_release(&b->episode, now + 1); else xchg_release(&b->episode, 0);'
	checks 0 "$FILE" --threads 2
	sed -i s/xchg_release/xchg_relaxed/ "$FILE"
	checks 0 "$FILE" --threads 2 --model tso
	checks 1 "$FILE" --threads 2
}

@test "reach: a line that the search under weak cannot get to leaves safety unknown" {
	lock_file 'int held, other;' "$TAKE" \
		"for (int i = 0; i < 300; i++) { WRITE_ONCE(l->other, i & 1); cpu_relax(); } BUG_ON(!READ_ONCE(l->other)); $GIVE"
	checks 3 "$FILE" --threads 2
	holds '.properties.safety == "unknown" and (.decided.safety | test("before it had run mine.c"))'
}

@test "reach: the bytes of a packed word wrap, however they are accessed" {
	lock_file 'union { atomic_t word; struct { u8 next, owner; }; };' \
		'u8 mine = atomic_fetch_inc(&l->word); smp_cond_load_acquire(&l->owner, VAL == mine);' \
		'smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);'
	checks 1 "$FILE" --threads 2 --model sc
	lock_file 'union { atomic_t word; struct { u8 owner, unused[2], next; }; };' \
		'u8 mine = atomic_fetch_add(1 << 24, &l->word) >> 24;
		smp_cond_load_acquire(&l->owner, VAL >= mine);' \
		'smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);'
	checks 1 "$FILE" --threads 2 --model sc
	sed -i 's/>= mine/== mine/' "$FILE"
	checks 0 "$FILE" --threads 2 --model sc
	holds '.caveats == []'
}
