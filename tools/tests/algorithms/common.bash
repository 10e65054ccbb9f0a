# SPDX-License-Identifier: GPL-2.0
# For the short and the long tests of the locks, the barriers, the splitter and await.

ALGORITHMS=$ROOT/module/algorithms
SURVEY=$BATS_FILE_TMPDIR/survey.json
# Filters on a descriptor. The group and message algorithms have tests of their own.
OURS='(.kind | IN("group", "message") | not) and (.module_only | not)'
export ALGORITHMS SOUND="$OURS and .flaw == null"
export CATCHABLE="$OURS and .flaw != null and .flaw_model != \"weak\" and (.flaw_is_elusive | not)"

# names FILTER: the algorithms whose descriptors it is true of.
names() {
	"$LOCKLAB" list --json | jq -er ".[] | select($1) | .name"
}

# takes THREADS: a filter for those that accept so many.
takes() {
	echo ".min_threads <= $1 and $1 <= .max_threads and ((.power_of_two | not) or $(($1 & ($1 - 1))) == 0)"
}

# none FILTER [FILE]: jq's FILTER lists what is wrong, so it must print nothing.
none() {
	local wrong
	wrong=$(jq -r "$1" "${2:-$SURVEY}") || return
	echo "$wrong"
	[ -z "$wrong" ]
}

verdicts_are_as_known() {
	jq -r '.checks[] | select(.kind | IN("group", "message") | not) | .properties as $p | [
		.algorithm, .threads, .model,
		{holds: "safe", fails: "unsafe", unknown: "unknown"}[$p.safety],
		{holds: "progress", fails: (.progress_fault // "" | sub("needless "; "")), unknown: "unknown"}[$p.progress],
		{holds: {holds: "fcfs", fails: "fair", unknown: "unknown"}[$p.fcfs],
			fails: "starves", unknown: "unknown"}[$p.starvation_free],
		.max_overtakes
	] | join(" ")' "$SURVEY" >"$BATS_TEST_TMPDIR/findings"
	awk -f "$ROOT/tools/tests/algorithms/verdicts.awk" "$ROOT/tools/tests/algorithms/verdicts" \
		"$BATS_TEST_TMPDIR/findings"
}

# each_check FILTER: it lists what is wrong with a check, whose descriptor is $own.
each_check() {
	none "INDEX(.algorithms[]; .name) as \$all | .checks[] | \$all[.algorithm] as \$own |
		\"\(.algorithm) with \(.threads) threads under \(.model): \" + ($1)"
}

# shellcheck disable=SC2016 # the variables are jq's
descriptors_are_true() {
	each_check '.properties | to_entries[] | select($own.claims[.key] and .value != "holds") |
		"\(.key) is claimed, but \(.value)"'
	each_check '($own.claims.max_overtakes[.threads | tostring] // empty) as $bound |
		select(.max_overtakes != $bound) | "\($bound) overtakes are claimed, but \(.max_overtakes) found"'
	each_check '{sc: 0, tso: 1, weak: 2} as $rank |
		($own.flaw != null and .threads >= $own.default_threads and
			$rank[.model] >= $rank[$own.flaw_model]) as $due |
		if .fault != $due then "the flaw is \($own.flaw), but the faults are \(.faults)"
		elif $due and ($own.flaw as $flaw | [.faults[], .progress_fault] | index($flaw) | not)
		then "the flaw is not \($own.flaw)" else empty end'
}

# page_is_current DEPTH
page_is_current() {
	"$ROOT/tools/docs/update.sh" --print "$SURVEY" | diff -u "$ROOT/docs/algorithms.md" - && return
	echo "docs/algorithms.md is out of date; run: tools/docs/update.sh $1"
	return 1
}

# runs STATUS NAME ARGUMENT...: on the native engine, with the JSON left in $OUT.
runs() {
	exits "$1" "$LOCKLAB" run --engine native --json "${@:2}"
}

# mutant FILE SED: a copy of an algorithm's file with one mistake, left in $FILE.
mutant() {
	FILE=$BATS_TEST_TMPDIR/mutant.c
	sed "$2" "$ALGORITHMS/$1" >"$FILE"
	! cmp -s "$ALGORITHMS/$1" "$FILE"
}
