#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Rust under the checker.
# bats file_tags=computes

load common
load check/files
load check/languages

setup() {
	cd "$BATS_TEST_TMPDIR" || return
	use_debians_rust
}

GUARDED='fn lock(&self) -> Guard { while !self.grab() { core::hint::spin_loop() } Guard(self) }'

@test "a guard's drop is the unlock, -D is --cfg, and a trace has the user's names and lines" {
	rust_type spin.rs "$GUARDED"
	checks 0 spin.rs --type Spin
	checks 0 spin.rs --type Spin -D weak -U weak --model sc
	exits 1 "$LOCKLAB" check spin.rs --type Spin -D weak
	grep -E 'lock\.held = 0 +relaxed +spin\.rs:8 +let_go\(\)$' "$OUT"
	has 'make the store at spin.rs:8 Ordering::Release' "$OUT"
}

@test "a no_std crate with modules, in each edition, and nothing is left behind" {
	mkdir -p src tmp
	rust_type src/inner.rs "pub $GUARDED"
	sed -i 's/^struct/pub struct/' src/inner.rs
	echo text >README.md
	printf '%s\n' '#![no_std]' '#![forbid(unsafe_code)]' '#![doc = include_str!("../README.md")]' \
		'mod inner;' >src/lib.rs
	for edition in 2015 2024; do
		TMPDIR=$PWD/tmp checks 1 src/lib.rs --type inner::Spin -std=$edition -D weak
		holds 'any(.traces[0].steps[]; .file == "inner.rs" and (.source | contains("fn let_go")))'
	done
	[ -z "$(ls tmp)" ]
	[ -s README.md ]
}

# bats test_tags=long
@test "functions of C's kind, with the thread's number" {
	cat >two.rs <<-END
		use std::sync::atomic::{*, Ordering::*};
		static WANTS: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];
		static VICTIM: AtomicUsize = AtomicUsize::new(0);
		#[no_mangle] pub extern "C" fn lock(me: usize) {
			WANTS[me].store(true, SeqCst);
			VICTIM.store(me, if cfg!(weak) { Release } else { SeqCst });
			while WANTS[1 - me].load(SeqCst) && VICTIM.load(SeqCst) == me { std::thread::yield_now() }
		}
		#[no_mangle] pub extern "C" fn unlock(me: usize) { WANTS[me].store(false, Release) }
		fn main() { println!("unused") }
	END
	checks 0 two.rs --threads 2
	checks 1 two.rs -D weak
	checks 1 two.rs --threads 3
	noted 'index is in bounds'
}

# bats test_tags=long
@test "unlock() is called where there is one, and asked for where there is no guard" {
	rust_type spin.rs 'fn lock(&self) { while !self.grab() {} }'
	refuses 2 'lock() returns no guard to drop' check spin.rs --type Spin
	checks 0 spin.rs --type Spin --unlock let_go
	rust_type spin.rs 'fn lock(&self) -> u8 { while !self.grab() {} 7 }
		unsafe fn unlock(&self, token: u8) { assert_eq!(token, 7); self.let_go() }'
	checks 0 spin.rs --type Spin
	rust_type spin.rs 'fn lock(&self) -> Result<(), String> { while !self.grab() {} Ok(()) }
		fn unlock(&self) { self.let_go() }'
	checks 0 spin.rs --type Spin
	rust_type spin.rs '' 'extern "C" fn enter(l: *mut Spin) { while unsafe { !(*l).grab() } {} }'
	refuses 2 'Name a type with --type' check spin.rs --lock enter
	weaken spin.rs 's/^#.derive.*/ /'
	checks 0 spin.rs --type Spin --lock enter --unlock let_go
	noted 'starts as zeroes'
}

@test "a guard is dropped even beside an unlock(), unless an option names that" {
	rust_type spin.rs "$GUARDED"' unsafe fn unlock(&self) { self.held.store(false, Release) }'
	checks 1 spin.rs --type Spin -D weak
	noted 'unlock() is not called'
	checks 0 spin.rs --type Spin -D weak --unlock unlock
	rust_type spin.rs "$GUARDED"' fn unlock(&self, _: &str) {}'
	checks 0 spin.rs --type Spin --model sc
}

