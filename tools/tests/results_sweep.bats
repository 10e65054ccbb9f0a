#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# locklab sweep.

load common
load results/common

quick=(--engine native --duration 2ms)

# The results in the file "out", each as jq's FILTER shows it, on one line.
each() {
	jq -r "$1" out | paste -sd ' '
}

@test "a sweep makes every combination, and interleaves its repeats" {
	says 0 'saving to out' sweep TAS,ticket tas --threads 1-2 --hold '0, 0.1us,100' --repeats 2 \
		--label 'a b' --output out "${quick[@]}"
	round='tas/1/0 tas/2/0 tas/1/100 tas/2/100 ticket/1/0 ticket/2/0 ticket/1/100 ticket/2/100'
	[ "$(each '.result | "\(.algorithm)/\(.threads)/\(.parameters.hold_ns)"')" = "$round $round" ]
	jq -se 'map(.repeat) == [range(16) / 8 + 1 | floor] and all(.[];
		.format == "locklab-results" and .version == 1 and .label == "a b" and
		.result.parameters.mode == "bench")' out
	"$LOCKLAB" report --format table out | cmp - "$OUT"
}

@test "a kind stands for its sound algorithms" {
	"$LOCKLAB" sweep barriers --threads 2 --repeats 1 --output - "${quick[@]}" >out
	[[ " $(each .result.algorithm) " == *" dissemination "* ]]
	jq -se 'all(.[].result; .kind == "barrier" and .algorithm != "counter_reset")' out
}

@test "thread counts that an algorithm refuses are skipped with a notice" {
	says 0 'skipping 2 of 3 measurements of peterson: threads=1: peterson is for exactly 2' \
		sweep peterson --threads 1,2,3 --repeats 1 --output out "${quick[@]}"
	[ "$(each .result.threads)" = 2 ]
	refuses 2 'nothing is left to run' sweep peterson --threads 3 --output none "${quick[@]}"
	[ ! -e none ]
}

@test "a FILE.c is swept, also beside another algorithm of its name" {
	cp "$ROOT/module/algorithms/locks/tas.c" 'my, tas.c'
	"$LOCKLAB" sweep 'my, tas.c' --threads 1 --repeats 2 --output out --format csv "${quick[@]}" >rows
	[ "$(each .file)" = 'my, tas.c my, tas.c' ]
	[ "$(cell algorithm 2 <rows)" = tas ]
	exits 0 "$LOCKLAB" sweep tas 'my, tas.c' --threads 1 --repeats 2 "${quick[@]}"
	grep '^tas  ' "$OUT"
	has 'tas (my, tas.c)  ' "$OUT"
}

@test "a run that crashes is recorded, and the sweep goes on" {
	sed 's/smp_store_release(&l->held/l = (void *)8; &/' \
		"$ROOT/module/algorithms/locks/tas.c" >crash.c
	says 3 'saving to out' sweep crash.c ticket --threads 1 --repeats 1 --output out "${quick[@]}"
	[ "$(each .type)" = 'error run' ]
	grep 'could not run' "$OUT"
}

@test "checks are saved too, and a fault gives status 1" {
	says 1 'saving to out' sweep peterson_no_fence --repeats 0 --check sc,tso --output out
	[ "$(each '.result | "\(.model):\(.properties.safety)"')" = 'sc:holds tso:fails' ]
}

# bats test_tags=long
@test "a sweep in the guest boots once, and is marked if emulated" {
	mkdir bin
	qemu=$(command -v qemu-system-x86_64)
	printf '#!/bin/sh\necho "$*" >>%q\nexec %q "$@"\n' "$PWD/calls" "$qemu" >bin/qemu-system-x86_64
	chmod +x bin/*
	PATH=$PWD/bin:$PATH "$LOCKLAB" sweep kernel_spinlock mcs --threads 1 --repeats 2 \
		--duration 5ms --output out >table
	[ "$(grep -c -- -kernel calls)" = 1 ]
	[ "$(each .result.machine.engine)" = 'vm vm vm vm' ]
	[ "$(grep -c '^emulated timings' table)" = "$(jq -s '[.[0].result | select(.machine.emulated)] | length' out)" ]
}

@test "a killed sweep keeps what it had" {
	"$LOCKLAB" sweep tas --threads 1 --repeats 10000 --output out "${quick[@]}" 3>&- &
	eventually grep -qs '"repeat":4' out
	kill -KILL $!
	wait $! || true
	[ "$("$LOCKLAB" report --format csv out | grep -c '^run,')" -ge 3 ]
}

@test "a terminal gets a progress bar with the time left" {
	TERM=xterm script -qec "$(printf '%q ' "$LOCKLAB" sweep tas --threads 1 --repeats 4 "${quick[@]}")" \
		/dev/null >screen </dev/null
	grep -aE '\[#{10} {10}\] 2/4 runs, [0-9]+:[0-9]{2} left: tas' screen
	[ "$(cat sweep-*.jsonl | wc -l)" = 4 ]
}

@test "a sweep replaces no file unasked" {
	echo precious >out
	refuses 2 'out exists' sweep tas --output out "${quick[@]}"
	refuses 2 'nothing is left' sweep peterson --threads 3 --output out --force "${quick[@]}"
	[ "$(cat out)" = precious ]
	says 0 'saving to out' sweep tas --threads 1 --repeats 1 --output out --force "${quick[@]}"
	[ "$(each .type)" = run ]
	refuses 2 'cannot write no/out: No such file' sweep tas --output no/out "${quick[@]}"
}

@test "a bad list is refused before anything runs" {
	refuses 2 'threads=4-2: a range goes upwards' sweep tas --threads 4-2
	refuses 2 'threads=4097: the limit is 4096' sweep tas --threads 1,4097
	refuses 2 'threads: the list has an empty item' sweep tas --threads 1,,2
	refuses 2 'think_ns=soon: expected' sweep tas --think soon
	refuses 2 'the limit is 4096 values' sweep tas --vary threads=0-4096
	refuses 2 'the limit is 1000000 runs' sweep all --threads 1-4096
	refuses 2 'did you mean ticket?' sweep tickte
	refuses 2 'results are not told apart by it' sweep tas --vary seed=1,2
}
