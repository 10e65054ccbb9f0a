#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Interrupt handlers in the checker: --interrupts and --handler.
# bats file_tags=computes

load common
load check/files

setup() { cd "$BATS_TEST_TMPDIR" || return; }

two() { checks "$1" "${@:2}" --threads 2; }
one() { checks "$1" "${@:2}" --threads 1; }
titled() { holds "any(.traces[]; .title == \"$1\")"; }

# agree STATUS ARGUMENT...: with and without the reductions.
agree() {
	local verdicts
	checks "$@" --unreduced
	verdicts=$(jq -c .properties "$OUT")
	checks "$@"
	holds ".properties == $verdicts"
}

# driver THREAD HANDLER: a.c has a sound lock, which runs THREAD before it is taken, and irq().
driver() {
	cat >a.c <<-END
		#include <linux/atomic.h>
		#include <linux/bug.h>
		#include <linux/irqflags.h>
		#include <linux/percpu.h>
		static int word, x, y, seen[2], *const pair[] = { &x, &y };
		static DEFINE_PER_CPU(int, own);
		#define cpu smp_processor_id()
		static void take(int *w) { while (xchg_acquire(w, 1)) cpu_relax(); }
		static void give(int *w) { smp_store_release(w, 0); }
		void lock(void) { $1; take(&word); }
		void unlock(void) { give(&word); }
		void irq(void) { $2; }
	END
}

@test "modes: a sound lock holds with masked and other, and with unmasked a handler waits for its thread" {
	for lock in tas mcs; do
		two 0 $lock --interrupts masked --model tso
		holds '.threads == 2 and .bounds.interrupts == "masked" and (.properties | keys) == ["progress", "safety"]'
		two 0 $lock --interrupts other --model tso
		two 1 $lock --interrupts unmasked --model sc
		holds '.faults == ["progress"] and .progress_fault == "deadlock"'
		titled 'deadlock: handler 0 waits for the thread that it has interrupted'
	done
	holds '.traces[0] | .lanes == ["thread 0", "thread 1", "handler 0", "handler 1"] and
		any(.steps[]; .lane == 2 and .action == "interrupt")'
}

@test "modes: each model finds the deadlock, and none without it" {
	for model in weak c11 armv8 rvwmo; do
		two 0 tas --interrupts other --model $model --bound rounds=1
		two 1 tas --interrupts unmasked --model $model --bound rounds=1
		holds '.faults == ["progress"]'
	done
}

@test "modes: a flaw is caught with masked, and repaired" {
	two 1 ticket_relaxed_unlock --interrupts masked
	holds '.faults == ["safety"] and (.repair[0].text | test("a release"))'
}

@test "other: the second lock is judged too, has a name, and is initialised" {
	local take='while (xchg_acquire(&l->free, 0) != 1) cpu_relax();'
	local init='static void start(void *l, const struct locklab_setup *s) { ((struct mine *)l)->free = 1; }'
	lock_file 'int free;' "$take" 'smp_store_release(&l->free, 1);' '.init = start' "$init"
	two 0 "$FILE" --interrupts other --model sc
	lock_file 'int free;' "$take" 'if (me >= n / 2) WRITE_ONCE(l->free, 1); else smp_store_release(&l->free, 1);' '.init = start' "$init"
	agree 1 "$FILE" --threads 2 --interrupts other
	holds '.traces[0] | (.title | test("^nothing orders handler .*after handler")) and
		any(.steps[]; .text == "other.free = 1") and any(.steps[]; .action == "resume")'
}

@test "other: a try is not blamed for the owner of the second lock" {
	two 0 ticket_try --interrupts other --bound values=4 --bound rounds=1
	two 1 ticket_try_leaks --interrupts other --bound values=4 --model sc
}

# bats test_tags=long
@test "other: one node for each CPU is too few, and one for each contender is enough" {
	cat >q.c <<-'END'
		#include <linux/atomic.h>
		#include <linux/percpu.h>
		struct node { struct node *next; int go; };
		static struct node all[4];
		void lock(struct node **tail, int me)
		{
			struct node *mine = &all[WHOSE], *before;
			WRITE_ONCE(mine->next, NULL);
			WRITE_ONCE(mine->go, 0);
			before = xchg(tail, mine);
			if (!before) return;
			WRITE_ONCE(before->next, mine);
			smp_cond_load_acquire(&mine->go, VAL);
		}
		void unlock(struct node **tail, int me)
		{
			struct node *mine = &all[WHOSE];
			if (cmpxchg_release(tail, mine, NULL) != mine)
				smp_store_release(&smp_cond_load_acquire(&mine->next, VAL)->go, 1);
		}
	END
	two 0 q.c -DWHOSE=me --interrupts other --model sc
	two 0 q.c '-DWHOSE=smp_processor_id()' --interrupts masked --model sc
	two 1 q.c '-DWHOSE=smp_processor_id()' --interrupts other --model sc
}

