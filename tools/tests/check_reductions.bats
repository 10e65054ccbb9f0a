#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What makes the checker fast changes no verdict. The soak has the whole catalogue, and more seeds.
# bats file_tags=computes

load common
load check/files
load check/reductions

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# bats test_tags=long
@test "reductions: random locks get the same verdicts without them" {
	agree < <(random_locks 1 12)
	has unsafe "$OUT"
	has '"safety":"holds"' "$OUT"
}

# bats test_tags=long
@test "reductions: so do random queues, fair and unfair" {
	agree < <(random_queues 1 30)
	for seen in '"fcfs":"holds"' '"starvation_free":"fails"' livelock deadlock; do has "$seen" "$OUT"; done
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

@test "reductions: a failed compare-and-swap is no turn of its own, although it ends the doorway" {
	checks 0 "$ROOT/tools/bench/locks/ttas.h" --threads 5 --bound rounds=1
	holds '.executions < 1000'
}

@test "reductions: states that differ in the numbers of their threads are one" {
	checks 0 ticket --threads 5 --model sc --bound values=8 --unreduced
	whole=$(jq .states "$OUT")
	checks 0 ticket --threads 5 --model sc --bound values=8
	holds ".states * 10 < $whole and .max_overtakes == 4 and .properties.fcfs == \"holds\""
	checks 0 ticket --threads 5 --model sc --bound values=8 --only safety,progress
	holds ".states * 40 < $whole"
}

@test "reductions: overtakes that grow with a counter are no number, however few values are added" {
	lock_file 'atomic_t seq; int last;' 'int seq; locklab_doorway();
		do seq = atomic_read(&l->seq); while (seq & 1 || atomic_cmpxchg(&l->seq, seq, seq + 1) != seq);' \
		'WRITE_ONCE(l->last, me + 1); atomic_inc_return(&l->seq);'
	agree <<<'check mine.c --threads 4 --model sc'
	checks 1 mine.c --threads 5 --model sc --claim max_overtakes=6
}

@test "reductions: a cycle that renumbers the threads is shown until it closes" {
	# The last two owners have to wait, so three must take turns to keep a fourth out.
	lock_file 'int word, last, before;' 'while (READ_ONCE(l->last) == me + 1 || READ_ONCE(l->before) == me + 1 ||
		cmpxchg(&l->word, 0, 1)) cpu_relax();' \
		'WRITE_ONCE(l->before, READ_ONCE(l->last)); WRITE_ONCE(l->last, me + 1); smp_store_release(&l->word, 0);'
	agree <<<'check mine.c --threads 4 --model sc'
	checks 1 mine.c --threads 4 --model sc
	holds '.traces[] | select(.property == "max_overtakes") |
		[.steps[.cycle_from:][] | select(.action == "enter").lane] | sort == [1, 2, 3]'
}

@test "reductions: in states too, a thread that differs late is not taken for the others' like" {
	for odd in 0 1 3; do
		lock_file 'int held, turns;' "while (xchg(&l->held, 1) && !(READ_ONCE(l->turns) == 3 && me == $odd)) cpu_relax();" \
			'WRITE_ONCE(l->turns, min(READ_ONCE(l->turns) + 1, 3)); xchg(&l->held, 0);'
		checks 1 mine.c --threads 4 --model tso
		holds ".faults == [\"safety\"] and (.traces[0].title | test(\"$odd\"))"
	done
}

@test "reductions: nor is one that differs only in a write at which the others are cut off" {
	for how in '0 1 sc' '256 2 sc' '0 1 tso'; do
		read -r value odd model <<<"$how"
		lock_file 'int held, turns;' 'while (xchg(&l->held, 1)) cpu_relax();' "int t = READ_ONCE(l->turns);
			WRITE_ONCE(l->turns, t == 5 && me == $odd ? $value : t + 1); BUG_ON(t == 5 && me == $odd); xchg(&l->held, 0);"
		checks 1 mine.c --threads 4 --model "$model" --bound values=6
		holds ".traces[0].title | contains(\"thread $odd fails\")"
	done
}

