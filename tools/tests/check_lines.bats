#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Where a check points: calls of helpers, files of one name, what is not defined; and --races.
# bats file_tags=computes

load common
load check/files

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	cat >layer.h <<-'END'
		static inline void put(int *p, int v, int order) { __atomic_store_n(p, v, order); }
		static inline void put_relaxed(int *p, int v) { put(p, v, __ATOMIC_RELAXED); }
		static inline void put_release(int *p, int v) { put(p, v, __ATOMIC_RELEASE); }
		static inline int get(int *p) { return __atomic_load_n(p, __ATOMIC_ACQUIRE); }
		static inline int add(int *p, int v) { return __atomic_fetch_add(p, v, __ATOMIC_ACQ_REL); }
		static inline int my_atomic_next(int *p) { return add(p, 1); }
		static inline void await(int *p, int v) { while (get(p) != v); }
		static inline int swap_if(int *p, int *old, int v)
		{ return __atomic_compare_exchange_n(p, old, v, 0, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED); }
		static inline void put_both(int *p, int *q, int v)
		{
			put_release(p, v);
			put_release(q, v);
		}
	END
}

TAKE='for (int old = 0; !swap_if(&w, &old, 1);) old = 0;'

# mine LOCK UNLOCK [PRELUDE]: PRELUDE is on line 2, LOCK on line 3 and UNLOCK on line 4.
mine() {
	cat >mine.c <<-END
		#include "layer.h"
		static int w, x; ${3:-}
		void lock(void) { $1 }
		void unlock(void) { $2 }
	END
}

weighs() {
	exits 0 "$LOCKLAB" fences --json --time 1h --threads 2 "$@"
}

# fences_are JSON: the file, line, primitive and verdict of each.
fences_are() {
	holds "[.fences[] | \"\(.file):\(.line) \(.primitive) \(.verdict)\"] == $1"
}

@test "helpers: steps and the repair are at the call, through two layers" {
	mine "$TAKE" 'put_relaxed(&w, 0);'
	checks 1 mine.c
	holds '[.traces[0].steps[] | select(.order != "") | [.path, .line, .function]] | unique ==
		[["mine.c", 3, "lock"], ["mine.c", 4, "unlock"]]'
	holds 'any(.traces[0].steps[]; .text == "w = 0" and (.source | contains("put_relaxed(&w, 0)")))'
	holds '.repair == [{file: "mine.c", line: 4, path: "mine.c",
		text: "make the store by put_relaxed() at mine.c:4 __ATOMIC_RELEASE"}]'
}

@test "helpers: fences weakens each call alone, also within one macro" {
	mine "$TAKE put_release(&x, 1);" 'put_release(&w, 0);'
	weighs mine.c
	fences_are '["mine.c:3 swap_if needed", "mine.c:3 put_release weaker", "mine.c:4 put_release needed"]'
	mine "$TAKE" 'BOTH;' $'\n#define BOTH put_release(&x, 1); put_release(&w, 0)'
	weighs mine.c
	holds '[.fences[1:][] | [.variable, .verdict]] == [["w", "needed"], ["x", "weaker"]]'
}

@test "helpers: the operations of one are told apart" {
	mine "$TAKE" 'put_both(&x, &w, 0);'
	weighs mine.c
	holds '[.fences[1:][] | [.primitive, .verdict, .inside]] == [
		["put_both", "needed", "__atomic_store_n at layer.h:1, from layer.h:3, from layer.h:13"],
		["put_both", "weaker", "__atomic_store_n at layer.h:1, from layer.h:3, from layer.h:12"]]'
	exits 0 "$LOCKLAB" fences mine.c --threads 2 --trace none
	has 'mine.c:3  swap_if(w): needed' "$OUT"
	has 'mine.c:4  put_both(w), its __atomic_store_n at layer.h:1, from layer.h:3, from layer.h:13: needed' "$OUT"
}

@test "helpers: a function with a constant of the protocol is none, unless it is of an atomics layer" {
	mine 'await(&x, my_atomic_next(&w));' 'serve_next(&x);' 'static void serve_next(int *p) { add(p, 1); }'
	weighs mine.c
	fences_are '["mine.c:2 add weaker", "mine.c:3 my_atomic_next weaker", "mine.c:3 await needed"]'
	mine "await_free(&w); $TAKE" 'put_release(&w, 0);' 'static void await_free(int *p) { while (get(p) & 1); }'
	weighs mine.c
	holds '.fences[0] | .line == 2 and .primitive == "get"'
}

