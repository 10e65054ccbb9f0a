#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# That the checker gives C its own meaning: each access, each byte that is unwritten, the platform's ABI.
# bats file_tags=computes

load common
load check/files
load check/as_is

setup() { cd "$BATS_TEST_TMPDIR" || return; }

TAKE='while (atomic_exchange(&v, 1));'

# inside DECLARATIONS LOCK [UNLOCK]: a sound lock on v, with more code while it is held.
inside() {
	c11_lock mine.c "atomic_int v; $1" "$TAKE $2" "${3:-} v = 0;"
	sed -i '1s/sched/assert/; 3s/$/\n#include <string.h>\n#include <stdarg.h>\n#line 4/' mine.c
}

# sound [ARGUMENT...], unsafe [ARGUMENT...], stops TEXT [ARGUMENT...]: what a check of mine.c finds.
sound() { checks 0 mine.c --threads 2 "$@"; }
unsafe() { checks 1 mine.c --threads 2 "$@" && holds '.faults[0] == "safety"'; }
stops() { checks 3 mine.c --threads 2 "${@:2}" && has "$1" "$ERR" && holds 'all(.properties[]; . != "holds")'; }

@test "accesses: one to the lock is seen, whatever its form" {
	for wipe in '__builtin_memset(&s, 0, sizeof(s));' 'memset(s.pad, 0, sizeof(s.pad) + 1);' 's = none;' \
		'memcpy(&s, &none, sizeof(s));' 's = make();' 'void *(*volatile f)(void *, int, size_t) = memset; f(&s, 0, sizeof(s));'; do
		c11_lock mine.c 'struct s { char pad[24]; atomic_int held; } s, none; __attribute__((noinline)) struct s make(void) { return none; }' \
			"while (atomic_exchange(&s.held, 1)); $wipe" 's.held = 0;'
		sed -i '1s/sched/string/' mine.c
		unsafe --model sc
	done
}

@test "accesses: a struct is passed and returned by value, also in a recursion" {
	inside 'struct s { long a, b, c; } s; struct s next(struct s from, int n) { from.c++; return n ? next(from, n - 1) : from; }' \
		'struct s t = next(s, 2); assert(t.c == 3 && !s.c); s = t;' 'assert(s.c == 3); s = (struct s){ 0 };'
	sound
}

@test "accesses: a store to a bit-field writes its neighbours too" {
	inside 'struct { unsigned inside : 1, count : 2; } s;' 'assert(!s.inside); s.inside = 1; s.count++;' 's.inside = 0;'
	sound
	c11_lock mine.c 'volatile struct { unsigned first : 1, second : 1; } wants;' \
		'if (me) { wants.second = 1; while (wants.first); } else { wants.first = 1; while (wants.second); }' \
		'if (me) wants.second = 0; else wants.first = 0;' 'int me'
	unsafe --model sc
}

@test "accesses: atomics of 16 bytes keep their halves together, and their orderings" {
	for order in release:0 relaxed:1; do
		c11_lock mine.c 'struct pair { long held, not; }; _Atomic struct pair v = (struct pair){ 0, -1 };' \
			'struct pair seen; do { seen = v; if (seen.held != ~seen.not) abort(); seen.held = 0; seen.not = -1; }
			while (!atomic_compare_exchange_strong(&v, &seen, ((struct pair){ 1, -2 })));' \
			"atomic_store_explicit(&v, ((struct pair){ 0, -1 }), memory_order_${order%:*});"
		checks "${order#*:}" mine.c --threads 2
	done
	holds 'any(.traces[0].steps[]; .text == "v = {0, 18446744073709551615}")'
	c11_lock mine.c 'union { __int128 both; unsigned long half[2]; } v;' \
		'while (__sync_fetch_and_or(&v.both, (__int128)1 << 64) >> 64) while (__atomic_load_n(&v.half[1], 0));' \
		'__atomic_fetch_sub(&v.both, (__int128)1 << 64, __ATOMIC_RELEASE);'
	sound
	sed -i 's/__atomic_fetch_sub(.*);/__atomic_store_n(\&v.half[1], 0, __ATOMIC_RELEASE);/' mine.c
	stops 'mine.c:8: thread 0 comes to an atomic write to a part of a 16-byte atomic'
}

