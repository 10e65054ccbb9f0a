#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# Traces, weaker forms, repairs and litmus tests in the instructions of a machine.
# bats file_tags=computes
# shellcheck disable=SC2016 # a dollar belongs to the assembly

load common
load check/files

BRIEFLY=(--threads 2 --bound rounds=1)

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# assembly LOCK UNLOCK: on lines 2 and 3. %0 and %1 are free, %2 is 1, and %3 points to the lock.
assembly() {
	local operands=': "=&r"(a), "=&r"(b) : "r"(1), "r"(&word) : "memory"'
	cat >mine.c <<-END
		static int word;
		void lock(void) { int a, b; __asm__ volatile("$1" $operands); }
		void unlock(void) { int a, b; __asm__ volatile("$2" $operands); }
	END
}

# arm_pair LOAD STORE UNLOCK
arm_pair() {
	assembly "1: $1 %w0, [%3]; cbnz %w0, 1b; $2 %w0, %w2, [%3]; cbnz %w0, 1b" "$3"
}

# in_c LOCK UNLOCK, which name the orderings.
in_c() {
	cat >mine.c <<-END
		static int word;
		void lock(void) { while (__atomic_exchange_n(&word, 1, __ATOMIC_$1)); }
		void unlock(void) { __atomic_store_n(&word, 0, __ATOMIC_$2); }
	END
}

# flags FENCE: Peterson's lock for x86, with that after its stores.
flags() {
	cat >mine.c <<-END
		static volatile int wants[2], victim;
		void lock(int me) {
			wants[me] = 1;
			__asm__ volatile("movl %1, %0; $1" : "=m"(victim) : "r"(me) : "memory");
			while (wants[!me] && victim == me);
		}
		void unlock(int me) { wants[me] = 0; }
	END
}

faults() { checks 1 "${@:-mine.c}" "${BRIEFLY[@]}" --litmus fault; }

weighs() { exits 0 "$LOCKLAB" fences --json --time 1h "${BRIEFLY[@]}" "${@:-mine.c}"; }

# has_step TEXT ORDER INSTRUCTION
has_step() {
	holds "any(.traces[].steps[]; [.text, .order, .instruction] == [\"$1\", \"$2\", \"$3\"])"
}