@test "a try's guard is dropped even where the lock gives none" {
	rust_type spin.rs 'fn lock(&self) { while !self.grab() {} } fn unlock(&self) { self.held.store(false, Release) }
		fn try_lock(&self) -> Option<Guard> { self.grab().then(|| Guard(self)) }'
	checks 0 spin.rs --type Spin
	checks 1 spin.rs --type Spin -D weak
}

@test "a trait that the root lacks is asked for" {
	rust_type spin.rs '' 'mod api { pub trait Raw { fn lock(&self); } } impl api::Raw for Spin { fn lock(&self) {} }'
	refuses 2 "the root must 'use' the trait" check spin.rs --type Spin
}

@test "a signal leaves nothing behind" {
	rust_type spin.rs "$GUARDED"
	mkdir tmp
	# shellcheck disable=SC2016 # the script's own
	printf '#!/bin/sh\n[ "$1" = -vV ] && exec %s -vV\nkill $PPID\n' "$RUSTC" >ending
	chmod +x ending
	TMPDIR=$PWD/tmp RUSTC=$PWD/ending exits 143 "$LOCKLAB" check spin.rs --type Spin
	[ -z "$(ls tmp)" ]
	[ -s spin.rs ]
}

@test "a try is called, and its guard may be of another type" {
	rust_type spin.rs "$GUARDED"' fn try_lock(&self) -> Option<Guard> { self.grab().then(|| Guard(self)) }'
	checks 0 spin.rs --type Spin
	# The guard is made, and dropped, even if the try fails.
	weaken spin.rs 's/then(|| /then_some(/'
	checks 1 spin.rs --type Spin
	rust_type spin.rs "$GUARDED"' fn try_lock(&self) -> Result<Weak, ()> { if self.grab() { Ok(Weak(self)) } else { Err(()) } }' \
		"struct Weak<'a>(&'a Spin); impl Drop for Weak<'_> { fn drop(&mut self) { self.0.held.store(false, Relaxed) } }"
	checks 1 spin.rs --type Spin
	noted 'spin.rs:11'
}

@test "a guard that differs each time, with a node on the heap" {
	cat >clh.rs <<-END
		use std::sync::atomic::{*, Ordering::*};
		struct Clh(AtomicPtr<AtomicBool>);
		struct Guard(*mut AtomicBool);
		fn node(waits: bool) -> *mut AtomicBool { Box::into_raw(Box::new(AtomicBool::new(waits))) }
		impl Clh {
			fn new() -> Self { Clh(AtomicPtr::new(node(false))) }
			fn lock(&self) -> Guard { unsafe {
				let (mine, ahead); mine = node(true); ahead = self.0.swap(mine, AcqRel);
				while (*ahead).load(Acquire) {}
				drop(Box::from_raw(ahead));
				Guard(mine)
			} }
		}
		impl Drop for Guard { fn drop(&mut self) { unsafe { (*self.0).store(false, Release) } } }
	END
	checks 0 clh.rs --type Clh --model sc --threads 2
	holds '.properties.starvation_free == "holds"'
}

@test "a panic is a failed assertion, and numbers wrap unless asked" {
	rust_type spin.rs 'fn lock(&self) -> Guard { assert!(self.grab()); Guard(self) }'
	checks 1 spin.rs --type Spin
	noted 'spin.rs:9'
	noted 'assert!(self.grab())'
	rust_type spin.rs 'fn lock(&self) -> Guard { while !self.grab() {} let _ = FULL.load(Relaxed) + 1; Guard(self) }' \
		'static FULL: AtomicU8 = AtomicU8::new(255);'
	checks 0 spin.rs --type Spin --model sc
	checks 1 spin.rs --type Spin --model sc -D overflow_checks
}

@test "a guard may ask whether its thread panics, as one that poisons does" {
	rust_type spin.rs "$GUARDED"
	weaken spin.rs 's/{ self.0.let_go() }/{ if !std::thread::panicking() { self.0.let_go() } }/'
	checks 0 spin.rs --type Spin
}

