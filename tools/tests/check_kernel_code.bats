#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Files that are compiled with a kernel's own headers.
# bats file_tags=computes

load common
load check/files

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	TREE=$("$ROOT/tools/vm/kernel.sh" locking)
}

# kernel_lock HEADER DECLARATIONS LOCK UNLOCK: as mine.c, with LOCK on line 3.
kernel_lock() {
	printf '%s\n' "#include <$1>" "$2" "void lock(void) { $3 }" "void unlock(void) { $4 }" >mine.c
}

# word_lock HEADER DECLARATIONS STATEMENT: a sound lock, which has that statement first.
word_lock() {
	kernel_lock "$1" "static int word; $2" "$3; while (xchg_acquire(&word, 1)) cpu_relax();" \
		'smp_store_release(&word, 0);'
}

@test "a NULL that is assigned for RCU releases nothing, with or without a descriptor" {
	local take='while (cmpxchg_acquire(&P, P_FREE, &P)) cpu_relax();'
	kernel_lock linux/rcupdate.h 'static void *P;' "$take" 'rcu_assign_pointer(P, NULL);'
	checks 1 mine.c -DP_FREE=NULL
	lock_file 'void *p;' "${take//P_FREE/NULL}" 'rcu_assign_pointer(P, NULL);' '' '#define P l->p'
	sed -i 's/; #define P l->p/;/; 1i #define P l->p' "$FILE"
	checks 1 "$FILE"
	lock_file 'void *p; int free;' 'while (xchg_acquire(&l->p, l) == l) cpu_relax();' 'rcu_assign_pointer(l->p, &l->free);'
	checks 0 "$FILE" --threads 2
}

# bats test_tags=long
@test "the barriers that follow a lock order nothing where no lock has been taken" {
	for barrier in smp_mb smp_mb__after_spinlock smp_mb__after_unlock_lock; do
		cat >mine.c <<-END
			#include <linux/rcupdate.h>
			#include <linux/spinlock.h>
			static int wants[2];
			bool trylock(int me)
			{
				WRITE_ONCE(wants[me], 1);
				$barrier();
				if (!smp_load_acquire(&wants[!me])) return true;
				smp_store_release(&wants[me], 0);
				return false;
			}
			void lock(int me) { while (!trylock(me)) cpu_relax(); }
			void unlock(int me) { smp_store_release(&wants[me], 0); }
		END
		checks 1 mine.c --threads 2 --keep-going
		holds "(.properties.safety == \"holds\") == (\"$barrier\" == \"smp_mb\")"
	done
}

@test "the headers say what the machine is, and what a small struct or a long may do" {
	word_lock linux/atomic.h 'static atomic_t one = ATOMIC_INIT(1); static atomic_long_t wide;' \
		'long old = 0; BUG_ON(READ_ONCE(one).counter != 1 || !atomic_long_try_cmpxchg(&wide, &old, 0))'
	printf '%s\n' '#include <asm/byteorder.h>' '#if defined(__BIG_ENDIAN) || !defined(__LITTLE_ENDIAN)' '#error' '#endif' >>mine.c
	checks 0 mine.c --threads 2
	lock_file 'atomic_long_t w;' 'long old = 0; while (!atomic_long_try_cmpxchg_acquire(&l->w, &old, 1)) old = 0, cpu_relax();' \
		'atomic_long_set_release(&l->w, 0);'
	checks 0 "$FILE" --threads 2
}

@test "this_cpu_read() is a marked access, and __this_cpu_read() a plain one" {
	word_lock linux/percpu.h 'static DEFINE_PER_CPU(int, n);' 'WRITE_ONCE(per_cpu(n, 0), 0); BUG_ON(LOOK(n))'
	checks 0 mine.c --threads 2 -DLOOK=this_cpu_read
	checks 3 mine.c --threads 2 -DLOOK=__this_cpu_read
	has 'data race' "$ERR"
}

@test "__builtin_constant_p() reads nothing, so test_bit() does not race" {
	kernel_lock linux/bit_spinlock.h 'static unsigned long w;' 'bit_spin_lock(3, &w);' 'bit_spin_unlock(3, &w);'
	checks 0 mine.c --threads 2 --races fail
}

@test "a step is placed at the call of Linux's primitive, and has its name" {
	kernel_lock linux/atomic.h 'static atomic_t w;' 'while (atomic_fetch_or(1, &w)) cpu_relax();' 'atomic_set_release(&w, 0);'
	exits 0 "$LOCKLAB" fences mine.c --threads 2 --trace none
	has 'mine.c:3  atomic_fetch_or(w): could be acquire' "$OUT"
}

@test "a lock may be built on spinlock_t and rwlock_t, in each form" {
	kernel_lock linux/spinlock.h 'static DEFINE_SPINLOCK(s); static DEFINE_RWLOCK(r);' \
		'read_lock_irq(&r); BUG_ON(!irqs_disabled()); spin_lock_bh(&s); BUG_ON(!in_interrupt());' \
		'spin_unlock_bh(&s); read_unlock_irq(&r); BUG_ON(irqs_disabled());'
	checks 0 mine.c --threads 2
	exits 0 "$LOCKLAB" run mine.c --engine native --duration 10ms
	sed -i 's/spin_[unlock]*_bh(&s);//g; s/BUG_ON(!in_interrupt());//' mine.c
	checks 1 mine.c --threads 2
	holds '.faults == ["safety"]'
}

