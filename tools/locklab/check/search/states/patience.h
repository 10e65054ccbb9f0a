/* SPDX-License-Identifier: GPL-2.0 */
/* How locklab_impatient() answers in the search through states, and tries that are made alone. */
#ifndef LOCKLAB_CHECK_PATIENCE_H
#define LOCKLAB_CHECK_PATIENCE_H

#include "check/search/kind.h"

enum patience {
	NOT_ASKED,
	/* It has had a no. Until the thread's clock runs out, as it must, any answer can follow. */
	RUNNING_OUT,
	RUN_OUT,
	/* The try is made while all others stay away, so it must succeed without giving up. */
	ENDLESS,
};

/* The actors are the threads, their memories, and then their clocks. */
static inline int first_clock(const struct image *image)
{
	return 2 * image->all_threads;
}

void add_patience(const struct space *space, const u8 *patience, struct facts *facts);
/* The thread starts a try; asks; has ended a call. */
void begin_try(struct move *move);
bool answer_question(struct move *move);
void end_patience(struct move *move);

#endif
