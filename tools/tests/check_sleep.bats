#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Threads that sleep: futexes, semaphores, C++20's wait, and wfe.
# bats file_tags=computes

load common
load check/files

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	printf '#include <%s.h>\n' assert errno limits linux/futex pthread semaphore stdatomic \
		sys/syscall time unistd >all.h
	cat >>all.h <<-END
		#define futex(...) syscall(SYS_futex, __VA_ARGS__)
		#define WAIT(value) futex(&word, FUTEX_WAIT_PRIVATE, value, 0)
		#define WAKE(count) futex(&word, FUTEX_WAKE_PRIVATE, count)
		#define swap(value, order) atomic_exchange_explicit(&word, value, memory_order_##order)
		#define put(value, order) atomic_store_explicit(&word, value, memory_order_##order)
		static _Alignas(16) atomic_int word;
		static struct timespec soon = { 0, 1000 };
	END
}

# mutex LOCK UNLOCK [GLOBALS]: they are on lines 3, 4 and 2 of a.c.
mutex() {
	printf '#include "all.h"\n%s\nvoid lock(void) { %s; }\nvoid unlock(void) { %s; }\n' \
		"${3:-}" "$1" "$2" >a.c
}

# program THREAD MAIN [GLOBALS]: main() starts the thread twice.
program() {
	cat >a.c <<-END
		#include "all.h"
		${3:-}
		void *run(void *second) { $1; return 0; }
		int main(void) {
			pthread_t a, b;
			pthread_create(&a, 0, run, 0); pthread_create(&b, 0, run, &b);
			$2;
			pthread_join(a, 0); pthread_join(b, 0);
		}
	END
}

# brief STATUS FILE [ARGUMENT...]: a check within narrow bounds
brief() {
	checks "$@" --threads 2 --bound rounds=2
}

sleeps_for_ever() {
	holds '.progress_fault == "deadlock" and any(.traces[].title; test("sleeps, and nothing"))'
}

step_says() {
	holds "any(.traces[].steps[]; .text == \"$1\")"
}

THREE_STATES='if (swap(1, acquire)) while (swap(2, acquire)) WAIT(2)'

@test "futex: a mutex holds under each model, and waits on its word" {
	mutex "$THREE_STATES" 'if (swap(0, release) == 2) WAKE(1)'
	for model in sc tso weak c11 armv8 rvwmo; do
		brief 0 a.c --model $model
		holds '.waits_on["thread 0"] == ["word"]'
	done
}

@test "futex: a lost wake-up is a deadlock, told in plain words" {
	mutex 'while (swap(1, acquire)) WAIT(1)' 'WAKE(1); put(0, release)'
	brief 1 a.c --model sc
	sleeps_for_ever
	step_says 'finds nobody asleep on word'
	step_says 'goes to sleep on word'
	holds '.traces[0].steps[-1] | .text == "sleeps on word" and .line == 3'
}

@test "futex: a wake-up that is lost only with three threads" {
	mutex 'if (swap(1, acquire)) while (swap(2, acquire)) { WAIT(2); if (!swap(1, acquire)) break; }' \
		'if (swap(0, release) == 2) WAKE(1)'
	checks 1 a.c
	sleeps_for_ever
	holds '.threads == 3 and any(.traces[0].steps[]; .text | test("^wakes thread [0-2]$"))'
}

# bats test_tags=long
@test "futex: a count of waiters needs a barrier, which a repair names" {
	mutex 'while (swap(1, acquire)) { waiters++; WAIT(1); waiters--; }' \
		'put(0, release); if (waiters) WAKE(1)' 'atomic_int waiters;'
	brief 0 a.c --model sc
	brief 1 a.c
	sleeps_for_ever
	holds '.repair | length == 1 and .[0].line == 4'
}

@test "futex: a wait may end for no reason, and then orders nothing" {
	mutex 'while (swap(1, acquire)) if (!WAIT(1)) { put(1, relaxed); break; }' \
		'put(0, release); WAKE(1)'
	brief 1 a.c --model sc
	step_says 'its wait on word ends for no reason'
	program 'while (!atomic_load_explicit(&word, memory_order_relaxed)) WAIT(0); assert(data)' \
		'data = 1; put(1, relaxed); WAKE(2)' 'int data;'
	checks 1 a.c --program
	holds '.faults == ["safety"]'
}

