#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# What a reader is shown: the answer, the summary of a trace, its steps, and how wide they are.
# shellcheck disable=SC2016 # the variables are jq's
# bats file_tags=computes

load common
load check/files

TAKE='while (xchg_acquire(&l->held, 1)) cpu_relax();'

setup() { cd "$BATS_TEST_TMPDIR" || return; }

# says PATTERN...: the first trace's summary has a match of each.
says() {
	local pattern
	for pattern; do holds ".traces[0].summary | test($(jq -n --arg p "$pattern" '$p'))"; done
}

# shows TEXT: a step of the first trace is that.
shows() { holds "any(.traces[0].steps[]; .text == \"$1\")"; }

# flawed: the catalogue's algorithms that the checker must catch.
flawed() { "$LOCKLAB" list --json | jq -r '.[] | select(.flaw and (.module_only | not)).name'; }

@test "answer: it is the first word, and the terms below it are explained" {
	exits 0 "$LOCKLAB" check tas --threads 2
	[ "$(head -n 1 "$OUT")" = "HOLDS: tas under weak (Linux's memory model)" ]
	tr -s ' \n' ' ' <"$OUT" >flat
	has '(a round is one use by one thread)' flat
	has "searched in full under weak for 4 rounds each; under tso (stores wait in a buffer, as on x86)" flat
	has 'What follows is a fault only with --claim starvation_free. Trace: thread 0 starves' flat
	exits 1 "$LOCKLAB" check tas --threads 2 --claim starvation_free --model sc
	[ "$(head -n 2 "$OUT" | xargs)" = 'FAILS: tas under sc (all accesses in one order) thread 0 starves' ]
	lock_file 'int *held;' 'WRITE_ONCE(*l->held, 1);' ''
	exits 3 "$LOCKLAB" check "$FILE"
	head -n 2 "$OUT" | xargs -0 | tr '\n' ' ' | grep '^UNDECIDED: mine .* follows a NULL pointer'
	exits 0 "$LOCKLAB" fences tas --threads 2
	head -n 1 "$OUT" | grep '^All 2 orderings are needed: tas under weak'
}

@test "summary: it blames the side that lacks its ordering, and no other" {
	lock_file 'int held;' "$TAKE" 'WRITE_ONCE(l->held, 0);'
	checks 1 "$FILE"
	says "^Thread 0's store to held \(step 5, mine.c:7\) takes effect before its critical section \(step 3\) is over\. A release at step 5 would have kept them in order\. "
	holds '.traces[0] | [.edges[] | select(.in_cycle) | [.from, .to, .relation, .unordered]] ==
		[[2, 4, "po", true], [4, 6, "rf", false], [6, 7, "po", false], [7, 2, "fr", false]]'
	holds '[.traces[0].steps | to_entries[] | select(.value.importance == "essential").key] == [2, 4, 6, 7]'
	lock_file 'int held;' "${TAKE/acquire/relaxed}" 'smp_store_release(&l->held, 0);'
	checks 1 "$FILE"
	says "^Thread 1's critical section \(step 8\) takes effect before its earlier update of held \(step 7, mine.c:5\)\. An acquire at step 7 would have kept them in order\. "
	lock_file 'int held;' "${TAKE/acquire/relaxed}" 'WRITE_ONCE(l->held, 0);'
	checks 1 "$FILE"
	says 'also lacks an ordering'
	lock_file 'int held;' "$TAKE" 'smp_wmb(); WRITE_ONCE(l->held, 0);'
	checks 1 "$FILE"
	says 'which the smp_wmb\(\) at step 5 does not'
}

@test "summary: a store and a later load take a full barrier, under each model that lets them pass" {
	for model in tso weak c11 armv8 rvwmo; do
		checks 1 peterson_no_fence --model $model
		says 'load of wants\[.\] .* takes effect before its earlier store to wants\[.\].* A full barrier between them' \
			'and both get in \(steps [0-9]+ and [0-9]+\)\.$'
	done
}

@test "summary: a harmless reordering is not blamed" {
	lock_file 'int held, a[2];' \
		"WRITE_ONCE(l->a[me & 1], 1); if (!READ_ONCE(l->a[!me])) cpu_relax(); $TAKE" \
		'if (READ_ONCE(l->a[!me])) smp_store_release(&l->held, 0); else WRITE_ONCE(l->held, 0);' '.only_threads = 2'
	checks 1 "$FILE"
	says "^Thread .'s store to held .* before its critical section"
}

