# SPDX-License-Identifier: GPL-2.0
# Locks in C++ and Rust. Each function writes a file into this folder.

# cxx_class FILE MEMBERS [PRELUDE]: the struct spin, with a flag "held". MEMBERS begin on line 7.
cxx_class() {
	cat >"$1" <<-END
		#include <atomic>
		${3:-}
		struct spin {
			std::atomic<bool> held{false};
			bool grab() { return !held.exchange(true, std::memory_order_acquire); }
			void let_go() { held.store(false, std::memory_order_release); }
			$2
		};
	END
}

# rust_type FILE METHODS [ITEMS]: the same as Spin, with a Guard. METHODS begin on line 9.
rust_type() {
	cat >"$1" <<-END
		use core::sync::atomic::{*, Ordering::*};
		#[derive(Default)]
		struct Spin { held: AtomicBool }
		struct Guard<'a>(&'a Spin);
		impl Drop for Guard<'_> { fn drop(&mut self) { self.0.let_go() } }
		impl Spin {
			fn grab(&self) -> bool { !self.held.swap(true, Acquire) }
			fn let_go(&self) { self.held.store(false, if cfg!(weak) { Relaxed } else { Release }) }
			$2
		}
		${3:-}
	END
}

# Debian's Rust comes before any other.
use_debians_rust() {
	export RUSTC=/usr/bin/rustc CARGO=/usr/bin/cargo CARGO_HOME=$BATS_TEST_TMPDIR/cargo
}

# vendored CRATE...: Debian's copies of them become the only source that Cargo has, here.
vendored() {
	local crate
	mkdir -p vendor .cargo
	for crate; do
		cp -r "$("$ROOT/tools/vm/kernel.sh" package "librust-$crate-dev")"/usr/share/cargo/registry/* vendor
	done
	printf '[source.crates-io]\nreplace-with = "here"\n[source.here]\ndirectory = "vendor"\n' >.cargo/config.toml
}

# weaken FILE SCRIPT: sed must change exactly one line of it.
weaken() {
	sed -i.before "$2" "$1"
	[ "$(diff "$1.before" "$1" | grep -c '^>')" = 1 ]
}

# noted TEXT
noted() {
	has "$1" "$OUT"
}
