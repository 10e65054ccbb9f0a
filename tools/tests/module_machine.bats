#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands what is in single quotes
#
# A machine with a clock that stops while interrupts are off, an isolated CPU, and other work.

load common
load guest

setup_file() {
	boot_guest --cpus 2 --append 'tsc=unstable isolcpus=1' --add "$(guest_program hog)" \
		--add "$(guest_module stock jammed_lock)"
}
teardown_file() { halt_guest; }
teardown() { tidy_guest; }

@test "a hold with interrupts off ends, though the clock stops" {
	guest 'load algorithm=irq_off cpus=0 hold_ns=100us duration_ms=200; finish; is verdict pass'
}

@test "so does a wait with interrupts off, be it a delay or a spin" {
	guest 'load; insmod /jammed_lock.ko; start algorithm=jammed_lock cpus=0-1; finish'
	guest 'is verdict aborted; statistic reason' | grep 'waited too long with preemption or interrupts off'
}

@test "an isolated CPU is used only when asked for" {
	guest 'load algorithm=tas duration_ms=5; finish'
	[ "$(guest places)" = '0/0/0 0/0/0' ]
	guest 'start cpus=all; finish'
	[ "$(guest places)" = '0/0/0 1/1/0' ]
}

# bats test_tags=long
@test "a run that cannot start behind a real-time task is aborted, and can be read meanwhile" {
	guest 'hog; load algorithm=tas cpus=0-1 duration_ms=1h; is verdict none; finish; no_workers'
	guest 'is verdict aborted; statistic reason' | grep 'a real-time task may own it'
}

@test "stop and rmmod end a run whose CPU a real-time task has taken" {
	guest 'load algorithm=ticket cpus=0-1 threads=3 duration_ms=1h; eventually above operations 0'
	guest 'hog; stop; no_workers; statistic reason' | grep 'stopped on request'
	guest 'start; unload'
}

# bats test_tags=long
@test "a wait ends after the deadline, though no thread has a CPU to see it" {
	guest 'load algorithm=tas cpus=1 duration_ms=500; eventually above operations 0; hog; finish'
	guest 'is state done; no_workers'
}

@test "a suspend aborts the run, and the next one works" {
	guest 'load algorithm=mcs duration_ms=1h; eventually above operations 0; suspend_briefly'
	guest 'is state done; is verdict aborted; statistic reason' | grep 'the machine was suspended'
	guest next_run_works
}

@test "the controller sleeps through a benchmark" {
	guest 'load algorithm=tas mode=bench cpus=1 threads=1 duration_ms=1h; eventually above operations 0
		status=/proc/$(pidof locklab)/status
		switches() { sed -n "s/^voluntary_ctxt_switches:.//p" $status; }
		asleep_for_a_second() { before=$(switches); sleep 1; [ $(switches) = $before ]; }
		asleep_for_a_second || asleep_for_a_second || asleep_for_a_second'
}

@test "a busy loop on a thread's CPU disturbs the run" {
	guest 'load algorithm=tas mode=bench cpus=0-1 duration_ms=200; finish
		taskset 2 sh -c "while :; do :; done" & trap "kill $!" EXIT
		eventually grep -q "^Cpus_allowed_list:.1$" /proc/$!/status; start; finish'
	guest 'cat $D/result.json' >"$BATS_TEST_TMPDIR/json"
	holds '.disturbed and .off_cpu_share > 0.5 and .per_thread[1].off_cpu_ns > 100000000' \
		"$BATS_TEST_TMPDIR/json"
	guest dmesg | tail -n 1 | grep '; disturbed$'
}

@test "tracepoints tell of the start, each fault, a stall and the end" {
	guest 'load; cd /sys/kernel/debug/tracing; echo 1 >events/locklab/enable
		start algorithm=flags_only cpus=0-1 seed=7 duration_ms=1h; eventually above violations 0; stop
		grep -m1 locklab_fault:.type=overlap trace; echo >trace
		start algorithm=set_then_check; finish; cat trace' >"$BATS_TEST_TMPDIR/trace"
	for line in 'locklab/[01]-.* locklab_fault: type=overlap thread=[01] other=-?[01] operation=[0-9]+$' \
		'locklab_run_start: algorithm=set_then_check threads=2 seed=7$' \
		'locklab_stall: thread=1 pinned_to=1 where=set_then_check.c:[0-9]+$' \
		'locklab_run_end: algorithm=set_then_check verdict=stall operations=[0-9]+ '; do
		grep -E "$line" "$BATS_TEST_TMPDIR/trace"
	done
}
