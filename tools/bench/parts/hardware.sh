# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# hardware: whole checks under armv8 and rvwmo, beside the same under weak.
source tools/bench/common.bash

sound=$("$LOCKLAB" list --json | jq -r '.[] | select(.kind != "message" and (.module_only | not) and .flaw == null) | .name')
while read -ra check; do
	for model in weak armv8 rvwmo; do
		printf '%s ' "$(seconds "$LOCKLAB" check "${check[@]}" --model $model --time 10m)"
	done
	echo "${check[*]}"
done >"$SCRATCH/times" <<END
$sound
mcs --threads 5
knuth --threads 4
linux:qrwlock
linux:osq_lock --threads 2
END

column=2
for model in armv8 rvwmo; do
	read -r worst all count check < <(awk -v at=$column '
		{ weak += $1; own += $at; ratio = $at / $1; $1 = $2 = $3 = "" }
		ratio > worst { worst = ratio; check = $0 }
		END { printf "%.2f %.2f %d %s\n", worst, own / weak, NR, check }' "$SCRATCH/times")
	target "$worst <= 2" "each of $count checks under $model takes at most twice the time of weak:" \
		"$worst times for $check, and $all times in all"
	column=$((column + 1))
done
