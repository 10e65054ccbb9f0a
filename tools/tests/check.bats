#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What the checker decides, and how it says so.
# bats file_tags=computes

load common
load check/files

TAKE='while (xchg_acquire(&l->held, 1)) cpu_relax();'
GIVE='smp_store_release(&l->held, 0);'

@test "check: knuth is overtaken 3 times with three threads and 7 with four" {
	checks 0 knuth --model sc --threads 3
	holds '.max_overtakes == 3 and .properties.starvation_free == "holds"'
	checks 0 knuth --model sc --threads 4
	holds '.max_overtakes == 7 and .complete'
	holds '.traces[] | select(.property == "max_overtakes") |
		[.steps[] | select(.action == "leave")] | length >= 7'
}

@test "check: filter starves nobody, yet overtakes without bound on a cycle" {
	checks 0 filter --model sc --threads 3
	holds '.max_overtakes == "unbounded" and .properties.starvation_free == "holds"'
	holds '.traces[] | select(.property == "max_overtakes") |
		any(.steps[.cycle_from:][]; .action == "leave")'
}

@test "check: in tas's cycle one thread keeps trying while the other enters" {
	checks 0 tas
	holds '.model == "weak" and .properties.starvation_free == "fails" and (.fault | not)'
	holds '.traces[0] | .steps[.cycle_from:] |
		any(.lane == 0) and all(.lane == 1 or .action != "enter") and any(.action == "enter")'
}

@test "check: ticket is FCFS, and the bound on its counter is stated" {
	checks 0 ticket --threads 3 --model sc
	holds '.properties.fcfs == "holds" and .max_overtakes == 2'
	holds '.bounds.values >= 8 and .bounds.values_of == "next"'
	checks 0 ticket --bound values=20
	holds '.bounds.values == 20'
}

@test "check: deadlock, livelock and needless delay are told apart" {
	checks 1 set_then_check
	holds '.progress_fault == "deadlock" and .properties.safety == "holds"'
	checks 1 polite
	holds '.progress_fault == "livelock" and .traces[0].cycle_from > 0'
	checks 1 alternation
	holds '.progress_fault == "needless delay"'
}

@test "check: a deadlock of two is no needless delay because a third stays away" {
	lock_file 'int held;' "$TAKE" ''
	checks 1 "$FILE" --threads 3
	holds '.progress_fault == "deadlock"'
}

@test "check: a thread that never gets out of unlock fails progress" {
	lock_file 'int held, never;' "$TAKE" "$GIVE smp_cond_load_acquire(&l->never, VAL);"
	checks 1 "$FILE"
	holds '.properties.progress == "fails"'
}

@test "check: a claim that fails is a fault, and changes no finding" {
	lock_file 'int held;' "$TAKE" "$GIVE"
	checks 0 "$FILE"
	findings=$(jq -c '[.properties, .max_overtakes]' "$OUT")
	lock_file 'int held;' "$TAKE" "$GIVE" '.claims = LOCKLAB_IN_ORDER, .max_overtakes = locklab_once_each'
	checks 1 "$FILE"
	holds '.faults == ["starvation_free", "fcfs", "max_overtakes"]'
	holds "[.properties, .max_overtakes] == $findings"
}

@test "check: a counter that is cut off does not make an unfair lock look fair" {
	lock_file 'int held, entries;' "$TAKE l->entries++;" "$GIVE" '.claims = LOCKLAB_FAIR'
	checks 1 "$FILE"
	holds '.faults == ["starvation_free"]'
	lock_file 'int held, entries, exits;' "$TAKE BUG_ON(l->entries++ != l->exits);" "l->exits++; $GIVE" '.claims = LOCKLAB_FAIR'
	checks 3 "$FILE"
	holds '.properties.starvation_free == "unknown" and .max_overtakes == "unknown"'
	has 'overtaking grows with the bound' "$ERR"
}

@test "check: a search that a limit cuts short says unknown" {
	checks 3 knuth --threads 5 --time 1ms
	holds '.bounds.stopped_by == "the time limit" and all(.properties[]; . != "holds")'
	checks 3 knuth --threads 5 --memory 1
	holds '.bounds.stopped_by == "the memory limit" and all(.properties[]; . != "holds")'
	holds '.max_overtakes == "unknown" and (.complete | not)'
}

@test "check: a limit casts no doubt on a fault that was found before it" {
	checks 1 naive_flag --threads 8 --keep-going --memory 1
	holds '.properties.safety == "fails" and (.complete | not)'
	has 'the fault is certain; the memory limit ended the search for others' "$ERR"
}

@test "check: a trace is a shortest one, with names, values and lines" {
	lock_file 'struct { bool up; } flag[2];' \
		'while (READ_ONCE(l->flag[!me].up)) cpu_relax(); WRITE_ONCE(l->flag[me].up, true);' \
		'WRITE_ONCE(l->flag[me].up, false);' '.only_threads = 2'
	checks 1 "$FILE"
	holds '[.traces[0].steps[] | select(.line == 5 and .file == "mine.c") | .text] | sort ==
		["flag[0].up = true", "flag[0].up == false", "flag[1].up = true", "flag[1].up == false"]'
	exits 1 "$LOCKLAB" check "$FILE"
	has 'threads 0 and 1 are inside together' "$OUT"
	grep -Eq '^ +thread 0 +thread 1$' "$OUT"
}

