#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
#
# A guest in trouble fails the suite that runs in it, even if every case has passed.

load ../tests/common
load ../tests/guest

kunit() { exits 1 "$ROOT/tools/tests/kunit.tap" "$@"; }

@test "KUnit fails if its guest hangs or panics" {
	kunit --timeout 100ms
	grep '^not ok .* the guest reported no bug' "$OUT"
	kunit --append 'rdinit=/absent init=/absent'
	grep '^not ok .* the guest reported no bug' "$OUT"
}

@test "KUnit fails if no case runs" {
	kunit --append kunit.filter_glob=absent
	grep '^not ok .* every KUnit suite ran' "$OUT"
}

@test "a BUG, a WARNING or a lockup in the log fails the test, and then the file" {
	for line in 'BUG: on purpose' 'WARNING: on purpose' 'watchdog: BUG: soft lockup on purpose'; do
		boot_guest --kernel test
		guest "echo '<2>$line' >/dev/kmsg"
		run ! tidy_guest
		exits 1 halt_guest
		has "$line" "$OUT"
	done
}

@test "a command that hangs or panics the guest fails" {
	boot_guest --kernel test
	GUEST_PATIENCE=1 exits 99 guest sleep 1000
	exits 1 halt_guest
	boot_guest
	exits 99 guest 'echo c >/proc/sysrq-trigger'
	has 'Kernel panic' "$OUT"
	exits 1 halt_guest
}
