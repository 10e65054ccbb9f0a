#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Tries of either side, fixed roles and thread_init: in the checker, natively and simulated.
# shellcheck disable=SC2016 # the variables are jq's
# bats file_tags=computes

load common
load check/files

setup() { cd "$BATS_TEST_TMPDIR" || return; }

READ_TRY='if (!(atomic_fetch_add_acquire(2, w) & 1)) return true; atomic_sub(2, w); return false;'
WRITE_TRY='return !atomic_cmpxchg_acquire(w, 0, 1);'

# tries_file READ_TRY WRITE_TRY: rw_counter with those, of which one may be empty. Its word is w.
tries_file() {
	FILE=$PWD/mine.c
	{
		sed '/^LOCKLAB_RWLOCK/,$d' "$ROOT/module/algorithms/readers/rw_counter.c"
		[ -z "$1" ] || echo "static bool reads(void *l, int me, int n) { atomic_t *w = l; $1 }"
		[ -z "$2" ] || echo "static bool writes(void *l, int me, int n) { atomic_t *w = l; $2 }"
		echo "LOCKLAB_RWLOCK(rw_counter) = { ${1:+.read_trylock = reads,} ${2:+.write_trylock = writes} };"
	} >"$FILE"
}

# count_file [READ_RETRY]: a sequence count that leaves it to its caller to keep writers apart.
count_file() {
	FILE=$PWD/mine.c
	cat >"$FILE" <<-END
		#include <locklab/algorithm.h>
		struct mine { u32 count, reads[8]; };
		static void mine_write_lock(struct mine *l, int me, int n) { WRITE_ONCE(l->count, READ_ONCE(l->count) + 1); smp_wmb(); }
		static void mine_write_unlock(struct mine *l, int me, int n) { smp_store_release(&l->count, READ_ONCE(l->count) + 1); }
		static unsigned int mine_read_begin(struct mine *l, int me, int n) { return smp_load_acquire(&l->count) & ~1; }
		static bool mine_read_retry(struct mine *l, int me, int n, unsigned int start)
		{ smp_rmb(); bool retry = READ_ONCE(l->count) != start; ${1:-} return retry; }
		LOCKLAB_SEQLOCK(mine) = {};
	END
}

# wanted_file KEPT_OUT_BY: a waiting writer sets bit 0 and one inside bit 1. Readers heed that mask.
wanted_file() {
	FILE=$PWD/mine.c
	cat >"$FILE" <<-END
		#include <locklab/algorithm.h>
		struct mine { atomic_t w; };
		static void mine_read_lock(struct mine *l, int me, int n)
		{ for (int w; (w = atomic_read(&l->w)) & $1 || !atomic_try_cmpxchg(&l->w, &w, w + 4);) cpu_relax(); }
		static void mine_read_unlock(struct mine *l, int me, int n) { atomic_fetch_sub_release(4, &l->w); }
		static void mine_write_lock(struct mine *l, int me, int n)
		{ atomic_or(1, &l->w); while (atomic_cmpxchg(&l->w, 1, 2) != 1) cpu_relax(); }
		static void mine_write_unlock(struct mine *l, int me, int n) { atomic_fetch_sub_release(2, &l->w); }
		LOCKLAB_RWLOCK(mine) = {};
	END
}

# init_file THREAD_INIT [LOCK]: a test-and-set lock, with a variable of each thread's and each CPU's.
init_file() {
	lock_file 'int held, known, ready;' "${2:-} while (xchg(&l->held, 1)) cpu_relax();" \
		'smp_store_release(&l->held, 0);' '.init = first, .thread_init = each' \
		"static __thread int own; static DEFINE_PER_CPU(int, of_cpu);
		static void mine_lock(struct mine *l, int me, int n), mine_unlock(struct mine *l, int me, int n);
		static void first(void *l, const struct locklab_setup *setup) { ((struct mine *)l)->ready = 1; }
		static void each(void *state, int me, int n) { struct mine *l = state; $1 }"
}