@test "futex: progress may count on a time-out" {
	mutex 'while (swap(1, acquire)) futex(&word, FUTEX_WAIT, 1, &soon)' 'put(0, release)'
	brief 0 a.c
	program 'assert(futex(&word, FUTEX_WAIT, 0, &soon) == 0 || errno != ETIMEDOUT)' ''
	checks 1 a.c --program
	step_says 'its wait on word times out'
}

@test "futex: a wake takes any sleepers up to its count, and says how many" {
	program 'while (!word) WAIT(0)' 'word = 1; WAKE(1)'
	checks 1 a.c --program
	sleeps_for_ever
	program 'while (!word) WAIT(0)' 'word = 1; assert(WAKE(1) + WAKE(INT_MAX) <= 2)'
	checks 0 a.c --program
	program 'while (!word) WAIT(0)' 'word = 1; assert(WAKE(INT_MAX) < 2)'
	checks 1 a.c --program
	holds '.faults == ["safety"]'
}

@test "futex: a wake reaches only its bits, and only waits that are as private" {
	local wait='while (!word) futex(&word, FUTEX_WAIT_BITSET, 0, 0, 0, second ? 2 : 1)'
	program "$wait" 'word = 1; futex(&word, FUTEX_WAKE_BITSET, 1, 0, 0, 2); futex(&word, FUTEX_WAKE_BITSET, 1, 0, 0, 5)'
	checks 0 a.c --program
	program "$wait" 'word = 1; futex(&word, FUTEX_WAKE_BITSET, 2, 0, 0, 2)'
	checks 1 a.c --program
	program "$wait" 'word = 1; WAKE(2)'
	checks 1 a.c --program
}

@test "futex: errors set errno, and a wake does not touch its word" {
	program '' 'assert(WAIT(1) == -1 && errno == EAGAIN); assert(futex((char *)&word + 1, FUTEX_WAKE, 1) == -1 && errno == EINVAL);
		int *p = malloc(4); free(p); assert(!futex(p, FUTEX_WAKE, 1))' '#include <stdlib.h>'
	checks 0 a.c --program
}

@test "futex: its queue makes nobody starve, and is no business of fences" {
	mutex 'unsigned char mine = next++, now; while ((now = word) != mine) WAIT(now)' \
		'word = (word + 1) % 4; WAKE(INT_MAX)' 'atomic_uchar next;'
	sed -i 's/next++,/next++ % 4,/' a.c
	for reduced in '' --unreduced; do
		checks 0 a.c --threads 2 --model sc --claim starvation_free $reduced
	done
	mutex "$THREE_STATES" 'if (swap(0, release) == 2) WAKE(1)'
	exits 0 "$LOCKLAB" fences a.c --json --threads 2 --bound rounds=1
	holds '[.fences[].verdict] == ["needed", "needed", "needed"]'
}

@test "system calls go by their numbers, and others are refused" {
	mutex 'int none = 0; while (!atomic_compare_exchange_strong(&word, &none, syscall(SYS_gettid))) { none = 0; syscall(SYS_sched_yield); }' \
		'assert(swap(0, release) == syscall(SYS_gettid))'
	brief 0 a.c
	mutex 'while (swap(1, acquire)) futex(&word, FUTEX_LOCK_PI, 0, 0)' 'put(0, release)'
	brief 3 a.c
	has FUTEX_LOCK_PI "$ERR"
	mutex 'while (swap(1, acquire)) syscall(SYS_getpid)' 'put(0, release)'
	brief 3 a.c
	has 'syscall()' "$ERR"
}

@test "a semaphore makes a lock, which is not fair" {
	local init='sem_t s; void init(void) { sem_init(&s, 0, N); }'
	mutex 'sem_wait(&s)' 'sem_post(&s)' "$init"
	brief 0 a.c --init init -DN=1
	holds '.properties.starvation_free == "fails" and .max_overtakes == "unbounded"'
	brief 1 a.c --init init -DN=2
	mutex 'while (sem_trywait(&s) && sem_timedwait(&s, &soon)) assert(errno == ETIMEDOUT)' \
		'int left; sem_getvalue(&s, &left); assert(!left); sem_post(&s)' "$init"
	brief 0 a.c --init init -DN=1
}

# waiter MEMBERS LOCK UNLOCK: a class on line 4 of a.cpp
waiter() {
	printf '#include <%s>\n' atomic semaphore >a.cpp
	printf 'using enum std::memory_order;\nstruct mine { %s; void lock() { %s; } void unlock() { %s; } };\n' "$@" >>a.cpp
}

