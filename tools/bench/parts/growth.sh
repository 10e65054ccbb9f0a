# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# growth: memory by a run's duration and threads, and a report's time by its results.
source tools/bench/common.bash

# The peak of resident memory in KiB, of the command or the child that makes the run.
peak() {
	command time -f %M -o "$SCRATCH/peak" "$LOCKLAB" run --engine native "$@" >/dev/null
	cat "$SCRATCH/peak"
}

for algorithm in mcs ricart_agrawala; do
	short=$(peak $algorithm --threads 2 --duration 200ms)
	long=$(peak $algorithm --threads 2 --duration 4s)
	target "$long <= $short + 512" "memory does not grow with the duration:" \
		"$algorithm takes $short KiB for 0.2 s and $long KiB for 4 s"
done

# The lock's own state is linear in the threads, so each should cost the same.
few=$(peak mcs --mode bench --threads 256 --duration 50ms)
some=$(peak mcs --mode bench --threads 1024 --duration 50ms)
many=$(peak mcs --mode bench --threads 4096 --duration 50ms)
low=$(((some - few) * 1024 / 768)) high=$(((many - some) * 1024 / 3072))
target "$high <= 1.15 * $low" "memory is linear in the threads:" \
	"each takes $low bytes up to 1024, and $high up to 4096"

# copies N FILTER: the seed's records N times over, with $i for the number of the copy.
copies() {
	jq -c "range($1) as \$i | $2" "$SCRATCH/seed.jsonl" >"$SCRATCH/copies.jsonl"
	for _ in 1 2 3 4 5; do
		seconds "$LOCKLAB" report "$SCRATCH/copies.jsonl"
	done | summarise | cut -d ' ' -f 1
}

# report WHAT N FILTER
report() {
	local small large
	small=$(copies "$2" "$3") large=$(copies $((10 * $2)) "$3")
	target "$large <= 12 * $small" "a report on 10 times the $1 takes about 10 times as long," \
		"or less: $(printf '%.2f s for %d runs, %.2f s for %d' "$small" $((16 * $2)) "$large" $((160 * $2)))"
}

"$LOCKLAB" sweep tas ttas cas ticket mcs clh anderson hemlock --engine native --threads 1,2 \
	--repeats 1 --duration 20ms --output - >"$SCRATCH/seed.jsonl"
report repeats 100 .
# shellcheck disable=SC2016 # jq's variable
report algorithms 3 '.result.algorithm += "_\($i)"'
