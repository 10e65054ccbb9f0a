#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# How much a check does, and on how many cores: --only, Ctrl-C, progress, and its workers.
# bats file_tags=computes

load common
load check/files

setup() { cd "$BATS_TEST_TMPDIR" || return; }

@test "only: the result has those properties, and names the others" {
	checks 0 tas --only safety,progress --bound rounds=1
	holds '.properties == { safety: "holds", progress: "holds" } and .max_overtakes == null and .traces == []'
	holds '.left_out == ["starvation_free", "fcfs", "max_overtakes"] and .complete'
	checks 0 rw_counter --only starvation_free --bound rounds=1
	holds '.properties == { starvation_free: "fails", writers_starvation_free: "fails", readers_starvation_free: "holds" }'
	exits 0 "$LOCKLAB" check ticket --only fcfs
	[ "$(grep -cE '^  (safety|progress|starvation|FCFS|max overtakes)' "$OUT")" = 1 ]
}

@test "only: the order of entry needs no executions" {
	checks 0 ticket --only fcfs,max_overtakes --threads 3
	holds '.executions == null and .max_overtakes == 2'
	checks 1 tas --only fcfs --claim fcfs
}

@test "only: a failure that is left out is no fault, and gets a note" {
	checks 0 set_then_check --only safety
	holds '.properties == { safety: "holds" } and any(.caveats[]; test("leaves out progress, which fails: deadlock"))'
	checks 1 set_then_check --only progress
	checks 0 naive_flag --only progress
	holds '.properties == { progress: "holds" } and any(.caveats[]; test("leaves out safety, which fails"))'
	checks 1 ticket_relaxed_unlock --only safety
	holds '.faults == ["safety"] and .repair != null'
}

@test "only: a report does not call a lock sound whose safety was left out" {
	checks 0 naive_flag --only progress
	cp "$OUT" part.json
	exits 0 "$LOCKLAB" report part.json
	has undecided "$OUT"
}

@test "only: the look with more threads gives that note too" {
	lock_file 'atomic_t inside; int held;' '
		if (atomic_inc_return(&l->inside) < 3) while (xchg(&l->held, 1)) cpu_relax();' '
		smp_store_release(&l->held, 0); atomic_dec(&l->inside);'
	checks 0 mine.c --only progress --model sc
	holds 'any(.caveats[]; test("leaves out safety, which fails with 3 threads"))'
}

@test "only: fences says what else an ordering may be needed for" {
	exits 0 "$LOCKLAB" fences tas --only progress --threads 2 --bound rounds=1
	has "needed for what --only leaves out: safety," "$OUT"
	refuses 2 "no ordering could be needed" fences tas --only fcfs
}

@test "only: a fault that is no longer looked for is not mended, and a suite says why it lacks one" {
	checks 1 tas --model sc --claim fcfs
	cp "$OUT" old.json
	checks 0 tas --model sc --only safety,progress
	cp "$OUT" new.json
	exits 3 "$LOCKLAB" compare old.json new.json
	echo 'naive_flag --model sc --only progress --expect safety' >suite
	exits 1 "$LOCKLAB" check --suite suite
	has "is expected, and --only leaves it out" "$ERR"
}

@test "only: what cannot be meant is refused" {
	refuses 2 "safety" check tas --only safty
	refuses 2 "--claim fcfs: --only leaves it out" check tas --only safety --claim fcfs
	refuses 2 "--only: nobody queues in a barrier" check sense_reversing --only fcfs
	refuses 2 "--only sharing: no two threads" check tas --only sharing
	refuses 2 "too few threads read" check rw_counter --writers 1 --threads 2 --only sharing
}

