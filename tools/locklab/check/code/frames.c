// SPDX-License-Identifier: GPL-2.0
/* The code's steps from frame to frame, each run once and remembered. */
#include <stdlib.h>

#include "check/code/frames.h"

u32 frames_keep(struct frames *f, const struct frame *frame)
{
	return intern(&f->frames, frame, frame_size(frame));
}

static struct stride step(struct frames *f, u32 from, u64 answer, bool follow)
{
	const u64 question[] = { (u64)from << 1 | follow, answer };
	u32 known = f->questions.count, id = intern(&f->questions, question, sizeof(question)), to;

	if (id < known)
		return f->stride[id];
	to = frames_keep(f, (follow ? follow_answer : next_frame)(f->image, frame_at(f, from),
								  answer));
	return *array_append(f->stride, known, (struct stride){ to, last_outcome(f->image) });
}

struct stride frames_step(struct frames *f, u32 from, u64 answer)
{
	return step(f, from, answer, false);
}

static struct dependency follow(struct frames *f, u32 from, u64 answer, bool begins)
{
	u32 known = f->questions.count;
	struct stride stride = step(f, from, answer, begins);

	f->follows += f->questions.count - known;
	return (struct dependency){ stride.outcome.still_depends ? stride.to + 1 : NO_TRAIL,
				    stride.outcome.changes };
}

struct dependency follow_load(struct frames *f, u32 from, u64 answer)
{
	return follow(f, from, answer, true);
}

struct dependency follow_trail(struct frames *f, u32 trail, u64 answer)
{
	return follow(f, trail - 1, answer, false);
}

void frames_free(struct frames *f)
{
	intern_clear(&f->frames);
	intern_clear(&f->questions);
	free(f->stride);
}