# bats test_tags=long
@test "check: pointers and enumerations in a trace have their names" {
	checks 0 mcs
	holds 'any(.traces[].steps[]; .text | test("^tail: NULL -> &node\\[.\\]$"))'
	holds '.waits_on["thread 1"] | sort == ["node[1].granted", "node[1].next"]'
	checks 0 await_flags --set lock=mcs
	holds 'any(.traces[].steps[]; .text | test("^mcs.tail: NULL -> &mcs.node\\[.\\]$"))'
	lock_file 'int first; struct { int second, flag[]; } inner;' 'WRITE_ONCE(l->inner.flag[me], 1);' \
		'READ_ONCE(l->inner.flag[!me]);' '.per_thread = sizeof(int)'
	checks 1 "$FILE"
	holds 'any(.traces[0].steps[]; .text == "inner.flag[1] = 1")'
	checks 0 knuth
	holds 'any(.traces[].steps[]; .text == "phase[0] = CLAIMS")'
}

@test "check: a barrier must hold threads back, and publish what they wrote" {
	barrier_file 'int unused;' ''
	checks 1 "$FILE" --model sc
	holds '.traces[0].title | test("leaves the barrier before thread . has arrived")'
	holds '.properties.progress == "unknown"'

	meet='int sense = !READ_ONCE(b->sense);
		if (atomic_inc_return(&b->count) == n) { atomic_set(&b->count, 0); smp_store_release(&b->sense, sense); }
		else'
	barrier_file 'atomic_t count; int sense;' "$meet smp_cond_load_acquire(&b->sense, VAL == sense);"
	checks 0 "$FILE" --threads 3
	barrier_file 'atomic_t count; int sense;' "$meet smp_cond_load_relaxed(&b->sense, VAL == sense);"
	checks 0 "$FILE" --model tso
	checks 1 "$FILE"
	holds '.traces[0].title | contains("without seeing what")'
}

@test "check: a mutex does not pass as a group lock" {
	cat >"$BATS_TEST_TMPDIR/mutex.c" <<-END
		#include <locklab/algorithm.h>
		struct mutex { int held; };
		static void mutex_join(struct mutex *l, int me, int n, int group) { $TAKE }
		static void mutex_leave(struct mutex *l, int me, int n, int group) { $GIVE }
		LOCKLAB_GROUP_LOCK(mutex) = {};
	END
	checks 1 "$BATS_TEST_TMPDIR/mutex.c"
	holds '.faults == ["sharing"] and .max_inside == 1'
}

@test "check: an await that does not test its condition is unsafe" {
	cat >"$BATS_TEST_TMPDIR/eager.c" <<-END
		#include <locklab/algorithm.h>
		struct eager { int held; };
		static void eager_when(struct eager *l, int me, int n, bool (*ready)(void *), void *arg) { $TAKE }
		static void eager_unlock(struct eager *l, int me, int n) { $GIVE }
		LOCKLAB_AWAIT(eager) = {};
	END
	checks 1 "$BATS_TEST_TMPDIR/eager.c"
	holds '.traces[0].title | contains("while its condition is false")'
}

@test "check: what cannot be checked is refused with the reason" {
	refuses 2 'module only' check kernel_spinlock
	refuses 2 'exactly 2 threads' check peterson --threads 3
	refuses 2 'at most 8' check tas --threads 9
	refuses 2 'expected sc, tso, weak, c11, armv8,' check tas --model waek
	refuses 2 'NAME=N' check tas --bound 3
	refuses 2 'expected a time' check tas --time soon
}

@test "fences: Peterson needs a full barrier between its stores and after them" {
	lock_file 'int wants[2], victim;' 'WRITE_ONCE(l->wants[me], 1); smp_mb();
		WRITE_ONCE(l->victim, me); smp_mb();
		while (smp_load_acquire(&l->wants[!me]) && smp_load_acquire(&l->victim) == me) cpu_relax();' \
		'smp_store_release(&l->wants[me], 0);' '.only_threads = 2'
	exits 0 "$LOCKLAB" fences "$FILE" --json
	holds '[.fences[] | select(.primitive == "smp_mb") | [.line, .verdict, [.trials[].trace.property]]] ==
		[[5, "needed", ["safety", "safety", "safety"]], [6, "needed", ["safety", "safety", "safety"]]]'
	holds '[.fences[] | select(.line == 7) | .variable] == ["victim", "wants[]"]'
	exits 0 "$LOCKLAB" fences "$FILE" --json --model tso
	holds '[.fences[] | select(.primitive == "smp_mb") | .could_be] == ["nothing", null]'
}

@test "fences: what could be weaker is named" {
	lock_file 'int held;' 'while (xchg(&l->held, 1)) cpu_relax();' "smp_mb(); $GIVE"
	exits 0 "$LOCKLAB" fences "$FILE"
	has 'mine.c:5  xchg(held): could be acquire' "$OUT"
	has 'mine.c:7  smp_mb(): could go' "$OUT"
	has 'holds with 3 threads' "$OUT"
}

@test "fences: an algorithm that is at fault already gets a repair, and is not weighed" {
	exits 1 "$LOCKLAB" fences peterson_no_fence --json
	holds '.fault and .fences == [] and .trace.property == "safety"'
	holds 'any(.repair[]; .text | test("smp_mb"))'
}