@test "other: a type of C++ gets a second object, and the handler a guard of its own" {
	cat >a.cpp <<-'END'
		#include <atomic>
		struct spin {
			std::atomic<int> word{0};
			struct guard { spin *of; ~guard() { of->word = 0; } };
			guard lock() { while (word.exchange(1)); return guard{this}; }
		};
		spin global;
	END
	two 0 a.cpp --type spin --interrupts other --model sc
	two 1 a.cpp --type spin --handler 'the_lock.lock()' --model sc
	holds '.faults == ["progress"]'
}

# bats test_tags=long
@test "handler: it reads a sequence count that its own CPU is writing, unless the file masks it" {
	cat >s.c <<-'END'
		#include <linux/atomic.h>
		#include <linux/irqflags.h>
		typedef int irqreturn_t;
		static int word;
		static unsigned char count;
		static unsigned long saved;
		void write_lock(void)
		{
			unsigned long flags = 0;
			if (MASKS) local_irq_save(flags);
			while (xchg_acquire(&word, 1)) cpu_relax();
			saved = flags;
			WRITE_ONCE(count, count + 1);
			smp_wmb();
		}
		void write_unlock(void)
		{
			unsigned long flags = saved;
			smp_store_release(&count, count + 1);
			smp_store_release(&word, 0);
			local_irq_restore(flags);
		}
		unsigned int read_begin(void) { return smp_cond_load_acquire(&count, !(VAL & 1)); }
		bool read_retry(unsigned int start) { smp_rmb(); return READ_ONCE(count) != start; }
		irqreturn_t on_completion(int irq, void *device) { while (read_retry(read_begin())); return 1; }
	END
	set -- s.c --bound values=6 --bound rounds=1
	two 1 "$@" -DMASKS=0 --handler on_completion
	holds '.faults == ["progress"] and .calls.handler == "on_completion(0, 0)"'
	titled 'deadlock: handler 0 waits for the thread that it has interrupted'
	two 0 "$@" -DMASKS=1 --handler 'on_completion(0, 0)'
	holds 'all(.caveats[]; contains("looks like") | not)'
	two 0 "$@" -DMASKS=0 --handler on_completion --interrupts masked --model sc
}

@test "handler: a descriptor can name it" {
	lock_file 'int word;' 'while (xchg(&l->word, 1)) cpu_relax();' 'smp_store_release(&l->word, 0);' '.handler = irq' \
		'static void irq(void *l, int me, int n) { while (READ_ONCE(((struct mine *)l)->word)) cpu_relax(); }'
	two 1 "$FILE" --model sc
	titled 'deadlock: handler 0 waits for the thread that it has interrupted'
	two 0 "$FILE" --model sc --interrupts masked
}

@test "handler: one that is not called is named" {
	driver '' ''
	cat >>a.c <<-'END'
		typedef int irqreturn_t;
		struct timer_list;
		int request_irq(int, void *);
		irqreturn_t by_result(int irq, void *device) { return 1; }
		void by_parameter(struct timer_list *timer) {}
		static void by_request(void) {}
		int probe(void) { return request_irq(3, by_request); }
	END
	one 0 a.c --model sc
	holds '[.caveats[] | capture("see --handler (?<name>.*)[.]").name] == ["by_result", "by_parameter", "by_request"]'
}

# bats test_tags=long
@test "handler: it comes between the accesses to per-CPU data, and does not race with them" {
	local add='int *p = this_cpu_ptr(&own); *p += 1; *p -= 1'
	driver "$add" "$add"
	agree 0 a.c --threads 2 --handler irq
	driver "$add" 'BUG_ON(*this_cpu_ptr(&own))'
	agree 1 a.c --threads 1 --handler irq
	driver "local_irq_disable(); $add; local_irq_enable()" 'BUG_ON(*this_cpu_ptr(&own))'
	agree 0 a.c --threads 2 --handler irq
}

# bats test_tags=long
@test "handler: it comes in a window without an access, and in one in a wait" {
	driver 'local_irq_disable(); x = 1; local_irq_enable(); local_irq_disable(); x = 0; local_irq_enable()' 'BUG_ON(x)'
	agree 1 a.c --threads 1 --handler irq
	driver 'local_irq_disable(); *this_cpu_ptr(&own) = 1;
		while (READ_ONCE(word)) { local_irq_enable(); cpu_relax(); local_irq_disable(); }
		*this_cpu_ptr(&own) = 0; local_irq_enable()' 'BUG_ON(*this_cpu_ptr(&own))'
	agree 0 a.c --threads 1 --handler irq
	agree 1 a.c --threads 2 --handler irq
}

