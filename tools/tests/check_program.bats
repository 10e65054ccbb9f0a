#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# check --program: main(), its threads, and the ways in which they wait for each other.
# bats file_tags=computes

load common
load check/files

# program GLOBALS ONE TWO MAIN: the functions one(), two() and main() are on lines 3, 4 and 5.
program() {
	FILE=$BATS_TEST_TMPDIR/mine.c
	printf '#include <%s.h>\n' assert errno pthread semaphore stdatomic stdio stdlib threads \
		>"$BATS_TEST_TMPDIR/all.h"
	cat >>"$BATS_TEST_TMPDIR/all.h" <<-END
		#define get(x) atomic_load_explicit(&x, memory_order_relaxed)
		#define set(x, v) atomic_store_explicit(&x, v, memory_order_relaxed)
		#define START pthread_create(&a, NULL, one, NULL); pthread_create(&b, NULL, two, NULL)
		#define JOIN pthread_join(a, NULL); pthread_join(b, NULL)
		#define LOCK pthread_mutex_lock(&m)
		#define UNLOCK pthread_mutex_unlock(&m)
		pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
		pthread_cond_t c = PTHREAD_COND_INITIALIZER;
		atomic_int x, y;
		int data;
	END
	cat >"$FILE" <<-END
		#include "all.h"
		$1
		void *one(void *arg) { $2; return NULL; }
		void *two(void *arg) { $3; return NULL; }
		int main(void) { pthread_t a, b; ${4:-START; JOIN}; }
	END
}

passes() {
	checks 0 "$FILE" --program "$@" &&
		holds '.properties == {safety: "holds", progress: "holds"} and .complete'
}

# fails PROPERTY TITLE [ARGUMENT...]
fails() {
	checks 1 "$FILE" --program "${@:3}" &&
		holds "any(.traces[]; .property == \"$1\" and (.title | contains(\"$2\")))"
}

undecided() {
	checks 3 "$FILE" --program "${@:2}" && has "$1" "$ERR" &&
		holds 'all(.properties[]; . == "unknown")'
}

@test "check --program: a start, a join and a mutex order plain data under each model" {
	program '' 'LOCK; data++; UNLOCK' 'LOCK; data++; UNLOCK' \
		'data = 1; START; JOIN; assert(data == 3)'
	for model in sc tso weak c11; do
		passes --model "$model" --unreduced
	done
	holds '.kind == "program" and .threads == 3 and .executions == 2'
	holds 'has("max_overtakes") or has("claims") or (.bounds | has("rounds")) | not'
	program '' 'LOCK; data++; UNLOCK' 'data++'
	for model in sc tso weak c11; do
		fails safety 'data race' --model "$model"
	done
}

@test "check --program: starts, mutexes and allocations order no more than they promise" {
	program 'int p, q; pthread_mutex_t n; void *idle(void *arg) { return arg; }' \
		'pthread_t t; set(x, 1); pthread_create(&t, NULL, idle, NULL); p = get(y)' \
		'pthread_t t; set(y, 1); pthread_create(&t, NULL, idle, NULL); q = get(x)' \
		'START; JOIN; assert(p || q)'
	passes --model sc
	holds '.threads == 5'
	for model in tso weak c11; do
		fails safety 'mine.c:5: main fails the assertion assert(p || q)' --model "$model"
	done
	program 'int p, q; pthread_mutex_t n;' 'LOCK; set(x, 1); UNLOCK; p = get(y)' \
		'pthread_mutex_lock(&n); set(y, 1); pthread_mutex_unlock(&n); q = get(x)' \
		'START; JOIN; assert(p || q)'
	for model in tso weak c11; do
		fails safety 'assert(p || q)' --model "$model"
	done
	program '' 'data = 1; free(malloc(4)); set(x, 1)' 'if (get(x)) { free(malloc(4)); data++; }'
	fails safety 'data race'
}

