#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# A compiler's options, runs of C++ and Rust, and files in other languages.

load common
load check/as_is
load check/languages

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	use_debians_rust
}

# runs STATUS ENGINE ARGUMENT...
runs() {
	exits "$1" "$LOCKLAB" run --json --threads 2 --duration 20 --engine "$2" "${@:3}"
}

# Locks with the macro or the setting "stuck", which never let go, and "open", which never wait.
write_both() {
	cxx_class spin.cpp '
		#ifdef open
			void lock() { grab(); }
		#else
			void lock() { while (!grab()) WAIT; }
		#endif
		#ifdef stuck
			void unlock() {}
		#else
			void unlock() { let_go(); }
		#endif' $'#include <sched.h>\n#ifndef WAIT\n#define WAIT\n#endif'
	rust_type spin.rs 'fn lock(&self) { while !self.grab() && !cfg!(open) { if cfg!(pauses) { core::hint::spin_loop() } } }
		fn unlock(&self) { if !cfg!(stuck) { self.let_go() } }' 'use Spin as spin;'
}

@test "-std, -U and -include reach the checker, both engines and a sweep's checks" {
	echo 'static atomic_bool held;' >more.h
	cat >new.c <<-END
		#ifdef GONE
		#error it is defined
		#endif
		void lock(void) { auto taken = true; while (atomic_exchange(&held, taken)); }
		void unlock(void) { held = false; static_assert(sizeof(nullptr) > 1, ""); }
	END
	options=(-std=gnu23 -D GONE -U GONE -include stdatomic.h -include more.h)
	exits 0 "$LOCKLAB" check new.c "${options[@]}"
	refuses 2 'cannot compile' check new.c "${options[@]:1}"
	runs 0 native new.c "${options[@]}"
	runs 0 sim new.c "${options[@]}"
	exits 0 "$LOCKLAB" sweep new.c "${options[@]}" --engine sim --threads 2 --repeats 1 --check c11 --output all.jsonl
	has '"holds"' all.jsonl
}

@test "they and the type are part of a fingerprint" {
	c11_lock tas.c 'atomic_int held;' 'while (atomic_exchange(&held, 1));' 'held = 0;'
	write_both
	echo 'struct other : spin {};' >>spin.cpp
	for arguments in tas.c 'tas.c -std=c17' 'tas.c -U X' 'tas.c -include stdio.h' 'spin.cpp --type '{spin,other}; do
		# shellcheck disable=SC2086 # several words
		runs 0 sim $arguments --duration 1
		jq .fingerprint "$OUT" >>all
	done
	[ "$(sort -u all | wc -l)" = 6 ]
}

@test "an option that does not fit its file is refused" {
	touch a.c a.cpp a.rs
	refuses 2 '-std is for a file' check tas -std=c11
	refuses 2 '-include is for a file' check tas -include a.c
	refuses 2 '-include needs a value' check a.c -include
	refuses 2 "-std needs '='" check a.c -std c11
	refuses 2 'did you mean --set' check a.c -set
	refuses 2 'a.c is C; expected such as -std=gnu23' check a.c -std=c++17
	refuses 2 'a.cpp is C++; expected' check a.cpp -std=c11
	refuses 2 'that is for C++ and Rust' check a.c --type T
	refuses 2 'that is for a file of C++ or Rust' check tas --type T
	refuses 2 'has no headers' check a.rs -I .
}

@test "a file in another language gets one message" {
	for file in a.go:Go a.zig:Zig a.py:Python script:'a script'; do
		echo '#!/bin/sh' >"${file%:*}"
		for command in check run; do
			refuses 2 "${file%:*} is ${file#*:}, and locklab reads C, C++ and Rust" $command "./${file%:*}"
			[ "$(wc -l <"$ERR")" = 1 ]
		done
	done
}

@test "the module's engines refuse C++ and Rust, and name those that take them" {
	write_both
	refuses 2 'spin.cpp is C++, and the module takes only C; use --engine native' run spin.cpp --type spin
	refuses 2 'spin.rs is Rust, and the module' run spin.rs --type spin --engine vm
}

# bats test_tags=long
@test "the simulated machine sees the accesses and the waits of C++ and Rust" {
	write_both
	for file in spin.cpp spin.rs; do
		runs 0 sim $file --type spin
		holds '.contended > 0 and .spins >= .contended'
		has '"lock.held"' "$OUT"
		runs 1 sim $file --type spin -D open
		holds '.verdict == "violation"'
	done
}

@test "a lock costs the same in C, C++ and Rust" {
	write_both
	c11_lock spin.c 'atomic_bool held;' 'while (atomic_exchange(&held, 1));' \
		'atomic_store_explicit(&held, 0, memory_order_release);'
	for arguments in spin.c spin.{cpp,rs}' --type spin'; do
		# shellcheck disable=SC2086 # several words
		runs 0 sim $arguments --mode bench --set think_ns=200 --set seed=1
		jq '[.operations, .spins]' "$OUT" >>all
	done
	jq -se 'transpose | all(min > 0 and max < 1.1 * min)' all
}

# bats test_tags=long
@test "a wait that never ends is a stall, however it is written" {
	write_both
	for engine in native sim; do
		runs 0 $engine spin.cpp --type spin
		runs 0 $engine spin.rs --type spin
		for arguments in spin.cpp 'spin.cpp -DWAIT=sched_yield()' spin.rs 'spin.rs -Dpauses'; do
			# shellcheck disable=SC2086 # several words
			runs 1 $engine $arguments --type spin -D stuck --duration 60s
			holds '.verdict == "stall"'
			has "${arguments%% *}" "$OUT"
		done
	done
}

@test "in a run, a panic is a failed assertion and a throw is refused" {
	rust_type spin.rs 'fn lock(&self) -> Guard { assert!(self.grab()); Guard(self) }'
	runs 1 sim spin.rs --type Spin
	has 'spin.rs:9, assert!(self.grab())' "$OUT"
	cxx_class spin.cpp 'void lock() { throw 1; } void unlock() {}'
	refuses 3 'spin.cpp:7: a run does not follow this throw' run spin.cpp --type spin --engine native
}

# bats test_tags=long
@test "a run has the languages' libraries, and the simulated machine says what it lacks" {
	cxx_class spin.cpp 'void lock() { thread_local std::vector<int> mine(size); mine.at(2)++; while (!grab()); }
		void unlock() { static std::string text(size, 0); let_go(); }' \
		$'#include <string>\n#include <vector>\nint size = std::string("abc").size();'
	runs 0 native spin.cpp --type spin
	runs 0 sim spin.cpp --type spin
	rust_type spin.rs 'fn lock(&self) -> Guard {
		while !self.grab() { std::thread::sleep(std::time::Duration::from_nanos(*Box::new(1))) } Guard(self) }'
	runs 0 native spin.rs --type Spin
	refuses 3 'sleep, which the simulated machine lacks' run spin.rs --type Spin --engine sim
}

# bats test_tags=long
@test "show and sweep take C++ and Rust" {
	write_both
	for file in spin.cpp spin.rs; do
		exits 0 "$LOCKLAB" show $file --type spin --json
		holds '.costs.thread | .rmws == 1 and .writes == 1 and .reads == 0'
		exits 0 "$LOCKLAB" sweep $file --type spin --engine sim --threads 2 --repeats 1 --check sc --output $file.jsonl
		has '"holds"' $file.jsonl
	done
}