@test "handler: it comes in a wait whose first look is masked" {
	driver 'if (cpu) { WRITE_ONCE(x, 1); WRITE_ONCE(y, 1); WRITE_ONCE(seen[0], 1); } else {
		local_irq_disable(); *this_cpu_ptr(&own) = READ_ONCE(y); int go = READ_ONCE(seen[0]); local_irq_enable();
		while (!go) go = READ_ONCE(seen[0]); }' \
		'BUG_ON(*this_cpu_ptr(&own) && !READ_ONCE(x) && !READ_ONCE(seen[0]))'
	two 1 a.c --handler irq --keep-going
	holds '.properties.safety == "fails"'
}

@test "handler: nobody races with a thread that is interrupted" {
	driver 'take(&y); *this_cpu_ptr(&own) = 1; x = 1; *this_cpu_ptr(&own) = 0; give(&y)' \
		'if (*this_cpu_ptr(&own)) { give(&y); AGAIN; }'
	two 0 a.c --handler irq --bound rounds=1 '-DAGAIN=take(&y)'
	two 3 a.c --handler irq --bound rounds=1 -DAGAIN=
	has 'data race' "$ERR"
}

# bats test_tags=long
@test "handler: it may use a local variable of its thread's only while that lives" {
	driver 'int node = 0; WRITE_ONCE(posted, &node); WITHDRAW' 'int *p = READ_ONCE(posted); if (p) USE'
	sed -i 's/^#define cpu/static int *posted;\n&/' a.c
	for use in 'WRITE_ONCE(*p, 1)' 'READ_ONCE(*p)'; do
		one 0 a.c --handler irq "-DUSE=$use" '-DWITHDRAW=WRITE_ONCE(posted, NULL)'
		one 3 a.c --handler irq "-DUSE=$use" -DWITHDRAW=
		has 'handler 0 uses a local variable of a call that has returned' "$ERR"
	done
}

@test "mask: without handlers, a statistic that decides it matters if the code asks" {
	for ask in 'BUG_ON(irqs_disabled())' 'unsigned long f; local_irq_save(f); BUG_ON(irqs_disabled_flags(f)); local_irq_restore(f)'; do
		driver "if (x++ & 2) local_irq_disable(); $ask" ''
		one 1 a.c
	done
}

@test "handler: no thread may count on one" {
	driver 'while (!READ_ONCE(x)) cpu_relax()' 'WRITE_ONCE(x, 1)'
	one 1 a.c --handler irq
	holds '.faults == ["progress"]'
}

# bats test_tags=long
@test "ordering: a handler sees its thread's stores, and does not empty the buffer" {
	local load='if (!READ_ONCE(*pair[cpu]) || READ_ONCE(*pair[!cpu])) return;
		smp_store_mb(seen[cpu], 1); BUG_ON(READ_ONCE(seen[!cpu]))'
	driver 'WRITE_ONCE(*pair[cpu], 1)' "$load"
	two 0 a.c --handler irq --model sc
	agree 1 a.c --threads 2 --handler irq --model tso
	note_says 'delayed in the store buffer'
	driver 'WRITE_ONCE(*pair[cpu], 1)' "smp_mb(); $load"
	agree 0 a.c --threads 2 --handler irq --model tso
	driver 'WRITE_ONCE(*pair[cpu], 1); *this_cpu_ptr(&own) = 1; READ_ONCE(*pair[!cpu])' \
		'BUG_ON(*this_cpu_ptr(&own) && !READ_ONCE(*pair[cpu]))'
	agree 0 a.c --threads 2 --handler irq
}

# bats test_tags=long
@test "ordering: a message from a thread through its handler needs a barrier, in either" {
	local read='if (cpu) { BUG_ON(smp_load_acquire(&y) && !READ_ONCE(x)); } else'
	local post='if (*this_cpu_ptr(&own))'
	driver "$read { WRITE_ONCE(x, 1); *this_cpu_ptr(&own) = 1; }" "$post WRITE_ONCE(y, 1)"
	two 0 a.c --handler irq --model tso
	for model in weak armv8 rvwmo; do
		two 1 a.c --handler irq --model $model
	done
	driver "$read { WRITE_ONCE(x, 1); *this_cpu_ptr(&own) = 1; }" "$post { smp_wmb(); WRITE_ONCE(y, 1); }"
	agree 0 a.c --threads 2 --handler irq --bound rounds=1
	driver "$read { WRITE_ONCE(x, 1); smp_wmb(); *this_cpu_ptr(&own) = 1; }" "$post WRITE_ONCE(y, 1)"
	agree 0 a.c --threads 2 --handler irq --bound rounds=1
	# The handler can come before this barrier.
	driver "$read { WRITE_ONCE(x, 1); *this_cpu_ptr(&own) = 1; smp_wmb(); }" "$post WRITE_ONCE(y, 1)"
	agree 1 a.c --threads 2 --handler irq
}