@test "check --program: a missing release is found, repaired, and weighed by fences" {
	program '' 'data = 1; atomic_store_explicit(&x, 1, ORDER)' \
		'while (!atomic_load_explicit(&x, memory_order_acquire)); assert(data)'
	passes -DORDER=memory_order_release
	passes -DORDER=memory_order_relaxed --model tso
	fails safety 'data race' -DORDER=memory_order_relaxed
	holds '[.repair[].text] == ["make the store at mine.c:3 memory_order_release"]'
	exits 0 "$LOCKLAB" fences "$FILE" --program -DORDER=memory_order_seq_cst --json
	holds '[.fences[] | [.line, .verdict]] == [[3, "weaker"], [4, "needed"]]'
}

@test "check --program: a weak compare-and-swap can fail for no reason, but not for ever" {
	program '#define TAKE atomic_compare_exchange_weak_explicit(&x, &(int){ 0 }, 1, memory_order_acquire, memory_order_relaxed)' \
		'HOW; data++; atomic_store_explicit(&x, 0, memory_order_release)' 'while (!TAKE); data++; x = 0'
	passes -DHOW='while (!TAKE)'
	program '' '' '' 'assert(atomic_compare_exchange_weak(&x, &(int){ 0 }, 1))'
	fails safety assertion
}

@test "check --program: a deadlock is told in the words of the calls" {
	program 'pthread_mutex_t n;' 'LOCK; pthread_mutex_lock(&n); pthread_mutex_unlock(&n); UNLOCK' \
		'pthread_mutex_lock(&n); LOCK; UNLOCK; pthread_mutex_unlock(&n)'
	fails progress deadlock
	holds '.traces[0] | .lanes == ["main", "thread 1", "thread 2"] and
		([.steps[.cycle_from:][] | [.text, .line]] ==
		 [["waits for thread 1 to end", 5], ["waits for n", 3], ["waits for m", 4]]) and
		any(.steps[]; .text == "starts in two()")'
	exits 1 "$LOCKLAB" check "$FILE" --program
	run ! grep -E 'FCFS|overtakes|starvation|\<round' "$OUT"
	exits 1 "$LOCKLAB" check "$FILE" --program --json
	cp "$OUT" "$BATS_TEST_TMPDIR/saved.json"
	run "$LOCKLAB" report "$BATS_TEST_TMPDIR/saved.json"
	[[ $status -le 1 && $output == *mine* ]]
}

@test "check --program: a wait that only a weak model makes endless is found" {
	program 'atomic_int go;' 'set(x, 1); if (get(y)) set(go, 1)' \
		'set(y, 1); if (!get(x)) while (!get(go));'
	passes --model sc
	for model in tso weak c11; do
		fails progress deadlock --model "$model"
	done
}

@test "check --program: the end of the process ends all waits, and that of main's thread none" {
	program '' 'while (!get(x));' '' 'START; END'
	passes -DEND='return 0'
	passes -DEND='exit(0)'
	fails progress deadlock -DEND='pthread_exit(NULL)'
	fails progress deadlock -DEND=JOIN
	program '' 'set(x, 1)' '' \
		'pthread_create(&a, NULL, one, NULL); if (get(x)) pthread_create(&b, NULL, two, NULL); pthread_exit(NULL)'
	passes
	passes --model tso
	holds '.threads == 3'
}

@test "check --program: a livelock is a fault, and a loop without a way out is not" {
	program '' 'for (;;) { x = 1; if (!y) break; x = 0; } x = 0' \
		'for (;;) { y = 1; if (!x) break; y = 0; } y = 0'
	fails progress livelock
	program '' 'for (;;) { LOCK; data = !data; UNLOCK; }' 'for (;;) { LOCK; data = 0; UNLOCK; }' \
		'START; END'
	for end in 'pthread_exit(NULL)' JOIN; do
		checks 3 "$FILE" --program -DEND="$end"
		holds '.properties == {safety: "holds", progress: "unknown"}'
		has 'loop for ever' "$ERR"
	done
}

