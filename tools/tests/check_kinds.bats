#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The checker on locks with readers, sequence locks and tries.
# bats file_tags=computes

load common
load check/files
load algorithms/common

# try_file TRY: a test-and-set lock with that try.
try_file() {
	FILE=$BATS_TEST_TMPDIR/mine.c
	cat >"$FILE" <<-END
		#include <locklab/algorithm.h>
		struct mine { int held; };
		static void mine_lock(struct mine *l, int me, int n) { while (xchg(&l->held, 1)) cpu_relax(); }
		static void mine_unlock(struct mine *l, int me, int n) { smp_store_release(&l->held, 0); }
		static bool mine_trylock(struct mine *l, int me, int n) { $1 }
		LOCKLAB_TRYLOCK(mine) = {};
	END
}

title_is() { holds "any(.traces[]; .property == \"$1\" and (.title | test(\"$2\")))"; }

# bats test_tags=long
@test "readers: each side starves where its paper says, with 2 and 3 threads" {
	while read -r name readers writers; do
		for threads in 2 3; do
			checks 0 "$name" --threads $threads --model sc
			holds ".properties | .readers_starvation_free == \"$readers\" and
				.writers_starvation_free == \"$writers\""
		done
	done <<-END
		rw_counter holds fails
		rw_writer_first fails holds
		rw_ticket holds holds
		rw_phase_fair holds holds
		seqlock fails fails
	END
	checks 0 rw_phase_fair --threads 3 --model sc
	holds '.overtakes_of.readers == 1 and .max_inside == 3'
}

@test "readers: a side's claim makes its starvation a fault, and not the other's" {
	mutant readers/rw_counter.c 's/READERS_STARVATION/WRITERS_STARVATION/'
	checks 1 "$FILE"
	holds '.faults == ["writers_starvation_free"]'
}

@test "readers: a mutex in disguise fails sharing" {
	mutant readers/rw_ticket.c 's/u16 writers/int writers/; s/(u16)VAL/VAL/'
	checks 1 "$FILE" --model sc
	holds '.faults == ["sharing"] and .max_inside == 1'
}

@test "readers: a read must follow the last write, and the next write must follow it" {
	for change in 's/fetch_add_acquire/fetch_add_relaxed/' 's/sub_release(RW_COUNTER_READER/sub_relaxed(RW_COUNTER_READER/'; do
		mutant readers/rw_counter.c "$change"
		checks 0 "$FILE" --model tso
		checks 1 "$FILE"
		holds '.faults == ["safety"] and (.repair | length) == 1'
	done
}

@test "sequence: a count that is still in the store buffer hides no data that is behind it" {
	mutant readers/seqlock.c '/smp_wmb/d'
	checks 0 "$FILE" --model tso
	checks 1 "$FILE"
	title_is safety 'keeps a copy'
}

@test "sequence: a count of one byte comes round, and lets a torn copy through" {
	mutant readers/seqlock.c 's/u32 sequence/u8 sequence/'
	checks 1 "$FILE" --model sc
	title_is safety 'keeps a copy'
}

@test "sequence: a count too wide to reach read_retry() is refused" {
	mutant readers/seqlock.c 's/unsigned int seqlock_read_begin/u64 seqlock_read_begin/'
	checks 2 "$FILE"
	has 'must return an unsigned int' "$ERR"
}

@test "a file can use the kernel's static_assert(), which needs no message" {
	try_file 'static_assert(sizeof(*l) == 4); return !xchg(&l->held, 1);'
	checks 0 "$FILE"
	try_file 'static_assert(sizeof(*l) == 8); return !xchg(&l->held, 1);'
	checks 2 "$FILE"
	grep -E 'static assertion failed.*: sizeof.\*l. == 8' "$ERR"
}

@test "sequence: two writers inside are a fault, and so is a reader that can never finish" {
	mutant readers/seqlock.c 's/xchg_acquire(&l->writing, true)/xchg_acquire(\&l->writing, false)/'
	checks 1 "$FILE" --model sc
	holds '.properties.safety == "fails"'
	mutant readers/seqlock.c 's/!= start/!= start + 1/'
	checks 1 "$FILE" --model sc
	holds '.properties.progress == "fails"'
}

