// SPDX-License-Identifier: GPL-2.0
/* How locklab_impatient() answers in the search through states, and tries that are made alone. */
#include "check/search/patience.h"

void add_patience(const struct space *space, const u8 *patience, struct facts *facts)
{
	const struct image *image = space->image;

	for (int lane = 0; lane < image->lanes; lane++) {
		u64 clock = 1ULL << (first_clock(image) + lane);

		if (patience[lane] == RUNNING_OUT) {
			facts->enabled |= clock;
			facts->required |= clock;
		} else if (patience[lane] == ENDLESS) {
			facts->alone = 1 << lane;
			facts->enabled &= ~((1ULL << image->threads) - 1) | facts->alone;
		}
	}
}

void begin_try(struct move *move)
{
	for (int lane = 0; lane < move->space->image->threads; lane++)
		if (point_at(move, lane)->op.kind != OP_IDLE)
			return;
	if (!move->memory.count && choose(move->step, 2))
		move->patience[move->memory.lane] = ENDLESS;
}

bool answer_question(struct move *move)
{
	enum question question = move->memory.point->op.what;
	u8 *patience = &move->patience[move->memory.lane];

	if (question >= ASK_WHIM)
		return choose(move->step, 2);
	if (*patience == ENDLESS)
		return question == ASK_SUCCESS;
	if (*patience == RUN_OUT || choose(move->step, 2))
		return true;
	*patience = RUNNING_OUT;
	return false;
}

void end_patience(struct move *move)
{
	u8 *patience = &move->patience[move->memory.lane];

	if (*patience == ENDLESS && move->memory.point->op.kind == OP_IDLE)
		conclude(move->step, STEP_FAILS_ALONE, "thread %d's try fails although it is alone",
			 move->memory.lane);
	*patience = NOT_ASKED;
}
