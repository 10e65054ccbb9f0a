#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # a dollar belongs to the assembly
# Files that were not written for locklab: how they are called, and what is refused.
# bats file_tags=computes

load common
load check/files
load check/as_is

setup() { cd "$BATS_TEST_TMPDIR" || return; }

TAKE='while (atomic_exchange(&v, 1));'

# refused TEXT: a thread of mine.c comes to something that the checker cannot model.
refused() {
	checks 3 mine.c && has "$1" "$ERR" && holds 'all(.properties[]; . != "holds")' &&
		! grep -E '__locklab|crash' "$OUT" "$ERR"
}

# bats test_tags=long
@test "assembly: fences are understood, and pauses and barriers order nothing" {
	while IFS='|' read -r expected fence; do
		dekker mine.c "$fence"
		checks "$expected" mine.c --model tso
	done <<-'END'
		0|asm volatile("mfence" ::: "memory")
		0|__asm__ __volatile__("lock; addl $0,-4(%%rsp)" ::: "memory", "cc")
		0|if (id >= 0) __asm("\tdmb " "ish\n")
		0|__sync_synchronize()
		1|asm volatile("sfence\n\t" ::: "memory")
		1|asm volatile("rep; nop" ::: "memory")
		1|asm volatile("" : "+r"(id) : : "memory")
	END
}

@test "assembly: a fence is found however its function is declared" {
	for head in 'void (fence)(int unused)' 'void fence(unused) int unused;' 'int (*fence(int unused))[2]'; do
		dekker mine.c 'fence(0)'
		sed -i "1a $head { asm volatile(\"mfence\" ::: \"memory\"); }" mine.c
		checks 0 mine.c --model tso
	done
}

@test "assembly: an unknown instruction is refused by its line, if a thread gets there" {
	c11_lock mine.c 'atomic_int v;' "$TAKE" 'asm volatile("movnti %1, %0" : "=m"(v) : "r"(0));'
	refused "mine.c:8: thread 0 comes to the instruction 'movnti"
	c11_lock mine.c 'atomic_int v;' "$TAKE" 'if (v == 2) asm volatile("hlt"); v = 0;'
	checks 0 mine.c
}

@test "calls: what cannot be modelled is refused by name and line" {
	c11_lock mine.c 'atomic_int v; int puts(const char *);' "$TAKE" 'puts("out"); v = 0;'
	refused 'mine.c:8: thread 0 calls puts(), which the checker cannot model; define it'
	c11_lock mine.c 'atomic_int v; extern int patience;' "while (patience); $TAKE" 'v = 0;'
	refused 'mine.c:6: thread 0 uses patience, which the file does not define'
	lock_file 'raw_spinlock_t inner;' 'raw_spin_lock(&l->inner);' ''
	sed -i '1s/string/spinlock/' mine.c
	refused 'mine.c:5: thread 0 calls raw_spin_lock(), which only a kernel has'
}

@test "calls: init may use the C library, and what it prints stays out of the result" {
	c11_lock mine.c 'atomic_int v; void init_lock(void) { printf("%s", "out"); fputs("err", stderr); v = 0; }' "$TAKE" 'v = 0;'
	sed -i '1s/sched/stdio/' mine.c
	checks 0 mine.c
	holds '.caveats == ["init_lock() is called first."]'
	has out "$ERR"
	lock_file 'int held, owner;' 'while (xchg(&l->held, 1)) cpu_relax(); l->owner = me;' \
		'BUG_ON(memcmp(&l->owner, &me, n + 2)); xchg(&l->held, 0);'
	checks 0 mine.c --threads 2
}

@test "calls: a recursion without end is refused, and an attribute hides nothing" {
	c11_lock mine.c 'atomic_int v;' 'if (atomic_exchange(&v, 1)) lock();' 'v = 0;'
	refused 'needs more stack than a check has'
	c11_lock mine.c 'atomic_int v; __attribute__((no_sanitize("thread"))) void unlock(void);' "$TAKE" 'v = 0;'
	checks 0 mine.c
}

