#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# That "holds" is earned: by waits that count, in late rounds, with the clock, and with a third thread.
# bats file_tags=computes

load common
load check/files
load check/as_is

setup() { cd "$BATS_TEST_TMPDIR" || return; }

TAKE='while (atomic_exchange(&v, 1))'
# Two that come together wait for each other.
CLASH='v++; while (v != 1)'

# mine DECLARATIONS LOCK UNLOCK [PARAMETERS]: LOCK is on line 6, UNLOCK on line 8.
mine() {
	c11_lock mine.c "atomic_int v; $1" "${@:2}"
	sed -i '3s/$/\n#include <assert.h>\n#include <stdint.h>\n#include <time.h>\n#include <unistd.h>\n#line 4/' mine.c
	sed -i '1i #define _GNU_SOURCE\n#define RELAXED memory_order_relaxed' mine.c
}

sound() { checks 0 mine.c --threads 2 "$@"; }
breaks() { checks 1 mine.c --threads 2 "${@:2}" && holds "any(.faults[]; . == \"$1\")"; }
open() { checks 3 mine.c --threads 2 "${@:2}" && has "$1" "$ERR" && holds '.properties.progress == "unknown" and (.complete | not)'; }
noted() { holds "any(.caveats[]; contains(\"$1\"))"; }

# bats test_tags=long
@test "slicing: statistics and seeds cost no verdict, and hide no deadlock" {
	local state='atomic_long all; _Thread_local unsigned seed = 7; long most, n;'
	for turn in 'all++;' 'seed = seed * 5 + 1; for (unsigned i = seed >> 27; i; i--) sched_yield();' \
		'if (++own % 1000 == 0) { all++; usleep(1); }' 'for (int i = rand() & 255; i; i--) all++;'; do
		mine "$state" "long own = 0; $TAKE { $turn } if (own > most) most = own; n++;" 'v = 0;'
		sound
		holds '.complete and .bounds.values == null'
		mine "$state" "long own = 0; $CLASH { $turn } n += own;" 'v--;'
		breaks progress
		holds '.progress_fault == "deadlock" and .properties.safety == "holds"'
	done
}

@test "slicing: a statistic may lie in a node, and is named" {
	queue mine.c 'struct counted { struct node node; long turns; }; _Thread_local struct counted own;' 'me = &own.node;'
	sed -i 's/while (me->waits);/while (me->waits) ((struct counted *)me)->turns++;/' mine.c
	sound
	noted 'cannot matter: thread[].own.turns'
}

@test "slicing: what is sliced away still races, but only where the code can come" {
	mine 'long spins;' "$TAKE spins++;" 'v = 0;'
	sound
	breaks safety --threads 3
	holds '.traces[0].title | test("data race.*spins")'
	mine 'atomic_uchar calls; int never;' "$TAKE;" 'v = 0; if (calls++ % 4 * 3 % 7 == 1) never = 1;'
	sound
	mine 'atomic_uint calls; int first;' "$TAKE;" 'v = 0; if (calls++ == 2) first = 1;'
	checks 3 mine.c --threads 2
	mine 'atomic_uint calls; int late;' "$TAKE;" 'v = 0; if (calls++ > 2) late = 1;'
	breaks safety
}

@test "slicing: a count that is read later, or ends a loop that may not end, is kept" {
	mine 'int tries, *at = &tries;' "$TAKE; tries++;" 'if (*at != 5) v = 0;'
	breaks progress
	mine '_Thread_local int delay;' "$TAKE; delay += 100; for (unsigned char i = 0; i < delay; i++) sched_yield();" 'v = 0;'
	breaks progress
}

# bats test_tags=long
@test "slicing: a statistic that is added up now and then hides no weak fault" {
	mine 'atomic_int all;' "uint16_t n = 0; $TAKE n++; if (n) atomic_fetch_add_explicit(&all, n, RELAXED);" 'atomic_store_explicit(&v, 0, RELAXED);'
	breaks safety
	mine 'atomic_int wants[2], all; _Thread_local uint8_t odd = 1; static int meets(int me) { odd += 2; atomic_store_explicit(&wants[me], 1, memory_order_release); atomic_thread_fence(memory_order_release); if (odd) atomic_fetch_add_explicit(&all, 1, RELAXED); atomic_thread_fence(memory_order_acquire); return wants[!me]; }' \
		'if (!me) { if (meets(0)) while (wants[1]); } else while (meets(1)) { wants[1] = 0; while (wants[0]); }' 'wants[me] = 0;' 'int me'
	sound
}

