#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# guest.sh PAIRS: in the guest, a line for each pair of runs: locklab's rate and
# Jain index, then locktorture's.
set -eu
seconds=2

ours() {
	insmod /locklab.ko algorithm=kernel_spinlock threads=2 mode=bench duration_ms=${seconds}s
	echo wait >/sys/kernel/locklab/control
	[ "$(cat /sys/kernel/locklab/verdict)" = pass ]
	awk '$1 == "operations_per_second" || $1 == "fairness.jain" { printf "%s ", $2 }' \
		/sys/kernel/debug/locklab/stats
	rmmod locklab
}

# The pauses and the shuffling that can be turned off are, and only the sleep
# counts as its time: both favour it. It reports a total, and with two threads
# the busier one's part of it.
theirs() {
	dmesg -c >/dev/null
	insmod /locktorture.ko torture_type=raw_spin_lock nwriters_stress=2 stutter=0 \
		shuffle_interval=0 stat_interval=0 verbose=0 long_hold=0
	sleep $seconds
	rmmod locktorture
	dmesg | sed -n 's|.*Writes: *Total: \([0-9]*\) *Max/Min: \([0-9]*\)/.*|\1 \2|p' |
		awk -v seconds=$seconds '{ total = $1; most = $2; rest = total - most }
			END { printf "%d %f", total / seconds, total * total / 2 / (most * most + rest * rest) }'
}

insmod /torture.ko
for pair in $(seq "$1"); do
	if [ $((pair % 2)) = 1 ]; then
		a=$(ours) b=$(theirs)
	else
		b=$(theirs) a=$(ours)
	fi
	[ -n "$a" ]
	echo "$a$b"
done
