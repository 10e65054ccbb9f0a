// SPDX-License-Identifier: GPL-2.0
/* The ways in which assembly for arm64 is written. */
#include <arm_acle.h>

#include "common.h"

#define ALTERNATIVE(old, new)                                                                     \
	"661: " old "\n662: .pushsection .altinstructions, \"a\"\n.word 661b - ., 663f - .\n"     \
	".popsection\n.subsection 1\n663: " new "\n664: .org . - (664b - 663b) + (662b - 661b)\n" \
						".previous"

asm(".macro add_three to\nadd \\to, \\to, #3\n.endm\n"
    ".pushsection .text\noutside: add_three x0\nret\n.popsection");

static void operands(void)
{
	register u64 low asm("x2") = five, high asm("x3") = zero;
	register u64 new_low asm("x4") = 1, new_high asm("x5") = 5;
	_Alignas(16) u128 wide = 5;
	u64 a = five, b, local = 7;
	_Bool equal, below;
	int failed;

	asm volatile(".arch_extension lse\ncaspal %1, %2, %3, %4, %0"
		     : "+Q"(wide), "+r"(low), "+r"(high)
		     : "r"(new_low), "r"(new_high)
		     : "memory");
	assert(wide == ((u128)5 << 64 | 1));
	asm("cmp %2, %3" : "=@cceq"(equal), "=@cclo"(below) : "r"(one), "Ir"(5));
	assert(!equal && below);
	asm("sub %w[sum], %w[sum], %[step]" : [sum] "=r"(b) : "0"(a), [step] "I"(6));
	assert(b == 0xffffffff);
	asm volatile("1: ldaxr %0, %2\nstlxr %w1, %x3, %2\ncbnz %w1, 1b"
		     : "=&r"(b), "=&r"(failed), "+Q"(local)
		     : "rZ"(0)
		     : "memory");
	assert(b == 7 && !local);
	asm("ldr %0, %1" : "=r"(b) : "m"(table[one]));
	assert(b == 11);
	asm("ldr %0, %a1" : "=r"(b) : "p"(&table[2]) : "memory");
	assert(b == 12);
}

static int way(u64 value)
{
	u64 less;

	asm goto("cbz %0, %l1" : : "r"(value) : : none);
	asm goto("subs %0, %1, #1\nb.ne %l[many]" : "=r"(less) : "r"(value) : "cc" : many);
	return 100 + less;
none:
	return -1;
many:
	return less;
}

static void labels(void)
{
	u64 sum = five;

	assert(way(zero) == -1 && way(one) == 100 && way(five) == 4);
	asm("cbnz %0, 1f\n2: .subsection 1\n1: add %0, %0, #1\nb 2b\n.previous" : "+r"(sum));
	asm("tbz %0, #0, 1f\n2: .pushsection .cold, \"ax\"\n1: add %0, %0, #1\nb 2b\n.popsection"
	    : "+r"(sum));
	asm(ALTERNATIVE("add %0, %0, #1", "add %0, %0, #1000") : "+r"(sum));
	asm("add_three %0" : "+r"(sum));
	assert(sum == 11);
}

static void symbols(void)
{
	u64 value, *pointer;

	asm("adrp %0, %1\nadd %0, %0, :lo12:%1" : "=r"(pointer) : "S"(&table[1]));
	assert(pointer == &table[1]);
	asm("adrp %0, :got:table\nldr %0, [%0, :got_lo12:table]" : "=r"(pointer));
	assert(pointer == table);
	asm("ldr %0, =0x123456789abcdef" : "=r"(value));
	assert(value == 0x123456789abcdef);
	asm volatile("mov x0, %1\nbl twice\nmov %0, x0" : "=r"(value) : "r"(five) : "x0", "x30");
	assert(value == 10);
}

#define READ(name)                                           \
	({                                                   \
		u64 word;                                    \
		asm volatile("mrs %0, " #name : "=r"(word)); \
		word;                                        \
	})

static void machine(void)
{
	u64 saved = READ(daif), start = READ(cntvct_el0);

	while (READ(cntvct_el0) - start < READ(cntfrq_el0) / 1000)
		__yield();
	assert((READ(mpidr_el1) & 0xff) == 0 && READ(tpidr_el0) == (u64)__builtin_thread_pointer());
	asm volatile("msr daifset, #3" : : : "memory");
	assert(!saved && READ(daif) == 0xc0);
	asm volatile("msr daifclr, #1" : : : "memory");
	assert(READ(daif) == 0x80);
	asm volatile("msr daif, %0" : : "r"(saved) : "memory");
	assert(!READ(daif));
}

static void intrinsics(void)
{
	static _Alignas(16) u128 wide = 3;
	static unsigned short half = 9;
	u64 start = __arm_rsr64("cntvct_el0");

	__dmb(11);
	__dsb(15);
	__isb(15);
	__nop();
	while (__builtin_arm_stlex(__builtin_arm_ldaex(&half) + 1, &half))
		;
	while (__builtin_arm_strex(__builtin_arm_ldrex(&wide) << 64, &wide))
		;
	assert(half == 10 && wide == (u128)3 << 64);
	while (__arm_rsr64("cntvct_el0") - start < 100)
		;
	__arm_wsr64("daif", 0x80);
	assert(READ(daif) == 0x80);
}

int main(void)
{
	operands();
	labels();
	symbols();
	functions();
	machine();
	intrinsics();
	END;
}
