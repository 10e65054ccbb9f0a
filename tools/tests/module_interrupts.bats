#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # the guest's shell expands what is in single quotes
#
# Interrupt handlers and nested locks on kthreads, on Debian's own kernel.

load common
load guest

setup_file() {
	boot_guest --cpus 2 --add "$(guest_module stock sleeping_lock)" --add "$(guest_module stock on_spinlock)"
}
teardown_file() { halt_guest; }
teardown() { tidy_guest; }

@test "handlers' figures are the same in sysfs, stats, threads and JSON" {
	guest 'load algorithm=ticket interrupts=masked interrupt_hz=2000 duration_ms=1h'
	guest 'eventually above interrupt_operations 50; stop'
	guest 'cat $D/result.json' >"$BATS_TEST_TMPDIR/json"
	operations=$(jq .interrupt_operations "$BATS_TEST_TMPDIR/json")
	guest "is interrupt_operations $operations; [ \$(statistic interrupt_operations) = $operations ]"
	[ "$(guest 'awk "NR > 3 { n += \$3 } END { print n }" $D/threads')" = "$operations" ]
	holds '.threads == 2 and .operations == ([.per_thread[].operations] | add) and
		.handlers.violations == 0 and .parameters.interrupts == "masked" and
		.parameters.interrupt_hz == 2000' "$BATS_TEST_TMPDIR/json"
}

# bats test_tags=long
@test "every sound lock passes masked, and with another lock in the handlers" {
	figure load interrupts=masked\; pass_all "$(sound_locks)"
	figure put interrupts=other\; pass_all "$(sound_locks)"
}

# bats test_tags=long
@test "every sound lock passes nested, with and without handlers" {
	figure load locks=4 nested=3\; pass_all "$(sound_locks)"
	figure put interrupts=masked\; pass_all "$(sound_locks)"
}

# bats test_tags=long
@test "every sound lock stalls unmasked, and says why" {
	guest load interrupts=unmasked
	figure 'fail_all "a handler waits for the thread that it has interrupted"' "$(sound_locks)"
}

# bats test_tags=long
@test "flawed locks are caught masked" {
	figure catch_masked "$(flawed_locks)"
}

@test "irq_off keeps out the handler of its own CPU, nested too" {
	guest 'load cpus=0 interrupts=masked locks=3 nested=2; pass_all irq_off'
}

@test "a file that takes one of the kernel's locks is refused, though its descriptor is silent" {
	guest 'load; for name in sleeping_lock on_spinlock; do
		insmod /$name.ko
		for mode in masked unmasked other; do
			refused start algorithm=$name interrupts=$mode
			grep -E "$name uses .*(mutex|spin).*, which could hang a handler; try " $S/error
		done
		start interrupts=off duration_ms=10; finish; is verdict pass; rmmod locklab_file
	done'
}

@test "a handler is ended under the function graph tracer" {
	guest 'load; T=/sys/kernel/tracing; mount -t tracefs none $T
		echo "*:mod:locklab" >$T/set_ftrace_filter; echo function_graph >$T/current_tracer
		start algorithm=mcs interrupts=unmasked duration_ms=100s; finish; is verdict stall
		echo 0 >$T/tracing_on; grep -q locklab_ $T/trace; echo nop >$T/current_tracer'
}

@test "rmmod returns in each mode" {
	figure unload_in_each_mode
}