# bats test_tags=long
@test "slicing: the verdicts are the same without it" {
	for lock in "$TAKE spins = (spins + 1) & 3;" "$CLASH spins = (spins + 1) & 3;" 'spins++; if (spins) v = 1;'; do
		mine 'atomic_uchar spins;' "$lock" 'v = 0;'
		for model in sc c11; do
			run "$LOCKLAB" check mine.c --threads 2 --model $model --json --time 1h
			sliced=$(jq -c '[.status, .properties.safety, .properties.progress]' <<<"$output")
			checks "$status" mine.c --threads 2 --model $model --unreduced --bound rounds=1
			holds "[.status, .properties.safety, .properties.progress] == $sliced"
		done
	done
}

# bats test_tags=long
@test "waits: a thread that is cut off in one has not been seen to get out" {
	mine 'atomic_int spins;' "$TAKE if (spins++ == 50000) break;" 'v = 0;'
	open 'inside a wait'
	checks 3 mine.c --threads 2 --model sc --bound values=3
	exits 3 "$LOCKLAB" fences mine.c --threads 2
	mine 'atomic_int spins;' "$TAKE if (spins++ == 40) break;" 'v = 0;'
	breaks safety
	mine 'atomic_int left = 50000;' "$TAKE if (--left == 0) break;" 'v = 0;'
	open 'inside a wait'
	mine 'atomic_uint spins;' "unsigned end = spins + 1000; $TAKE if (++spins == end) break;" 'v = 0;'
	open 'inside a wait'
	mine 'atomic_uint spins;' "unsigned end = spins + 1000; $TAKE { unsigned e = end; spins++; if (atomic_compare_exchange_strong(&spins, &e, 0)) break; }" 'v = 0;'
	open 'inside a wait'
}

@test "waits: one that takes a ticket in each turn holds only if it ends" {
	local inner='atomic_uint next, now; int taken;
		static void get(void) { for (unsigned mine = next++; now != mine;); } static void put(void) { now++; }'
	mine "$inner" 'for (get(); taken; get()) put(); taken = 1; put();' 'get(); taken = 0; put();'
	sound
	mine "$inner" 'for (get(), taken++; taken != 1; get()) put(); put();' 'get(); taken--; put();'
	open 'inside a wait'
}

@test "waits: a stall is found whatever the period of its wait" {
	queue mine.c '_Thread_local struct node own; atomic_int hint;' 'me = &own;'
	sed -i 's/atomic_store_explicit(&me->waits, 1, memory_order_relaxed);//
		s/ahead->next = me; while (me->waits);/atomic_store_explicit(\&me->waits, 1, 0); atomic_store_explicit(\&ahead->next, me, 0); for (int i = 0; me->waits;) if (++i == 300) i = hint;/' mine.c
	breaks progress
}

@test "waits: a turn that changes nothing can race" {
	mine 'int delay; atomic_int set;' \
		"$TAKE if (atomic_load_explicit(&set, RELAXED)) usleep(delay); if (!set) { delay = 9; atomic_store_explicit(&set, 1, RELAXED); }" 'v = 0;'
	sed -i 's/while (atomic_exchange(&v, 1))/while (atomic_load_explicit(\&v, RELAXED) || atomic_exchange(\&v, 1))/' mine.c
	for way in --json --unreduced; do
		breaks safety $way
		holds '.traces[0].title | test("data race.*delay")'
	done
	sed -i 's/atomic_load_explicit(&set, RELAXED)/set/; s/atomic_store_explicit(&set, 1, RELAXED)/set = 1/' mine.c
	sound
}

# bats test_tags=long
@test "late rounds: a counter is searched across its wrap, at any width" {
	for type in uint16_t int16_t uint32_t int32_t uint64_t; do
		mine "_Atomic $type next, now;" "$type mine = next++; while (now TEST mine);" 'now++;'
		sound -DTEST=!=
		noted 'searched again at its wrap'
		breaks safety '-DTEST=<'
		holds '.traces[0].steps[0].text | test("after .* rounds of thread 0 alone")'
	done
	mine 'atomic_uint next, now;' 'unsigned short mine = next++; while (now != mine);' 'now++;'
	breaks progress
	mine 'atomic_int next, now;' 'int mine = next--; while (now > mine);' 'now--;'
	checks 1 mine.c --threads 5 --model sc
	lock_file 'atomic_t next; int now;' 'for (int mine = atomic_fetch_inc(&l->next); smp_load_acquire(&l->now) < mine;) cpu_relax();' \
		'smp_store_release(&l->now, READ_ONCE(l->now) + 1);'
	breaks safety
}

@test "late rounds: and at each number that it is compared with" {
	mine 'long n, quota = 70000;' "$TAKE;" 'if (TEST) return; v = 0;'
	for test in '++n == 1000' '++n == quota' '!(++n & 0xfff)' '++n % 777 == 0' '--n < -300'; do
		breaks progress "-DTEST=$test"
	done
}

