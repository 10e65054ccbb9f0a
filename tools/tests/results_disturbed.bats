#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Timings that other work has spoilt.

load common
load results/common

# A busy loop on the first CPU that this test may use, which is left in $CPU.
busy_loop() {
	CPU=$(sed -n 's/^Cpus_allowed_list:\t\([0-9]*\).*/\1/p' /proc/self/status)
	taskset -c "$CPU" sh -c ': >looping; while :; do :; done' 3>&- &
	LOOP=$!
	eventually test -e looping
}

teardown() { [ -z "${LOOP:-}" ] || kill "$LOOP"; }

# runs FILTER: five runs of the sample's first, with rates that differ a little.
runs() {
	jq -cs "map(select(.type == \"run\" and .result.verdict == \"pass\"))[0] as \$run | range(5) as \$i |
		\$run | .result |= (.operations = 1000000 + \$i | .elapsed_ns = 1e9 | $1)" "$SAMPLE"
}

@test "a native run beside a busy loop is disturbed, and says so" {
	busy_loop
	exits 0 "$LOCKLAB" run tas --engine native --mode bench --threads 1 --set cpus="$CPU" --duration 300ms
	grep -E '^  disturbed .* for [0-9]+% of the run' "$OUT"
}

# bats test_tags=long
@test "an emulated guest is disturbed by the host's work" {
	busy_loop
	LOCKLAB_NO_KVM=1 exits 0 taskset -c "$CPU" "$LOCKLAB" run tas --kernel test --mode bench \
		--threads 1 --duration 300ms --json
	holds '.disturbed and .off_cpu_share > 0.2'
}

@test "a sweep tries a disturbed benchmark three times, and keeps the last" {
	sed 's|^LOCKLAB_LOCK(tas) = {|#include <stdio.h>\
static void note(void *state, const struct locklab_setup *setup) { fputs("try\\n", stderr); }\
& .init = note,|' "$ROOT/module/algorithms/locks/tas.c" >counted.c
	busy_loop
	exits 0 "$LOCKLAB" sweep counted.c --engine native --threads 1 --set cpus="$CPU" --repeats 2 --output out
	[ "$(grep -cx try "$ERR")" = 6 ]
	jq -se 'map(.result.disturbed) == [true, true]' out
	has '~ other work disturbed every such run' "$OUT"
}

# shellcheck disable=SC2016 # the variable is jq's
@test "disturbed runs are left out of a timing, and marked where there is no other" {
	runs '.disturbed = ($i > 1) | .off_cpu_share = 0.25 | .operations *= (if $i > 1 then 9 else 1 end)' >some
	"$LOCKLAB" report --format table some | grep -E ' 1.00 ?M .* 5 +3 +pass$'
	[ "$("$LOCKLAB" report --format csv some | cell disturbed 5)" = true ]
	runs '.disturbed = true' >all
	"$LOCKLAB" report --format table all | grep -E ' ~1.00 ?M .* 5 +5 +pass$'
	"$LOCKLAB" report --format ktap all | grep -F '(disturbed)'
	"$LOCKLAB" report --format svg all | grep -F ' DISTURBED'
	[ "$("$LOCKLAB" report --format svg some | grep -c DISTURBED)" = 0 ]
}

@test "compare calls no regression on disturbed runs, on either side" {
	runs . >old
	runs '.operations = (.operations / 2 | floor)' >slow
	exits 1 "$LOCKLAB" compare old slow
	jq -c '.result.disturbed = true' slow >busy
	says 3 'disturbed by other work, and not used as timings: 5 runs' compare old busy
	has 'undecided: 1 unknown' "$OUT"
	jq -c '.result.disturbed = true' old >busy
	exits 3 "$LOCKLAB" compare busy slow
}
