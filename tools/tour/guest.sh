#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# The guest's part of the tour. It uses nothing but insmod, sysfs and debugfs.
set -eu
sys=/sys/kernel/locklab
debug=/sys/kernel/debug/locklab
row='   %-18s %-9s %11s %10s %11s %13s\n'

stat() { sed -n "s/^$1  *//p" $debug/stats; }

heading() {
	printf '\n%s\n\n' "$1"
	# shellcheck disable=SC2059 # one format for the heading and the rows
	printf "$row" algorithm verdict operations contended violations 'lost updates'
}

start() {
	echo "$1" >$sys/algorithm
	echo start >$sys/control
	echo wait >$sys/control
}

run() {
	start "$1"
	# shellcheck disable=SC2046,SC2059 # each file holds one word
	printf "$row" "$1" $(cd $sys && cat verdict operations contended violations lost_updates)
}

# The first faults and the last line, or else what the pass is worth.
explain() {
	echo
	{
		sed -n '1,2p; 3,${/^and /!{$p}}' $debug/violations
		stat note
	} | fold -s -w 77 | sed '/^$/d; s/ $//; s/^/   /'
}

insmod /locklab.ko threads=2 duration_ms=400
echo "locklab.ko is loaded in a guest with Linux $(uname -r) and $(nproc) CPUs."
echo "Each run pins 2 kernel threads and lets them fight for 0.4 s."

heading '1. Sound locks and a barrier pass; the counts show how often the threads met.'
for algorithm in tas ticket mcs peterson bakery kernel_spinlock sense_reversing; do
	run $algorithm
	[ "$(cat $sys/verdict)" = pass ]
done

heading "2. Peterson's lock without its memory barriers lets two threads in."
run peterson_no_fence
explain

heading '3. A deadlock is a result, not a hang.'
run set_then_check
explain

printf '\n4. Readers share. Here 9 operations in 10 only read, and each side has its own counts.\n\n'
# shellcheck disable=SC2059 # as above
printf "$row" algorithm verdict reads writes 'most inside' 'writer p99 ns'
echo 90 >$sys/read_percent
for algorithm in rw_counter rw_phase_fair; do
	start $algorithm
	# shellcheck disable=SC2059 # as above
	printf "$row" $algorithm "$(cat $sys/verdict)" "$(stat readers.operations)" \
		"$(stat writers.operations)" "$(stat max_readers)" "$(stat writers.wait_p99_ns)"
done
rmmod locklab
