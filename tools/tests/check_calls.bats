#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Calls that are stated, calls that are guessed, and the shapes that need no descriptor.
# bats file_tags=computes

load common
load check/files

setup() { cd "$BATS_TEST_TMPDIR" || return; }

TAKE='while (atomic_exchange(w, 1));'

# file NAME LINE...
file() { printf '%s\n' '#include <stdatomic.h>' "${@:2}" >"$1"; }
two() { checks "$1" "${@:2}" --threads 2; }

# misread TEXT ARGUMENT...: a reading with TEXT holds, the guess fails, and both lines do as they say.
misread() {
	local line guess
	two 3 "${@:2}"
	holds '.faults == [] and .repair == null and .readings[0].result == "fails"'
	line=$(jq -r --arg text "$1" 'first(.readings[] | select(.result == "holds").command | select(contains($text)))' "$OUT")
	has "$line  # holds" "$ERR"
	guess=$(jq -r '.readings[0].command' "$OUT")
	eval "exits 0 \"\$LOCKLAB\" ${line#locklab }"
	eval "exits 1 \"\$LOCKLAB\" ${guess#locklab }"
}

@test "stated: macros, a token, and a node that changes hands" {
	file m.c '#define TAKE(l) do { } while (atomic_exchange(&l, 1))' '#define DROP(l) atomic_store_explicit(&l, 0, ORDER)'
	set -- m.c --shared 'atomic_int w' --lock 'TAKE(w)' --unlock 'DROP(w)'
	two 0 "$@" -DORDER=memory_order_release
	holds '.calls == {shared: "atomic_int w", lock: "TAKE(w)", unlock: "DROP(w)"}'
	two 1 "$@" -DORDER=memory_order_relaxed
	holds '.repair[0].file == "<--unlock>"'
	file clh.c 'struct node { atomic_int busy; }; struct node *_Atomic tail;' \
		'struct node *lock(struct node *me) { me->busy = 1; struct node *p = atomic_exchange(&tail, me); while (p->busy); return p; }'
	set -- clh.c --shared 'struct node all[9]' --local 'struct node *mine = &all[me], *n' --init 'tail = &all[8]' --lock 'n = lock(mine)'
	checks 0 "$@" --unlock 'mine->busy = 0; mine = n;'
	checks 1 "$@" --unlock 'mine->busy = 0'
	holds 'any(.traces[0].steps[]; .text | test("all\\[.\\].busy"))'
}

@test "stated: no name of the file's is hidden, and thread-init runs on each thread" {
	file a.c '#define me 7' '_Thread_local int id; atomic_int v; struct s { int mine; } s;' \
		'void lock(void) { for (int free = 0; !atomic_compare_exchange_strong(&v, &free, id); free = 0); }' 'void unlock(void) { v = 0; }'
	two 1 a.c
	two 0 a.c --local 'int mine = me + 1' --thread-init 'id = mine + s.mine // never 0'
	two 3 a.c --shared 'long syscall(long, ...)' --thread-init 'id = syscall(39)'
	has 'syscall()' "$ERR"
}

@test "stated: an error is reported against its option" {
	file a.c "void lock(atomic_int *w) { $TAKE }" 'void unlock(atomic_int *w) { *w = 0; }'
	set -- check a.c --shared 'atomic_int w' --lock 'lock(&w)'
	for wrong in 'unlok(&w)' 'unlock(w)' 'unlock(&x)' 'unlock(&w) +' 'unlock(&w, 1)'; do
		refuses 2 '<--unlock>:1:' "$@" --unlock "$wrong"
	done
	refuses 2 '<--unlock>:1:' run "${@:2}" --unlock 'unlok(&w)' --engine native
	refuses 2 "--unlock 'unlock(&w': a '(' has no partner" "$@" --unlock 'unlock(&w'
	refuses 2 'another call is an expression' "$@"
	refuses 2 '<--local>:1:' "$@" --unlock 'unlock(&w)' --local 'no_type x'
	refuses 2 'prepare it with --thread-init' "$@" --unlock 'unlock(&w)' --local 'int x' --init 'x = 1'
	refuses 2 'only an expression can use it' check a.c --local 'int x'
	refuses 2 'an answer to turn round' check a.c --lock '!lock'
	refuses 2 'expected some source text' check a.c --lock ' '
	refuses 2 '--shared: that is for a file without a descriptor' check mcs --shared 'int x'
}