@test "summary: a second way for the order to pass hides nothing, and a remedy takes nothing away" {
	lock_file 'int held, turn;' "$TAKE BUG_ON(READ_ONCE(l->turn) > 1);" \
		'smp_store_release(&l->turn, 1); WRITE_ONCE(l->held, 0);'
	checks 1 "$FILE" --threads 2
	says "^Thread 0's store to held .* before its critical section .* A release at step"
	lock_file 'int held;' "$TAKE" 'xchg_acquire(&l->held, 0);'
	checks 1 "$FILE" --threads 2
	says 'A release at step 5 as well as its acquire would'
	# The owner comes in by a compare-and-swap that fails, which no acquire of its own can order.
	lock_file 'int next; u8 turn;' \
		'u8 mine = atomic_fetch_inc_relaxed((atomic_t *)&l->next) & 1; while (cmpxchg_acquire(&l->turn, 7, 7) != mine) cpu_relax();' \
		'smp_store_release(&l->turn, !READ_ONCE(l->turn));'
	checks 1 "$FILE" --threads 2 --only safety
	says 'An smp_rmb\(\) between them would'
}

# threads BODY MAIN: a program whose second thread runs BODY.
threads() {
	cat >two.c <<-END
		#include <assert.h>
		#include <pthread.h>
		#include <stdatomic.h>
		atomic_int x, other; pthread_mutex_t m; pthread_cond_t c; pthread_t t;
		void *work(void *arg) { $1 return 0; }
		int main(void) { pthread_create(&t, 0, work, 0); $2 }
	END
}

@test "summary: in a program, the last read, a lost update and a lost wake-up" {
	threads 'other = 1; x = 1;' 'int seen = other; assert(!x); return seen;'
	checks 1 two.c --program
	says '^Main fails the assertion after it finds x == 1 \(step [0-9]+\), which thread 1 wrote'
	threads 'x = x + 1;' 'x = x + 1; pthread_join(t, 0); assert(x == 2);'
	checks 1 two.c --program
	says 'finds x == 1 .* had found x == 0 \(step [0-9]+\) before .* store to x .* and then stored over that \(step [0-9]+\)\.$'
	threads 'pthread_cond_signal(&c);' 'pthread_mutex_lock(&m); pthread_cond_wait(&c, &m);'
	checks 1 two.c --program
	says 'Thread 1 signals c \(step [0-9]+\) before main waits on c \(step [0-9]+\), and no wake-up follows'
}

@test "summary: fences tells of the ordering that it has weakened" {
	exits 0 "$LOCKLAB" fences mcs --threads 2 --json
	holds '[.fences[] | .line as $line | .trials[] | select(.result == "fails").trace |
		.steps as $steps | .edges[0] | [$steps[.from, .to].line] | index([$line]) != null] | length >= 4 and all'
}

@test "summary: an interleaving is told by its reads, and a wait by the write that it finds" {
	checks 1 naive_flag
	says '^Thread 0 enters \(step 7\) after it finds held == false \(step 2\), which thread 1 changes only later \(step 8\)\. Thread 1 .* no barrier would help\.$'
	holds '.traces[0].edges == []'
	checks 1 set_then_check
	says '^Thread 0 keeps finding wants\[1\] == true \(step 7\), which thread 1 wrote \(step 5\); thread 1 '
	checks 1 counter_reset
	says 'update of arrived \(step 8\) has overwritten its own store \(step 5, .* before thread 0 could see it'
	checks 1 butterfly_one_flag
	says 'Thread 3 has not come to the barrier at all'
}

@test "summary: a race names both accesses, and the hand-over that should have ordered them" {
	cat >pass.c <<-'END'
		#include <pthread.h>
		#include <stdatomic.h>
		int data; atomic_int ready;
		void *give(void *arg) { data = 1; atomic_store_explicit(&ready, 1, ORDER); return 0; }
		int main(void) { pthread_t t; pthread_create(&t, 0, give, 0);
			while (WAIT); return data; }
	END
	checks 1 pass.c --program -DORDER=memory_order_relaxed -DWAIT='!ready'
	says "^Thread 1's store to ready .* is not ordered after its earlier store to data .* A release at step" \
		"(load|store)[a-z ]* data \(step [0-9]+[^)]*\) races with"
	checks 1 pass.c --program -DORDER=memory_order_release -DWAIT=0
	says '[Mm]ain is about to read data at pass.c:6' '[Tt]hread 1 is about to write data at pass.c:4'
}

@test "summary: a failure for no reason, a wake-up of the wrong thread, and a wfe that watches nothing" {
	cat >weak.c <<-'END'
		#include <stdatomic.h>
		atomic_int word;
		void lock(void) { while (atomic_exchange(&word, 1)); }
		void unlock(void) { int held = 1; if (!atomic_compare_exchange_weak(&word, &held, 0)) while (word); }
	END
	checks 1 weak.c
	says 'way there, its weak compare-and-swap fails, as it always may \(step [0-9]+\)'
	cat >one.cpp <<-'END'
		#include <atomic>
		std::atomic<int> next, serving;
		void lock() { int mine = next++; for (int now; (now = serving) != mine;) serving.wait(now); }
		void unlock() { serving++; serving.notify_one(); }
	END
	checks 1 one.cpp -std=c++20 --threads 3 --model sc --only progress
	says 'Thread . wakes thread . \(step [0-9]+\), but nothing wakes thread .'
	cat >arm.c <<-'END'
		unsigned int word;
		void lock(void) { unsigned int busy; asm volatile(LOCK : "=&r"(busy), "+Q"(word) : "r"(1) : "memory"); }
		void unlock(void) { asm volatile("stlrh wzr, %0" : "=Q"(word) : : "memory"); }
	END
	checks 1 arm.c --arch arm64 -DLOCK='"sevl; 1: wfe; ldar %w0, %1; cbnz %w0, 1b; 2: swpa %w2, %w0, %1; cbnz %w0, 2b"'
	says 'sleeps in wfe .* load of word \(step [0-9]+, arm.c:2\) is no load-exclusive, so no store can wake it'
	checks 1 arm.c --arch arm64 -DLOCK='"1: ldaxr %w0, %1; cbnz %w0, 1b; stxr %w0, %w2, %1"'
	says 'enters \(step [0-9]+\) although its stxr fails'
	checks 1 arm.c --arch arm64 -DLOCK='"1: swp %w2, %w0, %1; cbnz %w0, 1b"'
	shows 'word[bits 0-15] = 0'
}

