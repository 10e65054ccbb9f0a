#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Linux's own locks, from Debian's sources.
# bats file_tags=computes

load common
load check/files

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	NEW=$("$ROOT/tools/vm/kernel.sh" locking)
	OLD=$("$ROOT/tools/vm/kernel.sh" locking 6.1)
}

# copy_tree [FILE...]: the locks and those files, into the folder "tree". Debian's has the rest.
copy_tree() {
	mkdir -p tree
	(cd "$NEW" && cp -r --parents kernel/locking "$@" "$OLDPWD/tree")
}

# patched FILE SCRIPT: the same, with that file changed by sed.
patched() {
	copy_tree "$1"
	sed -Ei "$2" "tree/$1"
	run ! cmp -s "$NEW/$1" "tree/$1"
}

# line_of FILE TEXT: the number of the first line of kernel/locking/FILE that has it.
line_of() { grep -nF -m1 -- "$2" "tree/kernel/locking/$1" | cut -d: -f1; }

# passes FILE LINE: the first trace does.
passes() { holds "any(.traces[0].steps[]; .file == \"$1\" and .line == $2)"; }

# reads_well ARGUMENT...: all its traces fit the page.
reads_well() {
	exits 1 "$LOCKLAB" check "$@" --trace all --unfold --time 1h
	fits_the_page
}

# bats test_tags=long
@test "linux: the five locks of 6.12 and 6.1 hold under weak with three threads" {
	local lock waiting
	for lock in qspinlock qrwlock osq_lock ticket mcs; do
		"$LOCKLAB" check linux:$lock --threads 3 --time 1h --json --tree "$OLD" >old.json &
		waiting=$!
		checks 0 linux:$lock --threads 3
		wait $waiting
		for result in "$OUT" old.json; do
			holds ".algorithm == \"linux:$lock\" and .model == \"weak\" and .threads == 3 and
				.properties.safety == \"holds\" and .properties.progress == \"holds\"" "$result"
		done
	done
}

@test "linux: a plain access that races is a warning" {
	checks 0 linux:osq_lock --threads 2
	holds 'any(.warnings[]; test("^osq_lock.c:[0-9]+: the plain read of .*osq_node.next can race with osq_lock.c:[0-9]+$"))'
}

@test "linux: qspinlock without the barrier before its tail exchange is caught" {
	copy_tree
	sed -i 's/^\tsmp_wmb();$//' tree/kernel/locking/qspinlock.c
	checks 1 linux:qspinlock --tree tree
	passes qspinlock.c "$(line_of qspinlock.c 'node->next = NULL')"
	passes qspinlock.c "$(line_of qspinlock.c 'xchg_relaxed(&lock->tail')"
	holds ".faults == [\"progress\"] and .repair[0].line == $(line_of qspinlock.c 'xchg_relaxed(&lock->tail')"
	holds ".traces[0].summary | test(\"earlier initialisation of cpu.1..qnodes.0..mcs.locked .step [0-9]+, qspinlock.c:$(
		line_of qspinlock.c 'node->locked = 0').*smp_wmb.*overwrites thread 0's hand-over .step [0-9]+, qspinlock.c:$(
		line_of qspinlock.c 'arch_mcs_spin_unlock_contended(&next')\")"
	holds 'any(.traces[0].steps[]; .text == "lock.val: 0 -> {pending=1}")'
	reads_well linux:qspinlock --tree tree
}

