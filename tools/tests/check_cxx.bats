#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# C++ under the checker.
# bats file_tags=computes

load common
load check/files
load check/languages

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

PLAIN='void lock() { while (!grab()); } void unlock() { let_go(); }'

@test "a class holds, and a weak unlock is shown by the user's names and lines" {
	cxx_class spin.cpp "$PLAIN"
	checks 0 spin.cpp --type spin
	holds '.model == "c11" and .algorithm == "spin"'
	weaken spin.cpp s/order_release/order_relaxed/
	exits 1 "$LOCKLAB" check spin.cpp --type spin
	grep -E 'lock\.held = false +relaxed +spin\.cpp:6 +let_go\(\)$' "$OUT"
	has 'make the store at spin.cpp:6 memory_order_release' "$OUT"
}

@test "each name of a C++ file is taken, and a .h by its options" {
	for file in a.cc a.cxx a.hpp a.h; do
		cxx_class $file "$PLAIN"
		checks 0 $file --type spin --model sc
	done
	echo 'spin s; void lock() { s.lock(); } void unlock() { s.unlock(); }' >>a.h
	checks 0 a.h -std=c++11 --model sc
	refuses 2 'if it is C++, say -std=c++17' check a.h
}

@test "try_lock() is called, so one that lies is caught" {
	cxx_class spin.cpp "$PLAIN bool try_lock() { grab(); return true; }"
	checks 1 spin.cpp --type spin
	holds '.faults | index("safety") != null'
}

@test "a type with readers has the tries of both sides called, unless an option says otherwise" {
	cat >shared.cpp <<-END
		#include <atomic>
		class shared {
			std::atomic<int> n{0};
		public:
			bool try_lock() { int none = 0; return n.compare_exchange_strong(none, -1); }
			void lock() { while (!try_lock()); }
			void unlock() { n = 0; }
			void lock_shared() { for (int was; (was = n) < 0 || !n.compare_exchange_strong(was, was + 1);); }
			bool try_lock_shared() { return ++n; }
			void unlock_shared() { n--; }
		};
	END
	checks 1 shared.cpp --type shared
	holds '.calls.read_trylock == "the_lock.try_lock_shared()"'
	sed 's/return ++n;/int was = n; return was >= 0 \&\& n.compare_exchange_strong(was, was + 1);/' shared.cpp >sound.cpp
	checks 0 sound.cpp --type shared
	holds '.properties.sharing == "holds"'
	checks 0 shared.cpp --type shared --trylock try_lock
	checks 1 shared.cpp --type shared --read-lock try_lock_shared
	noted 'try_lock_shared() is called until it succeeds'
}

@test "members can have other names, and a missing one is asked for" {
	cxx_class spin.cpp 'void enter() { while (!grab()); }'
	refuses 2 'spin has no public member lock()' check spin.cpp --type spin
	refuses 2 'Name the right one with --unlock' check spin.cpp --type spin --lock enter
	checks 0 spin.cpp --type spin --lock enter --unlock let_go
	refuses 2 "unknown type name 'spinn'" check spin.cpp --type spinn
	refuses 2 'Name a type with --type' check spin.cpp
}

@test "a template, a base class and virtual functions" {
	cxx_class spin.cpp "virtual $PLAIN"
	cat >>spin.cpp <<-END
		namespace deep { template <bool waits> struct more : spin {
			void lock() override { if (waits) spin::lock(); else grab(); }
		}; }
	END
	checks 0 spin.cpp --type 'deep::more<true>'
	checks 1 spin.cpp --type 'deep::more<false>'
}

