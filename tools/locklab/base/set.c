// SPDX-License-Identifier: GPL-2.0
/* The table behind below() and only(). */
#include "base/set.h"

/* The bits of a word that lie below bit @n, which may lie outside it on either side. */
#define LOW_BITS(n) ((n) >= 64 ? ~0ULL : (n) <= 0 ? 0 : (1ULL << ((n)&63)) - 1)
#ifdef __CHECKER__
#define ROW(n) LOW_BITS(n)
#else
#define ROW(n)                                                                      \
	{                                                                           \
		LOW_BITS(n), LOW_BITS((n)-64), LOW_BITS((n)-128), LOW_BITS((n)-192) \
	}
#endif
#define ROWS_4(n) ROW(n), ROW((n) + 1), ROW((n) + 2), ROW((n) + 3)
#define ROWS_16(n) ROWS_4(n), ROWS_4((n) + 4), ROWS_4((n) + 8), ROWS_4((n) + 12)
#define ROWS_64(n) ROWS_16(n), ROWS_16((n) + 16), ROWS_16((n) + 32), ROWS_16((n) + 48)

const set sets_below[] = { ROWS_64(0), ROWS_64(64), ROWS_64(128), ROWS_64(192), ROW(256) };