title_is() { holds "any(.traces[]; .property == \"$1\" and (.title | test(\"$2\")))"; }

# runs_on ENGINE STATUS ARGUMENT...
runs_on() {
	local duration=200
	[ "$1" = native ] || duration=15
	exits "$2" "$LOCKLAB" run --json --engine "$1" --duration $duration "${@:3}"
}

# both STATUS FILTER ARGUMENT...: the native run and the simulated one must end so.
both() {
	for engine in native sim; do
		runs_on $engine "$1" "${@:3}"
		holds "$2"
	done
}

# bats test_tags=long
@test "tries of a side: sound ones hold, alone or together, and are counted" {
	for sides in "$READ_TRY|" "|$WRITE_TRY" "$READ_TRY|$WRITE_TRY"; do
		tries_file "${sides%|*}" "${sides#*|}"
		checks 0 "$FILE" --threads 2
		holds '.properties.sharing == "holds" and .unreached == []'
		both 0 '.failed_tries > 0 and .tries > .failed_tries and .waits_given_up == 0' "$FILE" --threads 2
	done
	both 0 'has("tries") | not' "$FILE" --threads 2 --mode bench
	both 0 'has("tries") | not' rw_counter --threads 2
}

@test "tries of a side: one that ignores a writer is unsafe, and one without an acquire too" {
	tries_file 'atomic_fetch_add(2, w); return true;' ''
	checks 1 "$FILE"
	holds '.faults == ["safety"] and any(.traces[0].steps[]; .text == "tries to read")'
	both 1 '.faults[0].type == "writer_inside"' "$FILE" --threads 2
	tries_file "${READ_TRY/acquire/relaxed}" "$WRITE_TRY"
	checks 0 "$FILE" --threads 2 --model tso
	checks 1 "$FILE" --writers 1
	holds '.faults == ["safety"] and (.repair | length) == 1'
	holds '[.traces[0].steps[] | select(.action == "start") | [.lane, .text]] | any(. == [1, "tries to read"])'
}

@test "tries of a side: a failed one that leaves its bit set blocks the others" {
	tries_file '' 'return !atomic_fetch_or(1, w);'
	checks 1 "$FILE"
	holds '.faults == ["progress"] and .progress_fault == "deadlock"'
	holds 'any(.traces[0].steps[]; .text == "its try fails")'
	both 1 '.verdict == "stall" and .failed_tries > 0' "$FILE" --threads 2
}

# bats test_tags=long
@test "tries of a side: neither may fail alone" {
	for sides in 'return false;|' '|return false;'; do
		tries_file "${sides%|*}" "${sides#*|}"
		checks 1 "$FILE"
		holds '.progress_fault == "needless failure"'
		both 1 '.faults[0].type == "failed_alone"' "$FILE" --threads 1
	done
}

@test "tries of a side: one may wait for readers only until it is impatient" {
	tries_file '' 'while (atomic_cmpxchg(w, 0, 1)) { if (locklab_impatient()) return false; cpu_relax(); } return true;'
	checks 0 "$FILE" --threads 2
	both 0 '.waits_given_up > 0 and .waits_given_up == .failed_tries' "$FILE" --threads 2
	tries_file '' 'for (int seen; (seen = atomic_cmpxchg(w, 0, 1)); cpu_relax()) if (seen & 1) return false; return true;'
	checks 1 "$FILE"
	title_is progress 'try never returns'
	checks 0 "$FILE" --threads 2 --writers 2
}

@test "tries of a side: other kinds have none" {
	lock_file 'int held;' '' '' '.write_trylock = no' 'static bool no(void *l, int me, int n) { return false; }'
	refuses 2 'are for a LOCKLAB_RWLOCK' check "$FILE"
	refuses 2 'are for a LOCKLAB_RWLOCK' run "$FILE" --engine native
}

