#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# survey.sh short|long: put the whole catalogue through the checker, and print the
# descriptors, the findings without their traces, and the costs as one JSON object.
#
# short  each algorithm under every model with its default threads, and under sc with 2
#        and 3 threads, barriers with 4 too
# long   all those thread counts under every model, also past a fault, and the costs with
#        2, 8 and 64 threads; but not the group and message algorithms
set -euo pipefail

LOCKLAB=${LOCKLAB:-$(dirname "$(readlink -f "$0")")/../../build/locklab}
if [[ ${1:-} != @(short|long) ]]; then
	echo "usage: survey.sh short|long" >&2
	exit 2
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A line of arguments for each job. The time limit is out of reach, so that no finding
# depends on the machine. A group lock is slow to check, so it gets one model: what is
# sound under weak, or at fault under sc, is so under all three.
plan() {
	jq -r --arg depth "$1" '
		def takes($n): .min_threads <= $n and $n <= .max_threads and
			((.power_of_two | not) or ($n | IN(2, 4, 8, 64)));
		def elsewhere: .kind | IN("group", "message");
		def counts: if elsewhere then .default_threads
			else 2, 3, if .kind | IN("barrier", "splitter") then 4 else empty end end;
		def models($n): if .kind == "message" then "sc"
			elif .kind == "group" then (if .flaw then "sc" else "weak" end)
			elif $depth == "long" or $n == .default_threads then "sc", "tso", "weak"
			else "sc" end;
		.[] | select((.module_only or ($depth == "long" and elsewhere)) | not) |
		(counts as $n | select(takes($n)) |
			"check \(.name) --threads \($n) --model \(models($n)) --time 1h" +
				if $depth == "long" then " --keep-going" else "" end),
		(select($depth == "long" and .flaw == null) |
			(2, 8, 64) as $n | select(takes($n)) | "show \(.name) --threads \($n)")
	' "$work/list"
}

# A fault and an open verdict are findings. Anything that leaves no result is an error.
job() {
	local name="$work/$*"
	"$LOCKLAB" "$@" --json >"$name.json" 2>"$name.err" || [ -s "$name.json" ] || {
		echo "survey.sh: locklab $*: $(cat "$name.err")" >&2
		return 255
	}
}

export LOCKLAB work
export -f job
"$LOCKLAB" list --json >"$work/list"
plan "$1" | xargs -L1 -P"$(nproc)" bash -c 'job "$@"' job
jq -s --arg depth "$1" --slurpfile list "$work/list" '{
	depth: $depth,
	algorithms: $list[0],
	checks: map(select(.properties) | del(.traces)) | sort_by(.algorithm, .threads, .model),
	costs: map(select(has("costs")) | {name} + .costs) | sort_by(.name, .threads)
}' "$work"/*.json