# bats test_tags=long
@test "a sequence lock gets back what its read began with" {
	cat >seq.rs <<-END
		use std::sync::atomic::{*, Ordering::*};
		#[derive(Default)]
		struct Seq(AtomicUsize);
		impl Seq {
			fn lock(&self) { while self.0.fetch_or(1, Acquire) & 1 != 0 {} fence(Release) }
			fn unlock(&self) { self.0.fetch_add(1, Release); }
			fn read_begin(&self) -> usize { self.0.load(Acquire) & !1 }
			fn read_retry(&self, start: usize) -> bool { fence(Acquire); self.0.load(Relaxed) != start }
		}
	END
	checks 0 seq.rs --type Seq
	weaken seq.rs 's/fence(Acquire); //'
	checks 1 seq.rs --type Seq
	noted 'fence(Ordering::Acquire)'
}

@test "a call that is not modelled, a wrong type and a broken crate each get their cause" {
	rust_type spin.rs 'fn lock(&self) -> Guard { while !self.grab() { std::thread::park() } Guard(self) }'
	checks 3 spin.rs --type Spin
	grep 'spin.rs:9: thread . calls std::thread::.*park()' "$ERR"
	refuses 2 'cannot find type' check spin.rs --type Spun
	echo 'fn broken() -> u8 { "" }' >>spin.rs
	refuses 2 'spin.rs:12' check spin.rs --type Spin
}

@test "rustc is named if it is missing or too new" {
	rust_type spin.rs "$GUARDED"
	RUSTC=$PWD/absent refuses 3 'needs rustc' check spin.rs --type Spin
	printf '#!/bin/sh\nprintf "rustc\\nrelease: 1.300.0\\nLLVM version: 99.0.0\\n"\n' >newer
	chmod +x newer
	RUSTC=$PWD/newer refuses 3 'built on LLVM 99, which is too new' check spin.rs --type Spin
}

# bats test_tags=long
@test "Cargo: a program, with its features, its build script and a dependency" {
	mkdir -p {user,raw}/src
	rust_type raw/src/lib.rs "pub $GUARDED"
	sed -i 's/^struct/pub struct/; s/cfg!(weak)/cfg!(feature = "weak")/' raw/src/lib.rs
	printf '[package]\nname = "raw"\nversion = "0.1.0"\nedition = "2021"\n[features]\nweak = []\n' >raw/Cargo.toml
	printf '[package]\nname = "user"\nversion = "0.1.0"\nedition = "2021"\n[features]\nweak = ["raw/weak"]\n' >user/Cargo.toml
	printf '[dependencies]\nraw = { path = "../raw" }\n' >>user/Cargo.toml
	echo 'fn main() { println!("cargo:rustc-env=SAID=1"); println!("cargo:rustc-cfg=built") }' >user/build.rs
	echo '#[cfg(built)] type Mine = raw::Spin; fn main() { env!("SAID"); }' >user/src/main.rs
	mkdir 'tmp [1]'
	TMPDIR="$PWD/tmp [1]" checks 0 user/Cargo.toml --type Mine
	checks 1 user/Cargo.toml --type Mine -D feature=weak
	noted 'lib.rs:8'
	[ ! -e user/target ]
	echo 'absent = "1"' >>user/Cargo.toml
	refuses 2 'Cargo runs offline' check user/Cargo.toml --type Mine
}

# bats test_tags=long
@test "the crate spin: SpinMutex and RwLock hold, and each is caught with one ordering weakened" {
	vendored spin lock-api scopeguard autocfg
	cp -r vendor/spin-* spin
	checks 0 spin/Cargo.toml --type spin::mutex::SpinMutex
	checks 0 spin/Cargo.toml --type 'RwLock<u32>'
	holds '.properties.sharing == "holds"'
	diff -r vendor/spin-* spin
	weaken spin/src/mutex/spin.rs '/Drop for SpinMutexGuard/,/^}/s/Release/Relaxed/'
	checks 1 spin/Cargo.toml --type spin::mutex::SpinMutex
	holds '.faults == ["safety"]'
	weaken spin/src/rwlock.rs '/Drop for RwLockReadGuard/,/^}/s/Release/Relaxed/'
	checks 1 spin/Cargo.toml --type 'RwLock<u32>'
	holds '.faults == ["safety"]'
}
