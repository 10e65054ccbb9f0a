/* SPDX-License-Identifier: GPL-2.0 */
/* What the programs for all machines have. The tests make END fail, to see that it is reached. */
#include <assert.h>

#ifndef END
#define END
#endif

typedef unsigned long u64;
typedef unsigned __int128 u128;

/* No compiler knows these. */
static volatile u64 zero, one = 1, five = 5;

_Alignas(16) u64 table[4] = { 10, 11, 12, 13 };

long twice(long number)
{
	return 2 * number;
}

void increment(long *number)
{
	++*number;
}

/* In the machine's file of assembly. */
long with_frame(long a, int b);
long by_tail_call(long a);
long local_address(long a);
long next_ticket(void);
long from_tables(long index);
u128 swapped(u64 a, u64 b);
extern long ticket, *pointers[];

/* In assembly outside any function. */
long outside(long a);

static void functions(void)
{
	assert(with_frame(five, -one) == 2 * 5 + 3 * -1);
	assert(by_tail_call(five) == 12);
	assert(local_address(five) == 6);
	assert(next_ticket() == 7 && next_ticket() == 8 && ticket == 9);
	assert(pointers[0] == &ticket && *pointers[1] == 11);
	assert(from_tables(one) == 200 + 11 + 12);
	assert(swapped(one, five) == ((u128)1 << 64 | 5));
	assert(outside(five) == 8);
}
