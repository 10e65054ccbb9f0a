#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The sound algorithms keep no ordering that they can do without.
# shellcheck disable=SC2016 # the variables are jq's
# bats file_tags=long,computes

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
	exits 0 "$LOCKLAB" fences "${FILE:?}" --json
	[[ $(spare "$OUT") == mutant.c:* ]]
}

@test "algorithms: every ordering was weighed, and has a comment on what it orders" {
	jq -r '.fences[] | "\(.file):\(.line)"' "$BATS_FILE_TMPDIR"/*.json >"$BATS_TEST_TMPDIR/weighed"
	cd "$ALGORITHMS"
	grep -nE "$ORDERING" {locks,large,barriers,objects,readers,tries}/*.c >"$BATS_TEST_TMPDIR/orderings"
	while IFS=: read -r path line _; do
		echo "$path:$line"
		grep -qxF "${path#*/}:$line" "$BATS_TEST_TMPDIR/weighed"
		[ -n "$(comment_above "$path" "$line")" ]
	done <"$BATS_TEST_TMPDIR/orderings"
}

# weakened PRIMITIVE TO: a sed command that turns the one into the other.
weakened() {
	case $1,$2 in
	smp_*mb*,nothing) echo "s/$1();//" ;;
	smp_*mb*,*) echo "s/$1()/$2/" ;;
	smp_load_acquire,*) echo 's/smp_load_acquire(/READ_ONCE(*/' ;;
	smp_store_release,*) echo 's/smp_store_release(/WRITE_ONCE(*/' ;;
	atomic_set_release,* | atomic_read_acquire,*) echo "s/$1/${1%_*}/" ;;
	*_acquire,* | *_release,*) echo "s/$1(/${1%_*}_$2(/" ;;
	*) echo "s/$1(/$1_$2(/" ;;
	esac
}

# blamed NAME LINE PRIMITIVE TO: whether the repair of that weakening names the line. A barrier
# that is gone has none, so it may be put back between the same two accesses.
blamed() {
	local source file=$BATS_TEST_TMPDIR/$1-$2-$3-${4%()}.c next=0
	source=$(find "$ALGORITHMS" -name "$1.c")
	sed "$2$(weakened "$3" "$4")" "$source" >"$file"
	[ "$4" != nothing ] || next=3
	"$LOCKLAB" check "$file" --time 1h --json | jq -r --arg name "$*" "
		if .fault | not then \"harmless\"
		elif any(.repair[]?; .line - $2 | fabs <= $next) then \"blamed\"
		else \"missed\" end + \" \" + \$name"
}

@test "algorithms: the repair of a single weakening names its line 9 times in 10" {
	export -f blamed weakened
	jq -r '.algorithm as $name | .fences[] | select(.file == $name + ".c") |
		"\($name) \(.line) \(.primitive) \(.trials[0].to)"' "$BATS_FILE_TMPDIR"/*.json |
		sort -u >"$BATS_TEST_TMPDIR/weakenings"
	run -0 xargs -a "$BATS_TEST_TMPDIR/weakenings" -L1 -P"$(nproc)" bash -c 'blamed "$@"' blamed
	all=$(wc -l <"$BATS_TEST_TMPDIR/weakenings") right=$(grep -c ^blamed <<<"$output")
	echo "# $right of $all" >&3
	((all > 100 && 10 * right >= 9 * all))
}

@test "algorithms: peterson needs a full barrier between its stores and another after them" {
	holds '[.fences[] | select(.primitive == "smp_mb") | [.trials[].trace.property]] ==
		[["safety", "safety", "safety"], ["safety", "safety", "safety"]]' "$BATS_FILE_TMPDIR/peterson.json"
}
