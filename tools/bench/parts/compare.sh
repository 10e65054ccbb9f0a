# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# compare [TRIES]: how often "locklab compare" cries wolf, and how often it sees one.
source tools/bench/common.bash

tries=${1:-10}
sed 's/define STEPS 600/define STEPS 500/' tools/bench/slowed.c >"$SCRATCH/plain.c"

# The three take turns, so that a slow minute of the machine falls on all alike. Each gets 48
# repeats: a machine whose speed jumps hides even a halved rate from a test of ten.
sweep_all() {
	local turn side
	rm -f "$SCRATCH"/{old,slow,same}
	for ((turn = 0; turn < 8; turn++)); do
		for side in "old $SCRATCH/plain.c" "slow tools/bench/slowed.c" "same $SCRATCH/plain.c"; do
			"$LOCKLAB" sweep "${side#* }" ttas mcs --engine native --threads 1,2 --repeats 6 --duration 10 \
				--output - >>"$SCRATCH/${side%% *}"
		done
	done
}

# Prints the changes, and leaves the whole comparison in $SCRATCH/out.
compare() {
	"$LOCKLAB" compare "$SCRATCH/old" "$SCRATCH/$1" --json >"$SCRATCH/out" || [ $? = 1 ]
	jq -r --arg what "$1" '"\($what): " + ([.runs[] | "\(.algorithm)/\(.threads) " +
		"\(.ratio * 100 | round / 100)\(if .change == "slower" then "!" else "" end)"] |
		join(", "))' "$SCRATCH/out"
}

echo 'new/old for each lock and thread count; "!" marks a regression'
quiet=0 seen=0
for ((try = 0; try < tries; try++)); do
	sweep_all
	compare same
	quiet=$((quiet + $(jq 'if .regression then 0 else 1 end' "$SCRATCH/out")))
	compare slow
	seen=$((seen + $(jq '[.runs[] | select(.algorithm == "slowed" and .change == "slower")] |
		[length, 1] | min' "$SCRATCH/out")))
done
target "$quiet >= 0.9 * $tries" "compare finds no regression in the same build: $quiet of $tries"
target "$seen >= 0.9 * $tries" "compare finds a lock with 20% more work: $seen of $tries"
