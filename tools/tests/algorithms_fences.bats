#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The sound algorithms keep no ordering that they can do without.
# shellcheck disable=SC2016 # the variables are jq's

load common
load algorithms/common

ORDERING='smp_[rw]?mb\(|_(acquire|release)\(|xchg\(|atomic_[a-z_]*(return|fetch_(add|sub|inc|dec))\('

setup_file() {
	names "$SOUND" | xargs -I{} -P"$(nproc)" sh -c \
		'"$LOCKLAB" fences {} --time 1h --json >"$BATS_FILE_TMPDIR/{}.json"'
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

# spare RESULT...: the orderings that are not known to be needed.
spare() { jq -r '.fences[] | select(.verdict != "needed") | "\(.file):\(.line)"' "$@"; }

@test "algorithms: fences finds every ordering needed" {
	run -0 spare "$BATS_FILE_TMPDIR"/*.json
	[ -z "$output" ]
}

@test "algorithms: a needless ordering would be noticed" {
	mutant locks/tas.c 's/xchg_acquire/xchg/'
	exits 0 "$LOCKLAB" fences "$FILE" --json
	[[ $(spare "$OUT") == mutant.c:* ]]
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
