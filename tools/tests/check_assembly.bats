#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The ways in which assembly arrives, and what is refused. The host is taken to be x86-64.
# bats file_tags=computes
# shellcheck disable=SC2016 # a dollar belongs to the assembly

load common
load check/files
load check/languages

SPECIMENS=$BATS_TEST_DIRNAME/check/assembly
CALLS=(--shared 'long w; void lock(long *), unlock(long *)' --lock 'lock(&w)' --unlock 'unlock(&w)'
	--threads 2)

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

# passes ARCH FILE...: all assertions hold, and main() comes to its end.
passes() {
	checks 0 --program --arch "$1" "${@:2}"
	checks 1 --program --arch "$1" "${@:2}" -D 'END=assert(!"the end")'
	holds '.traces[0].title | contains("the end")'
}

# each_refused ARCH: a line has the words of the refusal, a bar, and the statement.
each_refused() {
	local text statement
	while IFS='|' read -r text statement; do
		printf 'long g; __thread long own; int main(void) { long v = g;\n%s;\n}\n' "$statement" >bad.c
		checks 3 bad.c --program --arch "$1"
		has 'bad.c:2' "$ERR"
		has "$text" "$ERR"
		holds '.properties.safety == "unknown"'
	done
}

@test "x86-64: operands, labels, sections, symbols and calls do what they do on this CPU" {
	gcc -O1 -w -no-pie -mno-red-zone -DEND= -DREAL "$SPECIMENS"/x86_64.{c,S} -o real -z noexecstack
	./real
	passes x86_64 "$SPECIMENS"/x86_64.{c,S}
}

@test "arm64: operands, labels, sections, symbols, intrinsics and calls" {
	passes arm64 "$SPECIMENS"/arm64.{c,S}
}

@test "riscv64: operands, labels, sections, symbols and calls" {
	passes riscv64 "$SPECIMENS"/riscv64.{c,S}
}

# bats test_tags=long
@test "x86-64: what is not understood is refused by name and line" {
	each_refused x86_64 <<-'END'
		'pxor xmm0, xmm0'|asm volatile("pxor %xmm0, %xmm0")
		'xbegin|asm volatile("xbegin 1f; 1:")
		'jmp r|asm volatile("jmp *%0" : : "r"(v))
		'call r|asm volatile("call *%0" : : "r"(v))
		'ret'|asm volatile("ret")
		go back to its call|asm volatile("call 1f; jmp 2f; 1: mov %0, (%%rsp); ret; 2:" : : "r"(v))
		'lock mov|asm volatile(".byte 0xf0; mov %1, %0" : "=m"(g) : "r"(v))
		fs:|asm volatile("incq %fs:own@tpoff")
		gs:|asm volatile("incq %gs:8")
		'mov rax, qword ptr [rip]'|asm volatile("mov own@gottpoff(%%rip), %%rax" : : : "rax")
		stosb|asm volatile("rep stosb")
		cr3|asm volatile("mov %0, %%cr3" : : "r"(v))
		no instruction|asm volatile(".byte 0x06")
		frobnicate|asm volatile("frobnicate %0" : "+r"(v))
		no integer|double d = v; asm volatile("addsd %0, %0" : "+x"(d))
		nowhere()|asm volatile("call nowhere")
		stack frame|asm volatile("sub $1024, %rsp; movq $1, (%rsp); add $1024, %rsp")
		calls itself|asm volatile("1: call 1b")
	END
}

@test "arm64: what is not understood is refused by name and line" {
	each_refused arm64 <<-'END'
		'ldr q0|asm volatile("ldr q0, %0" : : "Q"(g))
		'add v0.4s|asm volatile("add v0.4s, v0.4s, v0.4s")
		'br x|asm volatile("br %0" : : "r"(v))
		'blr x|asm volatile("blr %0" : : "r"(v))
		go back to its call|asm volatile("bl 1f; b 2f; 1: ret %0; 2:" : : "r"(v) : "x30")
		'add x|asm volatile("add %0, %0, :tprel_lo12_nc:own" : "+r"(v))
		'dc civac|asm volatile("dc civac, %0" : : "r"(&g))
		sctlr_el1|asm volatile("mrs %0, sctlr_el1" : "=r"(v))
		no instruction|asm volatile(".inst 0xffffffff")
	END
}

