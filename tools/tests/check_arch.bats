#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Which machine a file is compiled for, and files of assembly. The host is taken to be x86-64.
# bats file_tags=computes
# shellcheck disable=SC2016 # a dollar belongs to the assembly

load common
load check/files

CALLS=(--shared 'int w; void lock(int *), unlock(int *)' --lock 'lock(&w)' --unlock 'unlock(&w)')
# Clang then finds no headers of another machine.
NO_HEADERS='# +--gcc-toolchain=/nonexistent'

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# spin FILE PRELUDE [RELEASE]: a lock in C, which is C++ too.
spin() {
	cat >"$1" <<-END
		$2
		static int word;
		void lock(void) { while (__atomic_exchange_n(&word, 1, __ATOMIC_ACQUIRE)); }
		void unlock(void) { ${3:-__atomic_store_n(&word, 0, __ATOMIC_RELEASE);} }
	END
}

only_for() { printf '#ifndef %s\n#error another machine\n#endif\n' "$1"; }

is_for() { holds ".arch == \"$1\" and .model == \"$2\""; }

noted() { holds "any(.caveats[]; contains(\"$1\"))"; }

STLR='__asm__ volatile("stlr wzr, [%0]" : : "r"(&word) : "memory");'

arm_lock() {
	cat >"$1" <<-'END'
		.globl lock, unlock
		lock:	mov w2, #1
		1:	swpa w2, w1, [x0]
			cbnz w1, 1b
			ret
		unlock:	stlr wzr, [x0]
			ret
	END
}

# built_with COMMAND...: a database with an entry of spin.c for each.
built_with() {
	jq -n '[$ARGS.positional[] | {directory: ".", file: "spin.c", command: .}]' --args "$@" \
		>compile_commands.json
}

# bats test_tags=long
@test "--arch: the file's own #ifdef sees that machine, which has its model and its names" {
	local row macro arch model
	for row in '__x86_64__ x86_64 tso' '__aarch64__ arm64 armv8' '__riscv riscv64 rvwmo'; do
		read -r macro arch model <<<"$row"
		spin spin.c "#include <pthread.h>"$'\n'"$(only_for "$macro")"
		checks 0 spin.c --arch "$arch" --threads 2
		is_for "$arch" "$model"
		holds '.waits_on["thread 0"] == ["word"]'
	done
	refuses 2 'cannot compile spin.c for arm64' check spin.c --arch aarch64
	refuses 2 'expected x86_64, arm64 or riscv64' check spin.c --arch mips
}

# bats test_tags=long
@test "--arch: the catalogue, Linux's locks, C++, fences and suites take it" {
	exits 0 "$LOCKLAB" check tas --arch riscv64 --threads 2
	grep '^HOLDS: tas under rvwmo .*, compiled for riscv64$' "$OUT"
	checks 0 linux:ticket --arch arm64 --threads 2 --model sc
	is_for arm64 sc
	spin spin.cpp "#include <cstdint>"$'\n'"$(only_for __riscv)"
	checks 0 spin.cpp --arch riscv64 --threads 2
	exits 0 "$LOCKLAB" fences tas --arch arm64 --threads 2 --json
	is_for arm64 armv8
	echo 'ticket_relaxed_unlock --arch arm64 --expect safety' >all.suite
	exits 0 "$LOCKLAB" check --suite all.suite
}

# bats test_tags=long
@test "--arch: a program has each machine's va_list, and init() makes no system call of another" {
	cat >main.c <<-'END'
		#include <assert.h>
		#include <stdarg.h>
		static long sum(int n, ...)
		{
			va_list a, b;
			long all = 0;
			va_start(a, n);
			va_copy(b, a);
			while (n--)
				all += va_arg(a, int) + va_arg(b, int);
			return all + va_arg(a, long);
		}
		int main(void) { assert(sum(2, 1, -3, 1L << 40) == (1L << 40) - 4); }
	END
	checks 0 main.c --program --arch arm64
	checks 0 main.c --program --arch riscv64
	spin spin.c $'#include <unistd.h>\n#include <sys/syscall.h>\nvoid init(void) { syscall(SYS_getpid); }'
	checks 3 spin.c --arch arm64
	has 'syscall' "$ERR"
}