# tries INSTRUCTION FORMS: they are separated by bars. One that holds has a star.
tries() {
	holds "[.fences[] | select(.instruction == \"$1\") |
		[.trials[] | .to + {holds: \"*\", fails: \"\"}[.result]] | join(\"|\")] == [\"$2\"]"
}

repair_is() { holds "[.repair[].text] == [\"$1\"]"; }

# writes REGEX...: the test has each.
writes() {
	local line
	for line; do grep -qE -- "$line" fault || has "$line" fault || return; done
}

@test "arm64: a trace, a repair and a test have the instructions of an exclusive pair" {
	arm_pair ldaxr stxr 'str wzr, [%3]'
	faults
	has_step 'word == 0' acquire ldaxr
	has_step 'word = 1 succeeds' relaxed stxr
	has_step 'word = 0' relaxed str
	repair_is 'make the str at mine.c:3 an stlr'
	writes '^AArch64 mine' 'ldaxr W1,\[X0\]' 'cbnz' 'stxr W2,W27,\[X0\]' 'exists \(0:X1=0 /\\ 0:X2=0 '
	arm_pair ldxr stxr 'stlr wzr, [%3]'
	faults
	has_step 'word = 0' release stlr
	repair_is 'make the ldxr at mine.c:2 an ldaxr'
	writes 'stlr W27'
}

@test "arm64: a store-exclusive that fails for no reason says so" {
	assembly '1: ldaxr %w0, [%3]; cbnz %w0, 1b; stxr %w0, %w2, [%3]' 'stlr wzr, [%3]'
	faults
	has_step 'its stxr fails, as it always may' '' ''
}

@test "arm64: each weaker form is one that the machine has" {
	arm_pair ldaxr stlxr 'dsb sy; str wzr, [%3]; isb'
	weighs
	tries ldaxr ldxr
	tries stlxr 'stxr*'
	tries 'dsb sy' 'nothing|dmb ld|dmb st|dmb sy*|dsb st'
	tries isb 'nothing*'
	holds '.fences | length == 4'
	assembly '1: mov %w0, 0; casalb %w0, %w2, [%3]; cbnz %w0, 1b' 'staddlb %w2, [%3]; stlrb wzr, [%3]'
	weighs mine.c --litmus tests
	tries casalb 'casb|casab*|caslb'
	tries staddlb 'staddb*'
	holds '.fences[0].trials[2].trace.steps | any(.instruction == "caslb" and .order == "release")'
	has 'caslb ' tests/mine-1-line2-caslb.litmus
	assembly '1: swp %w2, %w0, [%3]; cbnz %w0, 1b; ldar %w0, [%3]' 'dmb ish; str wzr, [%3]'
	weighs mine.c --litmus tests
	tries ldar 'ldr|ldapr*'
	tries 'dmb ish' 'nothing|dmb ishld|dmb ishst'
	has 'dmb ishst' tests/mine-2-line3-dmb_ishst.litmus
}

@test "arm64: a test keeps a branch before an isb, an address dependency, and mixed sizes" {
	assembly '1: swp %w2, %w0, [%3]; cbnz %w0, 1b; isb' 'str wzr, [%3]'
	faults
	tr -d '\n' <fault | grep -qE 'cbnz X29,L0_1 .*L0_1: .* isb '
	assembly '1: swpa %w2, %w0, [%3]; cbnz %w0, 1b' \
		'ldrb %w0, [%3, 1]; eor %w0, %w0, %w0; strb wzr, [%3, %w0, sxtw]'
	faults
	writes '-variant mixed' 'add X28,X0,#1' 'add X28,X0,X29' 'strb W27,\[X28\]'
}

@test "riscv64: orderings and fences are weakened, and a repair needs no newer machine" {
	assembly '1: amoswap.w.aqrl %0, %2, (%3); bnez %0, 1b' 'fence rw, rw; sw zero, (%3)'
	weighs mine.c --litmus tests
	tries amoswap.w.aqrl 'amoswap.w|amoswap.w.aq*|amoswap.w.rl'
	holds '.fences[1] | .could_be == "fence rw, w" and (.trials | length) == 10'
	has 'fence w, w' tests/mine-2-line3-fence_w_w.litmus
	assembly '1: lr.w.aqrl %0, (%3); bnez %0, 1b; sc.w %0, %2, (%3); bnez %0, 1b' 'sw zero, (%3)'
	faults
	has_step 'word == 0' acq_rel lr.w.aqrl
	repair_is 'put fence rw, w before the sw at mine.c:3'
	writes '^RISCV mine' 'lr.w.aqrl x2,0\(x1\)' 'sc.w x3,x29,\(x1\)'
}

# bats test_tags=long
@test "x86: only a fence can be weaker, and only mfence repairs" {
	flags mfence
	weighs
	tries mfence nothing
	holds '.fences | length == 1'
	flags sfence
	faults
	has_step 'victim = 0' ordinary mov
	repair_is 'make the sfence at mine.c:4 an mfence'
	flags ''
	faults
	repair_is 'put mfence after the mov at mine.c:4'
	writes '^X86_64 mine' 'movl \$1,\(v_wants_0\)' 'movl \(v_wants_1\),%eax'
	assembly '1: movl %2, %0; xchgl %0, (%3); testl %0, %0; jnz 1b' 'movl $0, (%3)'
	weighs
	holds '.fences == []'
}

@test "C keeps its own words under a machine's model, and gains the machine's" {
	faults seqlock_no_rmb --model armv8
	holds '.repair[0].text | test("^put smp_rmb\\(\\) .* \\(dmb ishld\\)$")'
	has_step 'smp_wmb()' '' 'dmb ishst'
	faults ticket_relaxed_unlock --model armv8
	holds '[.traces[0].steps[] | select(.instruction == "ldar") | .order] | unique == ["acquire"]'
	in_c ACQUIRE RELAXED
	faults mine.c --arch riscv64
	has_step 'word: 0 -> 1' acquire amoswap.w.aq
	repair_is 'make the store at mine.c:3 __ATOMIC_RELEASE (fence rw, w; sw)'
	sed -i 's/__atomic_store_n.*;/*(volatile int *)\&word = 0;/' mine.c
	faults mine.c --arch arm64
	repair_is 'make the str at mine.c:3 an stlr'
}

@test "a weaker ordering that makes the same instruction is said to" {
	in_c ACQUIRE SEQ_CST
	exits 0 "$LOCKLAB" fences mine.c --arch arm64 "${BRIEFLY[@]}"
	has 'could be __ATOMIC_RELEASE (stlr), but that is the same code on this machine' <(tr -s ' \n' ' ' <"$OUT")
	weighs mine.c --arch x86_64
	holds '[.fences[].trials[0] | [.instruction, .same_instruction]] == [["xchg", true], ["mov", false]]'
}

@test "arm64: an sev that can pass the unlock gets a dsb" {
	assembly '1: swpa %w2, %w0, [%3]; cbz %w0, 2f; wfe; b 1b; 2:' 'stlr wzr, [%3]; dmb ish; sev'
	faults
	repair_is 'make the dmb ish at mine.c:3 a dsb ish'
	has 'herd7 has no wfe or sev' "$ERR"
}

@test "assembly has no test under a language's model" {
	arm_pair ldaxr stxr 'str wzr, [%3]'
	faults mine.c --model weak
	has_step 'word == 0' acquire ldaxr
	repair_is 'make the str at mine.c:3 an stlr'
	has 'only under the model of its machine' "$ERR"
}
