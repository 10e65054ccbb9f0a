#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The memory models, against the kernel's litmus tests and on small locks.
# bats file_tags=computes

load common
load check/files

setup_file() {
	LITMUS=$("$ROOT/tools/vm/kernel.sh" source)/tools/memory-model/litmus-tests
	export LITMUS
}

# judge MODEL FILE: prints Sometimes or Never, as herd7 puts it.
judge() {
	local program=$BATS_TEST_TMPDIR/${2##*/}.c
	"$ROOT/tools/tests/check/litmus_translate.py" "$2" >"$program"
	"$LOCKLAB" check "$program" --model "$1" --time 1h --json |
		jq -r '{ fails: "Sometimes", holds: "Never" }[.properties.safety]'
}

# outcome MODEL TEST: of one of the kernel's.
outcome() { judge "$1" "$LITMUS/$2.litmus"; }

# bats test_tags=long
@test "weak: the kernel's 26 litmus tests without spinlocks get their stated results" {
	mapfile -t files < <(grep -L spin_ "$LITMUS"/*.litmus)
	[ "${#files[@]}" = 26 ]
	for path in "${files[@]}"; do
		has "Result: $(judge weak "$path")" "$path"
	done
}

# bats test_tags=long
@test "weak: 300 generated litmus tests get herd7's verdicts" {
	local known=$BATS_TEST_DIRNAME/check/litmus_verdicts
	cd "$BATS_TEST_TMPDIR"
	"$BATS_TEST_DIRNAME/check/litmus_generate.py" 1 300 .
	has "sha1 $(cat ring-{1..300}.litmus | sha1sum | cut -c1-40)" "$known"
	export -f judge
	# shellcheck disable=SC2016 # the inner shell expands it
	seq 300 | xargs -n1 -P"$(nproc)" bash -c 'echo "$1 $(judge weak "ring-$1.litmus")"' judge |
		sort -n | diff <(grep -v '^#' "$known") -
}

@test "tso: store buffering is allowed; message passing and IRIW are forbidden" {
	[ "$(outcome tso SB+poonceonces)" = Sometimes ]
	[ "$(outcome tso SB+rfionceonce-poonceonces)" = Sometimes ]
	[ "$(outcome tso SB+fencembonceonces)" = Never ]
	[ "$(outcome tso MP+poonceonces)" = Never ]
	[ "$(outcome tso IRIW+poonceonces+OnceOnce)" = Never ]
	[ "$(outcome sc SB+poonceonces)" = Never ]
}

@test "tso: another thread can look between two stores that each have a barrier" {
	lock_file 'int x, y, a, b, z, held, past[2];' 'if (!l->past[me] && !me) {
			WRITE_ONCE(l->x, 1); smp_mb(); WRITE_ONCE(l->y, 1); smp_mb();
			WRITE_ONCE(l->a, 1); WRITE_ONCE(l->z, !READ_ONCE(l->b));
		} else if (!l->past[me] && READ_ONCE(l->x) && !READ_ONCE(l->y)) {
			WRITE_ONCE(l->b, 1); BUG_ON(!READ_ONCE(l->a) && READ_ONCE(l->z));
		}
		l->past[me] = 1; while (xchg(&l->held, 1)) cpu_relax();' 'xchg(&l->held, 0);'
	checks 0 "$FILE" --threads 2 --model sc
	checks 1 "$FILE" --threads 2 --model tso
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

@test "weak: a store passes an earlier load, unless it depends on it" {
	while IFS='|' read -r expected last; do
		cat >"$BATS_TEST_TMPDIR/lb.litmus" <<-END
			C lb
			{ p=unused; }
			P0(int *x, int **p, int *mine) { int r0 = READ_ONCE(*x); smp_store_release(p, mine); }
			P1(int *x, int **p, int *mine) { int *r0 = READ_ONCE(*p); $last }
			exists (0:r0=1 /\\ 1:r0=mine)
		END
		[ "$(judge weak "$BATS_TEST_TMPDIR/lb.litmus")" = "$expected" ]
	done <<-END
		Sometimes|WRITE_ONCE(*x, 1);
		Sometimes|*r0 = 1; WRITE_ONCE(*x, 1);
		Never|*r0 = 1; smp_wmb(); WRITE_ONCE(*x, 1);
		Never|if (r0 == mine) WRITE_ONCE(*x, 1);
		Never|WRITE_ONCE(*x, r0 == mine);
	END
}

@test "weak: a barrier for atomics orders nothing between itself and the atomic operation" {
	local wait='while (smp_load_acquire(&l->wants[!me]) && smp_load_acquire(&l->victim) == me) cpu_relax();'
	lock_file 'int wants[2], victim; atomic_t uses;' "WRITE_ONCE(l->wants[me], 1); smp_mb();
		atomic_inc(&l->uses); WRITE_ONCE(l->victim, me); smp_mb__after_atomic(); $wait" \
		'atomic_dec(&l->uses); smp_store_release(&l->wants[me], 0);' '.only_threads = 2'
	checks 1 "$FILE" --model tso
	checks 1 "$FILE"
	holds '.faults == ["safety"]'
}

@test "weak: a queue behind a word of several fields is sound, and its check ends" {
	lock_file 'union { atomic_t word; struct { u8 held, pending; }; };' \
		'int old = atomic_fetch_or_acquire(0x100, &l->word);
		while (old & 0x100) { cpu_relax(); old = atomic_fetch_or_acquire(0x100, &l->word); }
		if (old) smp_cond_load_acquire(&l->held, !VAL);
		atomic_add(1 - 0x100, &l->word);' 'atomic_fetch_sub_release(1, &l->word);'
	checks 0 "$FILE"
	holds '.complete and .bounds.rounds >= 1 and .further.threads == 3'
}