@test "ordering: a stale read lets a handler in beside its own thread" {
	lock_file 'int word, x, y, held, nested;' \
		'if (me == 1) { WRITE_ONCE(l->x, 1); WRITE_ONCE(l->y, 1); }
		if (me == 2 && l->held && READ_ONCE(l->y) && !READ_ONCE(l->x)) { l->nested = 1; return; }
		while (xchg_acquire(&l->word, 1)) cpu_relax();
		if (!me) l->held = 1;' \
		'if (me == 2 && l->nested) { l->nested = 0; WAIT; return; }
		if (!me) l->held = 0;
		smp_store_release(&l->word, 0);'
	set -- "$FILE" --interrupts unmasked --keep-going --bound rounds=1
	for wait in '' 'while (READ_ONCE(l->word))'; do
		two 1 "$@" "-DWAIT=$wait"
		titled 'thread 0 and handler 0 are inside together'
		holds '[.traces[0].steps[] | select(.action == "enter" or .action == "interrupt").lane] == [0, 2, 2]'
	done
}

@test "ordering: a stale read lets a torn copy pass between a thread and its handler" {
	cat >s.c <<-'END'
		#include <locklab/algorithm.h>
		struct mine { int never, x, y; unsigned char count; };
		static void only(struct mine *l, bool may) { smp_cond_load_relaxed(&l->never, VAL || may); }
		static bool is_fooled(struct mine *l) { return READ_ONCE(l->y) && !READ_ONCE(l->x); }
		static void mine_write_lock(struct mine *l, int me, int n)
		{
			if (me == 1) { WRITE_ONCE(l->x, 1); WRITE_ONCE(l->y, 1); }
			only(l, me == 2 - READER);
			smp_store_mb(l->count, l->count + 1);
		}
		static void mine_write_unlock(struct mine *l, int me, int n) { smp_store_release(&l->count, l->count + 1); }
		static unsigned int mine_read_begin(struct mine *l, int me, int n)
		{ only(l, me == READER); return smp_load_acquire(&l->count) & ~1; }
		static bool mine_read_retry(struct mine *l, int me, int n, unsigned int start)
		{ smp_rmb(); return READ_ONCE(l->count) != start && !is_fooled(l); }
		LOCKLAB_SEQLOCK(mine) = {};
	END
	set -- s.c --interrupts unmasked --keep-going --bound rounds=1 --bound values=4
	two 1 "$@" -DREADER=0
	titled "thread 0 keeps a copy that handler 0's write has torn"
	two 1 "$@" -DREADER=2
	titled "handler 0 keeps a copy that thread 0's write has torn"
}

# bats test_tags=long
@test "ordering: a handler's store does not depend on its thread's branch" {
	local echo='if (cpu) { if (READ_ONCE(y)) WRITE_ONCE(x, 1); } else if (!*this_cpu_ptr(&own))'
	local test='{ int got = READ_ONCE(x); BARRIER; *this_cpu_ptr(&own) = 1; WRITE_ONCE(seen[0], got); }'
	driver "$echo $test" 'if (*this_cpu_ptr(&own)) { WRITE_ONCE(y, 1); BUG_ON(READ_ONCE(seen[0])); }'
	sed -i 's/BARRIER;/if (got) WRITE_ONCE(seen[1], 1); BARRIER;/' a.c
	two 0 a.c --handler irq -DBARRIER= --model tso
	two 1 a.c --handler irq -DBARRIER=
	note_says 'late: later stores pass it'
	two 0 a.c --handler irq '-DBARRIER=smp_mb()' --bound rounds=1
	holds 'all(.caveats[]; contains("Load buffering") | not)'
}

