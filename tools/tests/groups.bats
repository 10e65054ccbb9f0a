#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The group locks. The larger searches are in tools/soak/groups.bats.

load common
load guest
load check/files
load groups/common

@test "groups: these tests know every group lock" {
	[ "$(names '.kind == "group"' | xargs -n 1 | sort)" = \
		"$(echo "$REPAIRED $PUBLISHED" | xargs -n 1 | sort)" ]
}

@test "groups: the repaired locks keep their claims under sc and weak" {
	for name in $REPAIRED; do
		proves_group_lock "$name" 3 2 sc
		proves_group_lock "$name" 2 2 weak
	done
}

@test "groups: the published locks let two groups in, and can starve their members" {
	for name in $PUBLISHED; do
		checks 1 "$name" --model sc
		holds '.properties | .safety == "fails" and .progress == "fails"'
		holds '.traces[] | select(.property == "safety") |
			(.title | contains("of two groups")) and .steps[-1].action == "enter"'
	done
}

@test "groups: stepping down from the bottom, as scheme 5 does, lets two groups in" {
	proves_group_lock group_adaptive 2 3 sc
	mutate groups/group_adaptive.c \
		's/k = lock->bracket.levels; k >= 1; k--/k = 1; k <= lock->bracket.levels; k++/'
	checks 1 "$COPY/groups/group_adaptive.c" --model sc --set groups=3
	holds '.faults == ["safety"]'
}

@test "groups: only the printed test for an empty match skips real opponents" {
	cc -O2 -I "$ROOT/module/include" -I "$ROOT/module/algorithms" -I "$ROOT/tools/locklab/native/include" \
		-o "$BATS_TEST_TMPDIR/list" "$SPECIMENS/empty_matches.c"
	exits 0 "$BATS_TEST_TMPDIR/list"
	[ "$(head -n 1 "$OUT")" = 'published m=13: 11 skips 12 at level 3' ]
	[ "$(cut -d : -f 1 "$OUT" | uniq | sed 's/published m=//' | xargs)" = \
		'13 21 25 26 29 37 41 42 45 49 50 51 53 57 58 61' ]
}

@test "groups: of 13 groups, 11 and 12 get in together unless that test is repaired" {
	checks 0 "$SPECIMENS/two_of_thirteen.c" --model sc
	mutate groups/group_tournament.c "$AS_PRINTED"
	checks 1 "$COPY/two_of_thirteen.c" --model sc
	holds '.faults == ["safety"]'
	ends_in violation '.faults[0].text | contains("group")' \
		natively "$COPY/two_of_thirteen.c" threads=4 hold_ns=20us
}

@test "groups: a plain mutex fails the check, and its run shows no sharing" {
	checks 1 "$SPECIMENS/one_at_a_time.c" --model sc
	holds '.faults == ["sharing"]'
	ends_in pass '.contended > 0 and all(.per_group[]; .entries > 0)' \
		natively "$SPECIMENS/one_at_a_time.c" threads=4 groups=3
	holds '.max_inside == 1 and
		all(.per_group[]; .turns == .entries and .largest == 1 and .late_joiners == 0)'
}

@test "groups: the detector objects to two groups inside, but not to two members" {
	ends_in violation '.violations > 0' natively "$SPECIMENS/open_door.c" threads=4 groups=2
	ends_in pass '.max_inside > 1' natively "$SPECIMENS/open_door.c" threads=4 groups=1
}

@test "groups: the detector has no barrier and no atomic operation" {
	exits 1 grep -E 'smp_|atomic|xchg|mb\(' "$ROOT/module/harness/workloads/group.c"
}

@test "groups: a late member joins while the leader is inside" {
	for name in $REPAIRED; do
		ends_in pass '.per_group[0] | .late_joiners > 0 and .largest > 1 and .mean_size > 1' \
			natively "$name" threads=3 groups=1 hold_ns=100us
	done
}

@test "groups: a thread picks its group anew for each entry" {
	ends_in pass 'all(.per_group[]; .entries > 0)' natively group_adaptive threads=1 groups=5
	holds '.max_inside == 1'
}

@test "groups: the tournament's accesses grow with the groups, the other two's with the levels" {
	local m=64 levels=6
	[ "$(accesses group_tournament $m)" = $((5 + 2 * levels + m - 1)) ]
	[ "$(accesses group_adaptive $m)" = $((4 + 4 * levels)) ]
	[ "$(accesses group_local_spin $m)" = $((4 + 5 * levels)) ]
}

@test "groups: in group_local_spin no two threads spin on one variable" {
	local apart='[.waits_on[][]] | length > 0 and length == (unique | length)'
	checks 0 group_local_spin --model sc
	holds "$apart"
	holds '.waits_on["thread 1"] == ["members.thread[1].admitted"] and
		.waits_on["helper 1"] - ["members.list[1][0]", "members.list[1][1]"] == ["group[1].bell"]'
	checks 0 group_adaptive --model sc
	holds "$apart | not"
}

@test "groups: the repaired locks pass natively, and the published ones are caught" {
	for name in $REPAIRED; do
		shares natively "$name" 64 13
	done
	for name in $PUBLISHED; do
		is_caught natively "$name"
	done
}

@test "groups: so too on kthreads, with the counts in debugfs" {
	boot_guest --kernel test --cpus 2
	guest load
	for name in $PUBLISHED; do
		is_caught on_kthreads "$name"
	done
	for name in $REPAIRED; do
		shares on_kthreads "$name" 8 3
	done
	shares on_kthreads group_tournament 64 13
	[ "$(guest statistic max_inside)" = "$(jq .max_inside "$OUT")" ]
	[ "$(guest statistic group12.turns)" = "$(jq '.per_group[12].turns' "$OUT")" ]
	tidy_guest
	halt_guest
}