@test "reductions: what a round leaves in a node is forgotten only if nobody will read it" {
	local take='while (xchg(&l->held, 1)) cpu_relax();' give='WRITE_ONCE(l->own[me], 1); xchg(&l->held, 0);'
	for start in 'BUG_ON(READ_ONCE(l->own[me]));' 'WRITE_ONCE(l->own[me], 0); BUG_ON(READ_ONCE(l->own[!me]) && !READ_ONCE(l->held));' \
		'WRITE_ONCE(((u8 *)&l->own[me])[1], 0); BUG_ON(READ_ONCE(l->own[me]));' \
		'if (!READ_ONCE(l->held)) WRITE_ONCE(l->own[me], 0); BUG_ON(READ_ONCE(l->own[me]));'; do
		lock_file 'int held, own[2];' "$start $take" "$give"
		checks 1 mine.c --threads 2 --model sc
	done
	checks 0 mcs --threads 3 --model sc --unreduced
	whole=$(jq .states "$OUT")
	checks 0 mcs --threads 3 --model sc
	holds ".states * 2 < $whole"
}

@test "reductions: executions that set out from a late state find what that has forgotten" {
	lock_file 'int held, turns, begun, late;' 'while (xchg(&l->held, 1)) cpu_relax();' '
		int t = READ_ONCE(l->turns);
		WRITE_ONCE(l->turns, t + 1);
		if (t == 0) WRITE_ONCE(l->begun, 1);
		if (t == 6) WRITE_ONCE(l->late, 1);
		if (t == 9) BUG_ON(!READ_ONCE(l->begun));
		xchg(&l->held, 0);'
	checks 0 mine.c --threads 2 --bound values=8 --bound rounds=2
	sed -i 's/BUG_ON(!/BUG_ON(/' mine.c
	checks 1 mine.c --threads 2 --bound values=8 --bound rounds=2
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

@test "reductions: nor is one that differs only after it has had to wait" {
	lock_file 'atomic_t next; int owner, data, flag;' '
		int ticket = atomic_fetch_inc(&l->next), slow = 0, stale;
		if (ticket == 0) { WRITE_ONCE(l->data, 1); WRITE_ONCE(l->flag, 1); }
		stale = ticket == 2 && READ_ONCE(l->flag) && !READ_ONCE(l->data);
		while (smp_load_acquire(&l->owner) != ticket) { slow = me == 0; cpu_relax(); }
		BUG_ON(slow && stale);' 'smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);'
	checks 1 mine.c --threads 3
	holds '.properties.safety == "fails"'
}

@test "reductions: nor is one that differs only beyond the bound on retries" {
	lock_file 'atomic_t next, waits; int owner, data, flag, never;' '
		int ticket = atomic_fetch_inc(&l->next);
		if (ticket == 0) { WRITE_ONCE(l->data, 1); WRITE_ONCE(l->flag, 1); }
		if (ticket == 2 && READ_ONCE(l->flag) && !READ_ONCE(l->data)) {
			for (int i = 0; i < 6; i++) { atomic_inc(&l->waits); cpu_relax(); }
			if (me == 0) smp_cond_load_relaxed(&l->never, VAL);
		}
		smp_cond_load_acquire(&l->owner, VAL == ticket);' 'smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);'
	checks 1 mine.c --threads 3 --bound rounds=1
	holds '.progress_fault == "deadlock"'
}