@test "accesses: each thread has its own variable under each model of thread-local storage" {
	for model in global-dynamic local-dynamic initial-exec local-exec; do
		inside "__thread int own[2] __attribute__((tls_model(\"$model\"))) = { 7 }; int *last;" \
			'assert(own[0] == 7 && !own[1]); own[0] = 8; last = own;' 'assert(last == own); own[0] = 7;'
		sound
	done
}

@test "accesses: no value is special, not even where memory can be unwritten" {
	inside 'volatile unsigned char in, out;' 'in++; assert((unsigned char)(in - out) == 1);' 'out++;'
	sound --model sc
	inside 'unsigned char *byte; int step;' \
		'byte = malloc(1); step = (step + 1) % 8; *byte = 0xaa + 37 * step;' \
		'assert(*byte == (unsigned char)(0xaa + 37 * step)); free(byte);'
	sound --model sc
}

# bats test_tags=long
@test "unwritten: such a byte may hold anything, on the heap and on the stack" {
	for value in 0 1 12345; do
		inside '' "int *p = malloc(4); assert(*p != $value); free(p);"
		unsafe
		holds 'any(.traces[0].steps[]; .text | test("garbage"))'
		inside 'int *p; void init(void) { p = malloc(4); }' "assert(*p != $value);"
		unsafe
		inside '' "int never; assert(never != $value);"
		unsafe
		inside 'int at, copy;' "int two[2]; two[at] = 1; copy = two[!at];" "assert(copy != $value);"
		unsafe
	done
}

@test "unwritten: padding, and the other bits of a byte, harm nobody who ignores them" {
	inside 'struct s { char a; long b; unsigned low : 3, high : 5; } s, *p;' \
		'struct s t; t.a = 1; t.b = 2; t.low = 3; s = t; p = malloc(sizeof(*p)); *p = s;' \
		'assert(p->a == 1 && p->b == 2 && p->low == 3); free(p);'
	sound
	sed -i 's/p->low == 3/!p->high/' mine.c
	unsafe
}

@test "unwritten: so it may in a bit-field, for memcmp(), and beside what the C library writes in init()" {
	inside 'struct s { unsigned low : 3, high : 5; } *p;' 'p = malloc(4); p->low = 1; assert(p->high != 5); free(p);'
	unsafe
	inside 'struct s { unsigned low : 3, high : 5; } *p; void init(void) { p = malloc(4); p->low = 1; }' 'assert(p->low == 1);'
	sound
	sed -i 's/p->low == 1/p->high != 5/' mine.c
	unsafe
	inside 'int seven = 7;' 'int never; assert(memcmp(&never, &seven, 4));'
	unsafe
	inside 'char *p; void init(void) { p = malloc(8); strncpy(p, getenv("PATH") + !*getenv("PATH"), 4); }' 'assert(p[AT] != 1);'
	sound -DAT=0
	unsafe -DAT=4
}

@test "undefined: what a compiler could delete is checked as the machine would run it" {
	c11_lock mine.c 'atomic_int v; int g; static int bit(int n) { return 1 << n; }' \
		"if (me) { if (g & bit(32)) g = 1; return; } $TAKE" 'v = 0;' 'int me'
	checks 1 mine.c --threads 2 --lock 'lock(me)' --unlock 'unlock(me)'
	holds '.properties.safety == "fails"'
	inside 'int g; static int share(int of, int n) { return of / n; }' 'if (share(g, 0)) g = 1;'
	stops 'mine.c:4: thread 0 crashes: it divides by zero'
	inside 'static const int table[2] = { 1, 2 }; int g; static int at(const int *p, int i) { return p[i]; }' 'if (at(table, 2)) g = 1;'
	stops 'mine.c:6: thread 0 reaches outside table, at byte 8 of 8'
	inside 'static void put(int *p, int i) { p[i] = 1; }' 'int own[2]; put(own, 2);'
	stops 'mine.c:4: thread 0 reaches outside stack[0]'
}

@test "unwritten: a byte on the heap that takes every value, and padding in a swap, are named" {
	inside 'unsigned char *count; int used; void init(void) { count = malloc(1); }' '*count = used ? *count + 1 : 0; used = 1; assert(*count != 9 || v);'
	stops 'give it a first value' --model sc
	inside 'struct s { char a; int b; }; _Atomic struct s s;' 'struct s t; t.a = 0; t.b = 0; atomic_compare_exchange_strong(&s, &t, t);'
	stops 'such as padding; zero each struct with memset() first'
}

