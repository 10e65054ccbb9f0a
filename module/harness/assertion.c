// SPDX-License-Identifier: GPL-2.0
/* Assertions that fail in an algorithm. */
#include <linux/export.h>
#include <linux/kernel.h>
#include <linux/string.h>

#include "harness/workload.h"

/* An engine creates one run at a time, and its init functions have no worker to call their own. */
static char failed_in_init[LOCKLAB_ASSERTION_SIZE];

static void describe(char *text, const struct locklab_site *site)
{
	if (!*text)
		snprintf(text, LOCKLAB_ASSERTION_SIZE, "at %s:%d, %s", kbasename(site->file),
			 site->line, site->primitive);
}

void locklab_init_begins(void)
{
	failed_in_init[0] = '\0';
}

const char *locklab_init_ends(void)
{
	return *failed_in_init ? failed_in_init : NULL;
}

void locklab_assertion_failed(const struct locklab_site *site, bool fatal)
{
	struct locklab_worker *worker = locklab_self() ? locklab_this_worker() : NULL;

	if (!worker || !worker->run) {
		describe(failed_in_init, site);
		return;
	}
	describe(worker->asserted, site);
	locklab_fault(worker, LOCKLAB_ASSERTION, -1);
	if (!fatal)
		return;
	locklab_run_stop(worker->run, LOCKLAB_ASSERTED);
	locklab_exit(worker);
}
EXPORT_SYMBOL_GPL(locklab_assertion_failed);