@test "reductions: a search that has found a deadlock still looks for load buffering" {
	lock_file 'atomic_t roles; int word, never, data, flag, seen, ring[3], past[3];' '
		int role = l->past[me] ? 3 : atomic_fetch_inc_relaxed(&l->roles), early = 0;
		if (role < 3) { early = READ_ONCE(l->ring[role]); WRITE_ONCE(l->ring[(role + 1) % 3], me + 1); }
		if (role == 0) { WRITE_ONCE(l->data, 1); WRITE_ONCE(l->flag, 1); }
		if (role == 1 && READ_ONCE(l->flag) && !READ_ONCE(l->data)) smp_cond_load_relaxed(&l->never, VAL);
		while (cmpxchg(&l->word, 0, me + 1)) cpu_relax();
		if (early) WRITE_ONCE(l->seen, READ_ONCE(l->seen) + 1);
		BUG_ON(early && READ_ONCE(l->seen) == 3 && me == 0);
		l->past[me] = 1;' 'xchg(&l->word, 0);'
	checks 1 mine.c --threads 3 --bound rounds=1 --bound buffer=2
	holds '.properties | .safety == "fails" and .progress == "fails"'
}

@test "reductions: the end of a doorway stays where it is" {
	unlock='smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);'
	for start in 'WRITE_ONCE(l->own[me], 1); smp_mb();' 'locklab_doorway();' \
		'WRITE_ONCE(l->own[me], 1); WRITE_ONCE(l->last, me);'; do
		lock_file 'atomic_t next; int owner, last, own[2];' "$start
			int ticket = atomic_fetch_inc(&l->next); smp_cond_load_acquire(&l->owner, VAL == ticket);" "$unlock"
		agree <<<'check mine.c --threads 2 --model tso'
		if [[ $start == *smp_mb* ]]; then has '"fcfs":"holds"' "$OUT"; else has '"fcfs":"fails"' "$OUT"; fi
	done
}

@test "doorway: a private first write ends it together with the next shared access" {
	for start in 'WRITE_ONCE(l->own[me], 1);' 'WRITE_ONCE(l->own[me], READ_ONCE(l->owner) & 1);' \
		'xchg(&l->own[me], 1);' 'smp_store_mb(l->own[me], READ_ONCE(l->owner) & 1);' \
		'WRITE_ONCE(l->own[me], 1); xchg(&l->own[me], 0);'; do
		lock_file 'atomic_t next; int owner, own[2];' "$start
			int ticket = atomic_fetch_inc(&l->next); smp_cond_load_acquire(&l->owner, VAL == ticket);" \
			'smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);'
		for model in sc tso; do
			checks 0 mine.c --threads 2 --model $model
			holds '.properties.fcfs == "holds" and .max_overtakes == 1'
		done
	done
}

@test "doorway: after a private first write it lasts until the next store is visible" {
	for fence in 'smp_mb();' ''; do
		lock_file 'int wants[2], victim, own[2];' "WRITE_ONCE(l->own[me], 1);
			WRITE_ONCE(l->wants[me], 1); $fence WRITE_ONCE(l->victim, me); smp_mb();
			while (smp_load_acquire(&l->wants[!me]) && smp_load_acquire(&l->victim) == me) cpu_relax();" \
			'smp_store_release(&l->wants[me], 0);' '.only_threads = 2'
		for how in '--model sc' '--model tso' '--model tso --unreduced'; do
			# shellcheck disable=SC2086 # these are options
			checks 0 mine.c $how
			holds '.max_overtakes == 2'
		done
	done
}

