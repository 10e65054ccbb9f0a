# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# sim: what a simulation takes, and its times beside measured ones.
source tools/bench/common.bash

"$LOCKLAB" list --json | jq -r '.[] | select(.module_only | not) | .name' | while read -r name; do
	command time -f "%e %M $name" -ao "$SCRATCH/runs" -q "$LOCKLAB" run "$name" --engine sim >/dev/null || [ $? = 1 ]
done
# The slowest of so many runs is mostly the unluckiest, so those near it are timed again.
read -r time name < <(sort -gr "$SCRATCH/runs" | head -n 3 | while read -r _ _ name; do
	for _ in 1 2 3 4 5; do
		command time -qf %e "$LOCKLAB" run "$name" --engine sim 2>&1 >/dev/null | tail -n 1 || true
	done | summarise | awk -v name="$name" '{ printf "%.2f %s\n", $1, name }'
done | sort -gr)
target "$time <= 2" "a default simulated run takes at most 2 s: $time s for $name"
read -r _ memory name < <(sort -k2gr "$SCRATCH/runs")
target "$memory <= 200 * 1024" "and at most 200 MiB: $((memory / 1024)) MiB for $name"

time=$(seconds "$LOCKLAB" sweep tas ttas_backoff ticket twa mcs clh --engine sim \
	--threads 1,2,4,8,16,32,64,128,256 --repeats 1 --output -)
target "$time <= 60" "the sweep of the scaling plot takes at most a minute: $(printf %.0f "$time") s"

# A turn of the ticket lock is about five transfers, which gives the one constant that is fitted.
locks=(tas ttas ticket anderson mcs clh hemlock twa peterson bakery)
"$LOCKLAB" sweep "${locks[@]}" --engine native --threads 1,2 --repeats 15 --duration 40 \
	--output - >"$SCRATCH/times" 2>/dev/null
transfer=$(jq -r '.result | select(.algorithm == "ticket" and .threads == 2) | .elapsed_ns / .operations / 5' \
	"$SCRATCH/times" | summarise | xargs printf '%.0f\n' | head -n 1)
"$LOCKLAB" sweep "${locks[@]}" --engine sim --threads 1,2 --repeats 1 --duration 4 --set transfer_ns="$transfer" \
	--output - >>"$SCRATCH/times" 2>/dev/null
jq -rs 'def ns($engine): map(select(.machine.engine == $engine) | .elapsed_ns / .operations) | sort | .[length / 2 | floor];
	map(.result) | group_by([.threads, .algorithm])[] | "\(.[0].algorithm) \(.[0].threads) \(ns("native")) \(ns("sim"))"' \
	"$SCRATCH/times" >"$SCRATCH/rows"
echo "lock     threads  measured  simulated  ratio, with transfer_ns=$transfer"
awk '{ printf "%-14s %d %9.1f %10.1f %6.2f\n", $1, $2, $3, $4, $4 / $3 }' "$SCRATCH/rows"
near=$(awk '{ far[$1] += $4 > 2 * $3 || $3 > 2 * $4 } END { for (lock in far) near += !far[lock]; print near + 0 }' "$SCRATCH/rows")
target "$near >= 8" "at least 8 locks are simulated within a factor of two: $near of ${#locks[@]}"
