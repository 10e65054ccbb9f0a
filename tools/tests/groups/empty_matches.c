// SPDX-License-Identifier: GPL-2.0
/* List the matches that either test for an empty one skips though a group can come to them. */
#include <stdio.h>

#include "groups/published.h"

static void list_skipped(const struct bracket *bracket, int i, int k)
{
	for (int j = 0; j < bracket->groups; j++) {
		if (i >> k != j >> k || i >> (k - 1) == j >> (k - 1))
			continue;
		if (!must_play(bracket, i, k))
			printf("published m=%d: %d skips %d at level %d\n", bracket->groups, i, j,
			       k);
		if (!has_opponents(bracket, i, k))
			printf("repaired m=%d: %d skips %d at level %d\n", bracket->groups, i, j,
			       k);
	}
}

int main(void)
{
	struct bracket bracket;

	for (int m = 1; m <= LOCKLAB_MAX_GROUPS; m++) {
		bracket_init(&bracket, m);
		for (int i = 0; i < m; i++)
			for (int k = 1; k <= bracket.levels; k++)
				list_skipped(&bracket, i, k);
	}
	return 0;
}
