// SPDX-License-Identifier: GPL-2.0
/* Group locks: a thread's role is the group that it joins, and one group at a time is inside. */
#include "check/kinds/kinds.h"

static u64 all_groups(const struct image *image)
{
	return ~0ULL >> (64 - image->config.groups);
}

static struct invocation call_join(const struct image *image, const struct call *call)
{
	return operation(image, join, call->thread, call->role);
}

static struct invocation call_leave(const struct image *image, const struct call *call)
{
	return operation(image, leave, call->thread, call->role);
}

static bool is_same_group(int group, int other)
{
	return group == other;
}

static struct label words(enum moment moment, int group, u64 result)
{
	if (moment == MOMENT_LEAVE)
		return usual_words(moment, group, result);
	return label_of("%s group %d", moment == MOMENT_START ? "wants to join" : "ENTERS for",
			group);
}

const struct kind group_kind = {
	.protocol = { .roles = all_groups, .enter = call_join, .leave = call_leave },
	.sections = BIT(OP_CRITICAL),
	.may_share = is_same_group,
	.sharing = "two members of a group are inside together",
	.groups = true,
	.apart = ", of two groups,",
	.words = words,
};
