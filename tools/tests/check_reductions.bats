#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What makes the checker fast changes no verdict. The soak has the whole catalogue, and more seeds.

load common
load check/files
load check/reductions

setup() { cd "$BATS_TEST_TMPDIR" || return; }

@test "reductions: random locks get the same verdicts without them" {
	agree < <(random_locks 1 12)
	has unsafe "$OUT"
	has '"safety":"holds"' "$OUT"
}

@test "reductions: so do the weakenings of a queue lock" {
	agree <<<'fences mcs --threads 3 --bound rounds=1'
}

@test "reductions: threads that are alike enter in one order" {
	checks 0 tas --threads 4 --bound rounds=1 --bound retries=0
	reduced=$(jq .executions "$OUT")
	checks 0 tas --threads 4 --bound rounds=1 --bound retries=0 --unreduced
	holds ".executions > 10 * $reduced"
}

@test "reductions: a thread that differs only in a later turn is not taken for the others' like" {
	# Thread 0 enters first in the one order, and never finds the lock used.
	for odd in 'me == 0' 'me == 2' 'me == 0 && READ_ONCE(l->turns) == 2'; do
		lock_file 'int held, turns;' "while (xchg_relaxed(&l->held, 1)) cpu_relax();
			if (!($odd)) smp_mb();" \
			'smp_mb(); WRITE_ONCE(l->turns, min(READ_ONCE(l->turns) + 1, 2)); xchg(&l->held, 0);'
		checks 1 mine.c --threads 3 --bound rounds=1
	done
}

@test "limits: with too many states, many threads are still checked for a round" {
	checks 3 mcs --threads 6 --memory 100 --time 1h
	holds '.properties == { safety: "holds", progress: "holds", starvation_free: "unknown", fcfs: "unknown" }'
	holds '.decided.safety == "under weak for 1 round each" and (.caveats[0] | startswith("The states are too many"))'
	sed 's/smp_store_release(&next->granted/WRITE_ONCE(next->granted/' "$ROOT/module/algorithms/locks/mcs.c" >mine.c
	checks 1 mine.c --threads 6 --memory 100 --time 1h
}

@test "limits: the memory of a whole check stays within a tenth of its limit" {
	for model in sc tso weak; do
		exits 3 env time -qf %M -o peak "$LOCKLAB" check mcs --threads 6 --model $model --memory 150 --time 1h
		(($(<peak) <= 165 * 1024))
	done
}
