#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# shellcheck disable=SC2016 # these are for jq, or the assembler
# What becomes of a file that would crash or hang a kernel, and of a run that is interrupted.
load common
load cli/common

# plain_lock BEFORE [AFTER]: print a lock without a descriptor. Lines 5 and 6 wait, 8 unlocks.
plain_lock() {
	cat <<-END
		#include <stdatomic.h>
		static atomic_int held;
		void lock(void)
		{
			$1
			${2-while (atomic_exchange(&held, 1));}
		}
		void unlock(void) { atomic_store(&held, 0); }
	END
}

SWAP_LOOP='asm volatile("again%=: movl $1, %%eax\n\txchgl %%eax, %0; testl %%eax, %%eax\n"
	"jnz again%=" : "+m"(held) : : "eax", "cc", "memory");'

# bats test_tags=long
@test "each job of a sweep that can differ has its own trial" {
	lock_with 'if (n == 3) WRITE_ONCE(*l->nowhere, 1); while (xchg(&l->held, 1)) cpu_relax();' >three.c
	exits 3 "$LOCKLAB" sweep three.c tas --kernel test --threads 1,3 --repeats 1 --duration 5 \
		--output all.jsonl --format ktap
	has 'crashed at three.c:9' "$ERR"
	[ "$(grep -c '^  ok' "$OUT")" = 3 ]
	has 'not ok 4 mine threads=3' "$OUT"
	run ! grep "the guest's log" "$ERR"
}

# bats test_tags=long
@test "a guest that dies is that run's error, and the sweep goes on in a new one" {
	lock_with 'if (n == 2) WRITE_ONCE(*l->nowhere, 1);' '.module_only = true' |
		sed '1i #include <linux/delay.h>' >oops.c
	exits 3 "$LOCKLAB" sweep oops.c tas --kernel test --threads 1,2 --repeats 2 --duration 5 --output -
	jq -s 'map(.message // .result.verdict | sub("the guest.s kernel reported: BUG.*"; "BUG"))' "$OUT" >got
	holds '["pass", "BUG", "pass", "pass"] as $each | . == $each + $each' got
	[ "$(jq -r '.algorithm // empty' "$OUT" | uniq)" = mine ]
}

# bats test_tags=long
@test "a frame that no kernel's stack holds is refused by function and size" {
	plain_lock 'volatile char scratch[20000]; scratch[0] = 1; scratch[19999] = scratch[0];' >frame.c
	refuses 3 'frame.c: lock() has a frame of 200' run frame.c --kernel test
	exits 0 "$LOCKLAB" run frame.c --engine native --duration 5
	lock_with 'char scratch[20000]; barrier_data(scratch);' '.module_only = true' >kernels.c
	exits 2 "$ROOT/tools/vm/module.sh" test kernels.c
	has 'mine_lock() has a frame of 200' "$ERR"
}

# bats test_tags=long
@test "the trial has a kernel's stack" {
	{
		echo 'static int dig(int depth)'
		echo '{ volatile char spoil[1000]; spoil[0] = depth; return depth ? dig(depth - 1) + spoil[0] : 0; }'
		plain_lock 'dig(DEPTH);'
	} >deep.c
	refuses 3 "its stack overflowed; a kernel's has 16 KiB" run deep.c -DDEPTH=40 --kernel test
	exits 0 "$LOCKLAB" run deep.c -DDEPTH=4 --kernel test --duration 5
}

@test "a loop in assembly stays out of a kernel, and a native run says that it saw no wait" {
	plain_lock "$SWAP_LOOP" '' >swap.c
	refuses 3 'swap.c:5: nothing can end a loop in assembly' run swap.c --kernel test
	eventually passes_with_note 'the threads met, but no wait was seen' swap.c --engine native
}

# bats test_tags=long
@test "such a loop is found in any spelling, also in a header of a file that only a kernel builds" {
	for loop in '1: nop; jmp 1b# again' '/* spin */ top%=: nop; jz top%=' 'nop; jz .-1' \
		'1: lock; decl %0; jnz 1b' '1: sub $1, %0; js 1b' \
		'1: xchgl %%eax, %0; decl %%eax; jnz 1b' '1%=: nop; jz 1%=b' 'decl %0; 1: pause; jnz 1b'; do
		plain_lock "asm volatile(\"$loop\" : \"+m\"(held));" >loop.c
		refuses 3 'loop.c:5: nothing can end a loop' run loop.c --kernel test
	done
	printf '%s\n' '#include <linux/delay.h>' '#ifdef CONFIG_SMP' \
		'static inline void spin(void) { asm("1: nop; jmp 1b"); }' '#endif' >spin.h
	lock_with 'spin();' '.module_only = true' | sed '1i #include "spin.h"' >kernels.c
	refuses 3 'spin.h:3: nothing can end a loop' run kernels.c --kernel test
}

