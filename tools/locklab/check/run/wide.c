// SPDX-License-Identifier: GPL-2.0
/* Numbers for 16-byte values. They last as long as the process. */
#include "check/run/wide.h"
#include "base/intern.h"

static struct intern numbers;

u64 number_of_wide(u128 value)
{
	return intern(&numbers, &value, sizeof(value));
}

u128 wide_of(u64 number)
{
	u128 value = 0;

	if (number < numbers.count)
		memcpy(&value, interned(&numbers, number), sizeof(value));
	return value;
}
