#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# How dependable the verdicts are on Debian's kernel. It needs two host cores to itself.

load ../tests/common
load ../tests/guest

SOUND='.flaw == null and (.one_cpu | not)'
CATCHABLE='.flaw != null and .flaw_model != "weak" and (.flaw_is_elusive | not)'

setup_file() { boot_guest --cpus 2; }
teardown_file() { halt_guest; }
setup() { guest load; }

teardown() {
	[ ${#spinners[@]} = 0 ] || kill "${spinners[@]}"
	tidy_guest
}

spinners=()
load_the_host() {
	for _ in $(seq "$(nproc)"); do
		sh -c 'while :; do :; done' 3>&- &
		spinners+=($!)
	done
}

@test "a fenceless Peterson is caught in 20 of 20 runs of 200 ms" {
	figure catch 20 200ms peterson_no_fence
}

@test "every flaw that x86 can show is caught in 20 of 20 runs of 1 s" {
	figure catch 20 1s "$(names "($CATCHABLE) or .one_cpu")"
}

@test "no false alarm in 70 runs of each sound algorithm" {
	figure acquit 70 "$(names "$SOUND")"
}

@test "nor in 30 more while the host's cores are loaded" {
	load_the_host
	figure acquit 30 "$(names "$SOUND")"
}

@test "every sound algorithm passes with 1, 2, 3, 5 and 8 threads" {
	for threads in 1 2 3 5 8; do
		figure crowd $threads "$(names "$SOUND")"
	done
}

@test "every sound algorithm passes with 64 threads" {
	figure crowd 64 "$(names "$SOUND")"
}

@test "rmmod in mid-run returns within a second" {
	guest unload
	figure slowest unload "$(names true)"
	figure slowest unload "'counter_reset threads=256' 'bakery threads=256'" \
		"'mcs threads=64 hold_ns=1ms think_ns=1ms' 'await threads=64 delay_ns=1ms'"
}

@test "so do rmmod and stop with messages in flight" {
	guest unload
	for way in unload stop; do
		figure slowest $way "'"{ricart_agrawala,suzuki_kasami}" latency=32 threads="{2,16,64}"'"
	done
}
