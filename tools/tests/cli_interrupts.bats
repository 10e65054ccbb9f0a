#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The command with interrupts, and Linux's locks in a handler.
load common
load cli/common

@test "the engines without interrupts and the checker refuse them" {
	for engine in native sim; do
		refuses 2 "interrupts=other: the engine $engine has none; use --engine vm" \
			run mcs --engine $engine --set interrupts=other
	done
	refuses 2 "interrupts=masked: that is a parameter of 'locklab run'" check mcs --set interrupts=masked
	refuses 2 'interrupt_hz=5: a check has no clock' check mcs --set interrupt_hz=5
	refuses 2 'expected off, masked, unmasked or other' run mcs --set interrupts=on
	refuses 2 'make 4, which peterson cannot serve; try filter' run peterson --cpus 2 --set interrupts=masked
}

@test "a stall under a handler names both" {
	exits 1 "$LOCKLAB" run ticket --kernel test --threads 1 --duration 100s --set interrupts=unmasked
	has 'a handler waits for the thread that it has interrupted' "$OUT"
	has 'thread 0 (CPU 0) waits in its operation, under the handler' "$OUT"
	has 'handler 1 (CPU 0) waits in ticket.c:' "$OUT"
}

# bats test_tags=long
@test "qspinlock passes with another lock in the handlers, which take their CPU's second node" {
	run=(run linux:qspinlock --kernel test --cpus 2 --json)
	exits 0 "$LOCKLAB" "${run[@]}" --set interrupts=other --duration 2s
	holds '.verdict == "pass" and .interrupt_operations > 0'

	source=$("$ROOT/tools/vm/kernel.sh" locking)
	mkdir -p tree/{kernel,include}
	cp -r "$source/kernel/locking" tree/kernel
	cp -r "$source/include/asm-generic" tree/include
	sed -i 's/idx = node->count++;/& BUG_ON(idx == 1);/' tree/kernel/locking/qspinlock.c
	exits 0 "$LOCKLAB" "${run[@]}" --tree tree --set interrupts=masked
	exits 1 "$LOCKLAB" "${run[@]}" --tree tree --set interrupts=other --duration 200s
	holds '.faults[0].text | test("handler [23] .*qspinlock.c.*idx == 1")'
}
