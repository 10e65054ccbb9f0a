# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# module [PAIRS]: the module beside locktorture, on the raw spinlock in one guest.
source tools/bench/common.bash

pairs=${1:-5}
kernel=$(tools/vm/kernel.sh test)/build/kernel
"$LOCKLAB" vm --kernel test --cpus 2 --add "$kernel/torture.ko" \
	--add "$kernel/locking/locktorture.ko" --add tools/bench/guest.sh \
	-- sh /guest.sh "$pairs" >"$SCRATCH/pairs" </dev/null

column() {
	awk "{ print $1 }" "$SCRATCH/pairs" | summarise
}

# shellcheck disable=SC2016,SC2046 # awk's fields; three numbers each
{
	echo "Acquisitions a second with 2 threads on emulated CPUs; median (range) of $pairs pairs"
	printf 'locklab      %9.0f (%.0f to %.0f)' $(column '$1')
	printf ', Jain %.2f (%.2f to %.2f)\n' $(column '$2')
	printf 'locktorture  %9.0f (%.0f to %.0f)' $(column '$3')
	printf ', Jain %.2f (%.2f to %.2f)\n' $(column '$4')
	read -r ratio least most < <(column '$1 / $3')
}
target "$ratio >= 3" "the module makes at least 3 times locktorture's acquisitions:" \
	"$(printf '%.1f (%.1f to %.1f)' "$ratio" "$least" "$most")"