@test "helpers: an operation of the lock keeps its lines, but where the lock calls it" {
	cat >mine.c <<-'END'
		#include "layer.h"
		int trylock(int *w, int me) { return __atomic_fetch_or(w, me, __ATOMIC_ACQUIRE) == 0; }
		void lock(int *w) { while (!trylock(w, 1)); }
		void unlock(int *w) { put_release(w, 0); }
	END
	weighs mine.c
	fences_are '["mine.c:3 trylock needed", "mine.c:4 put_release needed"]'
	checks 1 mine.c --shared 'int w' --lock 'lock(&w)' --unlock 'unlock(&w)' --trylock 'trylock(&w, me)'
	holds '[.traces[].steps[] | select(.order == "acquire") | .line] | unique == [2, 3]'
}

@test "helpers: one that is recursive, or too large to be inlined, keeps its lines" {
	mine "$TAKE" 'again(&w, 0, get(&x));' \
		'static void again(int *p, int v, int n) { if (n) again(p, v, n - 1); else put_relaxed(p, v); }'
	checks 1 mine.c
	holds '.repair[0].line == 2'
	mine "$TAKE" 'large(&w, 0, get(&x));' \
		"static void large(int *p, int v, int n) { if (n) { $(printf 'get(p); %.0s' {1..4000}) } put_relaxed(p, v); }"
	checks 1 mine.c
	holds '.repair[0].line == 2'
}

@test "helpers: warnings and lines that never ran are at the call" {
	mine "$TAKE if (get(&x) == 7) never();" 'put_release(&w, 0); set(&x, 1);' \
		$'static void set(int *p, int v) { *p = v; }\nstatic void never(void) { put_release(&x, 2); }'
	checks 0 mine.c --model tso
	holds 'any(.warnings[]; . == "mine.c:5: the plain write of x can race with mine.c:4")'
	holds '.unreached == [{file: "mine.c", line: 3, path: "mine.c", function: "never"}]'
}

@test "helpers: in the kernel's vocabulary, a file with a descriptor keeps its lines" {
	local put='static void put(int *p, int v) { WRITE_ONCE(*p, v); }'
	lock_file 'int held;' 'while (xchg_acquire(&l->held, 1)) cpu_relax();' 'put(&l->held, 0);' '' "$put"
	checks 1 "$FILE"
	holds '.repair[0].line == 3'
	printf '%s\n' '#include <linux/atomic.h>' "static int w; $put" \
		'void lock(void) { while (xchg_acquire(&w, 1)) cpu_relax(); }' 'void unlock(void) { put(&w, 0); }' >mine.c
	checks 1 mine.c
	holds '.repair[0].text == "make the store by put() at mine.c:4 a release"'
}

@test "helpers: methods and templates of C++" {
	cat >mine.cc <<-'END'
		#include <atomic>
		template <class T> struct Cell {
			std::atomic<T> v;
			void put(const T &x) { v.store(x, std::memory_order_release); }
			bool swap_if(T &old, T x) { return v.compare_exchange_strong(old, x, std::memory_order_acquire); }
		};
		template <class C, class T> void publish(C &cell, T x) { cell.put(x); }
		struct Lock {
			Cell<int> w; Cell<bool> used;
			void lock() { for (int old = 0; !w.swap_if(old, 1);) old = 0;
				publish(used, true); }
			void unlock() { publish(w, 0); }
		};
	END
	weighs mine.cc --type Lock
	fences_are '["mine.cc:10 swap_if needed", "mine.cc:11 publish weaker", "mine.cc:12 publish needed"]'
}

# bats test_tags=long
@test "helpers: methods and functions of Rust" {
	cat >mine.rs <<-'END'
		use std::sync::atomic::{AtomicBool, Ordering};
		#[derive(Default)] pub struct Flag(AtomicBool);
		impl Flag {
			fn put(&self, v: bool, order: Ordering) { self.0.store(v, order) }
			fn swap_if(&self, old: bool, v: bool) -> bool {
				self.0.compare_exchange(old, v, Ordering::Acquire, Ordering::Relaxed).is_ok() }
		}
		fn publish(flag: &Flag, v: bool) { flag.put(v, Ordering::Release) }
		#[derive(Default)] pub struct Lock { w: Flag, used: Flag }
		impl Lock {
			pub fn lock(&self) { while !self.w.swap_if(false, true) {}
				publish(&self.used, true) }
			pub fn unlock(&self) { publish(&self.w, false) }
		}
	END
	weighs mine.rs --type Lock
	fences_are '["mine.rs:11 swap_if needed", "mine.rs:12 publish weaker", "mine.rs:13 publish needed"]'
	holds 'all(.fences[]; .path == "mine.rs")'
}

