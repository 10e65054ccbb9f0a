/* SPDX-License-Identifier: GPL-2.0 */
/* The code's steps from frame to frame, each run once and remembered. Any answer can be tried. */
#ifndef LOCKLAB_CHECK_FRAMES_H
#define LOCKLAB_CHECK_FRAMES_H

#include "base/intern.h"
#include "check/run/calls.h"

/* The frame that a step ends in, and what else it has shown. */
struct stride {
	u32 to;
	struct outcome outcome;
};

/* Start with all zero but @image. @follows counts the steps that were run to follow a load. */
struct frames {
	const struct image *image;
	struct intern frames;
	struct intern questions;
	struct stride *stride;
	u64 follows;
};

#define NO_TRAIL 0

/*
 * How a thread's next operation depends on one earlier load. @trail stands for the thread's frame,
 * in which all is marked that still does; it is NO_TRAIL once nothing is.
 */
struct dependency {
	u32 trail;
	u32 changes;
};

u32 frames_keep(struct frames *f, const struct frame *frame);
struct stride frames_step(struct frames *f, u32 from, u64 answer);
/* The load at frame @from gets @answer; and the thread gets the next. */
struct dependency follow_load(struct frames *f, u32 from, u64 answer);
struct dependency follow_trail(struct frames *f, u32 trail, u64 answer);
void frames_free(struct frames *f);

/* Valid until the next step. */
static inline const struct frame *frame_at(const struct frames *f, u32 id)
{
	return interned(&f->frames, id);
}

#endif