@test "unwritten: a pointer or a counter that is so is named by its line" {
	inside '' 'int **p = malloc(8); **p = 1;'
	stops 'mine.c:6: thread 0 crashes: it follows a pointer that is unset'
	inside '' 'atomic_int *p = malloc(4); ++*p;'
	stops 'mine.c:6: thread 0 uses a value that was never written'
}

@test "errors: an index outside its object is named by its line" {
	inside 'int one = 1, a[2], b[2];' 'int *p = a; p[one + 1] = 1;'
	stops 'mine.c:6: thread 0 reaches outside a, at byte 8 of 8'
	inside 'int one = 1; struct { int a[2], b; } s;' 's.a[one + 1] = 1;'
	stops 'mine.c:6: thread 0 reaches outside an array'
	inside 'int one = 1;' 'char *p = malloc(3); p[-one] = 1;'
	stops 'mine.c:6: thread 0 reaches outside heap[0], at byte -1 of 3'
	inside 'int one = 1, sum;' 'int own[2] = {}, *p = own; sum = p[one + 1];'
	stops 'mine.c:6: thread 0 reaches outside stack[0], at byte 8 of 8'
}

@test "errors: so is a use after free(), in the same call or a later one" {
	inside 'int *p, seen;' 'p = malloc(4); *p = 1; free(p); *p = 2;'
	stops 'mine.c:6: thread 0 uses or frees a node that has been freed'
	inside 'int *p, seen;' 'p = malloc(4); *p = 1; free(p);' 'seen = *p;'
	stops 'mine.c:8: thread 0 uses or frees a node that has been freed'
	inside 'int *p, seen; void init(void) { p = calloc(1, 4); }' 'seen = *p;' 'free(p);'
	stops 'mine.c:6: thread 0 uses or frees a node that has been freed'
	inside 'int *p = (int *)&v;' 'free(p);'
	stops 'mine.c:6: thread 0 frees what was not allocated'
}

@test "errors: and a memory order that its operation cannot have, also one in a variable" {
	for wrong in 'atomic_load_explicit(&v, memory_order_release);' '__atomic_store_n(&v, 1, __ATOMIC_ACQUIRE);' \
		'atomic_store_explicit(&v, 1, order);' 'int old = 0; __atomic_compare_exchange_n(&v, &old, 1, 0, order, order);'; do
		inside 'int order = memory_order_acq_rel;' "$wrong"
		stops 'mine.c:6: thread 0 gives an atomic operation a memory order that it cannot have'
	done
}

@test "errors: IR that is not understood, and a call that is not modelled, have a safe way out" {
	inside 'long double x;' 'x *= 3;'
	stops "mine.c:6: thread 0 comes to code that compiles to the type 'x86_fp80'"
	has "use 'locklab run'" "$ERR"
	inside 'void wake_next(void);' '' 'wake_next();'
	stops 'mine.c:8: thread 0 calls wake_next(), which the checker cannot model; define it in the file to do what it really does'
	[ "$(wc -l <"$ERR")" = 1 ]
}

# bats test_tags=long
@test "waits: a plain one that a compiler may lift never holds, but one with a barrier can" {
	c11_lock mine.c 'int v, spins;' 'while (__sync_lock_test_and_set(&v, 1)) while (v) WAIT;' '__sync_lock_release(&v);'
	for model in sc tso; do
		stops 'a compiler may lift that read out of its wait' --model $model -DWAIT=
		stops 'a compiler may lift' --model $model '-DWAIT=asm volatile("pause")'
		sound --model $model '-DWAIT=asm volatile("" ::: "memory")'
		sound --model $model '-DWAIT=sched_yield()'
		sound --model $model '-DWAIT=for (int i = 0; i < 4; i++) sched_yield()'
		stops 'a compiler may lift' --model $model '-DWAIT=for (int i = 0, n = spins; i < n; i++) sched_yield()'
	done
	for wait in 'while (v || !__sync_bool_compare_and_swap(&v, 0, 1));' \
		'for (;;) for (int i = 0; i < 3; i++) if (!v && !__sync_lock_test_and_set(&v, 1)) return;' \
		'int n = 0; while (__sync_lock_test_and_set(&v, 1)) while (v) n = (n + 1) & 3; turns = n;'; do
		c11_lock mine.c 'int v, turns;' "$wait" '__sync_lock_release(&v);'
		stops 'a compiler may lift' --model tso
		unsafe
		holds '.properties.progress != "holds"'
	done
	c11_lock mine.c 'int v;' 'while (__sync_lock_test_and_set(&v, 1)) for (int i = 0; i < 3 && v; i++);' '__sync_lock_release(&v);'
	sound --model tso
	c11_lock mine.c 'atomic_uchar next, now; __thread unsigned char mine;' 'mine = next++; while (now != mine);' 'now++;'
	sound --model tso --bound values=6
}

