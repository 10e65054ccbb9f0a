#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands what is in single quotes
#
# insmod, sysfs and debugfs, on Debian's own kernel.

load common
load guest

setup_file() {
	boot_guest --cpus 2 --add "$(guest_program next_state)" --add "$(guest_module stock own_lock)" \
		--add "$(guest_module stock sleeping_lock)" --add "$(guest_module stock queued_lock)" \
		--add "$(guest_module stock once_only)" --add "$(guest_module stock lost_unlock)" \
		--add "$(guest_module stock keyed_lock)"
}
teardown_file() { halt_guest; }
teardown() { tidy_guest; }

# refused_load 'PARAMETERS' WORDS
refused_load() {
	guest "refused load $1; [ ! -e /sys/module/locklab ]; [ ! -e \$S ]; no_workers"
	guest dmesg | grep -F "locklab: $2"
}

@test "without an algorithm the module loads idle" {
	guest 'load; is state idle; is verdict none; is operations 0; no_workers'
	guest 'stop; finish; is state idle; refused cat $D/result.json'
}

@test "debugfs lists the same algorithms as the command" {
	guest load
	[ "$(guest 'cut -d" " -f1 $D/algorithms | xargs')" = "$(names true)" ]
}

@test "insmod starts a run and returns" {
	guest 'load algorithm=peterson duration_ms=1h; is state running; is verdict none'
	guest 'eventually above contended 0; is state running'
}

@test "a finished run gives the same figures in sysfs, stats, threads, JSON and the log" {
	guest 'load algorithm=mcs threads=3 duration_ms=60; finish; is state done; is verdict pass'
	json=$(guest 'cat $D/result.json')
	for name in verdict operations contended violations lost_updates; do
		value=$(jq -r ".$name" <<<"$json")
		guest "is $name $value; [ \$(statistic $name) = $value ]"
	done
	operations=$(jq .operations <<<"$json")
	[ "$operations" -gt 0 ]
	[ "$(guest 'awk "{ n += \$3 } END { print n }" $D/threads')" = "$operations" ]
	[ "$(guest 'awk "{ n += \$3 } END { print n }" $D/histogram')" = "$(jq .wait_ns.samples <<<"$json")" ]
	[ "$(guest dmesg | grep -c "locklab: mcs: pass: 3 threads, .* $operations operations")" = 1 ]
	guest '[ -z "$(cat $D/violations)" ]'
}

@test "every parameter can be given to insmod, read in sysfs and found in the result" {
	settings='threads=3 duration_ms=7 cpus=1 mode=bench seed=9 hold_ns=10 think_ns=20
		overtakes=0 groups=5 lock=tas delay_ns=30 latency=4 fifo=1 placement=nodes read_percent=75 nodes=2
		timing=all counters=off writers=0 locks=1 nested=1 interrupts=off interrupt_hz=50 algorithm=await'
	guest "load ${settings//$'\n'/}; finish"
	for setting in $settings; do guest "is ${setting/=/ }"; done
	diff <(tr -s ' \t' '\n' <<<"$settings" | sort) \
		<(guest 'cat $D/result.json' | jq -r '.parameters | to_entries[] | "\(.key)=\(.value)"' | sort)
}

@test "a result says what produced it, under the same keys as natively" {
	guest 'load algorithm=ticket duration_ms=5; finish'
	json=$(guest 'cat $D/result.json')
	[ "$(jq -r .machine.kernel <<<"$json")" = "$(guest uname -r)" ]
	guest cat /proc/cpuinfo | grep -F ": $(jq -r .machine.cpu_model <<<"$json")"
	jq -e '.machine.cpus == 2 and .parameters.seed > 0' <<<"$json"
	if guest 'grep -q kvm-clock /sys/devices/system/clocksource/*/available_clocksource'; then emulated=false; else emulated=true; fi
	jq -e ".machine.emulated == $emulated" <<<"$json"
	diff <(jq 'del(.error) | keys' <<<"$json") <("$LOCKLAB" run ticket --engine native --duration 5ms --json | jq 'del(.status, .error) | keys')
}

@test "each thread is a kthread pinned to its CPU" {
	guest 'load algorithm=tas threads=3 duration_ms=1h; eventually above operations 0'
	run guest 'for pid in $(workers); do
		echo $(cat /proc/$pid/comm) $(grep -E "^(PPid|Cpus_allowed_list)" /proc/$pid/status | cut -f2)
	done | sort | xargs'
	[ "$output" = "locklab/0 2 0 locklab/1 2 1 locklab/2 2 0" ]
}