# bats test_tags=long
@test "a ticket goes to the unlock, and a guard is destroyed" {
	cat >ticket.cpp <<-END
		#include <atomic>
		struct ticket {
			std::atomic<unsigned char> next{0}, serving{0};
			unsigned char lock() { unsigned char mine = next++; while (serving != mine); return mine; }
			void unlock(unsigned char mine) { serving = mine + 1; }
		};
	END
	checks 0 ticket.cpp --type ticket
	cxx_class spin.cpp 'struct guard { spin *s; ~guard() { s->let_go(); } };
		guard lock() { while (!grab()); return { this }; }'
	checks 0 spin.cpp --type spin
	noted 'the drop of its guard'
}

@test "an unlock that is named is called in place of a guard's destructor" {
	cxx_class spin.cpp 'struct guard { spin *s; ~guard() { s->let_go(); } };
		guard lock() { while (!grab()); return { this }; }
		void weak() { held.store(false, std::memory_order_relaxed); }'
	checks 1 spin.cpp --type spin --unlock weak
	checks 0 spin.cpp --type spin --unlock let_go
	refuses 2 'no public member absent()' check spin.cpp --type spin --unlock absent
}

@test "a try that gives a guard or a token is called until it succeeds" {
	cxx_class spin.cpp 'struct guard { spin *s; ~guard() { if (s) s->let_go(); } explicit operator bool() { return s; } };
		guard try_lock() { return { grab() ? this : nullptr }; }
		int try_token() { return grab() ? 7 : 0; }
		void unlock(int token) { if (token == 7) let_go(); }'
	checks 0 spin.cpp --type spin --lock try_lock
	noted 'try_lock() is called until it succeeds'
	checks 0 spin.cpp --type spin --lock try_token --model sc
	weaken spin.cpp 's/explicit operator bool/bool owns_lock/'
	refuses 2 'try_lock() must return a truth' check spin.cpp --type spin --lock try_lock
}

@test "threads get their numbers, or nodes of their own" {
	cat >two.cpp <<-END
		#include <atomic>
		#include <vector>
		struct peterson {
			std::vector<std::atomic<bool>> wants;
			std::atomic<int> victim;
			explicit peterson(int n) : wants(n) {}
			void lock(int me) { wants[me] = true; victim = me; while (wants[1 - me] && victim == me); }
			void unlock(int me) { wants[me] = false; }
		};
		struct mcs {
			struct node { std::atomic<node *> next; std::atomic<bool> waits; };
			std::atomic<node *> tail{};
			void lock(node &me) {
				me.next = nullptr; me.waits = true;
				if (node *ahead = tail.exchange(&me)) { ahead->next = &me; while (me.waits); }
			}
			void unlock(node &me) {
				node *last = &me;
				if (!tail.compare_exchange_strong(last, nullptr)) { while (!me.next); me.next.load()->waits = false; }
			}
		};
		void mcs_lock(mcs *lock, mcs::node *me) { lock->lock(*me); }
		void mcs_unlock(mcs *lock, mcs::node *me) { lock->unlock(*me); }
	END
	checks 0 two.cpp --type peterson --model sc
	checks 0 two.cpp --type mcs --model sc
	holds '.properties.starvation_free == "holds"'
	checks 0 two.cpp --lock mcs_lock --unlock mcs_unlock --model sc
}

@test "constructors of globals, of a function's statics and of thread-local variables run" {
	cat >made.cpp <<-END
		#include <atomic>
		#include <cassert>
		#include <thread>
		int seven() { static int calls; return 7 + calls++; }
		struct counter { std::atomic<int> free; counter() { free = 1; } };
		int global = seven();
		thread_local int own = global + 1;
		counter &the() { static counter one; return one; }
		void lock() { assert(own == 8); while (!the().free.exchange(0)) std::this_thread::yield(); }
		void unlock() { the().free = 1; }
	END
	checks 0 made.cpp
	weaken made.cpp 's/own == 8/own == 9/'
	checks 1 made.cpp
	noted 'made.cpp:9'
}

@test "a back-off that counts and sleeps has few states" {
	cxx_class spin.cpp 'void unlock() { let_go(); }
		void lock() { for (long k = 0; !grab(); k++) std::this_thread::sleep_for(std::chrono::nanoseconds(k)); }' \
		'#include <thread>'
	checks 0 spin.cpp --type spin
}