# bats test_tags=long
@test "a race of Linux's own is a warning, and one of the file's is not" {
	cat >mine.c <<-'END'
		#include <linux/seqlock.h>
		static DEFINE_SPINLOCK(writers);
		static seqcount_t count;
		static int writes;
		void write_lock(void) { spin_lock(&writers); write_seqcount_begin(&count); writes = 1; }
		void write_unlock(void) { write_seqcount_end(&count); spin_unlock(&writers); }
		unsigned int read_begin(void) { BUG_ON(PEEK > 1); return read_seqcount_begin(&count); }
		bool read_retry(unsigned int start) { return read_seqcount_retry(&count, start); }
	END
	checks 0 mine.c --threads 2 -DPEEK=0
	holds 'any(.warnings[]; test("^seqlock.h:[0-9]+: the plain write of count.sequence"))'
	checks 1 mine.c --threads 2 -DPEEK=0 --races fail
	checks 3 mine.c --threads 2 -DPEEK=writes
	has 'the plain variable writes' "$ERR"
}

# bats test_tags=long
@test "a race in a header's function is its caller's, unless that function expects it" {
	word_lock linux/rculist.h 'static LIST_HEAD(head); static struct list_head node[2]; static bool done[2];' \
		'int me = smp_processor_id(); if (!done[me]) { done[me] = true; if (me) ONE; else OTHER; }'
	for other in 'list_add(node, &head)' 'list_empty_careful(&head)' 'list_empty(node + 1)'; do
		checks 3 mine.c --threads 2 '-DONE=list_add(node + 1, &head)' "-DOTHER=$other"
		has 'data race' "$ERR"
	done
	checks 3 mine.c --threads 2 '-DONE=list_add_rcu(node + 1, &head)' '-DOTHER=list_add_rcu(node, &head)'
	has 'data race' "$ERR"
	checks 0 mine.c --threads 2 '-DONE=list_add(node + 1, &head)' '-DOTHER=list_empty(&head)'
	word_lock linux/seqlock.h 'static seqcount_t count;' 'raw_write_seqcount_begin(&count); raw_write_seqcount_end(&count)'
	checks 3 mine.c --threads 2
	has 'the plain variable count.sequence' "$ERR"
}

@test "a wait may end by the ticks" {
	kernel_lock linux/jiffies.h 'static int word;' \
		'unsigned long end = jiffies + HZ; while (xchg_acquire(&word, 1) && time_before(jiffies, end)) cpu_relax();' \
		'smp_store_release(&word, 0);'
	checks 1 mine.c --threads 2
	holds '.faults == ["safety"]'
}

@test "a file of the tree is checked as it is, with the option that its Makefile names" {
	checks 0 "$TREE/kernel/locking/qspinlock.c" --tree "$TREE" --threads 2 \
		--lock queued_spin_lock --unlock queued_spin_unlock
	holds 'any(.warnings[]; test("qnodes"))'
}

# bats test_tags=long
@test "Linux's semaphore sleeps, and a wake-up that it forgets is a deadlock" {
	local calls=(--shared 'struct semaphore s' --init 'sema_init(&s, 1)' --lock 'down(&s)' --unlock 'up(&s)' --threads 2)
	checks 0 "$TREE/kernel/locking/semaphore.c" --tree "$TREE" "${calls[@]}"
	exits 0 "$LOCKLAB" run "$TREE/kernel/locking/semaphore.c" --tree "$TREE" "${calls[@]}" --engine native --duration 10ms
	sed -E 's/(wake_q_add|wake_up_process)\(.*waiter->task\);/;/' "$TREE/kernel/locking/semaphore.c" >forgets.c
	checks 1 forgets.c --tree "$TREE" --races warn "${calls[@]}"
	holds '.faults == ["progress"] and .progress_fault == "deadlock"'
}

