// SPDX-License-Identifier: GPL-2.0
/* A group lock that keeps nobody out. */
#include <locklab/algorithm.h>

struct open_door {
	int unused;
};

static void open_door_join(struct open_door *lock, int me, int n, int group)
{
}

static void open_door_leave(struct open_door *lock, int me, int n, int group)
{
}

LOCKLAB_GROUP_LOCK(open_door) = {};