@test "riscv64: what is not understood is refused by name and line" {
	each_refused riscv64 <<-'END'
		'fadd.d|asm volatile("fadd.d fa0, fa0, fa0")
		'jr |asm volatile("jr %0" : : "r"(v))
		'jalr |asm volatile("jalr %0" : : "r"(v))
		'lui |asm volatile("lui %0, %%tprel_hi(own)" : "=r"(v))
		'amocas.q|asm volatile("amocas.q a0, a2, (a4)")
		satp|asm volatile("csrw satp, %0" : : "r"(v))
		vadd.vv|asm volatile("vadd.vv v0, v0, v0")
		no instruction|asm volatile(".word 0xffffffff")
	END
}

@test "a trap fails safety" {
	local row
	for row in 'x86_64 ud2' 'x86_64 int3' 'arm64 brk 1' 'arm64 udf 0' 'riscv64 ebreak' 'riscv64 unimp'; do
		echo "int main(void) { asm volatile(\"${row#* }\"); }" >trap.c
		checks 1 trap.c --program --arch "${row%% *}"
	done
}

@test "random bytes that no thread comes to change no verdict" {
	for arch in x86_64 arm64 riscv64; do
		python3 - "${SEED:-1}" "${BLOCKS:-150}" >junk.c <<-'END'
			import random, sys
			random.seed(int(sys.argv[1]))
			print("volatile int which; int main(void) { switch (which) {")
			for n in range(1, int(sys.argv[2])):
			    print(f'case {n}: asm volatile(".quad {random.getrandbits(64)}" : : "r"(&which)); break;')
			print("} }")
		END
		checks 0 junk.c --program --arch $arch
	done
}

@test "a function that has lost its return address is refused" {
	cat >lost.S <<-'END'
		.globl lock, unlock
		take:	swpa x2, x1, [x0]
			cbnz x1, take
			ret
		lock:	mov x2, #1
			KEEP
			bl take
			RESTORE
			ret
		unlock:	stlr xzr, [x0]
			ret
	END
	checks 0 lost.S --arch arm64 "${CALLS[@]}" -D 'KEEP=mov x9, x30' -D 'RESTORE=mov x30, x9'
	checks 3 lost.S --arch arm64 "${CALLS[@]}" -D KEEP= -D RESTORE=
	has 'lost.S:9' "$ERR"
}

@test "a node on the stack of a function in assembly is shared like any other" {
	checks 0 "$SPECIMENS/stack_node.S" "${CALLS[@]}" -D LOCK=lock
	checks 1 "$SPECIMENS/stack_node.S" "${CALLS[@]}" -D LOCK=
}

@test "all blocks and C share the data of assembly outside functions" {
	cat >outer.c <<-'END'
		asm(".pushsection .data; .quad 0; word: .quad 0; .popsection");
		void lock(void) { asm volatile("1: " LOCK " btsl $0, word(%%rip); jc 1b" : : : "memory"); }
		void unlock(void) { asm volatile("movl $0, word(%%rip)" : : : "memory"); }
	END
	checks 0 outer.c --threads 2 -D 'LOCK="lock"'
	checks 1 outer.c --threads 2 -D 'LOCK=""'
}

@test "C++: a template's block has its constant" {
	cat >spin.cc <<-'END'
		template <int bit> struct bit_lock {
			unsigned word = 0;
			bool try_lock()
			{
				bool held;
				asm volatile(LOCK " btsl %2, %0" : "+m"(word), "=@ccc"(held) : "I"(bit) : "memory");
				return !held;
			}
			void lock() { while (!try_lock()) asm("pause"); }
			void unlock() { asm volatile("lock andl %1, %0" : "+m"(word) : "i"(~(1 << bit)) : "memory"); }
		};
	END
	checks 0 spin.cc --type 'bit_lock<5>' --threads 2 -D 'LOCK="lock"'
	checks 1 spin.cc --type 'bit_lock<5>' --threads 2 -D 'LOCK=""'
}

