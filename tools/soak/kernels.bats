#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# The KUnit suites on the other kernels, and guests of other shapes.

load ../tests/common
load ../tests/guest

kunit() {
	run "$BATS_TEST_DIRNAME/../tests/kunit.tap" "$@"
	grep -v '^ok ' <<<"$output"
	echo "# $(grep -c '^ok ' <<<"$output") cases passed" >&3
	[ "$status" = 0 ]
}

teardown() { [ -z "${GUEST_PID:-}" ] || halt_guest; }

@test "KUnit on the debug kernel, not preemptible" {
	kunit --kernel debug --append preempt=none
}

@test "KUnit on the debug kernel, preemptible" {
	kunit --kernel debug --append preempt=full
}

@test "KUnit on arm64" {
	kunit --kernel arm64
}

@test "a guest with one CPU, not preemptible" {
	boot_guest --kernel debug --cpus 1 --append preempt=none
	figure "load; crowd 2 $(names '.flaw == null'); catch 3 10s naive_flag set_then_check; tidy"
	figure races 1000
}

@test "a guest with one CPU, preemptible" {
	boot_guest --kernel debug --cpus 1 --append preempt=full
	figure "load; crowd 2 $(names '.flaw == null'); catch 3 10s naive_flag set_then_check; tidy"
	figure races 1000
}

@test "4,096 threads in a guest of 1 GiB" {
	boot_guest --cpus 2 --memory 1024
	figure 'load; refused put threads=4097; multitude ttas 10000; multitude sense_reversing 2048'
	tidy_guest
}
