// SPDX-License-Identifier: GPL-2.0
/*
 * The butterfly as it is often listed, with one flag for each thread. A flag does
 * not say which stage it is for, so from four threads on, a partner of a later
 * stage can take it for its own and leave before everyone has arrived.
 */
#include "barriers/symmetric_pair.c"

struct butterfly_one_flag {
	DECLARE_FLEX_ARRAY(bool, arrived);
};

static void butterfly_one_flag_wait(struct butterfly_one_flag *b, int me, int n)
{
	for (int distance = 1; distance < n; distance *= 2) {
		/* FLAW: every stage uses the same flags. */
		symmetric_pair_meet(&b->arrived[me], &b->arrived[me ^ distance]);
	}
}

LOCKLAB_BARRIER(butterfly_one_flag) = {
	.summary = "A butterfly whose stages share one flag: a thread leaves early",
	.origin = "A listing of Brooks, 1986",
	.power_of_two = true,
	.default_threads = 4,
	.instead = "dissemination",
	.per_thread = sizeof(bool),
	.flaw = LOCKLAB_UNSAFE,
};