@test "waits: a plain read that races is seen, even if nothing uses it" {
	c11_lock mine.c 'atomic_int v; int owner;' "int unused = owner; $TAKE owner = 1;" 'v = 0;'
	unsafe
}

@test "ABI: char has the platform's sign, but in kernel code" {
	echo 'int main(void) { return (char)0x80 < 0; }' | gcc -x c - -o sign
	run ./sign
	inside 'char c = 0x80;' "assert((c < 0) == $status);"
	sound
	exits 0 "$LOCKLAB" run mine.c --engine native --duration 10ms
	lock_file 'int held; char c;' 'while (xchg(&l->held, 1)) cpu_relax(); l->c = 0x80; BUG_ON(l->c < 0);' 'xchg(&l->held, 0);'
	sound
}

@test "ABI: a pthread_t is an aligned address, and init() can take memory in any way" {
	inside 'unsigned long pthread_self(void), owner;' 'assert(!(pthread_self() & 15)); owner = pthread_self();' 'assert(owner == pthread_self());'
	sound
	for memory in 'p = memalign(64, 4)' 'p = aligned_alloc(64, 64)' 'posix_memalign((void **)&p, 64, 4)' 'p = valloc(4)' \
		'p = mmap(0, sysconf(_SC_PAGESIZE), 3, MAP_ANONYMOUS | MAP_SHARED, -1, 0)'; do
		c11_lock mine.c "atomic_int *p; void init(void) { $memory; *p = (long)p % 64; }" 'while (atomic_exchange(p, 1));' '*p = 0;'
		sed -i '1s/sched/malloc/; 1s/^/#include <unistd.h>\n#include <sys\/mman.h>\n/' mine.c
		sound
	done
}

@test "GCC: what its version 12 lets pass is checked" {
	cat >mine.c <<-'END'
		#include <stdatomic.h>
		static count;
		int plain, *tagged;
		_Atomic int marked = { 0 };
		struct pair { int a, b; } pair;
		_Atomic struct pair both = { 0 };
		atomic_bool flag;
		static helper(n) { return later(n); }
		int later(n) long n; { char *p = n; short *q = p; if (q) return; return 0; }
		void lock(void)
		{
			while (atomic_exchange(&plain, 1) | __sync_fetch_and_or(&marked, 0));
			__atomic_fetch_or(&tagged, 1, __ATOMIC_RELAXED);
			atomic_flag_test_and_set(&flag);
			__atomic_store(&pair, &(struct pair){ 1 }, __ATOMIC_RELAXED);
			__atomic_store_n(&marked, helper(count), __ATOMIC_RELEASE | __ATOMIC_HLE_RELEASE);
		}
		void unlock(void) { atomic_store(&plain, 0); }
		void never_called(void) { struct pair p = (struct pair)1; }
	END
	sound
}

@test "GCC: so are variable arguments and arrays, computed jumps and real numbers" {
	inside 'int two = 2; double half = 0.5;
		long sum(int n, ...) { va_list l; long s = 0; va_start(l, n); while (n--) s += va_arg(l, int) * va_arg(l, double); va_end(l); return s; }' \
		'int a[two]; void *to[] = { &&wrong, &&right }; a[two - 1] = 1; goto *to[a[1]];
		wrong: abort(); right: assert(sum(two, 4, half, -6, 3 * half) == TOTAL);'
	sound -DTOTAL=-7
	unsafe -DTOTAL=7
}

@test "size: a deep tree of calls, and a long sum in a wait's address, are lowered at once" {
	local tree='static unsigned f0(unsigned x) { return x * 3 + 1; }' sum=''
	for level in {1..16}; do tree+=" static unsigned f$level(unsigned x) { return f$((level - 1))(f$((level - 1))(x)); }"; done
	for _ in {1..60}; do sum+='h ^= h >> 3;'; done
	inside "$tree unsigned seed, zero[2];" "for (;;) { unsigned h = seed; $sum if (!zero[h & 1]) break; } assert(f16(seed) != 1);"
	sound --model sc
}