# bats test_tags=long
@test "writers: a sequence count holds for one, and fails for more" {
	count_file
	checks 0 "$FILE" --writers 1
	holds '.threads == 2 and .bounds.writers == 1 and .further.threads == 3'
	holds '.properties | .writers_starvation_free == "holds" and .readers_starvation_free == "fails"'
	title_is readers_starvation_free '^thread 1, a reader, starves while writers keep entering, and count goes on'
	checks 1 "$FILE"
	holds '.faults[0] == "safety" and (.bounds | has("writers") | not)'
	checks 1 "$FILE" --set writers=2
	holds '.faults[0] == "safety" and .threads == 3'
	for mode in torture bench; do
		both 0 '.writers.operations == .per_thread[0].operations and .readers.operations > 0' \
			"$FILE" --threads 2 --writers 1 --mode $mode
	done
	both 1 '.verdict == "violation" or .verdict == "stall"' "$FILE" --threads 2
}

@test "writers: a bit that readers heed keeps two of them from starving a writer" {
	wanted_file 3
	checks 0 "$FILE" --writers 1 --threads 3 --claim writers_starvation_free
	wanted_file 2
	checks 1 "$FILE" --writers 1 --threads 3 --claim writers_starvation_free
	holds '.faults == ["writers_starvation_free"]'
	title_is writers_starvation_free '^thread 0, a writer, starves while readers keep entering$'
	checks 0 rw_counter --writers 2 --threads 2
	title_is writers_starvation_free '^thread 0, a writer, starves while writers keep entering$'
}

@test "writers: sharing takes two readers, which the further look has" {
	cat >mutex.c <<-END
		#include <locklab/algorithm.h>
		struct mine { int held; };
		static void mine_write_lock(struct mine *l, int me, int n) { while (xchg(&l->held, 1)) cpu_relax(); }
		static void mine_write_unlock(struct mine *l, int me, int n) { smp_store_release(&l->held, 0); }
		#define mine_read_lock mine_write_lock
		#define mine_read_unlock mine_write_unlock
		LOCKLAB_RWLOCK(mine) = {};
	END
	checks 0 mutex.c --model sc --writers 1 --threads 2
	holds '.properties | has("readers_starvation_free") and (has("sharing") | not)'
	checks 0 mutex.c --model sc --writers 2 --threads 2
	holds '.properties | has("readers_starvation_free") or has("sharing") | not'
	checks 1 mutex.c --model sc --writers 1
	holds '.faults == ["sharing"] and .threads == 3'
	checks 1 mutex.c --model sc --writers 2
	holds '.faults == ["sharing"] and .threads == 4'
	both 0 '.note | contains("two readers") | not' mutex.c --threads 2 --writers 1
}

@test "writers: the late rounds of a reader are reached" {
	count_file 'if (!retry && !start) BUG_ON(++l->reads[me] == 1000);'
	checks 1 "$FILE" --writers 1 --model sc
	holds '.faults == ["safety"] and (.traces[0] | tostring | contains("rounds of thread 1 alone"))'
}

@test "writers: the bounds show them, and fences keeps the roles" {
	exits 0 "$LOCKLAB" check rw_counter --writers 1 --threads 3 --model sc
	has '3 threads (1 writer, 2 readers)' "$OUT"
	count_file
	exits 0 "$LOCKLAB" fences "$FILE" --writers 1 --threads 2 --json
	holds '[.fences[].verdict] == ["needed", "needed", "needed", "needed"]'
}

@test "writers: they need readers, and no more than the threads" {
	for command in check fences 'run --engine native' 'run --engine sim'; do
		read -ra words <<<"$command"
		refuses 2 'writers=1: it is for locks with readers, and tas has none' "${words[@]}" tas --writers 1
		refuses 2 'writers=3: that is more than threads=2' "${words[@]}" seqlock --writers 3 --threads 2
	done
	runs_on native 0 rw_ticket --writers 2 --set cpus=0 --duration 20
	holds '.threads == 3 and .readers.operations == .per_thread[2].operations'
	both 0 '.readers.operations == 0' rw_ticket --writers 2 --threads 2
}

