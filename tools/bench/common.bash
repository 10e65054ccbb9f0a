# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the parts of the benchmark share. bench.sh gives them $LOCKLAB and $SCRATCH.

# target CONDITION TEXT...: CONDITION is arithmetic, with fractions.
target() {
	if awk "BEGIN { exit !($1) }"; then echo "met: ${*:2}"; else echo "MISSED: ${*:2}"; fi
}

# Of the numbers on standard input, one a line: "MEDIAN LEAST MOST".
summarise() {
	sort -g | awk '{ v[NR] = $1 }
		END { printf "%.10g %s %s\n", (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2, v[1], v[NR] }'
}

# seconds COMMAND...: how long it took. Its output goes to $SCRATCH/out.
seconds() {
	local start=$EPOCHREALTIME
	"$@" >"$SCRATCH/out"
	awk "BEGIN { print $EPOCHREALTIME - $start }"
}