# bats test_tags=long
@test "--arch: missing headers and libraries are named, and a file that needs none does without" {
	spin spin.c '#include <stdatomic.h>'
	CCC_OVERRIDE_OPTIONS=$NO_HEADERS checks 0 spin.c --arch arm64 --threads 2
	spin spin.c '#include <pthread.h>'
	CCC_OVERRIDE_OPTIONS=$NO_HEADERS refuses 3 libc6-dev-arm64-cross check spin.c --arch arm64
	CCC_OVERRIDE_OPTIONS=$NO_HEADERS checks 0 spin.c --model armv8 --threads 2
	is_for x86_64 armv8
	noted 'tools/setup.sh check'
	printf '#!/bin/sh\n[ "$1" = --print ] && echo /nonexistent || exec rustc "$@"\n' >bare
	chmod +x bare
	touch spin.rs
	RUSTC=$PWD/bare refuses 3 'rustup target add aarch64-unknown-linux-gnu' check spin.rs --arch arm64
}

# bats test_tags=long
@test "a hardware model compiles for its machine, unless the file compiles only here" {
	spin spin.c $'#ifdef __x86_64__\n#define ORDER __ATOMIC_RELAXED\n#else\n#define ORDER __ATOMIC_RELEASE\n#endif' \
		'__atomic_store_n(&word, 0, ORDER);'
	checks 0 spin.c --model armv8 --threads 2
	is_for arm64 armv8
	spin spin.c '' '__builtin_ia32_pause(); __atomic_store_n(&word, 0, __ATOMIC_RELEASE);'
	checks 0 spin.c --model rvwmo --threads 2
	is_for x86_64 rvwmo
	noted 'It is compiled for x86_64'
}

# bats test_tags=long
@test "compile commands: a cross compiler sets the machine, and --arch drops the host's options" {
	spin spin.c "$(only_for __ARM_FEATURE_ATOMICS)"
	built_with 'aarch64-linux-gnu-gcc -mcpu=neoverse-n1'
	checks 0 spin.c --compile-commands . --threads 2
	is_for arm64 armv8
	refuses 2 "which only 'locklab check'" show spin.c --compile-commands .
	spin spin.c "#include <pthread.h>"$'\n'"$(only_for __riscv_zbb)"
	built_with cc 'riscv64-unknown-elf-gcc -march=rv64imac_zbb -mabi=lp64'
	checks 0 spin.c --compile-commands . --arch riscv64 --threads 2
	spin spin.c ''
	built_with 'cc -march=haswell -mavx2'
	checks 0 spin.c --compile-commands . --arch arm64 --threads 2
}

# bats test_tags=long
@test "atomic instructions choose the machine, from a header too, unless they are never called" {
	spin spin.h '' "$STLR"
	echo '#include "spin.h"' | tee spin.c >spin.cpp
	for file in spin.c spin.cpp; do
		checks 0 "$file" --threads 2
		is_for arm64 armv8
		noted 'whose instruction stlr it has'
	done
	spin spin.c '' '__asm__ volatile("amoswap.w.rl zero, zero, %0" : "+A"(word) : : "memory");'
	checks 0 spin.c --threads 2
	is_for riscv64 rvwmo
	spin spin.c "void unused(int word) { $STLR }"
	checks 0 spin.c --threads 2
	is_for x86_64 c11
}

@test "assembly is refused for another machine, under another's model, and in a run" {
	spin spin.c '' "$STLR"
	refuses 2 'use --arch arm64' check spin.c --arch riscv64
	refuses 2 'use --model armv8' check spin.c --model rvwmo
	refuses 2 'has stlr of arm64, which cannot run here' run spin.c --engine native
	spin spin.c '' '__asm__ volatile("fence w, r" : : : "memory"); word = 0;'
	refuses 2 "spin.c:4: 'fence w, r' has no meaning under c11" check spin.c
	refuses 2 'use --arch riscv64' check spin.c --arch arm64
}

# bats test_tags=long
@test "a file of assembly: its calls are stated or declared, and its lines are the user's" {
	mkdir src
	arm_lock src/lock.s
	checks 0 src/lock.s "${CALLS[@]}" --threads 2
	is_for arm64 armv8
	sed 's/stlr/STORE/' src/lock.s >src/lock.S
	echo 'void lock(int *), unlock(int *);' >lock.h
	checks 1 lock.h src/lock.S -DSTORE=str --threads 2
	holds 'any(.traces[0].steps[]; .path == "src/lock.S" and .line == 6)'
}

@test "a file of assembly: without atomics, the assembler that takes it names the machine" {
	printf '%s\n' '.globl lock, unlock' 'lock: dmb ish' 'unlock: ret' >lock.S
	checks 1 lock.S "${CALLS[@]}" --threads 2
	holds '.arch == "arm64"'
}

