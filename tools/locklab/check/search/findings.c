// SPDX-License-Identifier: GPL-2.0
/* What the searches have seen. */
#include <stdlib.h>

#include "check/search/findings.h"

/* A wait that never ends starves its thread, whichever search has found it. */
const struct witness *witness_for(const struct findings *findings, enum property property)
{
	struct witness *const *witness = findings->witness;

	if (property != STARVATION_FREE)
		return witness[property];
	if (witness[WRITERS_STARVATION_FREE] || witness[READERS_STARVATION_FREE])
		return witness[WRITERS_STARVATION_FREE] ?: witness[READERS_STARVATION_FREE];
	return findings->progress_fault == LOCKLAB_NEEDLESS_FAILURE ? NULL : witness[PROGRESS];
}

void findings_free(struct findings *findings)
{
	for (int property = 0; property < PROPERTIES; property++)
		witness_free(findings->witness[property]);
	witness_free(findings->error);
	free(findings->awaited);
}
