#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# The catalogue with more threads under the checker, and at length on the native engine.
# The runs need two cores to themselves.

load ../tests/common
load ../tests/algorithms/common

surveyed() {
	[ -s "$SURVEY" ] || "$ROOT/tools/docs/survey.sh" long >"$SURVEY"
}

two_cpus() {
	echo "cpus=$(python3 -c 'import os; print(*sorted(os.sched_getaffinity(0))[:2], sep=",")')"
}

@test "checked: each algorithm gets its known verdict with 2 and 3 threads, barriers with 4 too" {
	surveyed
	verdicts_are_as_known
}

@test "checked: each descriptor's claims hold with those threads under every model" {
	surveyed
	descriptors_are_true
}

@test "checked: the costs, bounds and unknown verdicts in the docs are current" {
	surveyed
	page_is_current long
}

@test "checked: the trees of the barriers are right with 5, 6 and 7 threads under sc" {
	for name in combining_tree dissemination mcs_tree tournament_barrier; do
		for threads in 5 6 7; do
			exits 0 "$LOCKLAB" check $name --threads $threads --model sc --time 1h
		done
	done
}

@test "native: every sound algorithm passes with 1, 2, 3, 5, 8 and 64 threads on two CPUs" {
	cpus=$(two_cpus)
	for threads in 1 2 3 5 8 64; do
		for name in $(names "$SOUND and $(takes $threads)"); do
			runs 0 "$name" --threads $threads --set "$cpus" --duration $((50 + 4 * threads))ms
			holds ".verdict == \"pass\" and .operations >= 2 * $threads"
		done
	done
}

@test "native: every flaw that x86 can show is caught in 20 of 20 runs of 100 ms" {
	for name in $(names "$CATCHABLE"); do
		for _ in {1..20}; do
			runs 1 "$name" --duration 100ms
		done
	done
}

@test "native: on one CPU, switches between shared accesses find the flaws of logic" {
	cpus=$(two_cpus)
	for name in $(names "$CATCHABLE and .flaw_model == \"sc\""); do
		runs 1 "$name" --set "${cpus%,*}" --duration 200ms
	done
}

@test "native: barriers last for many episodes, in which one thread often lags far behind" {
	for name in $(names "$SOUND and .kind == \"barrier\""); do
		runs 0 "$name" --threads 2 --duration 300ms
		holds '.episodes > 10000 and .wait_ns.max > 100000'
	done
}

@test "native: await loses and repeats nothing on any sound lock, with and without a delay" {
	for lock in $(names "$SOUND and .kind == \"lock\" and (.needs_lock | not)"); do
		for delay in 0 2us; do
			runs 0 await --threads 2 --set "lock=$lock" --set delay_ns=$delay --duration 50ms
			holds '.items > 100 and .losses == 0 and .repeats == 0 and .futile_entries > 0'
		done
	done
}

@test "native: await loses and repeats items on a broken lock" {
	runs 1 await --threads 4 --set lock=naive_flag --duration 500ms
	holds '.losses > 0 and .repeats > 0'
}

@test "native: the splitter sends visitors all three ways, and without its test stops two" {
	runs 0 splitter --threads 2 --duration 200ms
	holds '.stop > 0 and .down > 0 and .right > 0'
	mutant objects/splitter.c 's/READ_ONCE(s->go_right)/false/'
	runs 1 "$FILE" --threads 2 --duration 200ms
	holds '.faults[0].type == "bad_split"'
}

@test "native: measured overtaking keeps to each claimed bound, and exceeds it for tas and filter" {
	for name in $(names "$SOUND and .kind == \"lock\" and .claims.max_overtakes[\"3\"]"); do
		runs 0 "$name" --threads 3 --set overtakes=1 --duration 100ms
		bound=$("$LOCKLAB" list --json | jq ".[] | select(.name == \"$name\").claims.max_overtakes[\"3\"]")
		holds ".max_overtakes > 0 and .max_overtakes <= $bound"
	done
	for name in tas filter; do
		runs 0 $name --threads 3 --set overtakes=1 --duration 500ms
		holds '.max_overtakes > 3'
	done
}
