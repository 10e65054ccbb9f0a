#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The sound algorithms keep no ordering that they can do without.
# shellcheck disable=SC2016 # the variables are jq's

load common
load algorithms/common

ORDERING='smp_[rw]?mb\(|_(acquire|release)\(|xchg\(|atomic_[a-z_]*(return|fetch_(add|sub|inc|dec))\('

# weigh NAME: what two threads can do without is tried with three as well.
weigh() {
	local result=$BATS_FILE_TMPDIR/$1.json
	"$LOCKLAB" fences "$1" --threads 2 --json >"$result" || return
	! grep -q '"weaker"' "$result" || "$LOCKLAB" fences "$1" --time 1h --json >"$result"
}

setup_file() {
	export -f weigh
	names "$SOUND" | xargs -n1 -P"$(nproc)" bash -c 'weigh "$1"' weigh
}

# comment_above FILE LINE: the comment that ends at most two lines before that one.
comment_above() {
	awk -v line="$2" '
		NR >= line { exit }
		/\/\*/ { text = ""; open = 1 }
		open { sub(/^[ \t]*\/?\* /, ""); text = text " " $0; last = NR }
		/\*\// { open = 0 }
		END { if (last >= line - 2) print text }' "$1"
}

# unexcused FOLDER RESULT...: the orderings that could be weaker, and do not say why they stay.
unexcused() {
	local name line
	jq -r '.fences[] | select(.verdict != "needed") | "\(.file) \(.line)"' "${@:2}" |
		while read -r name line; do
			[[ $(comment_above "$(find "$1" -name "$name")" "$line") == *'checker cannot show'* ]] ||
				echo "$name:$line"
		done
}

@test "algorithms: no ordering that fences finds needless stays without a reason" {
	run -0 unexcused "$ALGORITHMS" "$BATS_FILE_TMPDIR"/*.json
	[ -z "$output" ]
}

@test "algorithms: a needless ordering would be noticed, and its reason accepted" {
	mutant locks/tas.c 's/xchg_acquire/xchg/'
	exits 0 "$LOCKLAB" fences "$FILE" --json
	[[ $(unexcused "$BATS_TEST_TMPDIR" "$OUT") == mutant.c:* ]]
	sed -i 's/Acquire: or/The checker cannot show that/' "$FILE"
	[ -z "$(unexcused "$BATS_TEST_TMPDIR" "$OUT")" ]
}

@test "algorithms: every ordering was weighed, and has a comment on what it orders" {
	jq -r '.fences[] | "\(.file):\(.line)"' "$BATS_FILE_TMPDIR"/*.json >"$BATS_TEST_TMPDIR/weighed"
	cd "$ALGORITHMS"
	grep -nE "$ORDERING" {locks,barriers,objects}/*.c >"$BATS_TEST_TMPDIR/orderings"
	while IFS=: read -r path line _; do
		echo "$path:$line"
		grep -qxF "${path#*/}:$line" "$BATS_TEST_TMPDIR/weighed"
		[ -n "$(comment_above "$path" "$line")" ]
	done <"$BATS_TEST_TMPDIR/orderings"
}

@test "algorithms: peterson needs a full barrier between its stores and another after them" {
	holds '[.fences[] | select(.primitive == "smp_mb") | [.trials[].trace.property]] ==
		[["safety", "safety", "safety"], ["safety", "safety", "safety"]]' "$BATS_FILE_TMPDIR/peterson.json"
}
