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

# copy_tree: only what the locks need, into the folder "tree".
copy_tree() {
	mkdir -p tree/{kernel,include/linux}
	cp -r "$NEW/kernel/locking" tree/kernel
	cp -r "$NEW/include/asm-generic" tree/include
	cp "$NEW/include/linux/osq_lock.h" tree/include/linux
}

# line_of FILE TEXT: the number of the first line of kernel/locking/FILE that has it.
line_of() { grep -nF -m1 -- "$2" "tree/kernel/locking/$1" | cut -d: -f1; }

# passes FILE LINE: the first trace does.
passes() { holds "any(.traces[0].steps[]; .file == \"$1\" and .line == $2)"; }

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
}

# bats test_tags=long
@test "linux: qrwlock with the acquire on the writer's wait is caught" {
	copy_tree
	sed -i 's/= atomic_cond_read_relaxed/= atomic_cond_read_acquire/
		s/while (!atomic_try_cmpxchg_acquire/while (!atomic_try_cmpxchg_relaxed/' tree/kernel/locking/qrwlock.c
	checks 1 linux:qrwlock --tree tree
	passes qrwlock.c "$(line_of qrwlock.c cmpxchg_relaxed)"
	holds ".faults == [\"safety\"] and .repair[0].line == $(line_of qrwlock.c cmpxchg_relaxed)"
}

# bats test_tags=long
@test "linux: osq_lock without its barrier is caught" {
	copy_tree
	sed -i 's/^\tsmp_wmb();$//' tree/kernel/locking/osq_lock.c
	checks 1 linux:osq_lock --tree tree
	passes osq_lock.c "$(line_of osq_lock.c 'node->prev = prev')"
	holds '.faults == ["progress"] and .threads == 3 and .repair[0].file == "osq_lock.c"'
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
@test "linux: a header that a patch adds is read, or else said to be left empty" {
	copy_tree
	sed -i '1a #include <linux/something_new.h>' tree/kernel/locking/mcs_spinlock.h
	echo '#define arch_mcs_spin_unlock_contended(l) WRITE_ONCE(*(l), 1)' >tree/include/linux/something_new.h
	checks 1 linux:mcs --tree tree --threads 2
	echo 'unknown_t thing;' >>tree/include/linux/something_new.h
	checks 0 linux:mcs --tree tree --threads 2
	holds 'any(.caveats[]; startswith("linux/something_new.h is left empty"))'
}

@test "linux: a wrong name or tree is refused with the way out" {
	copy_tree
	refuses 2 'did you mean linux:qspinlock?' check linux:qspinlok
	refuses 2 "it has no kernel/locking; name the top folder" check linux:mcs --tree tree/kernel
	refuses 2 "--tree is for a lock of Linux's" check mcs --tree tree
	rm tree/kernel/locking/mcs_spinlock.h tree/include/asm-generic/qrwlock_types.h
	refuses 2 "linux:qspinlock needs mcs_spinlock.h, which $PWD/tree lacks; restore" check linux:qspinlock --tree tree
	refuses 2 'needs include/asm-generic/qrwlock_types.h' run linux:qrwlock --tree tree
}