@test "a later standard is tried, unless one is named" {
	cxx_class spin.cpp "$PLAIN void more(auto any) requires true { std::atomic_ref<int> ref(any); }"
	checks 0 spin.cpp --type spin --model sc
	noted 'read as C++23'
	refuses 2 'cannot compile spin.cpp' check spin.cpp --type spin -std=c++17
}

@test "a throw is refused by its line, if a thread gets there" {
	cxx_class spin.cpp 'void lock() { while (!grab()) WHEN throw 1; } void unlock() { let_go(); }'
	checks 0 spin.cpp --type spin '-DWHEN=if (this == nullptr)'
	checks 3 spin.cpp --type spin -DWHEN=
	grep 'spin.cpp:7: thread . comes to a throw' "$ERR"
}

@test "a call that is not modelled is named as it is written" {
	cxx_class spin.cpp 'void lock() { while (!grab()) os::park(1); } void unlock() { let_go(); }' \
		'namespace os { void park(int); }'
	checks 3 spin.cpp --type spin
	grep 'spin.cpp:7: thread . calls os::park(), which' "$ERR"
}

@test "fences finds an ordering that is stronger than it need be" {
	cxx_class spin.cpp "$PLAIN"
	weaken spin.cpp s/order_release/order_seq_cst/
	exits 0 "$LOCKLAB" fences spin.cpp --type spin
	grep 'spin.cpp:6.*release' "$OUT"
}

TBB=/usr/include/oneapi/tbb
BOOST=/usr/include/boost/smart_ptr/detail

# bats test_tags=long
@test "TBB: spin_mutex and spin_rw_mutex hold, and each is caught with one ordering weakened" {
	checks 0 $TBB/spin_mutex.h --type tbb::spin_mutex
	checks 0 $TBB/spin_rw_mutex.h --type tbb::spin_rw_mutex
	holds '.properties.sharing == "holds"'
	cp -r $TBB .
	weaken tbb/spin_mutex.h s/memory_order_release/memory_order_relaxed/
	checks 1 tbb/spin_mutex.h --type tbb::spin_mutex
	holds '.faults == ["safety"]'
	weaken tbb/spin_rw_mutex.h '/void unlock_shared/,/}/s/m_state -= ONE_READER/m_state.fetch_sub(ONE_READER, std::memory_order_relaxed)/'
	checks 1 tbb/spin_rw_mutex.h --type tbb::spin_rw_mutex
	holds '.faults == ["safety"]'
}

# bats test_tags=long
@test "Boost: detail::spinlock holds, and is caught with one ordering weakened" {
	checks 0 $BOOST/spinlock.hpp --type boost::detail::spinlock
	mkdir -p boost/smart_ptr/detail
	cp $BOOST/spinlock_gcc_atomic.hpp boost/smart_ptr/detail
	weaken boost/smart_ptr/detail/spinlock_gcc_atomic.hpp s/__ATOMIC_ACQUIRE/__ATOMIC_RELAXED/
	checks 1 $BOOST/spinlock.hpp -I . --type boost::detail::spinlock
	holds '.faults == ["safety"]'
}

@test "a free function that looks like a try or a reader's side is named in a note" {
	cat >free.cpp <<-END
		#include <atomic>
		#include <mutex>
		using namespace std;
		atomic<int> v;
		void lock() { while (v.exchange(1)); }
		void unlock() { v = 0; }
		void read_lock() {}
		void spin_lock() { lock(); }
		bool spin_try_lock() { return true; }
	END
	checks 0 free.cpp --threads 2
	holds '[.caveats[] | select(test("not called"))] == ["read_lock() is not called; see --read-lock."]'
	checks 0 free.cpp --threads 2 --lock spin_lock
	noted 'spin_try_lock() is not called; see --trylock.'
}
