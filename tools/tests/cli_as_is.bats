#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Runs of files that were not written for locklab, natively and on kthreads.

load common
load check/as_is

setup() { cd "$BATS_TEST_TMPDIR" || return; }

native=(run --engine native --json)

# stalls_at LINE LOCK: a lock that nobody frees.
stalls_at() {
	c11_lock mine.c 'atomic_int v; volatile int stuck = 1;' "$2" ''
	exits 1 "$LOCKLAB" "${native[@]}" mine.c --threads 2 --duration 1m &&
		holds '.verdict == "stall"' && has "mine.c:$1" "$OUT"
}

# bats test_tags=long
@test "native: a volatile lock without its fence is caught, and with it passes" {
	dekker mine.c
	exits 1 "$LOCKLAB" "${native[@]}" mine.c --duration 3s
	holds '.verdict == "violation" and .algorithm == "mine" and .parameters.threads == 2'
	dekker mine.c '__sync_synchronize()'
	exits 0 "$LOCKLAB" "${native[@]}" mine.c --duration 200
	holds '.contended > 0'
	exits 1 "$LOCKLAB" "${native[@]}" mine.c --threads 3
	has 'mine.c:6, an index within its array' "$OUT"
}

@test "native: every form of wait can be ended, and is named" {
	stalls_at 6 'while (atomic_exchange(&v, 1));'
	stalls_at 6 'do {} while (stuck);'
	stalls_at 6 'for (int i = 0; stuck; i++) continue;'
	stalls_at 6 'again: if (stuck) goto again;'
	stalls_at 6 'for (;;) { if (!stuck) break; sched_yield(); }'
}

# bats test_tags=long
@test "native: a thread that sleeps for good ends the run" {
	c11_lock mine.c 'atomic_int v; int pause(void);' 'while (atomic_exchange(&v, 1)) pause();' ''
	refuses 3 'sleeps in a system call, and nothing wakes it' "${native[@]}" mine.c --duration 20
}

@test "native: loops keep their meaning" {
	c11_lock mine.c 'atomic_int v;' \
		'int i = 0, sum = 0;
		do if (i & 1) continue; else while (sum % 3) sum++; while (++i < 5);
		while (i--, i > 1) if (i == 3) continue; else do sum += i; while (0);
		for (;; i++) if (i < 4) goto on; else break; on: if (++sum < 9) goto on; else sum *= 2;
		if (sum != 18) abort();
		while (atomic_exchange(&v, 1));' 'v = 0;'
	exits 0 "$LOCKLAB" "${native[@]}" mine.c --duration 50
	sed -i 's/!= 18/== 18/' mine.c
	exits 1 "$LOCKLAB" "${native[@]}" mine.c --duration 50
}

@test "show and sweep take such a file, and hand its options on to the checker" {
	c11_lock mine.c 'atomic_int v; void take(void) { while (atomic_exchange(&v, 1)); }' '' 'atomic_store_explicit(&v, 0, ORDER);'
	exits 0 "$LOCKLAB" show mine.c --lock take -DORDER=0 --json
	holds '.costs.thread == { reads: 0, writes: 1, rmws: 1, fences: 0 }'
	exits 1 "$LOCKLAB" sweep mine.c linux:mcs --lock take -DORDER=0 --engine native --threads 1 --repeats 1 \
		--duration 20 --check tso,c11 --output -
	jq -s 'map(select(.type == "check" and .result.algorithm == "mine") | .result.fault)' "$OUT" >faults
	holds '. == [false, true]' faults
}

# bats test_tags=long
@test "module: what needs the C library or a kernel is told so" {
	queue mine.c '' 'me = malloc(sizeof(*me));' 'free(me);'
	exits 0 "$LOCKLAB" "${native[@]}" mine.c --duration 50
	refuses 3 'mine.c needs the C library for ' run mine.c --kernel test
	queue mine.c '__thread struct node own;' 'me = &own;'
	refuses 3 'for thread-local storage, and a kernel has none; use --engine native' run mine.c --kernel test
	refuses 3 'lock() needs a kernel; set .module_only = true' run --kernel test \
		"$(sed '/module_only/d' "$ROOT/module/algorithms/kernel/kernel_spinlock.c" >own.c && echo own.c)"
}

# bats test_tags=long
@test "module: Linux's five locks, C11, per-CPU data and UTF-16 pass on kthreads" {
	c11_lock flag.c 'atomic_flag f;' 'while (atomic_flag_test_and_set(&f)) sched_yield();' 'atomic_flag_clear(&f);'
	[ "$(uname -m)" != x86_64 ] || sed -i '3s/stdlib/immintrin/; s/sched_yield()/&, _mm_pause()/' flag.c
	per_cpu_queue per_cpu.c
	mkdir headers
	echo '#define GIVE smp_store_release' >headers/give.h
	sed 's/smp_store_release(&l->\([a-z]*\), [a-z0-9]*)/GIVE(\&l->\1, FREE)/; 2i #include <give.h>' \
		"$ROOT/module/algorithms/locks/tas.c" | iconv -t UTF-16 >wide.c
	iconv -f UTF-16 wide.c | grep -q FREE
	exits 0 "$LOCKLAB" sweep linux:{qspinlock,qrwlock,osq_lock,ticket,mcs} flag.c per_cpu.c wide.c -I headers \
		-DFREE=0 --kernel test --mode torture --threads 2,4 --repeats 1 --duration 200 --output -
	jq -s 'map(select(.type == "run") | .result)' "$OUT" >runs
	holds 'length == 16 and all(.verdict == "pass" and .operations > 0 and .machine.engine == "vm")' runs
}

# bats test_tags=long
@test "module: a wait with an empty body is a stall, and char has the sign that it has natively" {
	local negative=1
	[ "$(uname -m)" = x86_64 ] || negative=0
	c11_lock mine.c 'volatile char stuck = 0x80;' "while ((stuck < 0) == $negative);" ''
	exits 1 "$LOCKLAB" run mine.c --kernel test --threads 2 --duration 1m --json
	holds '.verdict == "stall"'
	has 'mine.c:6' "$OUT"
}

# bats test_tags=long
@test "a build's short enums and unsigned char reach a module's lock, but not its descriptor" {
	cat >"$BATS_TEST_TMPDIR/short.c" <<-END
		_Static_assert(sizeof(enum { ONE }) == 1 && (char)-1 > 0, "dialect");
		static int held;
		void lock(void) { while (__atomic_exchange_n(&held, 1, __ATOMIC_ACQUIRE)); }
		void unlock(void) { __atomic_store_n(&held, 0, __ATOMIC_RELEASE); }
	END
	echo '[{"directory": ".", "file": "short.c", "command": "cc -fshort-enums -funsigned-char"}]' \
		>"$BATS_TEST_TMPDIR/compile_commands.json"
	exits 0 "$LOCKLAB" run "$BATS_TEST_TMPDIR/short.c" --compile-commands "$BATS_TEST_TMPDIR" --threads 2 --duration 20
}
