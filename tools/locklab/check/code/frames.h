/* SPDX-License-Identifier: GPL-2.0 */
/* The code's steps from frame to frame, each run once and remembered. Any answer can be tried. */
#ifndef LOCKLAB_CHECK_FRAMES_H
#define LOCKLAB_CHECK_FRAMES_H

#include "base/intern.h"
#include "check/code/image.h"
#include "check/code/op.h"

/* The frame that a step ends in, a hash of the basic blocks on the way, and whether it waited. */
struct stride {
	u32 to;
	u32 path;
	bool spun;
};

/* Start with all zero but @image. */
struct frames {
	const struct image *image;
	struct intern frames;
	struct intern questions;
	struct stride *stride;
};

u32 frames_keep(struct frames *f, const struct frame *frame);
/* With @trial, the answer may be one that no execution gives. */
struct stride frames_step(struct frames *f, u32 from, u64 answer, bool trial);
void frames_free(struct frames *f);

/* Valid until the next step. */
static inline const struct frame *frame_at(const struct frames *f, u32 id)
{
	return interned(&f->frames, id);
}

#endif