# crowded CODE: mcs with a counter and no claims, and CODE at the start of its lock.
# Its threads differ, and read what their nodes had before, so that no reduction helps.
crowded() {
	local unlike='if (READ_ONCE(node->next) == l->node) WRITE_ONCE(node->granted, READ_ONCE(node->granted));'
	sed "s/^\tstruct mcs_node \*tail;/& atomic_t uses;/; /^\t.claims/d; /^\t.max_overtakes/d
		s/^\tWRITE_ONCE(node->next, NULL);/$unlike ${1//&/\\&} &/" "$ROOT/module/algorithms/locks/mcs.c" >mine.c
}

# bats test_tags=long
@test "limits: with too many states, many threads are still checked for a round" {
	crowded ''
	checks 3 mine.c --threads 5 --memory 100 --claim fcfs
	holds '.properties == { safety: "holds", progress: "holds", starvation_free: "unknown", fcfs: "unknown" }'
	holds '.decided.safety == "under weak for 1 round each" and (.caveats[0] | startswith("The states are too many"))'
	sed -i 's/smp_store_release(&next->granted/WRITE_ONCE(next->granted/' mine.c
	checks 1 mine.c --threads 5 --memory 100
}

@test "limits: with too many states, a loop that writes leaves progress open" {
	crowded 'while (!me && atomic_xchg(&l->uses, (atomic_read(&l->uses) + 1) % 16) != 15) cpu_relax();'
	checks 3 mine.c --threads 4 --memory 60 --bound rounds=1 --bound retries=0 --bound values=32
	holds '.properties | .safety == "holds" and .progress == "unknown"'
}

@test "limits: with too many states, later rounds are checked with fewer threads" {
	crowded 'BUG_ON(n == 2 && atomic_inc_return(&l->uses) == 5);'
	checks 3 mine.c --threads 5 --memory 100
	holds '.threads == 5 and (.caveats[-1] | test("^With 2 threads it fails.*BUG_ON"))'
}

# bats test_tags=long
@test "limits: what goes wrong with fewer threads is no fault of the threads that were asked for" {
	for wrong in 'BUG_ON(n < 4);' 'if (n < 4) WRITE_ONCE(l->node[n + 9].next, NULL);'; do
		crowded "$wrong"
		checks 3 mine.c --threads 5 --memory 100
		holds '.threads == 5 and (.fault | not) and (.caveats[-1] | startswith("With 2 threads it fails"))'
	done
}

# bats test_tags=long
@test "limits: a result is not complete if the memory has kept a bound from being widened" {
	lock_file 'atomic_t next; int owner, x, y;' 'int t = atomic_fetch_inc_relaxed(&l->next), x = 0, y = 0;
		if (t % 3 == 0) { WRITE_ONCE(l->x, t + 1); WRITE_ONCE(l->y, t + 1); }
		if (t % 3 == 1) { y = READ_ONCE(l->y); x = READ_ONCE(l->x); }
		smp_cond_load_acquire(&l->owner, VAL == t); BUG_ON(y == 7 && x < y);' \
		'smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);'
	checks 1 mine.c --threads 3
	for memory in 4 10 16 22; do
		"$LOCKLAB" check mine.c --threads 3 --time 1h --memory $memory --json >"$OUT" || true
		holds '.fault or (.bounds.stopped_by == "the memory limit" and (.complete | not))'
	done
}

# bats test_tags=long
@test "limits: however little memory fences has, no barrier that three threads need could go" {
	lock_file 'atomic_t next; int owner, x, y, a, b;' 'int t = atomic_fetch_inc_relaxed(&l->next), x = 0, y = 0;
		if (t == 0) { WRITE_ONCE(l->x, 1); smp_wmb(); WRITE_ONCE(l->y, 1); }
		if (t == 1) { y = READ_ONCE(l->y); smp_rmb(); x = READ_ONCE(l->x); }
		smp_cond_load_acquire(&l->owner, VAL == t); BUG_ON(n > 2 && x < y);' \
		'smp_store_release(&l->owner, READ_ONCE(l->owner) + 1);
		if (n > 2) { WRITE_ONCE(l->a, me); WRITE_ONCE(l->b, me); WRITE_ONCE(l->a, READ_ONCE(l->b)); }'
	OUT=result.json
	for memory in 8 10 12 16 200; do
		status=0
		"$LOCKLAB" fences mine.c --bound rounds=1 --time 1h --memory $memory --json >"$OUT" || status=$?
		holds "all(.fences[]; .verdict == \"needed\" or (.verdict == \"unknown\" and $status == 3))"
	done
	holds '[.fences[].verdict] == ["needed", "needed", "needed", "needed"]'
}

# bats test_tags=long
@test "limits: the memory of a whole check stays within a tenth of its limit" {
	crowded ''
	for model in sc tso weak; do
		exits 3 env time -qf %M -o peak "$LOCKLAB" check mine.c --threads 5 --claim fcfs --model $model --memory 150 --time 1h
		(($(<peak) <= 165 * 1024))
	done
}
