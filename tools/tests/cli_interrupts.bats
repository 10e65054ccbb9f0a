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
	refuses 2 "interrupts=masked: that is for 'locklab run'" check mcs --set interrupts=masked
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

# A lock with no descriptor. Line 13 releases it, and line 14 gives the interrupts back.
masking_lock() {
	cat <<-END
		#include <linux/irqflags.h>
		struct lock { int held; unsigned long flags; };
		void lock(struct lock *l) {
			unsigned long flags;
			local_irq_save(flags);
			BUG_ON(!irqs_disabled());
			while (xchg(&l->held, 1)) cpu_relax();
			l->flags = flags;
		}
		void unlock(struct lock *l) {
			unsigned long flags = l->flags;
			BUG_ON(!irqs_disabled());
			smp_store_release(&l->held, 0);
			local_irq_restore(flags);
		}
	END
}

@test "a file sees its own mask on the engines without interrupts" {
	masking_lock >mine.c
	exits 0 "$LOCKLAB" run mine.c --engine native --duration 20ms --set locks=2 --set nested=2
	exits 0 "$LOCKLAB" run mine.c --engine sim --threads 3 --duration 1ms
	masking_lock | sed 's/local_irq_save(flags)/flags = 0/' >bare.c
	exits 1 "$LOCKLAB" run bare.c --engine native --duration 20ms
	has 'BUG_ON(!irqs_disabled())' "$OUT"
}

# bats test_tags=long
@test "a file's own mask keeps the handlers out, unless it is lifted too soon" {
	run=(run mine.c --kernel test --cpus 2 --set interrupts=unmasked --json)
	masking_lock | sed '4s/$/ BUG_ON(!in_hardirq() != !irqs_disabled());/' >mine.c
	exits 0 "$LOCKLAB" "${run[@]}"
	holds '.verdict == "pass" and .interrupt_operations > 0 and (.note | test("masking") | not)'
	masking_lock | sed '13{h;d};14G' >mine.c
	exits 1 "$LOCKLAB" "${run[@]}" --duration 200s
	holds '.reason | test("a handler waits for the thread that it has interrupted")'
}

# bats test_tags=long
@test "qspinlock passes with another lock in the handlers, which take their CPU's second node" {
	run=(run linux:qspinlock --kernel test --cpus 2 --json)
	exits 0 "$LOCKLAB" "${run[@]}" --set interrupts=other --duration 2s
	holds '.verdict == "pass" and .interrupt_operations > 0'

	# A whole tree, of which only the locks are copies.
	source=$("$ROOT/tools/vm/kernel.sh" locking)
	mkdir -p tree/kernel
	cp -r "$source/kernel/locking" tree/kernel
	(cd "$source" && find . kernel -mindepth 1 -maxdepth 1 ! -name kernel ! -name locking) |
		xargs -I{} ln -s "$source/{}" tree/{}
	sed -i 's/idx = node->count++;/& BUG_ON(idx == 1);/' tree/kernel/locking/qspinlock.c
	exits 0 "$LOCKLAB" "${run[@]}" --tree tree --set interrupts=masked
	exits 1 "$LOCKLAB" "${run[@]}" --tree tree --set interrupts=other --duration 200s
	holds '.faults[0].text | test("handler [23] .*qspinlock.c.*idx == 1")'
}
