# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# waits: the mean of the sampled waits beside that of all, for each sound lock on many simulated cores.
source tools/bench/common.bash

mapfile -t locks < <("$LOCKLAB" list --json |
	jq -r '.[] | select((.kind | endswith("lock")) and (.flaw or .module_only | not) and .max_threads >= 256) | .name')
# An unfair lock's waits differ much from seed to seed, so each side pools five.
for timing in sampled all; do
	"$LOCKLAB" sweep "${locks[@]}" --engine sim --threads 64,256 --repeats 5 --duration 30 \
		--set timing=$timing --output "$SCRATCH/$timing" >/dev/null 2>&1 &
done
wait
jq -rs 'def mean($sampled): map(select(.wait_ns.sampled == $sampled)) |
		(map(.wait_ns.mean * .operations) | add) / (map(.operations) | add);
	map(.result) | group_by([.algorithm, .threads])[] | "\(mean(true) / mean(false)) \(.[0].algorithm) \(.[0].threads)"' \
	"$SCRATCH"/{sampled,all} | sort -g >"$SCRATCH/ratios"
for end in head tail; do
	read -r ratio name threads < <($end -n 1 "$SCRATCH/ratios")
	target "$ratio >= 0.8 && $ratio <= 1.2" \
		"the sampled mean is within 20% of that of all waits: $(printf %.2f "$ratio") for $name with $threads threads"
done
echo "of $(wc -l <"$SCRATCH/ratios") ratios, the median is $(cut -d' ' -f1 "$SCRATCH/ratios" | summarise | cut -c-4)"
