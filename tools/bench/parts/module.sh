# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# module [PAIRS]: the module beside locktorture, on the raw spinlock in one guest.
source tools/bench/common.bash

pairs=${1:-5}
kernel=$(tools/vm/kernel.sh test)/build/kernel
"$LOCKLAB" vm --kernel test --cpus 2 --add "$kernel/torture.ko" \
	--add "$kernel/locking/locktorture.ko" --add tools/bench/guest.sh \
	-- sh /guest.sh "$pairs" >"$SCRATCH/pairs" </dev/null

# show NAME COLUMN: the rate in that column, and the Jain index in the next.
show() {
	{
		cut -d ' ' -f "$2" "$SCRATCH/pairs" | summarise
		cut -d ' ' -f $(($2 + 1)) "$SCRATCH/pairs" | summarise
	} | xargs printf "%-12s %9.0f (%.0f to %.0f), Jain %.2f (%.2f to %.2f)\n" "$1"
}

echo "Acquisitions a second with 2 threads in a guest; median (range) of $pairs pairs"
show locklab 1
show locktorture 3
read -r ratio least most < <(awk '{ print $1 / $3 }' "$SCRATCH/pairs" | summarise)
target "$ratio >= 3" "the module makes at least 3 times locktorture's acquisitions:" \
	"$(printf '%.1f (%.1f to %.1f)' "$ratio" "$least" "$most")"