# A check that would take for ever, on a terminal. Once it shows its progress, it gets Ctrl-C.
interrupt() {
	python3 - "$LOCKLAB" check --time 1h "$@" <<-'END'
		import os, pty, sys, time
		start = time.monotonic()
		child, terminal = pty.fork()
		if not child:
		    os.dup2(os.open("result", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 1)
		    os.execve(sys.argv[1], sys.argv[1:], dict(os.environ, TERM="xterm"))
		shown = os.read(terminal, 200)
		assert time.monotonic() - start >= 1, shown
		while b" executions" not in shown:
		    shown = os.read(terminal, 200)
		os.write(terminal, b"\x03")
		sys.exit(128 + os.WTERMSIG(os.waitpid(child, 0)[1]))
	END
}

@test "Ctrl-C prints what is decided, and then ends the command" {
	exits 130 interrupt mcs --threads 3 --bound rounds=8 --json
	holds '.status == 3 and .bounds.stopped_by == "Ctrl-C" and (.complete | not)' result
	holds '.properties | .safety == "unknown" and .fcfs == "holds"' result
	holds 'any(.caveats[]; test("^Until Ctrl-C, there was no fault .*under tso for any number of rounds"))' result
}

# on_any_cores STATUS ARGUMENT...: the whole result is the same on one core as on all.
on_any_cores() {
	local first
	first=$(python3 -c 'import os; print(min(os.sched_getaffinity(0)))')
	(($(nproc) > 1))
	exits "$1" taskset -c "$first" "$LOCKLAB" check --json --time 1h "${@:2}"
	jq 'del(.elapsed_ns)' "$OUT" >alone
	checks "$@"
	jq 'del(.elapsed_ns)' "$OUT" | diff alone -
}

# bats test_tags=long
@test "cores: searches that use up their share, or a second core for their states, end alike" {
	on_any_cores 0 mcs
	on_any_cores 0 seqlock
	on_any_cores 0 knuth --threads 4 --model sc
}

@test "cores: a fault that comes late in a long search has the same trace" {
	# The search takes the latest value first, so a thread that reads the oldest comes last.
	lock_file 'int held, data, flag, noise[3], done[3], old;' '
		int early = me == 0 && !l->done[0] && READ_ONCE(l->flag) && !READ_ONCE(l->data);
		if (me == 2) { WRITE_ONCE(l->data, 1); WRITE_ONCE(l->flag, 1); }
		WRITE_ONCE(l->noise[me], me == 1 && !READ_ONCE(l->noise[2]));
		while (xchg(&l->held, 1)) cpu_relax();
		if (early) WRITE_ONCE(l->old, 1);
		BUG_ON(me == 0 && l->done[0] && READ_ONCE(l->old));
		l->done[me] = 1;' 'xchg(&l->held, 0);'
	on_any_cores 1 mine.c --threads 3 --bound rounds=2 --only safety
	holds '.faults == ["safety"] and (.decided.safety | endswith("weak"))'
}

@test "gate: a thread that is held back does not keep a load from being buffered" {
	lock_file 'atomic_t next; int serving, second;' '
		int early = READ_ONCE(l->second), ticket = atomic_fetch_add_relaxed(1, &l->next);
		if (ticket == 1 && !early) WRITE_ONCE(l->second, 1);
		BUG_ON(ticket == 0 && early);
		while (smp_load_acquire(&l->serving) != ticket) cpu_relax();' \
		'smp_store_release(&l->serving, READ_ONCE(l->serving) + 1);'
	checks 1 mine.c --threads 3 --bound rounds=1 --bound values=8
	holds '.faults == ["safety"]'
}

@test "gate: two threads can wait there for ever" {
	# The first owner keeps the lock if it misses the data, which only the third to come writes.
	lock_file 'int held, came, data, flag, used;' '
		int came = READ_ONCE(l->came);
		if (came == 2) { WRITE_ONCE(l->data, 1); WRITE_ONCE(l->flag, 1); }
		else WRITE_ONCE(l->came, came + 1);
		while (xchg(&l->held, 1)) cpu_relax();' '
		if (!l->used && READ_ONCE(l->flag) && !READ_ONCE(l->data)) return;
		l->used = 1;
		xchg(&l->held, 0);'
	checks 1 mine.c --threads 3 --bound rounds=1
	holds '.faults == ["progress"]'
}

# bats test_tags=long
@test "cores: a limit that only the workers together meet ends the search alike" {
	# Thread 1 can see 18 patterns under tso, and 2^17 under c11.
	lock_file 'int held, data[17], done[2];' '
		unsigned int seen = 0;
		for (int i = 0; i < 17 && !l->done[me]; i++)
			if (me == 0) WRITE_ONCE(l->data[i], 1);
			else seen = 2 * seen + READ_ONCE(l->data[16 - i]);
		l->done[me] = 1;
		BUG_ON(seen == 1 << 30);
		while (xchg(&l->held, 1)) cpu_relax();' 'xchg(&l->held, 0);'
	on_any_cores 3 mine.c --threads 2 --model c11 --bound rounds=1 --only safety
	holds '.bounds.stopped_by | test("local states")'
}
