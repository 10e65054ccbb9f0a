#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The memory models, against the kernel's litmus tests and on small locks.

load common
load check/files

setup_file() {
	LITMUS=$("$ROOT/tools/vm/kernel.sh" source)/tools/memory-model/litmus-tests
	export LITMUS
}

# outcome MODEL TEST: prints Sometimes or Never, as the kernel's tests put it.
outcome() {
	awk -f "$BATS_TEST_DIRNAME/check/litmus.awk" "$LITMUS/$2.litmus" >"$BATS_TEST_TMPDIR/litmus.c"
	"$LOCKLAB" check "$BATS_TEST_TMPDIR/litmus.c" --model "$1" --json |
		jq -r '{ fails: "Sometimes", holds: "Never" }[.properties.safety]'
}

@test "weak: of the 26 litmus tests without spinlocks, only load buffering differs" {
	mapfile -t files < <(grep -L spin_ "$LITMUS"/*.litmus)
	[ "${#files[@]}" = 26 ]
	for path in "${files[@]}"; do
		name=$(basename "$path" .litmus)
		found=$(outcome weak "$name")
		grep -q "Result: $found\$" "$path" || differences+="$name: $found;"
	done
	echo "$differences"
	[ "$differences" = 'LB+poonceonces: Never;' ]
}

@test "tso: store buffering is allowed; message passing and IRIW are forbidden" {
	[ "$(outcome tso SB+poonceonces)" = Sometimes ]
	[ "$(outcome tso SB+rfionceonce-poonceonces)" = Sometimes ]
	[ "$(outcome tso SB+fencembonceonces)" = Never ]
	[ "$(outcome tso MP+poonceonces)" = Never ]
	[ "$(outcome tso IRIW+poonceonces+OnceOnce)" = Never ]
	[ "$(outcome sc SB+poonceonces)" = Never ]
}

@test "tso: the trace points out the delayed store and the stale load" {
	checks 1 peterson_no_fence --model tso
	note_says 'delayed in the store buffer'
	note_says 'stale: thread 0'
}

@test "weak: the trace points out the delayed store and the stale load" {
	checks 1 peterson_one_fence
	note_says 'does not see this yet'
	note_says 'stale: the latest value is true'
}

@test "weak: a critical section leaks without acquire, without release, or past smp_wmb()" {
	take='while (xchg_acquire(&l->held, 1)) cpu_relax();'
	relaxed='while (xchg_relaxed(&l->held, 1)) cpu_relax();'
	give='smp_store_release(&l->held, 0);'
	while IFS='|' read -r expected lock unlock; do
		lock_file 'int held;' "$lock" "$unlock"
		checks "$expected" "$FILE"
	done <<-END
		1|$relaxed|$give
		1|$take|WRITE_ONCE(l->held, 0);
		1|$take|smp_wmb(); WRITE_ONCE(l->held, 0);
		1|$take|smp_mb__before_atomic(); WRITE_ONCE(l->held, 0);
		0|$take|smp_mb__before_atomic(); xchg_relaxed(&l->held, 0);
		0|$relaxed smp_acquire__after_ctrl_dep();|$give
		0|$relaxed smp_mb__after_atomic();|smp_mb(); WRITE_ONCE(l->held, 0);
	END
}

@test "weak: a late store can undo a later one of another thread" {
	lock_file 'struct node { struct node *next; int go; } *tail, node[2];' \
		'struct node *node = &l->node[me], *prev;
		WRITE_ONCE(node->next, NULL); WRITE_ONCE(node->go, 0);
		prev = xchg_acquire(&l->tail, node);
		if (prev) { WRITE_ONCE(prev->next, node); smp_cond_load_acquire(&node->go, VAL); }' \
		'struct node *node = &l->node[me];
		if (cmpxchg_release(&l->tail, node, NULL) != node)
			smp_store_release(&smp_cond_load_relaxed(&node->next, VAL)->go, 1);' '.only_threads = 2'
	checks 0 "$FILE" --model tso
	checks 1 "$FILE"
	holds '.progress_fault == "deadlock"'
	note_says 'lands after this one'
}

@test "weak: a late store can undo an atomic operation of another thread" {
	barrier_file 'atomic_t count; int sense;' 'int sense = !READ_ONCE(b->sense);
		if (atomic_inc_return(&b->count) == n) { atomic_set(&b->count, 0); WRITE_ONCE(b->sense, sense); }
		else smp_cond_load_acquire(&b->sense, VAL == sense);'
	checks 0 "$FILE" --model tso
	checks 1 "$FILE"
	holds '.progress_fault == "deadlock"'
	holds 'any(.traces[0].steps[]; .action == "rmw" and (.note | contains("lands after this one")))'
}

@test "weak: a late store to half a word undoes nothing in the other half" {
	lock_file 'union { atomic_t both; struct { u16 serving, next; }; };' \
		'u32 old = atomic_fetch_add_acquire(1 << 16, &l->both);
		if ((u16)old != old >> 16) smp_cond_load_acquire(&l->serving, VAL == old >> 16);' \
		'smp_store_release(&l->serving, READ_ONCE(l->serving) + 1);'
	checks 0 "$FILE" --bound stale=2 --bound values=12
}