@test "a run can be stopped, changed and started again without reloading" {
	guest 'load algorithm=tas duration_ms=1h; refused put threads=1; refused start'
	guest 'stop; is state done; is verdict aborted; no_workers'
	guest 'start algorithm=Sense-Reversing duration_ms=0.02s; finish; is verdict pass'
	guest '[ $(statistic episodes) -gt 0 ]'
}

@test "poll() on state wakes at a start and at an end" {
	guest 'load
		for command in "start algorithm=tas duration_ms=1h" stop; do
			: >/tmp/states; /next_state >>/tmp/states &
			eventually test -s /tmp/states; $command; wait $!; xargs </tmp/states
		done' >"$BATS_TEST_TMPDIR/states"
	[ "$(xargs <"$BATS_TEST_TMPDIR/states")" = "idle running running done" ]
}

@test "a violation is described with its threads, CPUs, operation and time" {
	guest 'load algorithm=flags_only duration_ms=1h; eventually above violations 0; stop'
	guest 'is verdict violation; cat $D/violations' |
		grep -E '^overlap: at [0-9]+ ns, in its operation [0-9]+, thread . \(CPU .\) was inside'
}

@test "a deadlock ends the run, and names the line where each thread waits" {
	guest 'load algorithm=set_then_check duration_ms=1h; finish; is verdict stall'
	source=$BATS_TEST_DIRNAME/../../module/algorithms/flawed/set_then_check.c
	line=$(grep -n 'cpu_relax\|smp_cond_load' "$source" | cut -d: -f1)
	[ "$(guest 'cat $D/violations' | grep -c "waits in set_then_check.c:$line$")" = 2 ]
}

@test "insmod refuses an unknown algorithm with a suggestion" {
	refused_load algorithm=petersen "unknown algorithm 'petersen'; did you mean peterson?"
}

@test "insmod refuses a thread count that the algorithm cannot serve" {
	refused_load 'algorithm=peterson threads=3' 'threads=3: peterson is for exactly 2 threads; try'
}

@test "insmod refuses more than 4096 threads" {
	refused_load 'algorithm=tas threads=4097' 'threads=4097: the limit is 4096'
}

@test "insmod refuses an absent CPU" {
	refused_load 'algorithm=tas cpus=0,5' 'cpus=0,5: not all of these are online; choose from 0-1'
}

@test "a refused write says why, and leaves the settings and the last results" {
	guest 'load algorithm=tas threads=2 duration_ms=5; finish; cat $D/result.json >/tmp/before'
	guest 'refused put control=strat; cat $S/error' | grep -F "unknown command 'strat'"
	guest 'refused put threads=many; cat $S/error' | grep -F 'threads=many: expected'
	guest 'printf "1\0002" >/tmp/nul; refused cp /tmp/nul $S/threads; cat $S/error' | grep -F NUL
	guest 'printf "%4000s" x | tr " " 1 >/tmp/long; refused cp /tmp/long $S/cpus; cat $S/error' |
		grep -F 'the limit is 127 characters'
	guest 'is threads 2; is state done; cmp $D/result.json /tmp/before'
}

@test "only root can start a run or change a parameter" {
	guest 'load algorithm=tas duration_ms=1; finish; mkdir -p /etc; echo "user:x:1000:1000::/:/bin/sh" >/etc/passwd'
	[ "$(guest 'su user -c "cat $S/verdict"')" = pass ]
	guest 'for file in $S/*; do refused su user -c ": >$file"; done'
}

@test "no file shows a kernel address" {
	guest 'load algorithm=set_then_check duration_ms=1h; finish'
	run guest 'for file in $D/* $S/*; do [ $file = $S/control ] || cat $file; done'
	[ "$status" = 0 ]
	[[ $output == *stall* && ! $output =~ ffff[0-9a-f]{12}|18446[0-9]{15} ]]
}

@test "rmmod ends a run of any kind" {
	guest 'for name in mcs coordinator splitter await group_local_spin suzuki_kasami irq_off; do
		load algorithm=$name threads=5 duration_ms=1h; eventually above operations 0; rmmod locklab
	done'
}