# bats test_tags=long
@test "sequence: a reader that has seen one writer has seen those before it" {
	mutant readers/seqlock.c 's/smp_store_release(&l->sequence,/smp_wmb(); WRITE_ONCE(l->sequence,/'
	checks 0 "$FILE" --threads 3
}

@test "sequence: a reader does not starve if a rare write waits for it" {
	mutant readers/seqlock.c 's/int writing;/int writing, wants[2];/
		s/return smp_cond_load_acquire(.*/smp_store_mb(l->wants[me], 1); return smp_load_acquire(\&l->sequence) \& ~1;/
		s/return READ_ONCE(l->sequence) != start;/if (READ_ONCE(l->sequence) != start) return true; WRITE_ONCE(l->wants[me], 0); return false;/
		s/^\tWRITE_ONCE(l->sequence/if (READ_ONCE(l->sequence) % 256 == 254) smp_cond_load_relaxed(\&l->wants[!me], !VAL); &/'
	checks 0 "$FILE" --threads 2 --model sc
	holds '.properties.readers_starvation_free == "unknown"'
}

# bats test_tags=long
@test "sequence: the unlock of a reader that has fallen back on the lock is checked" {
	mutant readers/seqlock.c 's/int writing;/int writing, tries[2];/
		s/return smp_cond_load_acquire(.*/if (l->tries[me] < 4) return smp_load_acquire(\&l->sequence) \& ~1; while (xchg(\&l->writing, 1)) cpu_relax(); return 1;/
		s/^\tsmp_rmb();/if (start \& 1) { l->tries[me] = 0; xchg(\&l->writing, 0); return false; } &/
		s/return READ_ONCE(l->sequence) != start;/return (l->tries[me] = READ_ONCE(l->sequence) != start ? l->tries[me] + 1 : 0);/'
	checks 0 "$FILE" --threads 2
	sed -i 's/xchg(&l->writing, 0)/WRITE_ONCE(l->writing, 0)/' "$FILE"
	checks 1 "$FILE" --threads 2
	holds '.faults == ["safety"]'
}

# bats test_tags=long
@test "tries: one that waits is sound if it gives up, and never returns if it does not" {
	try_file 'while (xchg(&l->held, 1)) { if (locklab_impatient()) return false; cpu_relax(); } return true;'
	checks 0 "$FILE"
	try_file 'do { if (locklab_impatient()) return false; cpu_relax(); } while (xchg(&l->held, 1)); return true;'
	checks 0 "$FILE"
	try_file 'mine_lock(l, me, n); return true;'
	checks 1 "$FILE"
	title_is progress 'try never returns'
	try_file 'if (locklab_impatient()) return false; mine_lock(l, me, n); return true;'
	checks 1 "$FILE"
	title_is progress 'try never returns'
}

@test "tries: one may not fail, or wait until it gives up, although it is alone" {
	try_file 'return false;'
	checks 1 "$FILE"
	holds '.faults == ["progress"] and .progress_fault == "needless failure"'
	title_is progress 'fails although it is alone'
	try_file 'while (!cmpxchg(&l->held, 1, 1) && !locklab_impatient()) cpu_relax(); return !xchg(&l->held, 1);'
	checks 1 "$FILE"
	title_is progress 'waits although it is alone'
}

# bats test_tags=long
@test "tries: a linked queue without the barrier between its links has a try that never returns" {
	checks 0 "$BATS_TEST_DIRNAME/check/linked_queue.c"
	holds '.further.threads == 3 and .further.bounds.rounds >= 1'
	sed /smp_wmb/d "$BATS_TEST_DIRNAME/check/linked_queue.c" >"$BATS_TEST_TMPDIR/unordered.c"
	checks 1 "$BATS_TEST_TMPDIR/unordered.c"
	holds '.faults == ["progress"] and .threads == 3'
	title_is progress 'try never returns'
}
