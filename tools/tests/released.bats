#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What was written for an earlier release goes on working. results_format.bats reads its results.

load common

RELEASED=$BATS_TEST_DIRNAME/released

# bats test_tags=long
@test "released: each flag, JSON member, column, file, parameter and symbol is still there" {
	"$RELEASED/interface.sh" "$LOCKLAB" >"$BATS_TEST_TMPDIR/now"
	for list in "$RELEASED"/*.list; do
		run -0 env LC_ALL=C comm -23 "$list" "$BATS_TEST_TMPDIR/now"
		[ -s "$list" ]
		[ -z "$output" ]
	done
}

# bats test_tags=long
@test "released: a file for version 0.1.0 is checked, and runs natively and on kthreads" {
	exits 0 "$LOCKLAB" check "$RELEASED/own_0_1_0.c" --threads 2 --bound stale=2
	for engine in native vm; do
		exits 0 "$LOCKLAB" run "$RELEASED/own_0_1_0.c" --engine $engine --duration 50 --json
		holds '.verdict == "pass" and .algorithm == "own"'
	done
}
