// SPDX-License-Identifier: GPL-2.0
/*
 * Group locks: join a group chosen at random, show a badge while inside, and
 * look at the others' badges. Marked accesses alone do it, so it adds no
 * ordering. A turn is a stretch in which the room is never seen empty.
 * With many threads only some operations look, and each stands for several.
 */
#include <linux/kernel.h>

#include "harness/workload.h"

struct group_counts {
	u64 entries;
	u64 turns;
	u64 largest;
	u64 late;
};

/* @badge is 0 outside; inside, it is one word made by badge_of(). */
struct member {
	u64 badge;
	u64 max_inside ____cacheline_aligned;
	struct group_counts group[LOCKLAB_MAX_GROUPS];
};

/* What a look for @weight operations found. @witness wore @badge, of the thread's own group. */
struct look {
	u32 weight;
	int fellows;
	int stranger;
	int witness;
	u64 badge;
	u64 last_place;
};

/* The low bits of the operation tell one stay from the next; @place is its rank in the turn. */
static u64 badge_of(const struct locklab_worker *worker, int group, u64 place)
{
	return worker->thread.operations << 40 | (u64)(u32)place << 8 | (group + 1);
}

static u64 read_badge(const struct locklab_run *run, int id)
{
	const struct member *member = locklab_own_of(run, id);

	return READ_ONCE(member->badge);
}

static struct look look_around(const struct locklab_worker *worker, int group, u32 weight)
{
	struct look look = { weight, .stranger = -1, .witness = -1 };

	for (int id = 0; weight && id < worker->run->threads; id++) {
		u64 badge = read_badge(worker->run, id);

		if (!badge || id == worker->id)
			continue;
		if ((u8)badge != group + 1) {
			look.stranger = id;
			continue;
		}
		look.fellows++;
		look.witness = id;
		look.badge = badge;
		look.last_place = max_t(u64, look.last_place, (u32)(badge >> 8));
	}
	return look;
}

/* @before is what the thread saw before it asked to join. */
static void stay_inside(struct locklab_worker *worker, int group, const struct look *before)
{
	struct member *own = worker->own;
	struct group_counts *counts = &own->group[group];
	struct look first = look_around(worker, group, before->weight), last;
	u64 inside;

	WRITE_ONCE(own->badge, badge_of(worker, group, first.last_place + 1));
	locklab_add(&counts->entries, 1);
	locklab_add(&counts->turns, first.fellows ? 0 : first.weight);
	if (before->witness >= 0 && read_badge(worker->run, before->witness) == before->badge)
		locklab_add(&counts->late, before->weight);

	locklab_dwell(worker);
	last = look_around(worker, group, before->weight);
	WRITE_ONCE(own->badge, 0);
	inside = max(first.fellows, last.fellows) + 1;
	locklab_raise(&own->max_inside, inside);
	/* Members that come in at the same moment take the same place. */
	locklab_raise(&counts->largest, max(first.last_place + 1, inside));
	if (first.stranger >= 0 || last.stranger >= 0)
		locklab_fault(worker, LOCKLAB_TWO_GROUPS, max(first.stranger, last.stranger));
}

static void operate(struct locklab_worker *worker)
{
	struct locklab_run *run = worker->run;
	int group = locklab_random(worker, run->config.groups);
	struct look before = look_around(worker, group, locklab_survey(worker));

	locklab_wait_begin(worker, false);
	run->ops->join(run->state, worker->id, run->threads, group);
	locklab_wait_end(worker);
	stay_inside(worker, group, &before);
	locklab_add(&worker->thread.operations, 1);
	locklab_hold_end(worker);
	run->ops->leave(run->state, worker->id, run->threads, group);
}

static void report_group(const struct locklab_run *run, int g, struct locklab_output *out)
{
	u64 entries = locklab_total(run, struct member, group[g].entries);
	u64 turns = locklab_total(run, struct member, group[g].turns);
	u64 largest = locklab_largest(run, struct member, group[g].largest);
	char name[16];

	/* An estimate from samples must at least agree with the other two. */
	if (run->threads > LOCKLAB_PEERS)
		turns = clamp(turns, DIV_ROUND_UP(entries, largest ?: 1), entries);
	snprintf(name, sizeof(name), "group%d", g);
	locklab_out_open(out, out->json ? NULL : name, '{');
	locklab_out_number(out, "entries", entries);
	locklab_out_number(out, "turns", turns);
	locklab_out_ratio(out, "mean_size", entries, turns);
	locklab_out_number(out, "largest", largest);
	locklab_out_number(out, "late_joiners", locklab_total(run, struct member, group[g].late));
	locklab_out_close(out, '}');
}

static void report(const struct locklab_run *run, struct locklab_output *out)
{
	locklab_out_number(out, "max_inside", locklab_largest(run, struct member, max_inside));
	locklab_out_open(out, "per_group", '[');
	for (u64 g = 0; g < run->config.groups; g++)
		report_group(run, g, out);
	locklab_out_close(out, ']');
}

static bool has_operations(const struct locklab_ops *ops)
{
	return ops->join && ops->leave;
}

const struct locklab_workload locklab_group_workload = {
	.has_operations = has_operations,
	.helper_per_group = true,
	.own_size = sizeof(struct member),
	.operate = operate,
	.report = report,
	.optional = true,
};
