/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Dependencies, read off the code's behaviour. A shadow is the thread as it would be if one load
 * had found another value. It is led along beside the real thread, and where it would do something
 * else, the real access depends on that load. No other kind of dependency survives a compiler.
 */
#ifndef LOCKLAB_CHECK_SHADOWS_H
#define LOCKLAB_CHECK_SHADOWS_H

#include "check/code/frames.h"
#include "check/code/location.h"

/* What another answer would change. */
enum {
	CHANGES_ADDRESS = 1,
	CHANGES_VALUE = 2,
	CHANGES_COURSE = 4,
	/* The thread might never get here, nor to anything that follows. */
	CHANGES_ALL = 8,
};

#define NO_SHADOWS 0

/* The shadows of one load, by number, and what they show of the access at hand. */
struct dependency {
	u32 shadows;
	u32 changes;
};

/* Start with all zero but the first two. @moves counts the steps of single shadows. */
struct shadows {
	struct frames *frames;
	const struct layout *layout;
	struct intern groups;
	struct intern questions;
	struct dependency *known;
	u64 moves;
};

/* The real thread is at frame @from, and gets @answer. Both judge what it does after that. */
struct dependency cast_shadows(struct shadows *s, u32 from, u64 answer);
struct dependency lead_shadows(struct shadows *s, u32 shadows, u32 from, u64 answer);
void shadows_free(struct shadows *s);

#endif
