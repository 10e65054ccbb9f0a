#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Mutated locks, with and without statistics, naps and back-off.

load ../tests/common
load ../tests/check/mutants

setup() { cd "$BATS_TEST_TMPDIR" || return; }

@test "1,000 mutated locks keep their verdicts when their waits count, nap or back off" {
	mutants_agree 1 1000
}