@test "waits: what a back-off counts makes no states" {
	c11_lock mine.c 'atomic_int v;' 'unsigned spins = 0; while (atomic_exchange(&v, 1)) if (++spins % 1000 == 0) sched_yield();' 'v = 0;'
	checks 0 mine.c
	holds '.states < 20'
	c11_lock mine.c 'atomic_uint next, now;' \
		'unsigned mine = next++, ahead; while ((ahead = mine - now)) while (ahead--) asm volatile("pause");' 'now++;'
	checks 0 mine.c
}

@test "waits: the doorway ends at the first, so a queue is first come, first served" {
	queue mine.c '_Thread_local struct node own;' 'me = &own;'
	checks 0 mine.c --threads 3
	holds '.properties.fcfs == "holds" and .max_overtakes == 2'
	c11_lock mine.c 'atomic_int v;' "$TAKE" 'v = 0;'
	checks 0 mine.c
	holds '.properties.fcfs == "fails"'
}

@test "calls: assert() and abort() are failures of safety" {
	c11_lock mine.c 'atomic_int v;' "assert(!v); $TAKE" 'v = 0;'
	sed -i '1s/sched/assert/' mine.c
	checks 1 mine.c
	holds '.traces[0].title | test("^mine.c:6: thread . fails the assertion assert.!v.$")'
	checks 0 mine.c -DNDEBUG
}

@test "nodes: they may be thread-local, on the heap, or allocated at the start" {
	queue mine.c '_Thread_local struct node own;' 'me = &own;'
	checks 0 mine.c
	holds '.waits_on["thread 1"] | any(. == "thread[1].own.waits")'
	queue mine.c '' 'me = malloc(sizeof(*me));' 'free(me);'
	checks 0 mine.c
	queue mine.c '__thread struct node *own;' 'me = own = own ?: calloc(1, sizeof(*me));'
	checks 0 mine.c
	queue mine.c 'struct node *all; void init(int n) { all = malloc(n * sizeof(*all)); }' 'me = &all[id];'
	sed -i 's/lock(void)/lock(int id)/' mine.c
	checks 0 mine.c --threads 3
}

@test "nodes: one that is shared, freed early, leaked or left unset is caught" {
	queue mine.c 'struct node own;' 'me = &own;'
	checks 1 mine.c
	queue mine.c '' 'me = malloc(sizeof(*me));'
	refused 'allocates a seventh node while six are not freed'
	sed -i 's/owner = me;/& free(me);/' mine.c
	checks 1 mine.c
	has 'mine.c:13: thread 0 uses or frees a node that has been freed' "$ERR"
	queue mine.c '' 'me = malloc(sizeof(*me));' 'free(me);'
	sed -i '/&me->next, NULL/d' mine.c
	run ! "$LOCKLAB" check mine.c
	[[ $output == *garbage* ]]
}

@test "nodes: a second free, and a store after the first, are caught" {
	for late in 'free(own);' '*own = 2;'; do
		c11_lock mine.c 'atomic_int v; __thread volatile int *own;' "own = malloc(4); *own = 1; $TAKE" "free(own); $late v = 0;"
		refused 'mine.c:8: thread 0 uses or frees a node that has been freed'
	done
}

@test "nodes: one on the stack lives until its call returns" {
	# The owner hands the lock to a waiter that has left its address.
	local lock='atomic_int go = 0, *none = 0;
		while (atomic_exchange(&v, 1)) if (none = 0, atomic_compare_exchange_strong(&heir, &none, &go)) {
			while (!go) if (!v && atomic_compare_exchange_strong(&heir, (none = &go, &none), 0)) break;
			if (go) return;
		}'
	c11_lock mine.c 'atomic_int v, *_Atomic heir;' "$lock" \
		'atomic_int *next = atomic_exchange(&heir, 0); if (next) *next = 1; else v = 0;'
	checks 0 mine.c --threads 2
	holds '.waits_on["thread 0"] | any(. == "stack[0]")'
	sed -i 's/if (next) \*next = 1;/if (next) { *next = 1; *next = 1; }/' mine.c
	run ! "$LOCKLAB" check mine.c --threads 2
	[[ $output == *'mine.c:12: '*'has returned'* ]]
	queue mine.c '' 'struct node own; me = &own;'
	run ! "$LOCKLAB" check mine.c
	[[ $output == *'has returned'* ]]
}