@test "rmmod ends a deadlock that is not yet proved" {
	guest 'load algorithm=set_then_check duration_ms=1h; rmmod locklab'
	guest 'load algorithm=counter_reset threads=200 duration_ms=1h; sleep 0.3; rmmod locklab'
}

@test "a task that waits can be killed, and holds up neither stop nor rmmod" {
	guest 'load algorithm=tas duration_ms=1h
		asleep() { grep -q "^State:.S" /proc/$1/status; }
		finish & eventually asleep $!; kill $!; refused wait $!; is state running
		finish & eventually asleep $!; stop; wait $!; start
		finish & eventually asleep $!; rmmod locklab; wait $!'
}

@test "another module registers an algorithm, and stays while it runs" {
	guest 'load; refused put algorithm=own_lock; insmod /own_lock.ko; grep ^own_lock $D/algorithms'
	guest 'start algorithm=Own-Lock duration_ms=1h; eventually above contended 0'
	guest 'refused rmmod locklab_file; refused rmmod locklab; is state running'
	guest 'stop; start duration_ms=20; finish; is verdict pass'
}

@test "results outlive the module of their algorithm" {
	guest 'load; insmod /own_lock.ko; start algorithm=own_lock duration_ms=5; finish'
	guest 'rmmod locklab_file; refused start; cat $S/error' | grep -F "unknown algorithm 'own_lock'"
	guest 'cat $D/result.json' | jq -e '.algorithm == "own_lock" and .verdict == "pass"'
}

@test "a stop lets the owner unlock, for the sake of waiters that sleep" {
	guest 'load; insmod /sleeping_lock.ko; start algorithm=sleeping_lock threads=8 hold_ns=1ms duration_ms=1h
		eventually above operations 30; stop; is verdict aborted; no_workers'
}

@test "the owner of a lock keeps its CPU, once waiters are seen to have preemption off" {
	guest 'load; insmod /queued_lock.ko; start algorithm=queued_lock threads=4 duration_ms=300
		finish; is verdict pass'
}

@test "so it does while no waiter has been seen yet" {
	guest 'load; insmod /queued_lock.ko; for seed in 1 2 3; do
			start algorithm=queued_lock threads=4 think_ns=500us duration_ms=200 seed=$seed
			finish; is verdict pass
		done'
}

@test "a list of CPUs is not cut short at a line end" {
	guest 'load; printf "0\n1" >/tmp/list; refused dd if=/tmp/list of=$S/cpus; grep "expected a list" $S/error'
}

@test "each run starts from the first values of a file's static variables" {
	guest 'load; insmod /once_only.ko'
	guest 'for _ in 1 2 3; do start algorithm=once_only duration_ms=5; finish; is verdict pass; done'
}

@test "variables that the kernel may keep hold of are left alone" {
	guest 'load; insmod /keyed_lock.ko'
	guest 'for _ in 1 2 3; do start algorithm=keyed_lock duration_ms=5; finish; is verdict pass; done'
	[ "$(guest cat /sys/module/locklab_file/parameters/runs)" = 3 ]
}

@test "a wait in the kernel's mutex is said to be unseen" {
	guest 'load; insmod /sleeping_lock.ko; put algorithm=sleeping_lock duration_ms=50'
	guest 'unseen() { start; finish; statistic note | grep -q "no wait was seen"; }; eventually unseen'
}

# bats test_tags=long
@test "threads that sleep in the kernel's mutex for good are ended" {
	guest 'load; insmod /lost_unlock.ko; start algorithm=lost_unlock duration_ms=5; finish'
	guest 'is verdict aborted; statistic reason | grep "nothing woke it"; no_workers'
	guest 'start duration_ms=1h; eventually above operations 0; stop; no_workers; next_run_works'
}

@test "debugfs has the times inside, and counts a perf event on kthreads" {
	guest 'load algorithm=ticket hold_ns=20000 counters=software timing=all duration_ms=20; finish'
	guest 'cat $D/result.json' >"$BATS_TEST_TMPDIR/result"
	holds '.held_ns.mean >= 20000 and .held_ns.samples == .operations and (.held_ns.sampled | not) and
		.counters.task_clock_ns >= 20000 and .counters.note == ""' "$BATS_TEST_TMPDIR/result"
	guest '[ "$(statistic held_ns.p999)" -ge 20000 ]; [ "$(statistic wait_ns.mean)" -gt 0 ]'
}