@test "Rust: asm! with registers, constants and symbols, and global_asm!" {
	use_debians_rust
	cat >spin.rs <<-'END'
		use core::arch::{asm, global_asm};
		static mut WORD: u32 = 0;
		global_asm!(".globl let_go", "let_go: mov dword ptr [rdi], 0", "ret");
		extern "C" { fn let_go(word: *mut u32); }
		#[no_mangle] pub unsafe extern "C" fn lock() {
			#[cfg(not(plain))]
			asm!("2: mov {r:e}, {one}", "xchg [rip + {w}], {r:e}", "test {r:e}, {r:e}", "jnz 2b",
				r = out(reg) _, one = const 1, w = sym WORD);
			#[cfg(plain)]
			asm!("2: bts dword ptr [{0}], 0", "jc 2b", in(reg) &raw mut WORD, options(nostack));
		}
		#[no_mangle] pub unsafe extern "C" fn unlock() { let_go(&raw mut WORD) }
	END
	checks 0 spin.rs --threads 2
	checks 1 spin.rs --threads 2 -D plain
}

ARM_LOCK='.globl lock, unlock; lock: mov w2, #1; 1: swpa w2, w1, [x0]; cbnz w1, 1b; ret'

# bats test_tags=long
@test "files of assembly: a strong definition beats a weak one, whichever language has it" {
	echo '__attribute__((weak)) void unlock(long *p) { __atomic_store_n(p, 0, __ATOMIC_RELEASE); }' >weak.c
	echo "$ARM_LOCK; unlock: str wzr, [x0]; ret" >strong.S
	checks 1 weak.c strong.S "${CALLS[@]}"
	echo "$ARM_LOCK; .weak order; order: ret
		unlock: stp x0, x30, [sp, #-16]!; bl order; ldp x0, x30, [sp], #16; str wzr, [x0]; ret" >weak.S
	echo 'void order(void) { asm volatile("dmb ish" : : : "memory"); }' >strong.c
	echo '.globl order; order: dmb ish; ret' >order.S
	checks 1 weak.S "${CALLS[@]}"
	checks 0 weak.S strong.c "${CALLS[@]}"
	checks 0 weak.S order.S "${CALLS[@]}"
}

@test "files of assembly: they call each other and the library without prototypes, and have common data" {
	echo '.globl lock, unlock; .comm word, 4; lock: jmp take; unlock: movl $0, word(%rip); ret' >one.S
	echo '.globl take; 1: call sched_yield@PLT; take: lock btsl $0, word(%rip); jc 1b; ret' >other.S
	checks 0 one.S other.S "${CALLS[@]}"
	sed -i 's/lock bts/bts/' other.S
	checks 1 one.S other.S "${CALLS[@]}" --arch x86_64
	sed -i 's/sched_yield/unheard_of/' other.S
	checks 3 one.S other.S "${CALLS[@]}" --arch x86_64
	has 'calls unheard_of()' "$ERR"
}

@test "a flag on the stack is shared, even if its address is saved there before it is given away" {
	cat >mine.S <<-'END'
		.globl lock, unlock
		lock: sub sp, sp, #32; str xzr, [sp]; mov x5, sp; str x5, [sp, #16]; ldr x5, [sp, #16]
		1: mov x1, #0; mov x2, #1; casa x1, x2, [x0]; cbz x1, 3f
		mov x1, #1; casl x1, x5, [x0]; cmp x1, #1; b.ne 1b
		2: ldr x1, [sp]; cbz x1, 2b; dmb ishld
		3: add sp, sp, #32; ret
		unlock: mov x1, #1; casal x1, xzr, [x0]; cmp x1, #1; b.eq 1f
		mov x2, #1; str x2, [x0]; stlr x2, [x1]
		1: ret
	END
	checks 0 mine.S "${CALLS[@]}"
}

# bats test_tags=long
@test "files of assembly: private names stay private, and a weak one that nothing defines is NULL" {
	echo "$ARM_LOCK; unlock: stp x0, x30, [sp, #-16]!; bl order; ldp x0, x30, [sp], #16; str wzr, [x0]; ret" >calls.S
	echo '.globl order; order: ret' >none.S
	echo 'static void order(void) { asm volatile("dmb ish" : : : "memory"); } void other(void) { order(); }' >static.c
	checks 1 calls.S none.S static.c "${CALLS[@]}"
	sed 's/static void order/void full/; s/void other.*/void order(void) __attribute__((weak, alias("full")));/' static.c >alias.c
	checks 0 calls.S alias.c "${CALLS[@]}"
	sed -i 's/globl/weak/' none.S
	refuses 3 'order has a weak definition in assembly and another in C' check calls.S none.S alias.c "${CALLS[@]}"
	echo "$ARM_LOCK; .weak hook; unlock: ldr x1, =hook; cbz x1, 1f; dmb ish; 1: str wzr, [x0]; ret" >hook.S
	checks 1 hook.S "${CALLS[@]}"
}

@test "files of assembly: a clash with C's own assembly is refused, and data may point to code" {
	echo "$ARM_LOCK; unlock: ldr x1, =table; stlr wzr, [x0]; ret; .globl table; .data; table: .quad unlock" >table.S
	checks 0 table.S "${CALLS[@]}"
	echo 'static __attribute__((used)) long table; void other(void) { asm("adrp x9, table" : : : "x9"); }' >clash.c
	refuses 3 'table is private to a file of C' check table.S clash.c "${CALLS[@]}"
}

@test "a function of a lock's file is kept, though only a template calls it" {
	cat >mine.c <<-'END'
		__attribute__((used)) static void order(void) { asm volatile(FENCE : : : "memory"); }
		void lock(long *w) { while (__atomic_exchange_n(w, 1, __ATOMIC_ACQUIRE)); }
		void unlock(long *w) { asm volatile("nop\n\tbl order" : : : "x30", "memory"); *(volatile long *)w = 0; }
	END
	checks 0 mine.c --arch arm64 --threads 2 '-DFENCE="dmb ish"'
	checks 1 mine.c --arch arm64 --threads 2 '-DFENCE="dmb ishst"'
	sed -i 's/bl order/1:BL " "order/' mine.c
	checks 0 mine.c --arch arm64 --threads 2 '-DFENCE="dmb ish"'
}

# bats test_tags=long
@test "assembly never gets another file's function for a private one, nor the other way round" {
	local full='(void) { asm volatile("dmb ish" : : : "memory"); }'
	local body='stp x0, x30, [sp, #-16]!; bl order; ldp x0, x30, [sp], #16; str xzr, [x0]; ret'
	cat >lock.h <<-'END'
		void lock(long *w) { while (__atomic_exchange_n(w, 1, __ATOMIC_ACQUIRE)); }
		__attribute__((used)) static void order(void) {}
	END
	cat lock.h - >inner.c <<<'void unlock(long *w) { asm volatile("bl order" : : : "x30", "memory"); *(volatile long *)w = 0; }'
	echo "void order$full" >full.c
	refuses 3 'assembly names order, which is private' check inner.c full.c --arch arm64 "${CALLS[@]}"
	refuses 3 'assembly names order, which is private' check full.c inner.c --arch arm64 "${CALLS[@]}"
	sed 's/__attribute__((used)) static //' inner.c >global.c
	echo 'asm(".text; order: dmb ish; ret");' >label.c
	checks 1 global.c --arch arm64 "${CALLS[@]}"
	refuses 3 'assembly names order, which is private' check global.c label.c --arch arm64 "${CALLS[@]}"

	cat lock.h - >outer.c <<<"asm(\".globl unlock; unlock: $body\");"
	echo '.globl order; order: dmb ish; ret' >fenced.S
	checks 1 outer.c --arch arm64 "${CALLS[@]}"
	refuses 3 'order is private to a file of C' check outer.c fenced.S --arch arm64 "${CALLS[@]}"

	echo "$ARM_LOCK; unlock: $body" >caller.S
	echo '.globl order; order: ret' >empty.S
	echo "void full$full static void order(void) __attribute__((alias(\"full\"), used));" >alias.c
	checks 1 caller.S empty.S alias.c "${CALLS[@]}"
}