@test "check --program: threads are counted as they are started, and give their results" {
	program 'int count = 3; void *twice(void *arg) { pthread_exit((void *)(2L * *(int *)arg)); }' '' '' \
		'pthread_t t[3]; int n[3]; void *r;
		for (data = 0; data < count; data++) { n[data] = data; pthread_create(&t[data], NULL, twice, &n[data]); }
		for (long i = 0; i < 3; i++) { pthread_join(t[i], &r); assert(r == (void *)(2 * i + OFF)); }
		assert(!pthread_equal(t[0], pthread_self()))'
	passes -DOFF=0
	holds '.threads == 4'
	fails safety assertion -DOFF=1
}

@test "check --program: memory that is used outside its life is a fault" {
	program 'int *p;' '*p = 1' 'free(p)' 'p = malloc(4); START; JOIN'
	fails safety freed
	program 'int *p;' 'while (!x); *p = 1' 'free(p); x = 1' 'p = malloc(4); START; JOIN'
	fails safety 'mine.c:3: thread 1 uses or frees a node that has been freed'
	program 'int *p;' '*p = 1; x = 1' 'while (!x); free(p)' 'p = malloc(4); START; JOIN'
	passes --unreduced
	program 'int *_Atomic p;' 'int mine; p = &mine' '*p = 1' \
		'pthread_create(&a, NULL, one, NULL); pthread_join(a, NULL); pthread_create(&b, NULL, two, NULL)'
	fails safety 'mine.c:4: thread 2 uses a local variable of a call that has returned'
	program 'atomic_int *_Atomic p;' 'set(p, malloc(4))' 'if (get(p)) set(*get(p), 1)'
	fails safety 'allocation is not ordered'
	program '' '*(int *)arg = 1' '' 'int result; pthread_create(&a, NULL, one, &result)'
	fails safety 'returned'
	program '' '*(int *)arg = 1' '' 'int result; pthread_create(&a, NULL, one, &result); result = 2; pthread_join(a, NULL)'
	fails safety 'the plain variable result'
	program '' '' '' 'void *p = malloc(4); free(p); free(p)'
	fails safety freed
	program 'char *p;' 'printf("%d %.*s", 1, 2, p)' 'p[AT] = 1' \
		'p = malloc(3); p[0] = p[1] = 1; START; JOIN; fprintf(stderr, "done")'
	passes -DAT=2
	fails safety 'data race' -DAT=1
}

@test "check --program: what POSIX leaves undefined is a fault" {
	program '' 'LOCK' '' 'START; JOIN; UNLOCK'
	fails safety 'mine.c:5: main releases a lock that it does not hold'
	program '' '' '' 'pthread_mutex_destroy(&m); LOCK'
	fails safety 'has been destroyed'
	program '' '' '' 'LOCK; pthread_mutex_init(&m, NULL)'
	fails safety 'initialises a lock that it holds'
	program '' '' '' 'char *text = calloc(1, 1); perror(NULL); free(text); perror(text)'
	fails safety freed
	program '' '' '' 'START; pthread_detach(a); JOIN'
	fails safety 'joined or detached already'
}

@test "check --program: tries, recursive mutexes, once, and C11's threads" {
	program '' 'if (!pthread_mutex_trylock(&m)) { data++; UNLOCK; }' 'LOCK; data++; UNLOCK' \
		'START; JOIN; assert(data >= LEAST)'
	passes -DLEAST=1
	fails safety assertion -DLEAST=2
	program '' 'LOCK; LOCK; UNLOCK; data++; UNLOCK' 'LOCK; data++; UNLOCK' \
		'pthread_mutexattr_t how; pthread_mutexattr_init(&how); pthread_mutexattr_settype(&how, KIND);
		pthread_mutex_init(&m, &how); START; JOIN'
	passes -DKIND=PTHREAD_MUTEX_RECURSIVE
	fails progress deadlock -DKIND=PTHREAD_MUTEX_NORMAL
	program 'pthread_once_t once; void init(void) { data++; }' \
		'pthread_once(&once, init); assert(data == 1)' 'one(NULL)'
	passes --unreduced
	program 'mtx_t n; int add(void *arg) { mtx_lock(&n); data++; mtx_unlock(&n); return -7; }' '' '' \
		'int r; mtx_init(&n, mtx_plain); thrd_create(&a, add, NULL); add(NULL); thrd_join(a, &r); assert(r == -7 && data == 2)'
	passes
}