@test "writers: a sweep keeps a reader, checks the same roles, and tells them apart" {
	exits 0 "$LOCKLAB" sweep rw_counter --engine native --writers 2 --set cpus=0 --repeats 1 --duration 5 \
		--check sc --output fixed.jsonl --format csv
	has 'writers=2' "$OUT"
	jq -s 'map(.result)' fixed.jsonl >all.json
	holds '.[0].threads == 3 and .[-1].bounds.writers == 2' all.json
	exits 0 "$LOCKLAB" sweep rw_counter --engine sim --threads 2 --duration 1 --output new.jsonl
	jq -c 'del(.result.parameters.writers)' new.jsonl | cat - new.jsonl >both.jsonl
	exits 0 "$LOCKLAB" report both.jsonl
	[ "$(grep -c rw_counter "$OUT")" = "$("$LOCKLAB" report new.jsonl | grep -c rw_counter)" ]
	run -1 grep 'writers=' "$OUT"
}

# bats test_tags=long
@test "thread_init: each thread has it in turn, after init and before any operation" {
	each='BUG_ON(!l->ready || locklab_thread_number() != me); own = me + 1; *this_cpu_ptr(&of_cpu) = me + 1;
		while (xchg(&l->held, 1)) cpu_relax(); BUG_ON(l->known++ != me); mine_unlock(l, me, n);'
	lock='BUG_ON(own != me + 1 || *this_cpu_ptr(&of_cpu) != me + 1 || l->known != n);'
	init_file "$each" "$lock"
	checks 0 "$FILE"
	holds '.further.threads == 3 and .unreached == []'
	for threads in 32 33; do
		exits 0 "$LOCKLAB" show "$FILE" --threads $threads --json
		holds "(.costs != null) == ($threads == 32)"
	done
	refuses 2 'the checker takes at most' check "$FILE" --threads 64
	for mode in torture bench; do
		both 0 '.operations > 0' "$FILE" --threads 40 --mode $mode
	done
	init_file "${each/own = me + 1/own = 1}" "$lock"
	checks 1 "$FILE"
	both 1 '.faults[0].type == "assertion" and .faults[0].thread == 1' "$FILE" --threads 2
}

# bats test_tags=long
@test "thread_init: one that waits for ever, or fails an assertion, ends the run and the check" {
	init_file 'mine_lock(l, me, n);'
	refuses 3 "thread 1's thread_init never returns" check "$FILE"
	both 1 '.verdict == "stall" and (.reason | contains("thread_init never returns")) and
		.operations == 0 and (.stalled[1].where | startswith("mine.c:"))' "$FILE" --threads 3
	init_file 'BUG_ON(me == 1);'
	refuses 3 "thread 1's thread_init fails the assertion" check "$FILE"
	both 1 '.faults[0].type == "assertion" and .operations == 0' "$FILE" --threads 3
	lock_file 'int zero;' '' '' '.thread_init = each' \
		'static void each(void *l, int me, int n) { if (me) while (!((struct mine *)l)->zero); }'
	refuses 3 'thread 1 loops' run "$FILE" --engine native --threads 2
	init_file 'locklab_delay(-1);'
	runs_on sim 3 "$FILE" --threads 2
	holds '.reason | contains("thread_init did not return")'
}

@test "thread_init: each fresh state of a barrier for one episode has it" {
	barrier_file 'atomic_t missing;' 'atomic_dec_return(&b->missing); atomic_cond_read_acquire(&b->missing, !VAL);'
	sed -i '/^LOCKLAB_BARRIER/d' "$FILE"
	cat >>"$FILE" <<-END
		static void enrol(void *b, int me, int n) { atomic_inc((atomic_t *)b); }
		LOCKLAB_BARRIER(mine) = { .one_episode = true, .thread_init = enrol };
	END
	checks 0 "$FILE"
	both 0 '.episodes > 1' "$FILE" --threads 3
}
