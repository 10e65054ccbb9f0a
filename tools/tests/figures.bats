#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # jq expands these
# bats file_tags=computes
# The waits, the times inside and the counters of a run. Simulated times are exact.
load common
load cli/common

# bench NAME THREADS [OPTION...]: leaves the result in $OUT.
bench() {
	exits 0 "$LOCKLAB" run "$1" --engine sim --mode bench --threads "$2" --set seed=1 --json "${@:3}"
}

# By Little's law: threads that do nothing else wait for all of this, less their time inside.
ROUND='(.threads * .elapsed_ns / .operations)'

@test "sampled waits add up to the time that the threads had, however unfair the lock" {
	for case in 'ttas 256' 'ttas_backoff 64' 'cohort 64 --set nodes=8' 'mcs 256' 'rw_counter 64'; do
		# shellcheck disable=SC2086 # several words
		bench $case --duration 10
		holds ".wait_ns | .sampled and .samples > 100"
		holds ".wait_ns.mean > 0.8 * $ROUND and .wait_ns.max >= 0.9 * $ROUND"
		# The mean has that as its limit, and the histogram has none.
		holds "([.histogram[] | (.[0] + .[1]) / 2 * .[2]] | add) / .wait_ns.samples < 1.4 * $ROUND"
	done
}

@test "a sample has the mean and the percentiles of all waits" {
	for case in 'cohort 64 --set nodes=8' 'hmcs 64 --set nodes=4 --set think_ns=10us'; do
		# shellcheck disable=SC2086 # several words
		bench $case --duration 10 --set timing=all
		holds '.wait_ns | .sampled == false'
		holds '.wait_ns.samples >= .operations'
		all=$(jq -c .wait_ns "$OUT")
		# shellcheck disable=SC2086
		bench $case --duration 10
		holds "$all as \$all | .wait_ns | .samples < \$all.samples / 2 and
			([.mean / \$all.mean, .p50 / \$all.p50, .p99 / \$all.p99] | all(. > 0.8 and . < 1.2))"
	done
}

@test "a wait that begins with a delay is timed whole" {
	lock_with 'if (xchg(&l->held, 1)) { locklab_delay(40000); while (xchg(&l->held, 1)) cpu_relax(); }' >patient.c
	bench patient.c 8 --duration 20 --set hold_ns=5us
	holds ".wait_ns.mean + .held_ns.mean > 0.9 * $ROUND"
}

@test "the wait of a thread that starves to the end is the longest, and is its side's" {
	bench rw_counter 32 --duration 2 --set read_percent=99 --set hold_ns=20us
	holds '.writers.wait_max_ns > 1e6 and .wait_ns.max == .writers.wait_max_ns'
	lock_with 'while (me) cpu_relax();' >selfish.c
	bench selfish.c 2 --duration 2
	holds '.wait_ns.max > 1.9e6 and .wait_ns.p999 < 100'
}

@test "the time inside is the hold time, and a barrier has none" {
	bench mcs 8 --duration 2 --set hold_ns=5us
	holds '.held_ns | .samples > 0 and .mean >= 5000 and .max < 5500 and .p50 <= .p999'
	bench dissemination 8 --duration 1
	holds 'has("held_ns") | not'
}

@test "counters that were not counted are null, with the reason" {
	bench tas 2 --duration 1
	holds '.counters == {cycles: null, instructions: null, cache_misses: null,
		note: "the simulated machine has no counters"}'
	exits 0 "$LOCKLAB" run tas --engine native --duration 10 --json
	holds '.counters | [.cycles, .instructions, .cache_misses] as $all |
		($all | all(. == null or . > 0)) and (($all | any(. == null)) == (.note != ""))'
}

@test "a software event is counted natively, and reaches the table and the CSV" {
	exits 0 "$LOCKLAB" run tas --engine native --threads 1 --mode bench --set hold_ns=20us \
		--set counters=software --duration 20 --json
	# A container may forbid perf events, and the note must then say so.
	holds '.counters.task_clock_ns // 1e9 | . > 1000'
	holds '(.counters.task_clock_ns == null) == (.counters.note | test("not allowed|refused"))'
	jq '.counters.task_clock_ns = 21000.5' "$OUT" >run.json
	"$LOCKLAB" report run.json --format table | grep 'p99.9 .* mean .* held mean  task clock'
	"$LOCKLAB" report run.json --format csv | tr -d '\r' | cut -d, -f40- >extras
	has wait_p999_ns,wait_mean_ns,held_mean_ns,held_p50_ns extras
	has "$(jq -r '[.held_ns.max, "", "", "", 21000.5, true] | join(",")' run.json)" extras
}