@test "check --program: a condition's wait can end for no reason, and need not" {
	program '' 'LOCK; WAIT pthread_cond_wait(&c, &m); assert(data); UNLOCK' \
		'LOCK; data = 1; UNLOCK; pthread_cond_signal(&c)'
	passes -DWAIT='while (!data)'
	fails safety 'assert(data)' -DWAIT='if (!data)'
	holds 'any(.traces[0].steps[]; .text == "its wait ends for no reason")'
	program '' 'LOCK; while (!x) pthread_cond_wait(&c, &m); UNLOCK' 'x = 1; pthread_cond_signal(&c)'
	fails progress deadlock
	program '' 'LOCK; while (!data) pthread_cond_wait(&c, &m); UNLOCK' 'one(NULL)' \
		'START; LOCK; data = 1; WAKE(&c); UNLOCK; JOIN'
	passes -DWAKE=pthread_cond_broadcast
	fails progress deadlock -DWAKE=pthread_cond_signal
}

@test "check --program: barriers, semaphores and reader-writer locks" {
	program 'pthread_barrier_t all;' 'data = 1; pthread_barrier_wait(&all)' \
		'pthread_barrier_wait(&all); assert(data)' 'pthread_barrier_init(&all, NULL, N); START; JOIN'
	passes -DN=2 --unreduced
	fails progress deadlock -DN=3
	program 'sem_t s;' 'sem_wait(&s); data++; sem_post(&s)' 'one(NULL)' 'sem_init(&s, 0, N); START; JOIN'
	passes -DN=1 --unreduced
	fails safety 'data race' -DN=2
	program 'pthread_rwlock_t l;' 'pthread_rwlock_rdlock(&l); x += data; pthread_rwlock_unlock(&l)' \
		'TAKE(&l); data++; pthread_rwlock_unlock(&l)' 'START; one(NULL); JOIN'
	passes -DTAKE=pthread_rwlock_wrlock --unreduced
	fails safety 'data race' -DTAKE=pthread_rwlock_rdlock
}

@test "check --program: a late fault is reached, and a bound that is met decides nothing" {
	program '' 'for (int i = 0; i < 40; i++) set(x, i); data = 1; set(y, 1)' \
		'while (!get(y)); assert(data && get(x) < 40)'
	fails safety 'data race'
	undecided 'the bound on retries' --bound retries=1
	undecided 'the bound on values ended the search; see --bound' --model sc --bound values=8
	program '' 'set(x, 1); set(x, 2); set(x, 3); get(y)' 'set(y, get(x))'
	passes --model tso
	undecided 'the bound on stores in a buffer' --model tso --bound buffer=2
	program '' 'for (int i = 0; i < 300; i++) set(x, i); data = 1; set(y, 1)' \
		'while (!get(y)); assert(data)'
	undecided 'ended the search'
	run ! grep -e --memory "$ERR"
	program '' 'LOCK; while (!data) pthread_cond_wait(&c, &m); UNLOCK; get(x)' \
		'LOCK; data = 1; UNLOCK; pthread_cond_signal(&c)'
	undecided 'only sc and tso can decide it'
	passes --model tso
}

@test "check --program: what is not modelled is refused by name and line" {
	program '' 'pthread_cancel(pthread_self())' ''
	undecided 'mine.c:3: thread 1 calls pthread_cancel()'
	run ! grep 'locklab run' "$ERR"
	program '' 'pthread_cleanup_push(free, NULL); pthread_cleanup_pop(1)' ''
	undecided 'mine.c:3: thread 1 comes to pthread_cleanup_push()'
	program 'pthread_rwlock_t l = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;' 'pthread_rwlock_rdlock(&l)' ''
	undecided 'lock that prefers writers' -D_GNU_SOURCE
	program 'void late(void) { assert(0); }' '' '' 'atexit(late)'
	undecided 'mine.c:5: main comes to atexit()'
	program '__attribute__((destructor)) void late(void) { assert(0); }' '' ''
	passes
	holds 'any(.caveats[]; contains("destructors"))'
	refuses 2 'a program starts its own' check "$FILE" --program --threads 3
	refuses 2 'a file with a main()' check ticket --program
	echo 'int nothing;' >"$FILE"
	refuses 2 'has no main()' check "$FILE" --program
}