# bats test_tags=long
@test "guesses: a number may be a mark, a token, a first value or an amount" {
	file a.c 'void lock(atomic_int *w, int who) { for (int free = 0; !atomic_compare_exchange_strong(w, &free, who); free = 0); }' 'void unlock(atomic_int *w) { *w = 0; }'
	misread 'me + 1' a.c
	file a.c 'atomic_uchar next, now; int lock(void) { unsigned char t = next++; while (now != t); return t; }' 'void unlock(int t) { now = t + 1; }'
	misread 'unlock(token)' a.c
	file a.c "void init(atomic_int *w, int held) { *w = held; } void lock(atomic_int *w) { $TAKE }" 'void unlock(atomic_int *w) { *w = 0; }'
	misread 'init(&the_lock, 0)' a.c
}

# bats test_tags=long
@test "guesses: a pointer may be the lock, a node or the file's own, and need not lead to zeroes" {
	file a.c 'typedef atomic_int node_t;' "void lock(node_t *w) { $TAKE }" 'void unlock(node_t *w) { *w = 0; }'
	misread "--shared 'node_t the_lock'" a.c
	set -- 'struct gate { atomic_int open; };' 'void lock(struct gate *g) { while (!atomic_exchange(&g->open, 0)); }' 'void unlock(struct gate *g) { g->open = 1; }'
	file a.c "$@" 'static struct gate door = { 1 };'
	misread 'lock(&door)' a.c
	file a.c "$@" '#define GATE_INIT { 1 }'
	misread '= GATE_INIT' a.c
	file gate.h "$1" 'typedef struct gate *gate_p;' '#define GATE_INIT() { 1 }' 'void lock(gate_p g);'
	file a.c '#include "gate.h"' "${2/struct gate \*/gate_p }" "$3" 'static inline void barrier(void) { }'
	misread '= GATE_INIT()' a.c
}

# bats test_tags=long
@test "guesses: an answer may be the other way round, and a sequence count has one writer" {
	file a.c "void lock(atomic_int *w) { $TAKE }" 'void unlock(atomic_int *w) { *w = 0; }' 'int attempt(atomic_int *w) { return atomic_exchange(w, 1); }'
	misread '!attempt(' a.c --trylock attempt
	file a.c 'atomic_uint c; void write_lock(void) { c = c + 1; atomic_thread_fence(memory_order_release); } void write_unlock(void) { c = c + 1; }' \
		'int read_begin(void) { return c & ~1; } _Bool read_retry(int s) { atomic_thread_fence(memory_order_acquire); return c != s; }'
	misread '--writers=1' a.c --model sc
}

# bats test_tags=long
@test "guesses: a fault in every reading is one, also for fences" {
	file a.c 'void lock(atomic_int *w, int who) { for (int free = 0; !atomic_compare_exchange_strong(w, &free, who + MARK); free = 0); }' \
		'void unlock(atomic_int *w) { atomic_store_explicit(w, 0, ORDER); }'
	two 1 a.c -DMARK=0 -DORDER=memory_order_relaxed
	holds '.readings == null and .calls.lock == "lock(&the_lock, me)"'
	exits 1 "$LOCKLAB" fences a.c -DMARK=1 -DORDER=memory_order_relaxed
	exits 3 "$LOCKLAB" fences a.c -DMARK=0 -DORDER=memory_order_release --json
	holds '(.fault | not) and any(.readings[]; .command | test("^locklab fences .*me \\+ 1"))'
}

