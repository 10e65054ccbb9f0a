// SPDX-License-Identifier: GPL-2.0
/* Dependencies, read off the code's behaviour. */
#include <stdlib.h>

#include <linux/kernel.h>

#include "check/code/shadows.h"
#include "check/code/thread.h"

#define MAX_SHADOWS 96
#define KNOWN_ANSWERS_TRIED 12
#define MAX_ANSWERS (KNOWN_ANSWERS_TRIED + MAX_CONSTANTS + 16)
/* Frames to look at for whether a shadow comes back to the real thread's way. */
#define MAX_DETOUR 192

/*
 * @strayed: it has taken other branches. A processor can guess those, so what differs from then on
 * depends by control, even if it is an address. @in_step: it is about to do what the thread does.
 */
struct shadow {
	u32 frame;
	u16 strayed;
	u16 in_step;
};

/* A place in the code. */
struct spot {
	const struct locklab_site *site;
	const void *pc;
	u64 kind;
};

/* The shadows of the load at @spot and @address. */
struct group {
	struct spot spot;
	const u8 *address;
	u64 count;
	struct shadow shadow[MAX_SHADOWS];
};

/* A walk of all the ways on from a shadow, until each comes to @goal. */
struct detour {
	struct shadows *s;
	struct spot goal;
	struct group arrived;
	int seen;
	u32 frame[MAX_DETOUR];
	bool done[MAX_DETOUR];
};

static struct spot spot_of(const struct frame *frame)
{
	if (frame->op.kind >= OP_IDLE)
		return (struct spot){ .kind = frame->op.kind };
	return (struct spot){ frame->site, frame->site ? NULL : frame->pc, frame->op.kind };
}

static bool is_at(const struct frame *frame, const struct spot *spot)
{
	struct spot own = spot_of(frame);

	return !memcmp(&own, spot, sizeof(own));
}

static void add_shadow(struct group *group, struct shadow shadow)
{
	for (u64 i = 0; i < group->count; i++)
		if (!memcmp(&group->shadow[i], &shadow, sizeof(shadow)))
			return;
	if (group->count < MAX_SHADOWS)
		group->shadow[group->count++] = shadow;
}

/* Those that the variable is known to have, and then some that code often tells apart. */
static int likely_answers(const struct shadows *s, const struct op *op, u64 *answer)
{
	const struct window *window = is_read(op) ? find_window(s->layout, op) : NULL;
	int count = 0;

	for (; window && count < min(window->answers.count, KNOWN_ANSWERS_TRIED); count++)
		answer[count] = window->answers.value[count];
	answer[count++] = 0;
	if (is_read(op) || is_question(op))
		answer[count++] = 1;
	return count;
}

static int other_answers(const struct shadows *s, const struct op *op, u64 real, u64 *answer)
{
	u64 sign = 1ULL << (8 * op->size - 1);
	const u64 near[] = { real ^ 1, real + 1, real - 1,    real + 8, real - 8,
			     ~real,    sign,	 real ^ sign, sign - 1, ~0ULL };
	int count = likely_answers(s, op, answer);

	for (size_t i = 0; i < ARRAY_SIZE(near); i++)
		answer[count++] = near[i] & mask_of(op->size);
	for (int i = 0; i < machine.constants; i++)
		answer[count++] = machine.constant[i] & mask_of(op->size);
	return count;
}

/* A way that ends in an error or a failed assertion is none that the code means to take. */
static bool must_arrive(struct detour *d, u32 id)
{
	const struct frame *frame = frame_at(d->s->frames, id);
	u64 answer[MAX_ANSWERS];
	int mine, count;

	if (frame->op.kind == OP_ERROR)
		return true;
	if (is_at(frame, &d->goal)) {
		add_shadow(&d->arrived, (struct shadow){ id, true, true });
		return true;
	}
	for (mine = 0; mine < d->seen; mine++)
		if (d->frame[mine] == id)
			return d->done[mine];
	if (frame->op.kind >= OP_IDLE || d->seen == MAX_DETOUR)
		return false;
	d->frame[d->seen] = id;
	d->done[d->seen++] = false;
	count = likely_answers(d->s, &frame->op, answer);
	for (int i = 0; i < count; i++)
		if (!must_arrive(d, frames_step(d->s->frames, id, answer[i], true).to))
			return false;
	d->done[mine] = true;
	return true;
}

/* The shadow is at the same place in the code as the real thread. */
static u32 differences(const struct op *real, const struct op *other, bool strayed)
{
	u32 changes = 0;

	if (real->kind >= OP_IDLE)
		return real->value != other->value ? CHANGES_ALL : 0;
	if (real->address != other->address)
		changes |= CHANGES_ADDRESS;
	if (real->value != other->value)
		changes |= CHANGES_VALUE;
	if (real->expected != other->expected)
		changes |= CHANGES_COURSE;
	return changes && strayed ? CHANGES_COURSE : changes;
}