# bats test_tags=long
@test "a file that cannot have the kernel's headers gets the vocabulary" {
	word_lock linux/atomic.h '' ''
	mkdir bin
	printf '#!/bin/sh\nexit 1\n' | tee bin/{dpkg-query,apt-get,tar} >/dev/null
	chmod +x bin/*
	LOCKLAB_CACHE=$PWD/cache PATH=$PWD/bin:$PATH checks 0 mine.c --threads 2
	holds 'any(.caveats[]; startswith("There is no kernel source"))'
	echo '#include <stdlib.h>' >own.h
	for own in '#include "own.h"' 'static int current;' 'typedef int raw_spinlock_t;'; do
		word_lock linux/atomic.h $'\n'"$own" ''
		checks 0 mine.c --threads 2
		holds 'any(.caveats[]; startswith("It does not compile with Linux"))'
	done
	word_lock linux/atomic.h $'\n// #include <stdlib.h>' 'BUG_ON(!__is_defined(CONFIG_SMP) || !IS_ENABLED(CONFIG_64BIT));'
	checks 0 mine.c --threads 2
	word_lock linux/percpu.h $'\n#include <stdlib.h>' ''
	refuses 2 "beside those it cannot have the C library's <stdlib.h>" check mine.c
}

@test "a file gets the basics that it does not include, with or without a descriptor" {
	local uses='preempt_disable(); local_bh_disable(); BUG_ON(smp_processor_id() >= 2); local_bh_enable()'
	word_lock linux/atomic.h $'\n#include <stdint.h>\nstruct mutex {}; MODULE_LICENSE("GPL");' \
		"$uses; might_sleep(); BUG_ON(need_resched() > UINT8_MAX || HZ_IS != 100 || INT64_C(1) << 40 < INT32_MIN)"
	checks 0 mine.c --threads 2 -DCONFIG_HZ=100 -DHZ_IS=CONFIG_HZ
	lock_file 'int word;' "$uses; while (xchg_acquire(&l->word, 1)) cpu_relax();" 'smp_store_release(&l->word, 0);'
	checks 0 "$FILE" --threads 2
	exits 0 "$LOCKLAB" run "$FILE" --engine native --threads 2 --duration 10ms
}

@test "each task has a number and a CPU of its own" {
	kernel_lock linux/atomic.h 'static int owner;' \
		'BUG_ON(task_cpu(current) != smp_processor_id()); while (cmpxchg_acquire(&owner, 0, current->pid)) cpu_relax();' \
		'BUG_ON(xchg_release(&owner, 0) != current->pid);'
	checks 0 mine.c --threads 2
	exits 0 "$LOCKLAB" run mine.c --engine native --duration 10ms
}

@test "a try to read fails only for a writer" {
	word_lock linux/spinlock.h 'static DEFINE_RWLOCK(r);' 'BUG_ON(!read_trylock(&r)); read_unlock(&r)'
	checks 0 mine.c --threads 2
}

@test "what is not run or cannot be built is named" {
	word_lock linux/atomic.h 'static int set_up(void) { return 0; } early_initcall(set_up);' 'BUILD_BUG_ON(WRONG)'
	checks 0 mine.c --threads 2 -DWRONG=0
	holds 'any(.caveats[]; startswith("Initcalls are ignored"))'
	checks 3 mine.c -DWRONG=1
	has 'it comes to a BUILD_BUG_ON() that fails' "$ERR"
}

# bats test_tags=long
@test "a patched header is read from the file's own tree, or from -I, and is never skipped" {
	local calls=(--lock queued_spin_lock --unlock queued_spin_unlock --threads 2)
	mkdir tree
	(cd "$TREE" && cp -r --parents kernel/locking include/asm-generic/{qspinlock,bitops/lock}.h "$OLDPWD/tree")
	sed -i 's/smp_store_release(&lock->locked, 0)/WRITE_ONCE(lock->locked, 0)/' tree/include/asm-generic/qspinlock.h
	checks 1 tree/kernel/locking/qspinlock.c "${calls[@]}"
	checks 1 "$TREE/kernel/locking/qspinlock.c" -I tree/include "${calls[@]}"
	kernel_lock linux/spinlock.h 'static DEFINE_SPINLOCK(s);' 'spin_lock(&s);' 'spin_unlock(&s);'
	checks 1 mine.c tree/kernel/locking/qspinlock.c --threads 2
	checks 1 tree/kernel/locking/qspinlock.c mine.c --lock lock --unlock unlock --threads 2
	refuses 2 'say with --tree whose headers' check mine.c tree/kernel/locking/qspinlock.c "$TREE/kernel/locking/qrwlock.c"
	cp tree/include/asm-generic/bitops/lock.h copy.h
	refuses 2 "is the guard of a header of Linux's" check copy.h --shared 'unsigned long w' \
		--lock 'while (test_and_set_bit_lock(0, &w));' --unlock 'clear_bit_unlock(0, &w)'
}

@test "the option of one file is that of all the files of a lock" {
	kernel_lock linux/spinlock.h 'static DEFINE_SPINLOCK(s);' 'spin_lock(&s);' 'spin_unlock(&s);'
	checks 0 mine.c "$TREE/kernel/locking/qspinlock.c" --threads 2
	holds '.properties.starvation_free == "holds"'
}

# bats test_tags=long
@test "a tree that has been built in is not written to, and its configuration does not count" {
	cp -as "$TREE" tree
	mkdir -p tree/include/{config,generated} tree/arch/riscv/include/generated
	echo '#error' | tee tree/.config >tree/include/generated/autoconf.h
	find tree -printf '%p %T@\n' >before
	checks 0 linux:ticket --tree tree --threads 2
	checks 0 linux:ticket --tree tree --threads 2 --arch riscv64
	holds '.model == "rvwmo"'
	find tree -printf '%p %T@\n' | cmp - before
}