@test "check --program: a signal, a finished once and a new thread's ID order nothing" {
	program '' 'data = 1; WAKE(&c); set(x, 1)' 'while (!get(x)); WAKE(&c); data++'
	fails safety 'data race' -DWAKE=pthread_cond_signal
	fails safety 'data race' -DWAKE=pthread_cond_broadcast
	program 'int p, q; pthread_once_t once; void init(void) {}' \
		'set(x, 1); CALL; p = get(y)' 'set(y, 1); CALL; q = get(x)' 'CALL; START; JOIN; assert(p || q)'
	fails safety 'assert(p || q)' --model tso -DCALL='pthread_once(&once, init)'
	fails safety 'assert(p || q)' --model tso -DCALL='pthread_cond_signal(&c)'
	program 'pthread_t id; int c11(void *arg) { return !id; }' 'data = !id' '' 'CREATE; pthread_join(id, NULL)'
	fails safety 'the plain variable id' -DCREATE='pthread_create(&id, NULL, one, NULL)'
	passes -DCREATE='thrd_create(&id, c11, NULL)'
}

@test "check --program: a thread-local variable ends with its thread" {
	program '_Thread_local int mine; int *_Atomic p;' 'p = &mine; WAIT' 'while (!p); *p = 1; x = 1'
	passes -DWAIT='while (!x)'
	passes -DWAIT='while (!x)' --unreduced
	fails safety 'thread 2 uses a thread-local variable' -DWAIT=
	fails safety 'mine.c:4: ' -DWAIT='while (!get(x))' --model c11
	program '_Thread_local int mine; int *p;' 'p = &mine' '' 'START; JOIN; data = *p'
	fails safety 'mine.c:5: main uses a thread-local variable'
}

# bats test_tags=long
@test "check --program: C++ has its threads, mutexes and conditions" {
	FILE=$BATS_TEST_TMPDIR/mine.cpp
	cat >"$FILE" <<-END
		#include <cassert>
		#include <condition_variable>
		#include <mutex>
		#include <thread>
		int main() {
			std::mutex m; std::condition_variable c; int data = 0;
			std::thread t([&] { { GUARD; data = 1; } c.notify_one(); });
			{ std::unique_lock<std::mutex> l(m); c.wait(l, [&] { return data; }); }
			t.join();
			if (data != WANTED) throw 1;
		}
	END
	passes -DWANTED=1 -DGUARD='std::lock_guard<std::mutex> l(m)'
	fails safety 'data race' -DWANTED=1 -DGUARD=
	undecided 'mine.cpp:10: main comes to a throw' -DWANTED=2 -DGUARD='std::lock_guard<std::mutex> l(m)'
}

# bats test_tags=long
@test "check --program: destructors that are passed over get a note" {
	FILE=$BATS_TEST_TMPDIR/mine.cpp
	cat >"$FILE" <<-END
		#include <pthread.h>
		int gone;
		struct mine { int n = 0; ~mine() { gone++; } };
		thread_local mine own;
		int main() { mine local; own.n++; pthread_exit(nullptr); }
	END
	passes
	holds 'any(.caveats[]; contains("thread-local")) and any(.caveats[]; contains("pthread_exit"))'
}

@test "program: an atomic access finds a plain store, where no other thread uses the variable" {
	cat >"$BATS_TEST_TMPDIR/alone.c" <<-'END'
		#include <assert.h>
		long word;
		int main(void)
		{
			for (long i = 1; i < 4; i++) {
				long seen = word = i;
				while (!__atomic_compare_exchange_n(&word, &seen, 77, 1, 0, 0));
				assert(seen == i && word == 77);
			}
		}
	END
	checks 0 "$BATS_TEST_TMPDIR/alone.c" --program
}
