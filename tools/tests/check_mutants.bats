#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What a wait does besides waiting changes no verdict. The soak has more seeds.
# bats file_tags=computes

load common
load check/mutants

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# bats test_tags=long
@test "mutants: a lock keeps its verdicts when its waits count, nap or back off" {
	mutants_agree 1 40
}