# skipped TEXT: a statement that the assembler passes over, so it may be for any architecture.
skipped() {
	printf 'asm volatile(".if 0\\n%s\\n.endif" : "+r"(n) : "r"(1));' "$1"
}

# bats test_tags=long
@test "a jump that is not seen to lead ahead is a loop, and so is a count that may miss 0" {
	for loop in "$(skipped 'top: pause') $(skipped 'jc top')" \
		'asm volatile("1: nop; jc (1b)");' 'asm volatile("1: nop; jc 1b+0");' \
		'asm volatile("1: nop\n {jc 1b|jc 1b}" : "+r"(n));' 'asm volatile("1: nop\012jc 1b");' \
		'asm volatile("1: pause; decl %0; jnz 1b" : "+m"(held));' \
		"$(skipped '1: subs %w0, %w1, #1; b.ne 1b')" "$(skipped '1: subs %0, %0, #16; b.ne 1b')" \
		"$(skipped 'ldxr %w0, [x0]; 1: stxr %w1, %w0, [x0]; cbnz %w1, 1b')"; do
		plain_lock "int n = 1; $loop" >loop.c
		refuses 3 'loop.c:5: nothing can end a loop' run loop.c --kernel test
	done
}

# bats test_tags=long
@test "a tab is a blank in a loop that ends" {
	count=$(skipped $'1:\tsubs\t%0, %0, #1\\n\tb.ne\t1b')
	retry=$(skipped $'1:\tldxr\t%w0, [x0]\\n\tstxr\t%w1, %w0, [x0]\\n\tcbnz\t%w1, 1b')
	delay=$'asm volatile("1: pause; dec\t%0; jnz\t1b" : "+r"(n));'
	plain_lock "int n = 9; $count $retry $delay" >tabs.c
	exits 0 "$LOCKLAB" run tabs.c --kernel test --duration 5
}

# bats test_tags=long
@test "a loop in assembly runs in a kernel if it counts down, or if the user vouches for it" {
	plain_lock 'int n; asm volatile("mov $9, %0; top%=: pause # not top%=\n dec %0; jnz top%=" : "=r"(n));' >delay.c
	exits 0 "$LOCKLAB" run delay.c --kernel test --duration 5
	plain_lock "$SWAP_LOOP" '' >swap.c
	exits 0 "$LOCKLAB" run swap.c -DLOCKLAB_ASSEMBLY_ENDS --kernel test --duration 5
}

# passes_with_note TEXT ARGUMENT...: a busy machine may keep the threads of one run apart.
passes_with_note() {
	"$LOCKLAB" run "${@:2}" --duration 50 --json | jq -e --arg text "$1" \
		'.verdict == "pass" and .contended == 0 and (.note | startswith($text))'
}

# bats test_tags=long
@test "assembly that jumps ahead, or back to a label in C, runs in a kernel and can be ended" {
	plain_lock 'asm volatile("jmp 1f; 1: nop"); again:' \
		'asm goto("cmpl $0, %0; je %l[again]" : : "m"(held) : "cc" : again);' >goto.c
	exits 1 "$LOCKLAB" run goto.c --kernel test --duration 20 --json
	holds '.verdict == "stall" and .stalled[0].where == "goto.c:6"'
}

@test "a crash on the simulated machine, or in the C library, is placed in the file" {
	lock_with 'xchg(l->nowhere, 1);' >swap.c
	refuses 3 'crashed at swap.c:9: it followed a NULL' run swap.c --engine sim
	plain_lock 'static char *volatile to; static volatile int size = 99; __builtin_memset(to, 1, size);' >fill.c
	for engine in sim native; do
		refuses 3 'crashed at fill.c:5: it followed a NULL' run fill.c --engine $engine
	done
}

# The command catches SIGINT, number 2, once the run is under way. So does the shell before its exec.
catches_interrupt() {
	[ "/proc/$PID/exe" -ef "$LOCKLAB" ] && ((0x$(sed -n 's/^SigCgt:\s*//p' "/proc/$PID/status") & 2))
}

@test "Ctrl-C stops a run on each engine, and prints what it saw" {
	for engine in native sim 'vm --kernel test'; do
		# As on a terminal, the signal goes to a whole process group.
		# shellcheck disable=SC2086 # several words
		setsid env --default-signal=INT "$LOCKLAB" run ticket --engine $engine --threads 2 \
			--duration 1h --json </dev/null >out 2>err 3>&- &
		PID=$!
		eventually catches_interrupt
		kill -INT -- -$PID
		exits 3 wait $PID
		holds '.verdict == "aborted" and .reason == "stopped on request"' out
	done
}