@test "steps: a word is shown by its fields, or else in hexadecimal, and a count as it is" {
	local give='WRITE_ONCE(l->held, 0);'
	lock_file 'int held; union { u32 word; struct { u8 low, mid; s16 high; }; struct { u16 half; }; };' \
		"BUG_ON(xchg(&l->word, 0xfffe0100) == 1); $TAKE" "$give"
	checks 1 "$FILE"
	shows 'word: 0 -> {mid=1, high=-2}'
	lock_file 'int held; union { u32 word; struct { u32 a : 1, b : 3; }; } w[2];' \
		"BUG_ON(xchg(&l->w[1].word, 0x10b) == 1); $TAKE" "$give"
	checks 1 "$FILE"
	shows 'w[1].word: 0 -> {a=1, b=5, 0x100}'
	lock_file 'int held, word, count, less;' \
		"BUG_ON(xchg(&l->word, 0x10001) + xchg(&l->count, 1000000) + xchg(&l->less, -100000) == 7); $TAKE" "$give"
	checks 1 "$FILE"
	shows 'word: 0 -> 0x10001'
	shows 'count: 0 -> 1000000'
	shows 'less: 0 -> -100000'
}

@test "steps: a long trace is folded, and --unfold shows each step with its function" {
	late_lock_file
	checks 1 "$FILE" --model sc
	steps=$(jq '.traces[0].steps | length' "$OUT")
	mapfile -t functions < <(jq -r '[.traces[0].steps[].function | select(. != "")] | unique[]' "$OUT")
	exits 1 "$LOCKLAB" check "$FILE" --model sc
	folded=$(sed -n 's/.*--unfold shows the \([0-9]*\) in.*/\1/p' "$OUT")
	((folded > 0 && folded + $(grep -cE '^[* ] *[0-9]+  ' "$OUT") == steps))
	exits 1 "$LOCKLAB" check "$FILE" --model sc --unfold
	[ "$(grep -cE '^[* ] *[0-9]+  ' "$OUT")" = "$steps" ]
	((${#functions[@]} > 1))
	for name in "${functions[@]}"; do has "$name()" "$OUT"; done
}

# bats test_tags=long
@test "width: each flaw of the catalogue has a summary and marked steps, within 100 columns" {
	for name in $(flawed); do
		exits 1 "$LOCKLAB" check "$name" --trace all --unfold
		fits_the_page
		sed -n '/^Trace: /,/^$/p' "$OUT" | grep -q '(step [0-9]'
		grep -q '^\* *[0-9]' "$OUT"
	done
}

@test "width: it holds for many threads, and for names that are longer than a line" {
	local long
	long=$(printf 'very_long_%.0s' {1..12})
	cat >"$long.c" <<-END
		#include <assert.h>
		#include <pthread.h>
		#include <stdatomic.h>
		atomic_int $long;
		void *work_$long(void *me) { while ($long != (long)me); $long = (long)me + 1; return 0; }
		int main(void) { pthread_t t;
			for (long i = 0; i < N; i++) pthread_create(&t, 0, work_$long, (void *)i);
			while ($long != N);
			assert(!"é 日本語 ${long}"); }
	END
	for threads in 2 7 12; do
		exits 1 "$LOCKLAB" check "$long.c" --program -DN=$threads --unfold --model armv8
		fits_the_page
		has "thread $threads" "$OUT"
	done
}

@test "colour: a terminal has it, unless NO_COLOR is set" {
	local command="$LOCKLAB check naive_flag --model sc"
	TERM=xterm NO_COLOR='' run -1 script -qec "$command" /dev/null
	[[ $output == *$'\e[1;31mFAILS'* && $output == *$'\e[1mENTERS'* ]]
	TERM=xterm NO_COLOR=1 run -1 script -qec "$command" /dev/null
	[[ $output == *ENTERS* && $output != *$'\e['[0-9]*m* ]]
	TERM=xterm run -1 sh -c "$command"
	[[ $output != *$'\e'* ]]
}
