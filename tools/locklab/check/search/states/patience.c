// SPDX-License-Identifier: GPL-2.0
/* How locklab_impatient() answers in the search through states, and tries that are made alone. */
#include "check/search/states/patience.h"

void add_patience(const struct space *space, const u8 *patience, struct facts *facts)
{
	const struct image *image = space->image;

	for (int thread = 0; thread < image->all_threads; thread++) {
		u64 clock = 1ULL << (first_clock(image) + thread);

		if (patience[thread] == RUNNING_OUT) {
			facts->enabled |= clock;
			facts->required |= clock;
		} else if (patience[thread] == ENDLESS) {
			facts->alone = 1 << thread;
			facts->enabled &= ~((1ULL << image->threads) - 1) | facts->alone;
		}
	}
}

void begin_try(struct move *move)
{
	for (int thread = 0; thread < move->space->image->threads; thread++)
		if (point_at(move, thread)->op.kind != OP_IDLE)
			return;
	if (!move->memory.count && choose(move->step, 2))
		move->patience[move->memory.thread] = ENDLESS;
}

bool answer_question(struct move *move)
{
	enum question question = move->memory.point->op.what;
	u8 *patience = &move->patience[move->memory.thread];

	if (question >= ASK_WHIM)
		return choose(move->step, 2);
	if (*patience == ENDLESS)
		return question == ASK_SUCCESS || question == ASK_SLICED_EXIT;
	if (*patience == RUN_OUT || choose(move->step, 2))
		return true;
	*patience = RUNNING_OUT;
	return false;
}

void end_patience(struct move *move)
{
	u8 *patience = &move->patience[move->memory.thread];

	if (*patience == ENDLESS && move->memory.point->op.kind == OP_IDLE)
		conclude(move->step, STEP_FAILS_ALONE, "%s's try fails although it is alone",
			 thread_name(move->space->image, move->memory.thread).text);
	*patience = NOT_ASKED;
}