/* Bring @shadow into step with the thread at @real if it can be, and add it to @next. */
static u32 compare(struct shadows *s, struct group *next, struct shadow shadow, u32 real)
{
	const struct frame *frame = frame_at(s->frames, shadow.frame);
	const struct op op = frame_at(s->frames, real)->op;
	struct detour d;
	u32 changes = 0;

	d.goal = spot_of(frame_at(s->frames, real));
	if (shadow.frame == real)
		return 0;
	/* A plain access through a wild pointer cannot be followed any further. */
	if (frame->op.kind == OP_ERROR)
		return frame->op.what == ERROR_WILD && !shadow.strayed && op.plain ?
			       CHANGES_ADDRESS :
			       0;
	/* It waits, while the real thread has gone on. */
	if (shadow.strayed && is_at(frame, &next->spot) && frame->op.address == next->address &&
	    (!is_at(frame, &d.goal) || op.address != next->address))
		return CHANGES_ALL;
	if (is_at(frame, &d.goal)) {
		add_shadow(next, (struct shadow){ shadow.frame, shadow.strayed, true });
		return differences(&op, &frame->op, shadow.strayed);
	}
	d.s = s;
	d.seen = 0;
	d.arrived.count = 0;
	if (!must_arrive(&d, shadow.frame)) {
		add_shadow(next, (struct shadow){ shadow.frame, true, false });
		return op.kind >= OP_IDLE ? CHANGES_ALL : CHANGES_COURSE;
	}
	for (u64 i = 0; i < d.arrived.count; i++) {
		add_shadow(next, d.arrived.shadow[i]);
		changes |= differences(&op, &frame_at(s->frames, d.arrived.shadow[i].frame)->op,
				       true);
	}
	return changes;
}

/* Give one shadow @answer, where the real thread has taken the stride @real. */
static u32 step_shadow(struct shadows *s, struct group *next, struct shadow shadow, u64 answer,
		       struct stride real)
{
	s->moves++;
	if (shadow.in_step) {
		struct stride own = frames_step(s->frames, shadow.frame, answer, true);

		shadow.frame = own.to;
		shadow.strayed |= own.path != real.path;
	}
	return compare(s, next, shadow, real.to);
}

/* The shadows end with the call, since its frames do. */
static struct dependency conclude(struct shadows *s, const struct group *group, u32 changes,
				  u32 real)
{
	size_t size = offsetof(struct group, shadow) + group->count * sizeof(struct shadow);

	if (!group->count || frame_at(s->frames, real)->op.kind >= OP_ERROR)
		return (struct dependency){ NO_SHADOWS, changes };
	return (struct dependency){ intern(&s->groups, group, size) + 1, changes };
}

static struct dependency cast(struct shadows *s, u32 from, u64 answer)
{
	struct stride real = frames_step(s->frames, from, answer, false);
	const struct frame *frame = frame_at(s->frames, from);
	struct group group = { spot_of(frame), frame->op.address };
	u64 other[MAX_ANSWERS];
	int count = other_answers(s, &frame->op, answer, other);
	u32 changes = 0;

	for (int i = 0; i < count; i++)
		if (other[i] != answer)
			changes |= step_shadow(s, &group, (struct shadow){ from, false, true },
					       other[i], real);
	return conclude(s, &group, changes, real.to);
}

static struct dependency lead(struct shadows *s, u32 shadows, u32 from, u64 answer)
{
	const struct group *group = interned(&s->groups, shadows - 1);
	struct stride real = frames_step(s->frames, from, answer, false);
	struct group next = { group->spot, group->address };
	u32 changes = 0;

	for (u64 i = 0; i < group->count; i++)
		changes |= step_shadow(s, &next, group->shadow[i], answer, real);
	return conclude(s, &next, changes, real.to);
}

struct dependency lead_shadows(struct shadows *s, u32 shadows, u32 from, u64 answer)
{
	const u64 question[] = { (u64)shadows << 32 | from, answer };
	u32 known = s->questions.count, id = intern(&s->questions, question, sizeof(question));

	if (id == known)
		array_append(s->known, known,
			     shadows ? lead(s, shadows, from, answer) : cast(s, from, answer));
	return s->known[id];
}

struct dependency cast_shadows(struct shadows *s, u32 from, u64 answer)
{
	return lead_shadows(s, NO_SHADOWS, from, answer);
}

void shadows_free(struct shadows *s)
{
	intern_clear(&s->groups);
	intern_clear(&s->questions);
	free(s->known);
}
