// SPDX-License-Identifier: GPL-2.0
/* The ways in which assembly for x86-64 is written. With -DREAL it runs as a process. */
#include "common.h"

#define LOCK_PREFIX ".pushsection .smp_locks, \"a\"; .long 671f - .; .popsection; 671: lock; "
#define ALTERNATIVE(old, new)                                                           \
	"661: " old "; 662: .skip -(((665f - 664f) - (662b - 661b)) > 0) * "            \
	"((665f - 664f) - (662b - 661b)), 0x90; "                                       \
	".pushsection .altinstructions, \"a\"; .long 661b - ., 664f - .; .popsection; " \
	".pushsection .altinstr_replacement, \"ax\"; 664: " new "; 665: .popsection"

asm(".macro add_three to; add $3, \\to; .endm\n"
    ".pushsection .text; outside: mov %rdi, %rax; add_three %rax; ret; .popsection");

register u64 stack_pointer asm("rsp");

static void operands(void)
{
	register u64 fixed asm("r10") = five;
	_Alignas(16) u128 wide = 5;
	u64 a = five, b, local = 7, low = five, high = zero;
	unsigned char byte = one;
	_Bool equal, below;

	asm("cmp %3, %2" : "=@ccz"(equal), "=@ccb"(below) : "r"(one), "rm"(five));
	assert(!equal && below);
	asm("add %[step], %[sum]" : [sum] "=r"(b) : "0"(a), [step] "i"(-2));
	assert(b == 3);
	asm("xchg %b0, %h0" : "+Q"(a));
	assert(a == 0x500);
	asm volatile(LOCK_PREFIX "xaddq %0, %1" : "+r"(b), "+m"(local) : : "memory");
	assert(b == 7 && local == 10);
	asm("xchgb %0, %1" : "+q"(byte), "+m"(*(char *)&table[3]));
	assert(byte == 13 && table[3] == 1);
	asm("mov %H1, %0" : "=r"(b) : "o"(*(u128 *)table));
	assert(b == 11);
	asm("lea 1(%%r10), %0" : "=r"(b) : "r"(fixed));
	assert(b == 6);
	asm volatile("lock cmpxchg16b %0"
		     : "+m"(wide), "+a"(low), "+d"(high), "=@cce"(equal)
		     : "b"(one), "c"(five)
		     : "memory");
	assert(equal && wide == ((u128)5 << 64 | 1));
	asm("{sub %1, %0|sub %0, %1}" : "+r"(local) : "g"(4));
	assert(local == 6);
	asm(".intel_syntax noprefix; lea rax, [rdi + 2 * rdi]; .att_syntax" : "=a"(b) : "D"(five));
	assert(b == 15);
}

static int way(u64 value)
{
	u64 less;

	asm goto("test %0, %0; jz %l1" : : "r"(value) : "cc" : none);
	asm goto("lea -1(%1), %0; cmp $1, %1; ja %l[many]"
		 : "=&r"(less)
		 : "r"(value)
		 : "cc"
		 : many);
	return 100 + less;
none:
	return -1;
many:
	return less;
}

static void labels(void)
{
	u64 sum = zero, count = five;

	assert(way(zero) == -1 && way(one) == 100 && way(five) == 4);
	asm(".Lagain%=: add %1, %0; dec %1; jnz .Lagain%=" : "+r"(sum), "+r"(count));
	assert(sum == 15);
	asm("test %0, %0; jnz 1f; 2: .subsection 1; 1: inc %0; jmp 2b; .previous" : "+r"(sum));
	asm("jmp 1f; 2: .pushsection .text.cold, \"ax\"; 1: inc %0; jmp 2b; .popsection"
	    : "+r"(sum));
	asm(ALTERNATIVE("inc %0", "add $1000, %0") : "+r"(sum));
	asm("add_three %0; .rept 2; inc %0; .endr" : "+r"(sum));
	assert(sum == 23);
}

static void symbols(void)
{
	u64 value, *pointer;

	asm volatile("addq $1, table+8(%%rip); mov table+8(%%rip), %0" : "=r"(value) : : "memory");
	assert(value == 12);
	asm volatile("movq $11, %c0(%%rip)" : : "i"(&table[1]) : "memory");
	assert(table[1] == 11);
	asm volatile("mov table(, %1, 8), %0" : "=r"(value) : "r"(one) : "memory");
	assert(value == 11);
	asm("mov table@GOTPCREL(%%rip), %0" : "=r"(pointer));
	assert(pointer == table);
	asm("movq %1, %0" : "=r"(pointer) : "i"(&table[1]));
	assert(pointer == &table[1]);
	asm("movq $table+16, %0" : "=m"(pointer));
	assert(pointer == &table[2]);
	asm volatile("movq $table, table+24(%%rip)" : : : "memory");
	assert(table[3] == (u64)table);
	value = five;
	asm volatile("call %P3"
		     : "=a"(value), "+r"(stack_pointer), "+D"(value)
		     : "i"(twice)
		     : "rcx", "rdx", "rsi", "r8", "r9", "r10", "r11", "memory");
	asm volatile("mov %1, %%rdi; call twice"
		     : "=a"(value)
		     : "r"(five)
		     : "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "memory");
	assert(value == 10);
}

static u64 flags(void)
{
	u64 word;

	asm volatile("pushf; pop %0" : "=rm"(word) : : "memory");
	return word;
}

static u64 ticks(void)
{
	unsigned int low, high;

	asm volatile("rdtsc" : "=a"(low), "=d"(high));
	return (u64)high << 32 | low;
}

static void machine(void)
{
	u64 saved = flags(), start = ticks(), self, again;
	unsigned int leaf = 0, cpu;

	assert(saved & 0x200);
	while (ticks() - start < 100)
		asm volatile("cpuid" : "+a"(leaf) : : "rbx", "rcx", "rdx", "memory");
	asm volatile("rdtscp" : "=c"(cpu) : : "rax", "rdx");
	asm("mov %%fs:0, %0" : "=r"(self));
	asm("movq %%fs:0, %0; nop" : "=r"(again));
	assert(self && self == again);
#ifndef REAL
	asm volatile("rdpid %0" : "=r"(again));
	assert(cpu < 64 && again < 64);
	asm volatile("cli" : : : "memory");
	assert(!(flags() & 0x200));
	asm volatile("push %0; popf" : : "g"(saved) : "memory", "cc");
	assert(flags() & 0x200);
	asm volatile("cli; sti" : : : "memory");
	assert(flags() & 0x200);
#endif
}

int main(void)
{
	operands();
	labels();
	symbols();
	functions();
	machine();
	END;
}