@test "a file of assembly: what it lacks is named, and no run takes it" {
	arm_lock lock.S
	refuses 2 "--shared 'int word; void lock(int *)'" check lock.S
	refuses 2 "void lock(int *)" check lock.S --shared 'int w' --lock 'lock(&w)' --unlock 'unlock(&w)'
	refuses 2 "only 'locklab check' and 'fences' take" run lock.S
	sed -i 's/cbnz/cbnx/' lock.S
	refuses 2 'lock.S:4:' check lock.S "${CALLS[@]}"
	arm_lock lock.S
	sed -i 1d lock.S
	refuses 2 'name each with .globl' check lock.S "${CALLS[@]}"
}

# peterson FILE STORE LOAD: STORE(v, x) and LOAD(v) are that, and nothing else orders its accesses.
peterson() {
	cat >"$1" <<-END
		#define STORE(v, x) $2
		#define LOAD(v) ({ int seen; $3; seen; })
		static int wants[2], victim;
		void lock(int me) { STORE(wants[me], 1); STORE(victim, me); while (LOAD(wants[!me]) && LOAD(victim) == me); }
		void unlock(int me) { STORE(wants[me], 0); }
	END
}

# bats test_tags=long
@test "rvwmo: no store waits in a buffer across an instruction with .rl" {
	local lr='asm volatile("lr.w.ORDER %0, %1" : "=r"(seen) : "A"(v) : "memory")'
	peterson mine.c '__atomic_store_n(&v, x, __ATOMIC_RELEASE)' "${lr/ORDER/aqrl}"
	checks 0 mine.c --threads 2
	peterson mine.c '__atomic_store_n(&v, x, __ATOMIC_RELEASE)' "${lr/ORDER/aq}"
	checks 1 mine.c --threads 2
	peterson mine.c 'asm volatile("sw.rl %1, %0" : "=A"(v) : "r"(x) : "memory")' "${lr/lr.w.ORDER/lw.aq}"
	checks 0 mine.c --threads 2
}

@test "rvwmo: an exchange of a byte is a reserved pair, whose store does not acquire" {
	cat >mine.c <<-'END'
		static int wants[2];
		void unlock(int me) { __atomic_store_n(&wants[me], 0, __ATOMIC_RELEASE); }
		void lock(int me)
		{
			while (__atomic_exchange_n(&wants[me], 1, __ATOMIC_ACQ_REL), __atomic_load_n(&wants[!me], __ATOMIC_ACQUIRE))
				if (me)
					for (unlock(me); __atomic_load_n(&wants[0], __ATOMIC_ACQUIRE););
		}
	END
	checks 0 mine.c --threads 2 --arch riscv64
	sed -i 's/static int/static char/' mine.c
	checks 1 mine.c --threads 2 --arch riscv64
}

@test "wfe and sev name the machine, and have no meaning in the languages' models" {
	spin spin.c '' 'asm volatile("dmb ish" ::: "memory"); word = 0; asm volatile("dmb ish; sev" ::: "memory");'
	sed -i 's/ACQUIRE));/ACQUIRE)) asm volatile("wfe");/' spin.c
	checks 1 spin.c --threads 2
	is_for arm64 armv8
	refuses 2 "'sev' has no meaning under c11" check spin.c --model c11
}

@test "a compiler may move a section across what has no barrier for it, and that is a warning" {
	local take='int v = 1; do asm volatile("xchgl %0, %1" : "+r"(v), "+m"(w) : CLOBBER); while (v);'
	while IFS='|' read -r warning clobber after release; do
		printf '%s\n' 'static volatile int w;' "void lock(void) { ${take/CLOBBER/$clobber} $after }" \
			"void unlock(void) { $release }" >mine.c
		checks 0 mine.c --threads 2
		holds ".warnings | join(\"\") | test(\"$warning\")"
	done <<-'END'
		^$|: "memory"||asm volatile("" ::: "memory"); w = 0;
		^$||asm volatile("" ::: "memory");|__atomic_store_n(&w, 0, __ATOMIC_RELEASE);
		^mine.c:2: [^:]*clobber[^:]*$|||__atomic_store_n(&w, 0, __ATOMIC_RELEASE);
		^mine.c:3: [^:]*clobber[^:]*$|: "memory"||asm volatile("movl $0, %0" : "=m"(w));
		^mine.c:3: no compiler barrier stands before[^:]*$|: "memory"||w = 0; asm volatile("" ::: "memory");
	END
}