# bats test_tags=long
@test "linux: qrwlock with the acquire on the writer's wait is caught" {
	copy_tree
	sed -i 's/= atomic_cond_read_relaxed/= atomic_cond_read_acquire/
		s/while (!atomic_try_cmpxchg_acquire/while (!atomic_try_cmpxchg_relaxed/' tree/kernel/locking/qrwlock.c
	checks 1 linux:qrwlock --tree tree
	passes qrwlock.c "$(line_of qrwlock.c cmpxchg_relaxed)"
	holds ".faults == [\"safety\"] and .repair[0].line == $(line_of qrwlock.c cmpxchg_relaxed)"
	reads_well linux:qrwlock --tree tree
}

# bats test_tags=long
@test "linux: osq_lock without its barrier is caught" {
	copy_tree
	sed -i 's/^\tsmp_wmb();$//' tree/kernel/locking/osq_lock.c
	checks 1 linux:osq_lock --tree tree
	passes osq_lock.c "$(line_of osq_lock.c 'node->prev = prev')"
	holds '.faults == ["progress"] and .threads == 3 and .repair[0].file == "osq_lock.c"'
	reads_well linux:osq_lock --tree tree
}

@test "linux: osq_lock alone is no acquire" {
	checks 1 linux:osq_lock -DOSQ_WITHOUT_RMB
	holds '.faults == ["safety"] and (.repair[0].text | test("load at osq_lock.c:[0-9]+ an acquire"))'
}

# bats test_tags=long
@test "linux: with 16,384 CPUs qspinlock relies on more than the model promises" {
	checks 1 linux:qspinlock -DCONFIG_NR_CPUS=16384 --threads 2
	holds '.faults == ["safety"] and (.repair[0].text | test("atomic operation at qspinlock.c:[0-9]+ an acquire"))'
	checks 0 linux:qspinlock -DCONFIG_NR_CPUS=16384 --threads 2 --model tso
}

# bats test_tags=long
@test "linux: the other locks hold in 6.12 and 6.1" {
	for tree in "$NEW" "$OLD"; do
		for lock in seqlock bit_spinlock pv_qspinlock; do
			checks 0 linux:$lock --threads 2 --tree "$tree"
			holds '.properties.safety == "holds" and .properties.progress == "holds"'
		done
	done
}

# bats test_tags=long
@test "linux: a try that is no acquire is caught" {
	local relax='/trylock\(/,/^}/s/_acquire/_relaxed/'
	patched include/asm-generic/qspinlock.h "$relax"
	checks 1 linux:qspinlock --tree tree
	holds '.faults == ["safety"] and .repair[0].file == "qspinlock.h"'
	for side in read write; do
		patched include/asm-generic/qrwlock.h "/${side}_${relax#/}"
		checks 1 linux:qrwlock --tree tree
		holds '.faults == ["safety"] and any(.traces[0].steps[]; .text == "tries to '$side'")'
	done
}

@test "linux: a paravirtual unlock that forgets its kick is caught" {
	patched kernel/locking/qspinlock_paravirt.h '/^\tpv_kick\(node->cpu\);/d'
	checks 1 linux:pv_qspinlock --tree tree
	holds '.faults == ["progress"] and .progress_fault == "deadlock" and .model == "tso"'
}

@test "linux: a patch to a basic header counts" {
	patched include/asm-generic/bitops/lock.h 's/fetch_andnot_release/fetch_andnot_relaxed/'
	checks 1 linux:bit_spinlock --tree tree
	holds '.faults == ["safety"] and .repair[0].file == "bit_spinlock.h"'
	patched include/linux/seqlock.h '/do_raw_write_seqcount_begin\(seqcount_t/,/^}/{/smp_wmb/d}'
	checks 1 linux:seqlock --tree tree
	holds '.faults == ["safety"]'
}

@test "linux: a patch may bring a header, a static key and a warning" {
	patched kernel/locking/mcs_spinlock.h '1a #include <linux/something_new.h>'
	mkdir -p tree/include/linux
	cat >tree/include/linux/something_new.h <<-'END'
		#include <linux/jump_label.h>
		static DECLARE(hasty);
		#define arch_mcs_spin_unlock_contended(l) \
			({ if (!static_branch_unlikely(&hasty)) smp_mb(); else pr_warn_once("hasty\n"); WRITE_ONCE(*(l), 1); })
	END
	checks 1 linux:mcs --tree tree --threads 2 -DDECLARE=DEFINE_STATIC_KEY_TRUE
	checks 0 linux:mcs --tree tree --threads 2 -DDECLARE=DEFINE_STATIC_KEY_FALSE
}

# bats test_tags=long
@test "linux: with --arch x86_64 the tree's own assembly is checked" {
	checks 0 linux:ticket --arch x86_64 --threads 2
	checks 0 linux:pv_qspinlock --arch x86_64 --threads 2
	checks 0 linux:qspinlock --arch x86_64
	holds '.model == "tso" and .properties.safety == "holds" and .warnings == []'
	patched arch/x86/include/asm/cmpxchg.h 's/lock #op "w %w0, %1\\n"/"movw %1, %%r8w; movw %w0, %1; movw %%r8w, %w0"/
		s/: : "memory", "cc"/&, "r8"/'
	checks 1 linux:qspinlock --arch x86_64 --tree tree
	holds 'any(.traces[0].steps[]; .text | startswith("lock.tail = "))'
}

# bats test_tags=long
@test "linux: with --arch arm64 too" {
	checks 0 linux:qspinlock --arch arm64 --model armv8-2025 --threads 2
	patched arch/arm64/include/asm/barrier.h 's/"ldar/"ldr/'
	checks 1 linux:qspinlock --arch arm64 --model armv8-2025 --tree tree
	holds '.properties.safety == "fails"'
	reads_well linux:qspinlock --arch arm64 --model armv8-2025 --tree tree
}

@test "linux: a wrong name or tree is refused with the way out" {
	copy_tree
	refuses 2 'did you mean linux:qspinlock?' check linux:qspinlok
	refuses 2 "it has no kernel/locking; name the top folder" check linux:mcs --tree tree/kernel
	refuses 2 "--tree is for a lock of Linux's" check mcs --tree tree
	refuses 2 "linux:rqspinlock needs kernel/bpf/rqspinlock.c, which $NEW lacks" check linux:rqspinlock
	rm tree/kernel/locking/mcs_spinlock.h
	refuses 2 "linux:qspinlock needs mcs_spinlock.h, which $PWD/tree lacks; restore" check linux:qspinlock --tree tree
	refuses 2 'needs kernel/locking/mcs_spinlock.h' run linux:mcs --tree tree
}