@test "results: one that nobody uses is no obstacle, and one that the unlock needs is passed" {
	file a.c 'struct two { long a, b; };' "struct two lock(atomic_int *w) { $TAKE return (struct two){ 1, 2 }; }" 'void *unlock(atomic_int *w) { *w = 0; return w; }'
	two 0 a.c
	file a.c 'struct turn { unsigned char next; }; atomic_uchar next, now;' \
		'struct turn lock(void) { unsigned char t = next++; while (now != t); return (struct turn){ t + 1 }; }' 'void unlock(struct turn t) { now = t.next; }'
	two 0 a.c
	holds '.calls.unlock == "unlock(token)"'
	refuses 2 'only one result of lock() can be kept' check a.c --depth 2
}

# bats test_tags=long
@test "shapes: a barrier, whose one number may be how many there are" {
	file a.c 'atomic_int here, phase; void meet(int n) { int p = phase; if (++here < n) { while (phase == p); return; } here = RESET; phase = !p; }'
	checks 0 a.c --barrier 'meet(n)' -DRESET=0
	holds '.kind == "barrier"'
	checks 1 a.c --barrier 'meet(n)' -DRESET=1
	misread 'meet(n)' a.c --barrier meet -DRESET=0
	refuses 2 'Name one with --lock' check a.c -DRESET=0 -Dmeet=barrier
}

# bats test_tags=long
@test "shapes: a lock that its owner takes again" {
	file a.c 'atomic_int owner; int depth;' \
		'int try(int me) { int free = 0; if (owner != me + 1 && !atomic_compare_exchange_strong(&owner, &free, me + 1)) return 0; depth += depth < MOST; return 1; }' \
		'void lock(int me) { while (!try(me)); }' 'void unlock(void) { if (!--depth) owner = 0; }'
	two 0 a.c --depth 2 -DMOST=2 --trylock try
	two 1 a.c --depth 3 -DMOST=2
	holds 'any(.traces[0].steps[]; .text == "takes_it_again() is true")'
	file a.c "void lock(atomic_int *w) { $TAKE }" 'void unlock(atomic_int *w) { *w = 0; }'
	two 1 a.c --depth 2
	holds '.progress_fault == "deadlock"'
}

# bats test_tags=long
@test "files: several are one lock, each with its own static names" {
	file a.c "static int step(atomic_int *w) { return atomic_exchange(w, 1); } void lock(atomic_int *w) { while (step(w)); }" 'int main(void) { return 0; }'
	file b.c 'static void step(atomic_int *w) { atomic_store_explicit(w, 0, ORDER); } void unlock(atomic_int *w) { step(w); }' 'static void init(void) { __builtin_trap(); } int main(void) { init(); }'
	two 0 a.c b.c -DORDER=memory_order_release
	two 0 b.c a.c -DORDER=memory_order_release --shared 'atomic_int w' --lock 'lock(&w)' --unlock 'unlock(&w)'
	two 1 a.c b.c -DORDER=memory_order_relaxed
	holds '.repair[0].file == "b.c"'
	printf '%s\n' 'struct spin { int w; void lock(); void unlock(); };' >spin.hpp
	printf '%s\n' '#include "spin.hpp"' 'void spin::lock() { while (__atomic_exchange_n(&w, 1, 5)); }' 'void spin::unlock() { __atomic_store_n(&w, 0, ORDER); }' >spin.cpp
	two 0 spin.hpp spin.cpp --type spin -DORDER=3
	two 1 spin.hpp spin.cpp --type spin -DORDER=0
	refuses 2 'c.c: No such file' check a.c c.c
}

# bats test_tags=long
@test "C++: calls are stated, with or without a type, and a guess blames nobody" {
	cat >a.cpp <<-END
		#include <atomic>
		struct spin {
			std::atomic<int> w{0};
			void lock(int who) { for (int free = 0; !w.compare_exchange_strong(free, who); free = 0); }
			void unlock() { w = 0; }
			bool try_lock(int who) { int free = 0; return w.compare_exchange_strong(free, who); }
		};
		void take(spin *it, int who) { it->lock(who); }
		void drop(spin &it) { it.unlock(); }
	END
	misread 'the_lock.try_lock(me + 1)' a.cpp --type spin
	misread 'take(locklab_pointer, me + 1)' a.cpp --lock take --unlock drop
	two 0 a.cpp --type spin --lock 'the_lock.lock(me + 1)'
	holds 'any(.caveats[]; startswith("try_lock() is not called"))'
	two 0 a.cpp --shared 'spin a' --local 'int mark' --thread-init 'mark = me + 1' --lock 'a.lock(mark)' --unlock 'a.unlock()'
	refuses 2 '<--lock>:1:' check a.cpp --type spin --lock 'the_lock.lok(1)'
}

