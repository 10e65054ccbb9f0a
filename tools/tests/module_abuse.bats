#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands what is in single quotes
#
# A quick share of the abuse that "make soak" deals out. KUnit's guest does not preempt; this one does.

load common
load guest

setup_file() {
	boot_guest --kernel test --cpus 2 --append preempt=full --add "$(guest_program inject)"
}
teardown_file() { halt_guest; }
teardown() { tidy_guest; }

@test "the module survives loading and unloading in a row" {
	guest cycles 12 mcs set_then_check coordinator ricart_agrawala
}

@test "racing starts, stops, writes and reads raise no false alarm" {
	guest races 300
}

@test "nor do they when the module comes and goes" {
	guest races 200 reload
}

@test "an open debugfs file keeps the module loaded, and outlives its run" {
	guest 'load algorithm=tas duration_ms=1h; exec 7<$D/result.json; refused rmmod locklab
		stop; next_run_works; grep -q "algorithm.: .ticket" <&7; exec 7<&-; rmmod locklab'
}

@test "an open sysfs file does not, and fails once the module is gone" {
	guest 'load algorithm=tas duration_ms=1h; exec 7<$S/operations; rmmod locklab; refused cat <&7'
}

@test "taking a CPU offline aborts the run" {
	guest 'load; lose_cpu algorithm=mcs; lose_cpu algorithm=coordinator threads=5 mode=bench'
	guest 'lose_cpu algorithm=mcs interrupts=other'
}

@test "a lock for one CPU is not blamed when its threads are moved" {
	guest 'load; lose_cpu algorithm=irq_off cpus=1'
}

@test "a CPU that has gone offline is refused at the start, and one CPU is enough" {
	guest 'load cpus=0-1; unplug; refused start algorithm=tas; cat $S/error' |
		grep -F 'choose from 0'
	guest 'next_run_works; start algorithm=set_then_check duration_ms=1h; finish; echo 1 >$CPU1'
	guest 'is verdict stall'
}

@test "each allocation of a start may fail" {
	guest 'load; fail_starts self algorithm=await'
}

@test "the creation of each thread may fail" {
	guest 'load; fail_starts 2 algorithm=tas'
}

@test "each allocation of a report may fail" {
	guest 'load; next_run_works; fail_each self read $D/result.json check_read'
}
