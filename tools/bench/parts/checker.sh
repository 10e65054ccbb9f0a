# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# checker [RUNS]: the whole check of knuth with four threads, compiling included.
source tools/bench/common.bash

runs=${1:-5}
for ((run = 0; run < runs; run++)); do
	seconds "$LOCKLAB" check knuth --threads 4 --json
	jq -e '.complete and all(.properties[]; . != "unknown")' "$SCRATCH/out" >/dev/null
done >"$SCRATCH/times"
read -r median least most < <(summarise <"$SCRATCH/times")
jq -r --argjson seconds "$median" '"\(.states) states under \(.model), " +
	"\(.states / $seconds | round) a second, \(.memory_bytes / .states | round) bytes each"' \
	"$SCRATCH/out"
target "$median <= 5" "the checker finishes knuth with four threads within 5 s:" \
	"$(printf '%.2f s (%.2f to %.2f)' "$median" "$least" "$most")"
