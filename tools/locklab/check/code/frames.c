// SPDX-License-Identifier: GPL-2.0
/* The code's steps from frame to frame, each run once and remembered. */
#include <stdlib.h>

#include "check/code/calls.h"
#include "check/code/frames.h"
#include "check/code/thread.h"

u32 frames_keep(struct frames *f, const struct frame *frame)
{
	return intern(&f->frames, frame, frame_size(frame));
}

struct stride frames_step(struct frames *f, u32 from, u64 answer, bool trial)
{
	const u64 question[] = { (u64)from << 1 | trial, answer };
	u32 known = f->questions.count, id = intern(&f->questions, question, sizeof(question)), to;

	if (id < known)
		return f->stride[id];
	machine.trial = trial;
	to = frames_keep(f, next_frame(f->image, frame_at(f, from), answer));
	machine.trial = false;
	return *array_append(f->stride, known, (struct stride){ to, machine.path, machine.spun });
}

void frames_free(struct frames *f)
{
	intern_clear(&f->frames);
	intern_clear(&f->questions);
	free(f->stride);
}