@test "late rounds: also if it moves only under contention" {
	mine 'int n;' "int waited = 0; $TAKE waited = 1; n += waited;" 'if (n != 3000) v = 0;'
	breaks progress
	holds '.traces[0].steps[0].text | test("of threads 0 and 1 in step")'
}

@test "late rounds: a counter is not set beyond what it can reach" {
	mine 'atomic_uint next, now; int n, base = 17;' 'for (unsigned mine = next++; now != mine;); assert(n < 100000);' \
		'if (++n == LIMIT) n = 0; now++;'
	for limit in 50 900 20000 'base * 301'; do
		sound "-DLIMIT=$limit"
	done
}

@test "late rounds: a way that only they go is searched under the weak model, and weighed" {
	mine 'int n;' "$TAKE;" 'if (++n == 500) { n = 0; atomic_store_explicit(&v, 0, ORDER); } else v = 0;'
	breaks safety -DORDER=RELAXED
	holds '.repair[0].text | test("mine.c:8 memory_order_release")'
	exits 0 "$LOCKLAB" fences mine.c --threads 2 -DORDER=memory_order_release --json --time 1h
	holds '[.fences[] | select(.line == 8) | .verdict] | sort == ["needed", "weaker"]'
}

@test "late rounds: one thread makes a whole lap while the other makes one round" {
	mine 'atomic_uint next; atomic_int go[16] = { 1 }; int mine;' \
		'int at = atomic_fetch_add_explicit(&next, 1, ORDER) % 16; while (!atomic_load_explicit(&go[at], memory_order_acquire)); mine = at;' \
		'int at = mine; atomic_store_explicit(&go[at], 0, RELAXED); atomic_store_explicit(&go[(at + 1) % 16], 1, memory_order_release);'
	breaks safety -DORDER=RELAXED
	sound -DORDER=memory_order_acq_rel
	holds '.decided.safety | test("for 18 of one thread")'
}

@test "noise: time passes, and a time-out is taken" {
	local now='static long now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec * 1000000000 + t.tv_nsec; }'
	mine "$now" "$TAKE for (long end = now() + 500; now() < end;);" 'v = 0;'
	sound
	mine "$now" "long end = now() + 5000000000; $TAKE if (now() > end) break;" 'v = 0;'
	breaks safety
	holds 'any(.traces[0].steps[]; .text == "time passes")'
	mine '' "unsigned long start = __builtin_ia32_rdtsc(); $TAKE if (__builtin_ia32_rdtsc() - start > 1000) break;" 'v = 0;'
	breaks safety
}

# bats test_tags=long
@test "noise: a deadline need not come if it is the end of time, or the clock is not read again" {
	local now='static long now(void) { struct timespec t; clock_gettime(CLOCK_MONOTONIC, &t); return t.tv_sec * 1000000000 + t.tv_nsec; }'
	mine "$now atomic_int wants; long end = END;" "wants++; for (long first = now(); wants != 1;) if (WHEN >= end) break; $TAKE;" 'v = 0; wants--;'
	sound -DEND=5000 '-DWHEN=now()'
	open 'of the clock' -DEND=INT64_MAX '-DWHEN=now()'
	open 'of the clock' -DEND=0 '-DWHEN=(now() - first) * 1e-9 - __builtin_inf()'
	open 'of the clock' -DEND=INT64_MAX '-DWHEN=(uint64_t)now() - first'
	open 'of the clock' -DEND=0 '-DWHEN=now() - (wants == 2 ? INT64_MAX : 5000)'
	open 'of the clock' -DEND=1 '-DWHEN=((now() >= first + 5000) & (now() == -end))'
	open 'of the clock' -DEND=0 '-DWHEN=(now() * 1e-9 >= (wants == 2 ? __builtin_inf() : 5)) - 1'
	breaks progress -DEND=5000 -DWHEN=first
	sound -DEND=7 '-DWHEN=rand() % 8'
	breaks progress -DEND=8 '-DWHEN=rand() % 8'
}

# bats test_tags=long
@test "noise: a clock that would have to run backwards blames nobody" {
	mine '' "for (;;) { time_t end = time(0) + 2; while (time(0) < end) if (!atomic_exchange(&v, 1)) return; if (time(0) < end) return; }" 'v = 0;'
	checks 3 mine.c --threads 2
	has 'some values of the clock' "$ERR"
	holds '.properties.safety == "unknown"'
}

