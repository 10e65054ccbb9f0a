// SPDX-License-Identifier: GPL-2.0
/* The ways in which assembly for RV64 is written. */
#include "common.h"

#define ALTERNATIVE(old, new)                                                             \
	"886: .option push; .option norvc; .option norelax; " old "; .option pop; "       \
	"887: .pushsection .alternative, \"a\"; .4byte 886b - ., 888f - .; .popsection; " \
	".subsection 1; 888: " new "; .previous"

asm(".macro add_three to; addi \\to, \\to, 3; .endm\n"
    ".pushsection .text; outside: add_three a0; ret; .popsection");

static void operands(void)
{
	register u64 fixed asm("a5") = five;
	unsigned int all_ones = -one, word = all_ones;
	u64 a = five, b, local = 7;
	int failed;

	asm("addi %[sum], %[sum], %[step]" : [sum] "=r"(b) : "0"(a), [step] "I"(-2));
	assert(b == 3);
	asm("add%i2 %0, %1, %2" : "=r"(b) : "r"(fixed), "rI"(4));
	assert(b == 9);
	asm volatile("amoswap.d.aq %0, %z2, %1" : "=r"(b), "+A"(local) : "rJ"(0) : "memory");
	assert(b == 7 && !local);
	asm volatile("1: lr.w %0, %2; bne %0, %3, 2f; sc.w %1, zero, %2; bnez %1, 1b; 2:"
		     : "=&r"(b), "=&r"(failed), "+A"(word)
		     : "r"((long)(int)all_ones)
		     : "memory");
	assert(!word);
	asm("ld %0, %1" : "=r"(b) : "m"(table[one]));
	assert(b == 11);
	asm(".insn r 0x33, 0, 0x20, %0, %1, %2; .word 0x0100000f" : "=r"(b) : "r"(five), "r"(one));
	assert(b == 4);
}

static int way(u64 value)
{
	u64 less;

	asm goto("beqz %0, %l1" : : "r"(value) : : none);
	asm goto("addi %0, %1, -1; bnez %0, %l[many]" : "=r"(less) : "r"(value) : : many);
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
	asm("bnez %0, 1f; 2: .subsection 1; 1: addi %0, %0, 1; j 2b; .previous" : "+r"(sum));
	asm("j 1f; 2: .pushsection .text.cold, \"ax\"; 1: addi %0, %0, 1; j 2b; .popsection"
	    : "+r"(sum));
	asm(ALTERNATIVE("addi %0, %0, 1", "addi %0, %0, 1000") : "+r"(sum));
	asm("add_three %0" : "+r"(sum));
	assert(sum == 11);
}

static void symbols(void)
{
	u64 value, *pointer;

	asm("lla %0, %1" : "=r"(pointer) : "i"(&table[1]));
	assert(pointer == &table[1]);
	asm("la %0, table" : "=r"(pointer));
	assert(pointer == table);
	asm volatile("mv a0, %1; call twice; mv %0, a0" : "=r"(value) : "r"(five) : "a0", "ra");
	assert(value == 10);
}

#define READ(text)                                            \
	({                                                    \
		u64 word;                                     \
		asm volatile(text : "=r"(word) : : "memory"); \
		word;                                         \
	})

static void machine(void)
{
	u64 start = READ("rdtime %0"), saved = READ("csrrci %0, sstatus, 2");

	while (READ("rdtime %0") - start < 100)
		;
	start = READ("rdcycle %0");
	while (READ("csrr %0, mcycle") - start < 100)
		;
	assert(READ("csrr %0, mhartid") == 0);
	assert(saved & 2 && !(READ("csrr %0, sstatus") & 2));
	asm volatile("csrs sstatus, %0" : : "rK"(saved & 2) : "memory");
	assert(READ("csrr %0, sstatus") == saved);
	assert(READ("csrwi mie, 9; csrsi mie, 2; csrci mie, 1; csrrwi %0, mie, 4") == 10);
	assert(READ("csrrsi %0, mie, 1") == 4);
	assert(READ("li %0, 1; csrc mie, %0; csrrs %0, mie, %0") == 4);
	assert(READ("li %0, 6; csrrw %0, mie, %0") == 5);
	assert(READ("li %0, 2; csrrc %0, mie, %0") == 6);
	assert(READ("csrr %0, mie; csrw mie, zero") == 4 && !READ("csrr %0, mie"));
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