@test "paths: files of one name get the tail that tells them apart, and each its own source" {
	mkdir -p src/{fast,slow}/arch
	echo 'static void take(void) { while (__atomic_exchange_n(&w, 1, __ATOMIC_ACQUIRE)); }' >src/fast/arch/ops.h
	echo 'static void give(void) { __atomic_store_n(&w, 0, __ATOMIC_RELAXED); }' >src/slow/arch/ops.h
	mine 'take();' 'give(); get(&x);' $'\n#include "src/fast/arch/ops.h"\n#include "src/slow/arch/ops.h"'
	checks 1 "$PWD/mine.c"
	holds '[.traces[0].steps[] | select(.text | test("^w")) | select(.line > 0) | [.file, .source[12:16]]] | unique ==
		[["fast/arch/ops.h", "take"], ["slow/arch/ops.h", "give"]]'
	holds '.repair[0] | .file == "slow/arch/ops.h" and (.text | contains(" at slow/arch/ops.h:1 "))'
	[ "$(jq -r '.repair[0].path' "$OUT")" -ef src/slow/arch/ops.h ]
	cp "$OUT" new.json
	jq 'del(.. | .path?, .function?)' new.json >old.json
	for saved in new old; do
		exits 0 "$LOCKLAB" report $saved.json --output $saved.html
		has 'slow/arch/ops.h:1<' $saved.html
	done
}

@test "paths: one file that is included in two ways keeps its base name" {
	mkdir arch
	echo 'static void NAME(void) { while (__atomic_exchange_n(&w, VALUE, __ATOMIC_ACQ_REL) & VALUE); }' >arch/ops.h
	mine 'take();' 'give();' "$(printf '\n#define NAME %s\n#define VALUE %s\n#include "%s"\n#undef NAME\n#undef VALUE' \
		take 1 arch/ops.h give 0 arch/../arch/ops.h)"
	weighs mine.c
	holds '[.fences[].file] == ["ops.h", "ops.h"]'
}

@test "undefined: a variable is named with the ways out, wherever it is used" {
	local ways="which the file does not define; name the file that defines it as a further FILE, or define it with --shared 'DECLARATION'"
	while IFS='|' read -r declaration use; do
		mine "$TAKE" "$use put_release(&w, 0);" "$declaration"
		checks 3 mine.c
		has "mine.c:4: thread 0 uses far, $ways" "$ERR"
	done <<-'END'
		extern int far[4096];|add(&far[2000], 1);
		extern char far[];|far[5000000000] = 1;
		extern __thread int far[9];|far[4]++;
	END
	for use in 'far = 1;' 'x = far;' 'sscanf("4", "%d", &far);' 'x = y1;'; do
		mine "$TAKE" 'put_release(&w, 0);' "int sscanf(const char *, const char *, ...); extern int far, y1; void init(void) { $use }"
		checks 3 mine.c
		grep -E "mine.c:2: init uses (far|y1), $ways" "$ERR"
	done
}

@test "undefined: what no thread uses, or is weak, is no obstacle; a function is named" {
	mine "$TAKE if (get(&x)) far = 1; if (&faint) faint = 1;" 'put_release(&w, 0);' \
		'extern int far, faint __attribute__((weak));'
	checks 0 mine.c
	mine "$TAKE" 'give();' 'void give(void);'
	checks 3 mine.c
	has 'mine.c:4: thread 0 calls give()' "$ERR"
	has 'name the file that defines it as a further FILE' "$ERR"
}

@test "races: under each model warn goes on, and fail is a failure of safety" {
	mine "$TAKE" '__atomic_thread_fence(__ATOMIC_RELEASE); w = 0;'
	for model in sc tso weak c11; do
		checks 0 mine.c --model $model --races warn --threads 2
		holds 'any(.warnings[]; . == "mine.c:4: the plain write of w can race with mine.c:3")'
		checks 1 mine.c --model $model --races fail
		holds '.faults == ["safety"] and .warnings == [] and (.traces[0].title | contains("data race"))'
	done
	checks 3 mine.c --model weak
	has '--races warn' "$ERR"
	weighs mine.c --races warn
	holds '[.fences[].verdict] == ["needed", "needed"] and .warnings != []'
	refuses 2 'fail' check mine.c --races ignore
}

@test "races: with warn, the data that the lock protects must still be ordered" {
	for model in weak c11; do
		mine "$TAKE" 'w = 0;'
		checks 1 mine.c --model $model --races warn
		holds '.traces[0].title | startswith("nothing orders")'
		mine 'while (__atomic_exchange_n(&w, 1, __ATOMIC_RELAXED));' '__atomic_thread_fence(__ATOMIC_RELEASE); w = 0;'
		checks 1 mine.c --model $model --races warn
		holds '.repair[0].text == "make the atomic operation at mine.c:3 __ATOMIC_ACQUIRE"'
	done
	echo 'int main(void) { return 0; }' >mine.c
	refuses 2 '--races warn: in a program' check mine.c --program --races warn
}

@test "races: a wait whose read may be lifted is never just a warning" {
	mine "x++; while (w); $TAKE" 'put_release(&w, 0);'
	for model in sc tso weak c11; do
		checks 3 mine.c --model $model --races warn
		holds '.error | contains("may lift that read") and (contains("--races") | not)'
	done
}