# bats test_tags=long
@test "kernel code: per-CPU data, data_race() and questions that go either way" {
	per_cpu_queue mine.c
	checks 0 mine.c
	holds '.model == "weak" and (.waits_on["thread 1"] | any(. == "cpu[1].waiter.go"))'
	sed -i 's/smp_rmb();/if (!in_interrupt()) &/' mine.c
	checks 1 mine.c
	holds 'any(.traces[0].steps[]; .text == "in_interrupt() is true")'
	sed -i 's/!in_interrupt/need_resched/' mine.c
	checks 1 mine.c
	holds 'any(.traces[0].steps[]; .text == "need_resched() is false")'
}

# bats test_tags=long
@test "functions: each form of parameters, from a header, with -I and -D" {
	mkdir 'some headers'
	echo 'typedef struct { _Atomic int word; } spin_t; struct waiter { int count; };' >'some headers/types.h'
	cat >spin.h <<-'END'
		#include <types.h>
		static inline void spin_init(spin_t *s) { s->word = FREE; }
		static inline void spin_lock(spin_t *s) { while (__atomic_exchange_n(&s->word, 9, 5) != FREE); }
		static inline void spin_unlock(volatile spin_t *s) { s->word = FREE; }
		static inline int spin_try(spin_t *s) { return __atomic_exchange_n(&s->word, 9, 5) != FREE; }
		inline void enter(spin_t *s, struct waiter *w) { w->count = 1; spin_lock(s); }
		inline void leave(spin_t *s, struct waiter *w, int me) { w->count = me; spin_unlock(s); }
	END
	local flags=(-I 'some headers' -D FREE=3)
	checks 0 spin.h "${flags[@]}" --lock spin_lock --unlock spin_unlock
	holds '.algorithm == "spin_lock" and .caveats == ["spin_init() is called first.", "spin_try() is not called; see --trylock."]'
	checks 1 spin.h "${flags[@]}" --lock enter --unlock leave
	checks 0 spin.h "${flags[@]}" --lock enter --unlock leave --init spin_init
	checks 0 spin.h "${flags[@]}" --lock spin_lock --unlock spin_unlock --trylock '!spin_try'
	holds '.kind == "trylock"'
	refuses 2 'includes types.h, which is not found; name its folder with -I' check spin.h
}

@test "functions: what has been assumed is noted" {
	c11_lock mine.c 'atomic_int v;' "$TAKE" 'v = 0;' 'int *unused'
	sed -i 's/^void lock/int lock/' mine.c
	checks 0 mine.c
	holds '.caveats == ["All threads pass the same int *, to zeroes; see --init.",
		"The result of lock() is ignored; one that can fail is for --trylock."]'
	c11_lock mine.c 'atomic_int v; void init(long locked) { v = locked; }' "$TAKE" 'v = 0;'
	checks 3 mine.c
	holds '.caveats == ["init() is called first, with the number of threads as its long."]'
}

@test "functions: a sequence number keeps all its 64 bits" {
	cat >mine.c <<-'END'
		_Atomic unsigned long turn = 5UL << 32;
		_Atomic int held;
		void write_lock(void) { while (__sync_lock_test_and_set(&held, 1)); turn++; __sync_synchronize(); }
		void write_unlock(void) { turn++; held = 0; }
		unsigned long read_begin(void) { return turn & ~1UL; }
		int read_retry(unsigned long start) { __sync_synchronize(); return turn != start; }
	END
	checks 0 mine.c --threads 2
}

@test "kernel code: a loop over the CPUs finds each thread's data" {
	cat >mine.c <<-'END'
		#include <linux/module.h>
		static DEFINE_PER_CPU(int, reads);
		static int writes;
		void read_unlock(void) { smp_store_release(this_cpu_ptr(&reads), 0); }
		void read_lock(void)
		{
			while (xchg(this_cpu_ptr(&reads), 1), smp_load_acquire(&writes))
				for (read_unlock(); READ_ONCE(writes);) cpu_relax();
		}
		void write_unlock(void) { smp_store_release(&writes, 0); }
		void write_lock(void)
		{
			int cpu;
			while (xchg(&writes, 1)) pr_debug("%d waits", smp_processor_id());
			for_each_online_cpu(cpu) smp_cond_load_acquire(per_cpu_ptr(&reads, cpu), !VAL);
		}
		MODULE_LICENSE("GPL");
	END
	checks 0 mine.c --threads 2
	sed -i 's/for_each_online_cpu(cpu)/for (cpu = 1; cpu < NR_CPUS; cpu++)/' mine.c
	checks 1 mine.c --threads 2
	holds '.properties.safety == "fails"'
}