@test "fences: an atomic operation on a local variable can be one" {
	dekker mine.c 'int own = 0; __sync_fetch_and_add(&own, 0)'
	sound --model tso
}

@test "vocabulary: ordinary C can follow it" {
	cat >mine.c <<-'END'
		#include <locklab/algorithm.h>
		#include <pthread.h>
		#include <stdatomic.h>
		#include <stdnoreturn.h>
		struct mine { atomic_int v; };
		__attribute__((noinline)) static void mine_lock(struct mine *l, int me, int n)
		{ switch (me) { case 0: __attribute__((fallthrough)); default: while (atomic_fetch_or(&l->v, 1)); } }
		static noinline void mine_unlock(struct mine *l, int me, int n) { l->v = 0; }
		LOCKLAB_LOCK(mine) = {};
	END
	sound
	exits 0 "$LOCKLAB" run mine.c --engine native --duration 10ms
}

@test "dependencies: one that is real orders, and one that a compiler can remove does not" {
	while IFS='|' read -r expected store; do
		lock_file 'int x, y, held, one[1], past[2];' "if (!l->past[me] && !me) { int r = READ_ONCE(l->x); $store BUG_ON(r == 1); }
			if (!l->past[me] && me && smp_load_acquire(&l->y) == 1) WRITE_ONCE(l->x, 1);
			l->past[me] = 1; while (xchg(&l->held, 1)) cpu_relax();" 'xchg(&l->held, 0);'
		checks "$expected" "$FILE" --threads 2
	done <<-'END'
		0|if (r != 0x5a5a5a) WRITE_ONCE(l->y, 1);
		0|if (r * r != 49) WRITE_ONCE(l->y, 1);
		0|WRITE_ONCE(l->y, 1 + r / 77);
		0|WRITE_ONCE((&l->y)[r >> 20], 1);
		1|WRITE_ONCE(l->y, 1);
		1|WRITE_ONCE(l->y, 1 + (r ^ r));
		1|WRITE_ONCE(l->y, r + 1 - r);
		1|WRITE_ONCE(l->y, 1 + (r & 1) / 2);
		1|WRITE_ONCE(l->y, 1 + r * me);
		1|if ((unsigned char)r < 256) WRITE_ONCE(l->y, 1);
		1|if (r == 5) WRITE_ONCE(l->one[0], 1); WRITE_ONCE(l->y, 1);
		1|if (r == 5) WRITE_ONCE(l->y, 1); else { WRITE_ONCE(l->y, 1); WRITE_ONCE(l->one[0], 1); }
		1|if (r == 5) WRITE_ONCE(l->y, 1); else if (r == 7) WRITE_ONCE(l->y, 1); else WRITE_ONCE(l->y, 1);
		1|if (r == 5) { WRITE_ONCE(l->y, 1); while (READ_ONCE(l->one[0])) cpu_relax(); } else WRITE_ONCE(l->y, 1);
		0|if (r == 5) WRITE_ONCE(l->y, 2); else WRITE_ONCE(l->y, 1);
		1|static const int same[] = { 1, 1 }; WRITE_ONCE(l->y, same[r & 1]);
		0|static const int differ[] = { 1, 1, 2, 2 }; WRITE_ONCE(l->y, differ[r & 3]);
		1|BUG_ON(r == 5); WRITE_ONCE(l->y, 1);
	END
}

@test "arithmetic: random expressions give what the machine itself computes" {
	for seed in 1 2 3; do
		"$BATS_TEST_DIRNAME/check/random_arithmetic.py" $seed >mine.c
		gcc -w -fwrapv -DPRINT mine.c -o machine
		./machine >results.h
		sound --model sc
	done
	sed -i '$s/0x/1 ^ 0x/' results.h
	unsafe --model sc
}

# bats test_tags=long
@test "what cannot matter changes no verdict: constants, loops, helpers and unrelated code" {
	local seed name expected
	for seed in $(seq "${SEEDS:-4}"); do
		while read -r name expected; do
			echo "seed $seed, $name"
			checks "$([ "$expected" = none ] && echo 0 || echo 1)" "$name" --threads 2 --bound rounds=2
			holds "(.faults[0] // \"none\") == \"$expected\""
		done < <("$BATS_TEST_DIRNAME/check/respell.py" "$seed")
		[ -e flag_sound.c ]
	done
}
