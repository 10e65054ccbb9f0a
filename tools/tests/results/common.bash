# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the tests of sweep, report and compare share.

# Real results in the first version of the format. It is never to be changed.
SAMPLE=$BATS_TEST_DIRNAME/results/version-1.jsonl

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# runs FILTER RATE...: a run of ticket with 1 thread at each RATE, then changed by jq's FILTER.
runs() {
	head -n 1 "$SAMPLE" | jq -c "(\$ARGS.positional[] | tonumber) as \$rate |
		.result += {operations: \$rate, elapsed_ns: 1000000000} | $1" --args "${@:2}"
}

# cell NAME ROW: from CSV on standard input that has no quoted commas. Row 1 is the first record.
cell() {
	tr -d '\r' | awk -F , -v name="$1" -v row="$2" '
		NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i }
		NR == row + 1 && column { print $column }'
}

# says STATUS TEXT ARGUMENT...: locklab ends with STATUS, and TEXT is among its messages.
says() {
	exits "$1" "$LOCKLAB" "${@:3}" && has "$2" "$ERR"
}