@test "noise: a random number may be any, and is the same each time that it is used" {
	mine 'atomic_int slot[4];' "int at = rand() % 4; slot[at] = 1; $TAKE; assert(at != WHICH);" 'v = 0;'
	sound -DWHICH=4
	breaks safety -DWHICH=3
	mine '' "int heads = rand() & 1; if (heads) $TAKE; sched_yield(); if (!heads) $TAKE;" 'v = 0;'
	sound
}

@test "noise: bad luck for ever is no fault" {
	mine 'atomic_uchar next, now; atomic_int slot[2] = { 1 };' 'for (unsigned char t = next++; now != t;); while (!slot[rand() % 2]);' 'now++;'
	open 'of chance' --claim starvation_free
}

@test "noise: two threads may run on one CPU" {
	mine '' 'int me = sched_getcpu() + 1; for (int none = 0; !atomic_compare_exchange_strong(&v, &none, me) && TEST; none = 0);' 'v = 0;'
	sound -DTEST=1
	breaks safety '-DTEST=none != me'
	mine 'atomic_int of_node[64];' 'while (atomic_exchange(&of_node[sched_getcpu() / 32], 1));' 'for (int i = 0; i < 2; i++) of_node[i] = 0;'
	breaks safety
}

@test "never ran: the lines are listed with their function" {
	mine 'int node[2]; static void hand_over(void)
		{ v = 2; }' "$TAKE;" 'if (node[1]) hand_over(); v = 0;'
	sound
	holds '.unreached == [{file: "mine.c", path: "mine.c", line: 5, function: "hand_over"}]'
	exits 0 "$LOCKLAB" check mine.c
	grep -E '^  never ran +hand_over\(\) at mine.c:5$' "$OUT"
	mine 'atomic_int waiters; static void crowd(void)
		{ assert(v < 2); }' "if (waiters++ == 2) crowd(); $TAKE; waiters--;" 'v = 0;'
	sound
	holds '[.unreached[].line] == [5]'
	checks 0 mine.c
	holds '.unreached == []'
}

# bats test_tags=long
@test "a third thread: its fault never gives 0, unless the code can only be meant for two" {
	mine 'atomic_uchar next, now;' 'for (unsigned char t = next++; (unsigned char)(t - now) == 1;);' 'now++;' 'int me'
	checks 3 mine.c
	holds '.properties.safety == "unknown" and .status == 3'
	noted 'With 3 threads it fails, but it may be meant for two'
	mine 'atomic_int wants[2], victim;' 'me &= 1; wants[me] = 1; victim = me; while (wants[!me] && victim == me);' \
		'wants[me & 1] = 0;' 'int me'
	checks 0 mine.c
	noted 'it can only be meant for two'
	mine 'atomic_int local[2];' "if (local[me % 2]++) return; $TAKE;" 'if (!--local[me % 2]) v = 0;' 'int me'
	checks 3 mine.c
}

# bats test_tags=long
@test "claims: any file can be held to fairness" {
	mine '' "$TAKE;" 'v = 0;'
	sound --claim safety,progress
	breaks starvation_free --claim starvation_free
	breaks fcfs --claim fcfs
	exits 1 "$LOCKLAB" fences mine.c --claim fcfs
	checks 0 ticket --claim starvation_free,fcfs,max_overtakes=1 --threads 2
	checks 1 ticket --claim max_overtakes=1
	holds '.faults == ["max_overtakes"] and .threads == 3 and .claims.max_overtakes == 1'
	checks 1 rw_writer_first --claim readers_starvation_free
	exits 2 "$LOCKLAB" check mine.c --claim readers_starvation_free
	has 'has no readers' "$ERR"
	exits 2 "$LOCKLAB" check sense_reversing --claim fcfs
	exits 2 "$LOCKLAB" check mine.c --claim max_overtakes
	exits 2 "$LOCKLAB" check mine.c --claim fair
	exits 2 "$LOCKLAB" check mine.c --claim sharing
}

@test "claims: a wait that counts its turns still ends the doorway" {
	mine 'atomic_int inner; long spins;' "long n = 0; $TAKE n++; while (atomic_exchange(&inner, 1)); spins += n;" 'inner = 0; v = 0;'
	breaks fcfs --claim fcfs
}

# bats test_tags=long
@test "fences: what only a third thread needs is needed, also in a file that numbers its threads" {
	mine 'atomic_uchar next, now;' 'unsigned char t = next++, ahead = t - now; if (ahead < 2) while (now != t); else while (atomic_load_explicit(&now, memory_order_acquire) != t);' 'now++;' 'int me'
	exits 0 "$LOCKLAB" fences mine.c --json --time 1h
	holds '.threads == [2, 3] and any(.fences[]; .verdict == "needed" and .primitive == "load")'
}