@test "C++: a type's tries of both sides are called" {
	cat >a.cpp <<-END
		#include <atomic>
		struct rw {
			std::atomic<int> w{0};
			bool read(int least) { int s = w; return s >= least && w.compare_exchange_strong(s, s + 1); }
			bool try_lock() { int free = 0; return w.compare_exchange_strong(free, -1); }
			bool try_lock_shared() { return read(LEAST); }
			void lock() { while (!try_lock()); }
			void lock_shared() { while (!read(0)); }
			void unlock() { w = 0; }
			void unlock_shared() { w--; }
		};
	END
	two 0 a.cpp --type rw -DLEAST=0
	holds '.calls.write_trylock == "the_lock.try_lock()"'
	two 1 a.cpp --type rw -DLEAST=-1
	two 0 a.cpp --type rw -DLEAST=-1 --lock 'the_lock.lock()'
	holds 'any(.caveats[]; startswith("lock_shared() is not called"))'
}

# bats test_tags=long
@test "Rust: calls are stated, and an error names its option" {
	cat >a.rs <<-END
		use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
		#[derive(Default)]
		pub struct Spin(AtomicU8);
		impl Spin {
			fn lock(&self, who: u8) { while self.0.compare_exchange(0, who, SeqCst, SeqCst).is_err() {} }
			fn unlock(&self) { self.0.store(0, SeqCst) }
		}
	END
	misread '(me + 1) as _' a.rs --type Spin
	set -- a.rs --shared 'const fn new() -> Spin { Spin(AtomicU8::new(0)) }' --shared 'static L: Spin = new();' --lock 'L.lock(mark)' --unlock 'L.unlock()'
	two 0 "$@" --local 'mark: u8 = me as u8 + 1'
	two 1 "$@" --local 'mark: u8'
	refuses 2 '--lock: error' check "$@" --local 'mark: u16'
}

# bats test_tags=long
@test "runs: stated calls work on the simulated machine, and a guess blames nobody" {
	file a.c 'void lock(atomic_int *w, int who) { for (int free = 0; !atomic_compare_exchange_strong(w, &free, who); free = 0); }' 'void unlock(atomic_int *w) { *w = 0; }'
	set -- a.c --engine sim --threads 4 --duration 5ms
	exits 0 "$LOCKLAB" run "$@" --json --shared 'atomic_int w' --local 'int mark = me + 1' --lock 'lock(&w, mark)' --unlock 'unlock(&w)'
	holds '.calls.lock == "lock(&w, mark)"'
	exits 1 "$LOCKLAB" run "$@" --shared 'atomic_int w' --lock 'lock(&w, me)' --unlock 'unlock(&w)'
	exits 3 "$LOCKLAB" run "$@"
	has "locklab run a.c --shared 'atomic_int the_lock' --lock 'lock(&the_lock, me + 1)'" "$ERR"
	exits 3 "$LOCKLAB" sweep "$@" --mode torture --output a.jsonl
	file b.c 'void lock(void) {}' 'void unlock(void) {}'
	exits 1 "$LOCKLAB" sweep "$@" b.c --mode torture --output b.jsonl
}

@test "options: a short form keeps its meaning beside a later option" {
	checks 0 tas --model sc --thread 3
	holds '.threads == 3'
	exits 0 "$LOCKLAB" run --engine sim tas --d=2ms --thr 2 --json
	holds '.parameters.duration_ms == 2 and .parameters.threads == 2'
	refuses 2 "unknown option '--t'" check tas --t 2
}