# bats test_tags=long
@test "assembly: one instruction is not interrupted in its middle, and two are" {
	local count='local_irq_disable(); x = y = 0; local_irq_enable(); ADD;
		local_irq_disable(); BUG_ON(x != y + 1); local_irq_enable()'
	driver "$count" 'if (!y) { y = 1; x++; }'
	agree 0 a.c --threads 1 --handler irq --arch x86_64 '-DADD=asm volatile("incl %0" : "+m"(x) :: "memory")'
	one 1 a.c --handler irq --arch x86_64 \
		'-DADD=asm volatile("movl %0, %%eax; incl %%eax; movl %%eax, %0" : "+m"(x) :: "eax", "memory")'
	agree 0 a.c --threads 1 --handler irq --arch arm64 \
		'-DADD=asm volatile("1: ldxr w0, %0; add w0, w0, 1; stxr w1, w0, %0; cbnz w1, 1b" : "+Q"(x) :: "x0", "x1", "memory")'
}

# bats test_tags=long
@test "assembly: each machine's own masking counts, and restores what was so" {
	local arch off on
	while IFS='|' read -r arch off on; do
		driver "long f; asm volatile(\"$off\" : \"=r\"(f) :: \"memory\"); x = 1; x = 0;
			asm volatile(\"$on\" :: \"r\"(f) : \"memory\"); y = 1; y = 0" 'BUG_ON(SEEN)'
		one 0 a.c --handler irq --arch "$arch" --model sc -DSEEN=x
		one 1 a.c --handler irq --arch "$arch" --model sc -DSEEN=y
		one 0 a.c --handler irq --arch "$arch" --model sc -DSEEN=y --interrupts masked
	done <<-'END'
		x86_64|pushfq; popq %0; cli|pushq %0; popfq
		arm64|mrs %0, daif; msr daifset, 3|msr daif, %0
		riscv64|csrrci %0, sstatus, 2; andi %0, %0, 2|csrs sstatus, %0
	END
}

@test "refusals name the way out" {
	refuses 2 'make 4, which peterson cannot serve; try filter' check peterson --interrupts masked
	refuses 2 'is none; try ticket' check await --interrupts masked
	refuses 2 'takes at most 4' check tas --interrupts other --threads 5
	refuses 2 'fairness is decided only without them' check ticket --interrupts masked --claim fcfs
	refuses 2 'masked, unmasked' check tas --interrupts sometimes
	refuses 2 'without a descriptor' check tas --handler irq
	driver '' ''
	refuses 2 'or let --handler take another' check a.c --interrupts other
	refuses 2 'leave one of the two out' check a.c --interrupts other --handler irq
	refuses 2 "--handler is for 'locklab check'" run a.c --handler irq --engine native
	lock_file 'int unused;' 'while (xchg(&word, 1)) cpu_relax();' 'smp_store_release(&word, 0);' '' 'static int word;'
	refuses 2 'has one lock' check "$FILE" --interrupts other
	echo 'int main(void) { return 0; }' >p.c
	refuses 2 'a program has no handlers' check p.c --program --interrupts masked
}

@test "outputs: text, litmus, a suite, a report and fences" {
	exits 1 "$LOCKLAB" check tas --interrupts unmasked --model sc --litmus t.litmus
	has '2 threads with handlers (unmasked)' "$OUT"
	has 'herd7 has no interrupts' "$ERR"
	printf '%s\n' 'tas --interrupts unmasked --model sc --expect progress' 'tas --interrupts masked --model sc' >suite
	exits 0 "$LOCKLAB" check --suite suite
	two 1 tas --interrupts unmasked --model sc
	cp "$OUT" saved.json
	exits 0 "$LOCKLAB" report saved.json --output page.html
	has 'INTERRUPTS thread 0' page.html
	exits 0 "$LOCKLAB" fences tas --interrupts other --threads 2 --bound rounds=1 --json
	holds '.threads == [2] and [.fences[].verdict] == ["needed", "needed"]'
}

# bats test_tags=long
@test "catalogue: sound locks hold with masked and other, and stall with unmasked" {
	for lock in ticket clh anderson bakery tournament_peterson rw_counter seqlock; do
		two 0 $lock --interrupts masked
		two 0 $lock --interrupts other
		two 1 $lock --interrupts unmasked --model sc
		holds '.faults == ["progress"]'
	done
}

# bats test_tags=long
@test "linux: qspinlock holds with a second lock in handlers, unless it always takes node 0" {
	local source
	two 0 linux:qspinlock --interrupts other
	source=$("$ROOT/tools/vm/kernel.sh" locking)
	mkdir -p tree/{kernel,include}
	cp -r "$source/kernel/locking" tree/kernel
	cp -r "$source/include/asm-generic" tree/include
	sed -i 's/idx = node->count++;/idx = 0; node->count++;/' tree/kernel/locking/qspinlock.c
	checks 1 linux:qspinlock --tree tree --interrupts other
	holds '.threads == 2 and .faults[0] == "safety"'
}