@test "C++20: wait() needs its notify" {
	waiter 'std::atomic_flag f' 'while (f.test_and_set(acquire)) f.wait(true, relaxed)' \
		'f.clear(release); f.notify_one()'
	brief 0 a.cpp --type mine -std=c++20
	waiter 'std::atomic<long> n' 'while (n.exchange(1)) n.wait(1)' 'n.notify_all(); n = 0'
	brief 1 a.cpp --type mine -std=c++20
	sleeps_for_ever
	holds '.traces[0].steps[-1] | .file == "a.cpp" and .line == 4'
}

@test "C++20: notify_one() may wake the wrong thread, whatever the object's size" {
	waiter 'unsigned char next = 0, now = 0; using at = std::atomic_ref<unsigned char>' \
		'for (int mine = at(next)++ % 4, seen; (seen = at(now)) != mine;) at{ now }.wait(seen)' \
		'at it(now); it = (it + 1) % 4; it.notify_one()'
	checks 1 a.cpp --type mine -std=c++20 --threads 3 --model sc
	sleeps_for_ever
}

@test "C++20: semaphores and latches" {
	waiter 'std::binary_semaphore s{ 1 }' 'if (!s.try_acquire()) s.acquire()' 's.release()'
	brief 0 a.cpp --type mine -std=c++20
	cat >a.cpp <<-END
		#include <cassert>
		#include <latch>
		#include <thread>
		int main() {
			int data = 0;
			std::latch done(N);
			std::thread other([&] { data = 1; done.count_down(); });
			done.arrive_and_wait();
			assert(data);
			other.join();
		}
	END
	checks 0 a.cpp --program -std=c++20 -DN=2
	checks 1 a.cpp --program -std=c++20 -DN=3
	sleeps_for_ever
}

# arm LOCK UNLOCK: two pieces of assembly, with the address of a word in %0 and 1 in %w1
arm() {
	cat >a.c <<-END
		static _Alignas(16) int word[8];
		#define ARM(text) __asm__ volatile(text : : "r"(word), "r"(1) : "x9", "memory")
		void lock(void) { ARM("$1"); }
		void unlock(void) { ARM("$2"); }
	END
}

TAKE='ldaxr w9, [%0]; cbnz w9, 1b; stxr w9, %w1, [%0]; cbnz w9, 2b'

@test "wfe: a store wakes only a thread that has a reservation" {
	arm "sevl; 1: wfe; 2: $TAKE" 'stlr wzr, [%0]'
	brief 0 a.c --arch arm64
	holds '.properties.starvation_free == "fails"'
	arm "sevl; 1: wfe; ldar w9, [%0]; cbnz w9, 1b; 2: $TAKE" 'stlr wzr, [%0]'
	brief 1 a.c --arch arm64
	sleeps_for_ever
	step_says 'wfe: sleeps, without an event'
}

@test "wfe: only a dsb keeps an sev behind a store" {
	local lock='b 2f; 1: wfe; 2: ldr w9, [%0]; cbnz w9, 1b; swpa %w1, w9, [%0]; cbnz w9, 1b'
	arm ".arch_extension lse; $lock" 'stlr wzr, [%0]; dsb ishst; sev'
	brief 0 a.c --arch arm64
	arm ".arch_extension lse; $lock" 'stlr wzr, [%0]; dmb ish; sev'
	brief 1 a.c --arch arm64
	sleeps_for_ever
}

@test "wfe: a sleep that only a store of the same value or to a neighbour ends is undecided" {
	local lock='b 2f; 1: wfe; 2: ldaxr w9, [%0, #0]; add x9, %0, #16; swpa %w1, w9, [x9]; cbnz w9, 1b'
	for store in '[%0]' '[%0, #4]'; do
		arm ".arch_extension lse; $lock" "add x9, %0, #16; stlr wzr, [x9]; dmb ish; str wzr, $store"
		brief 3 a.c --arch arm64
		holds '.properties.progress == "unknown" and (.decided.progress | contains("same value"))'
	done
	arm ".arch_extension lse; $lock" 'add x9, %0, #16; stlr wzr, [x9]; dmb ish; str wzr, [%0, #20]'
	brief 1 a.c --arch arm64
	sleeps_for_ever
}
