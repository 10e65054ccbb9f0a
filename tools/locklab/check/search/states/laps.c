// SPDX-License-Identifier: GPL-2.0
/* A lap is taken for a cycle only if the code itself goes round it many times. */
#include <stdlib.h>

#include "check/search/states/graph.h"

#define LAPS 5000

static bool follow(const struct image *image, struct frame **frames, const struct beat *beat,
		   const struct beat *end)
{
	for (; beat < end; beat++) {
		const struct frame *frame = frames[beat->thread];

		if (frame->op.kind != beat->kind || frame->site != beat->site)
			return false;
		keep_frame(&frames[beat->thread],
			   next_frame(image, frame,
				      is_access(&frame->op) ? perform(image->storage, &frame->op) :
							      beat->answer));
	}
	return true;
}

bool lap_repeats(const struct witness *w, const struct image *image)
{
	const struct beat *lap = w->beat + w->cycle_beat;
	struct frame *frames[MAX_ALL_THREADS] = {};
	bool repeats;

	restore_initial(image->storage);
	for (int thread = 0; thread < image->all_threads; thread++)
		keep_frame(&frames[thread], first_frame(image, thread));
	repeats = follow(image, frames, w->beat, lap);
	for (int i = 0; i < LAPS && repeats; i++)
		repeats = follow(image, frames, lap, w->beat + w->beats);
	for (int thread = 0; thread < image->all_threads; thread++)
		free(frames[thread]);
	return repeats;
}