@test "functions: a lock for two is not blamed for a third thread" {
	dekker mine.c '__sync_synchronize()'
	checks 0 mine.c --model tso
	holds '.further.decided | test("reaches outside an array")'
	checks 3 mine.c --model tso --threads 3
	sed -i 's/wants\[2\]/wants[9]/' mine.c
	checks 3 mine.c --model tso
	holds 'any(.caveats[]; startswith("With 3 threads it fails"))'
	checks 1 mine.c --model tso --threads 3
}

@test "functions: a wrong name or signature is refused with the way out" {
	c11_lock mine.c 'atomic_int v; void odd(double d) {} void *token(void) { return 0; }' "$TAKE" 'v = 0;'
	refuses 2 '--lock lokc: mine.c defines no such function; it has odd, token, lock, unlock' check mine.c --lock lokc
	refuses 2 'did you mean unlock?' check mine.c --unlock unlok
	refuses 2 'the signature void odd(double) is not understood' check mine.c --lock odd
	has "State the calls as expressions, such as --lock 'odd(&it, me)'" "$ERR"
	refuses 2 'it must return a number' run mine.c --trylock token
	refuses 2 'are for different kinds of lock' check mine.c --lock lock --read-lock lock
	refuses 2 'no function read_unlock()' check mine.c --read-lock lock
	refuses 2 'a file without a descriptor' check tas --lock lock
	lock_file 'int held;' '' ''
	refuses 2 'the descriptor in mine.c names its functions' check mine.c --lock mine_lock
}

# bats test_tags=long
@test "text: UTF-16 and other line ends change nothing, not even in a trace" {
	dekker plain.c
	checks 1 plain.c --model tso
	jq '.traces[0].steps | map(del(.file, .path))' "$OUT" >expected
	for encoding in UTF-16 UTF-16BE UTF-8; do
		sed 's/$/\r/' plain.c | iconv -t $encoding >mine.c
		checks 1 mine.c --model tso
		jq '.traces[0].steps | map(del(.file, .path))' "$OUT" | diff expected -
	done
}

# uncalled ARGUMENT...: leaves in $UNCALLED each function that a note names, and its option.
uncalled() {
	checks 0 "$@" --threads 2 --model sc
	UNCALLED=$(jq -r '[.caveats[] | capture("^(?<name>\\w+).. is not called;[^-]*(?<option>--[a-z-]+)") | .name + .option] | join(" ")' "$OUT")
}

@test "notes: the lock's tries and sides that are never called are named, and no other lock's" {
	local others='' name
	for name in trylock a_trylock aTryLock a_lock_timeout a_read_lock a_read_unlock a_read_trylock a_read_begin \
		a_wrlock a_read a_is_locked a_thread_lock b_trylock b_read_lock; do
		others+="int $name(void) { return 0; } "
	done
	c11_lock mine.c "atomic_int v; void lock(void); void a_lock(void) { lock(); } $others" "$TAKE" 'v = 0;'
	uncalled mine.c
	[[ $UNCALLED == trylock--trylock ]]
	uncalled mine.c --lock a_lock
	[[ $UNCALLED == 'a_trylock--trylock aTryLock--trylock a_lock_timeout--trylock a_read_lock--read-lock a_read_trylock--read-trylock a_read_begin--read-begin a_wrlock--write-lock' ]]
}

@test "notes: a try that is named, or that the lock calls, gets none" {
	local try='atomic_int v; _Bool try_lock(void) { return !atomic_exchange(&v, 1); }'
	c11_lock mine.c "$try" 'while (!try_lock());' 'v = 0;'
	uncalled mine.c
	[[ ! $UNCALLED ]]
	c11_lock mine.c "$try" "$TAKE" 'v = 0;'
	uncalled mine.c --trylock try_lock
	[[ ! $UNCALLED ]]
}
