#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands what is in single quotes
#
# Abuse of the module under KASAN, UBSAN, lockdep, the atomic-sleep checks and kmemleak.
#
# Allocations that register the module's trace events are spared: Linux warns when one of them
# fails, whatever the module.

load ../tests/common
load ../tests/guest

setup_file() {
	boot_guest --kernel debug --cpus 2 --append 'preempt=full rcupdate.rcu_expedited=1' \
		--add "$(guest_program inject)" --add "$(guest_module debug own_lock)" \
		--add "$(guest_module debug leaky)"
	# The last test scans for leaks. Scans in between would only take time.
	guest 'echo scan=off >/sys/kernel/debug/kmemleak'
}
teardown_file() { halt_guest; }
teardown() { tidy_guest; }

@test "1,000 load, run and unload cycles over the whole catalogue" {
	figure cycles 1000 "$(names true)"
}

@test "handlers in each mode and nested locks, and rmmod among them" {
	figure in_each_mode "$(sound_locks)"
	figure catch_masked "$(flawed_locks)"
}

@test "10,000 racing operations" {
	figure races 10000
}

@test "racing operations while the module comes and goes" {
	figure races 1000 reload
}

@test "racing operations while a CPU comes and goes" {
	figure races 1000 replug
}

@test "rmmod with files held open" {
	guest 'for file in $D/stats $D/threads $D/histogram $D/violations $D/result.json $D/algorithms; do
		load algorithm=mcs duration_ms=1h; exec 7<$file 8<$S/state
		refused rmmod locklab; cat <&7 >/dev/null; exec 7<&-
		rmmod locklab; refused cat <&8
	done'
}

@test "unloading a module races with the runs of its algorithm" {
	guest 'load duration_ms=10
		until [ -e /tmp/enough ]; do start algorithm=own_lock && finish; sleep 0.02; done 2>/dev/null &
		for i in $(seq 20); do
			insmod /own_lock.ko; sleep 0.03; until rmmod locklab_file 2>/dev/null; do stop; done
		done
		: >/tmp/enough; wait; dmesg | grep -q "locklab: own_lock: "; refused sh -c "dmesg | grep -E \": (violation|stall): \""
		next_run_works'
}

@test "every sound algorithm loses a CPU in mid-run" {
	figure "load; n=0; for name in $(names '.flaw == null'); do"'
		lose_cpu algorithm=$name $([ $name != irq_off ] || echo cpus=1); n=$((n + 1))
	done; echo "$n CPU removals, each aborted"'
}

@test "a stop or rmmod with messages in flight" {
	guest 'for name in ricart_agrawala suzuki_kasami; do
		load algorithm=$name threads=16 latency=32 duration_ms=1h
		eventually above operations 0; stop; is verdict aborted
		start; eventually above operations 0; rmmod locklab
	done'
}

@test "each allocation of a start fails in turn, for every kind" {
	figure 'load; for name in mcs coordinator splitter await group_adaptive suzuki_kasami \
		rw_per_thread seqlock clh_timeout; do
		fail_starts self algorithm=$name
	done; fail_starts self algorithm=mcs threads=8'
}

@test "each allocation in the creation of a thread fails in turn" {
	figure 'load; fail_starts 2 algorithm=coordinator threads=3'
}

@test "each allocation of a report or a write fails in turn" {
	figure 'load; next_run_works
		for file in stats histogram result.json; do fail_each self read $D/$file check_read; done
		fail_each self write $S/cpus=0 check_read'
}

@test "each allocation of insmod fails in turn" {
	# The kernel warns of any allocation that fails while it registers a module's trace events.
	figure 'spare __trace_add_new_event; fail_each self load "algorithm=tas duration_ms=1" check_load'
}

@test "none of that has leaked, and a leak would have been seen" {
	guest 'leaks >/tmp/leaks; ! grep . /tmp/leaks'
	guest 'load; insmod /leaky.ko; start algorithm=leaky duration_ms=1; finish; leaks' | grep leaky_init
}
