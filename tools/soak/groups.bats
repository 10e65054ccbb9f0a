#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# The group and message algorithms: the large searches, which need 2 GiB, and all sizes on kthreads.

load ../tests/common
load ../tests/guest
load ../tests/check/files
load ../tests/groups/common

# all_prove THREADS GROUPS MODEL: and docs/algorithms.md has the sizes of these searches.
all_prove() {
	local row="| $1 | $2 | \`$3\` |"
	for name in $REPAIRED; do
		proves_group_lock "$name" "$@"
		row+=$(jq -r '" \(.states) |"' "$OUT")
	done
	has "$row" <(tr -d , <"$ROOT/docs/algorithms.md")
}

# spare_orderings NAME GROUPS: the orderings that the checker can do without.
spare_orderings() {
	exits 0 "$LOCKLAB" fences "$1" --threads 2 --set groups="$2" --time 1h --json
	jq -c '[.fences[] | select(.verdict != "needed") | [.file, .primitive]]' "$OUT"
}

@test "search: the repaired group locks hold with 3 threads in 2 and in 3 groups" {
	all_prove 3 2 sc
	all_prove 3 3 sc
}

@test "search: they hold under tso and weak" {
	all_prove 2 2 tso
	all_prove 2 2 weak
	all_prove 3 2 weak
}

@test "search: they hold under weak with two levels of matches" {
	all_prove 2 3 weak
}

@test "search: every ordering in them is needed" {
	[ "$(spare_orderings group_tournament 3)" = '[]' ]
	[ "$(spare_orderings group_adaptive 2)" = '[]' ]
	[ "$(spare_orderings group_local_spin 2)" = '[]' ]
}

@test "search: scheme 6's matches have four faults, and hold once all are mended" {
	local file=groups/group_local_spin_published.c
	checks 1 "$SPECIMENS/printed_matches.c" --model sc
	holds '.properties.safety == "fails" and .progress_fault == "deadlock"'

	# No copies of turn.
	mutate $file 's/sc_read(lock->group\[i\].turn_copy)/sc_read(lock->turn[k][comp(i, k)])/
		s/sc_write(lock->group\[i\].turn_copy, turn)/(void)turn/; /^\t\tupdate_turn(/d'
	checks 1 "$COPY/printed_matches.c" --model sc
	holds '.properties.safety == "fails" and .progress_fault == "deadlock"'

	# Nothing overwrites GONE.
	mutate $file '/opponent, PRESENT/d'
	checks 1 "$COPY/printed_matches.c" --model sc
	holds '.faults == ["safety"]'

	# Nobody trusts GONE. What is left needs a second level.
	mutate $file 's/opponent, GONE/opponent, NOT_LOOKED/'
	checks 1 "$COPY/printed_matches.c" --model sc --set groups=3
	holds '.properties.safety == "fails"'

	# The flag falls last.
	mutate $file '/flag\[i\], 0)/d'
	mutate printed_matches.c 's/.*_descend(.*/& sc_write(lock->tree.flag[i], 0);/'
	checks 0 "$COPY/printed_matches.c" --model sc --set groups=3
}

@test "search: suzuki_kasami holds with one request more from each node" {
	proves suzuki_kasami --threads 3 --bound values=4
	holds '.messages_per_entry == [0, 3] and .tokens == {min: 1, max: 1}'
}

@test "the table of accesses in docs/algorithms.md is current" {
	local name row
	local -A alone
	for name in $REPAIRED; do
		alone[$name]=$(accesses "$name" 1)
	done
	for levels in 1 2 3 4 5 6; do
		row="| $((1 << levels)) | $((6 + 8 * (levels - 1))) |"
		for name in $REPAIRED; do
			row+=" $(($(accesses "$name" $((1 << levels))) - alone[$name])) |"
		done
		has "$row" "$ROOT/docs/algorithms.md"
	done
}

@test "kthreads: the repaired group locks share and exclude, with 1 to 21 groups" {
	boot_guest --cpus 2
	guest load
	for name in $REPAIRED; do
		for groups in 1 2 3 8 13 21; do
			for threads in 1 2 8 64; do
				shares on_kthreads "$name" $threads $groups
			done
		done
		shares on_kthreads "$name" 64 64
	done
	tidy_guest
	halt_guest
}

# The scheduler charges the pause to whoever had the CPU, and yields then pass that thread over.
@test "kthreads: a crowded run makes progress after a pause of the whole machine" {
	boot_guest --cpus 2
	guest 'load algorithm=group_tournament threads=64 groups=13 duration_ms=4s
		eventually above operations 0'
	qemu=$(pgrep -P "$GUEST_PID" qemu)
	kill -STOP "$qemu"
	sleep 1
	kill -CONT "$qemu"
	guest 'finish; is verdict pass'
	tidy_guest
	halt_guest
}

@test "kthreads: the printed test for an empty match lets two of 13 groups in" {
	mutate groups/group_tournament.c "$AS_PRINTED"
	exits 1 "$LOCKLAB" run "$COPY/two_of_thirteen.c" --threads 4 --set hold_ns=20us --json
	holds '.verdict == "violation" and .machine.engine != "native"'
}

@test "kthreads: both message algorithms have their exact cost with 2 to 16 nodes" {
	boot_guest --cpus 2
	guest load
	for name in ricart_agrawala suzuki_kasami; do
		for nodes in {2..16}; do
			exchanges on_kthreads $name "$nodes"
		done
		ends_in pass '.operations >= 16' on_kthreads $name threads=16 fifo=1
		holds '.messages_reordered == 0'
	done
	tidy_guest
	halt_guest
}

@test "natively: so do all five" {
	for name in $REPAIRED; do
		for groups in 1 2 3 8 13 21; do
			shares natively "$name" 64 $groups
		done
	done
	for nodes in {2..16} 64; do
		exchanges natively ricart_agrawala "$nodes"
		exchanges natively suzuki_kasami "$nodes"
	done
}
