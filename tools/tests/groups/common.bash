# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# For the short and the long tests of the group and the message algorithms.

export REPAIRED='group_tournament group_adaptive group_local_spin'
export PUBLISHED='group_tournament_published group_local_spin_published'
export SPECIMENS=$ROOT/tools/tests/groups
# A sed script for group_tournament.c: back to the paper's test for an empty match.
export AS_PRINTED='s/has_opponents(/must_play(/; s/bracket\.h"/published.h"/'

# mutate FILE SED: change a file in $COPY, a copy of both families with the specimens beside it.
mutate() {
	COPY=$BATS_TEST_TMPDIR/copy
	if [ ! -e "$COPY" ]; then
		mkdir "$COPY"
		cp -r "$ROOT"/module/algorithms/{groups,messages} "$SPECIMENS"/*.c "$COPY"
	fi
	sed -i.before "$2" "$COPY/$1"
	! cmp "$COPY/$1"{,.before} >/dev/null
}

# proves NAME ARGUMENT...: a search to the end finds all that a fair algorithm claims.
proves() {
	checks 0 "$@" --time 1h
	holds '.complete and .claims.starvation_free and
		(.properties | [.safety, .progress, .starvation_free] | all(. == "holds"))'
}

# proves_group_lock NAME THREADS GROUPS MODEL: and all threads can be inside together.
proves_group_lock() {
	proves "$1" --threads "$2" --set groups="$3" --model "$4"
	holds ".properties.sharing == \"holds\" and .max_inside == $2"
}

# accesses NAME GROUPS: the reads and writes of group 0 in one turn, with one member and no rival.
accesses() {
	"$LOCKLAB" show "$1" --threads 1 --set groups="$2" --json |
		jq '.costs | select(.thread.rmws + .helper.rmws == 0) | .helper | .reads + .writes'
}

# The two engines. Each takes NAME PARAM=VALUE..., and prints the run's JSON.
natively() {
	local settings=("${@:2}")
	"$LOCKLAB" run "$1" --engine native --json "${settings[@]/#/--set=}" || [ $? != 2 ]
}

on_kthreads() {
	guest "put fifo=0 hold_ns=0; start algorithm=$*; finish; cat \$D/result.json"
}

# ends_in VERDICT EVIDENCE ENGINE NAME PARAM=VALUE...: a run has that verdict, and shows
# jq's EVIDENCE; its JSON is left in $OUT. On a loaded machine threads can take long to meet,
# so a run that passes without the evidence is followed by a longer one. Nothing else is.
ends_in() {
	local ms
	OUT=$BATS_TEST_TMPDIR/run.json
	for ms in 30 120 500 2000 8000 30000; do
		"${@:3}" duration_ms=$ms >"$OUT"
		case $(jq -r "if (.verdict | test(\"$1\")) and ($2) then \"shown\" else .verdict end" "$OUT") in
		shown) return ;;
		pass) ;;
		*) break ;;
		esac
	done
	echo "expected $1 with $2 from ${*:3}, but got:"
	jq -c 'del(.histogram, .per_thread)' "$OUT" || cat "$OUT"
	return 1
}

# is_caught ENGINE NAME: scheme 6 as printed can deadlock before it lets two groups in.
is_caught() {
	ends_in 'violation|stall' '.first_fault_ns > 0' "$1" "$2" threads=4
}

# shares ENGINE NAME THREADS GROUPS: it passes, with members inside together if it has several.
shares() {
	ends_in pass ".operations >= $3 and (.max_inside > 1 or $3 == 1)" \
		"$1" "$2" threads="$3" groups="$4" hold_ns=20us
	holds "(.per_group | length) == $4 and .max_inside <= $3 and
		([.per_group[].entries] | add) - .operations <= $3 and
		([.per_group[].entries] | add) >= .operations and
		all(.per_group[]; .turns <= .entries and .late_joiners <= .entries)"
}

# exchanges ENGINE NAME NODES: it passes with messages out of order, and their count is exact.
# What was sent beyond the completed entries belongs to at most one request of each node.
exchanges() {
	local n=$3 cost=$3 answers='.token'
	[ "$2" != ricart_agrawala ] || cost=$((2 * (n - 1))) answers=".reply / $((n - 1))"
	ends_in pass ".messages_reordered > 0 and .operations >= $n" "$1" "$2" threads="$n" latency=32
	holds ".messages_per_entry | .min == $cost and .max == $cost"
	[ "$2" != ricart_agrawala ] || holds '.messages_per_entry.free_entries == 0'
	holds "(.operations - .messages_per_entry.free_entries) as \$paid |
		[.messages / $cost, (.messages_sent | .request / $((n - 1)), $answers)] |
		all(. >= \$paid and . <= \$paid + $n)"
}
