// SPDX-License-Identifier: GPL-2.0
/* The names of the engines, and the progress of a job on any of them. */
#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "cli/batch.h"

const char *const engine_names[] = {
	[ENGINE_VM] = "vm",
	[ENGINE_HOST] = "host",
	[ENGINE_NATIVE] = "native",
	[ENGINE_SIM] = "sim",
};

static const struct job *shown;
static u64 shown_since_ns;

void job_begins(const struct batch *batch, size_t index)
{
	shown = batch->count == 1 && !index ? batch->jobs : NULL;
	shown_since_ns = 0;
}

void job_tick(void)
{
	u64 now_ns = monotonic_ns(), ms;

	/* The time to build and boot is not the run's. */
	shown_since_ns = shown_since_ns ?: now_ns;
	ms = (now_ns - shown_since_ns) / NSEC_PER_MSEC;
	if (shown)
		progress("running %s: %.1f of %.1f s",
			 shown->subject.builtin ? shown->subject.builtin->name :
						  kbasename(shown->subject.path),
			 min(ms, shown->config.duration_ms) / 1e3, shown->config.duration_ms / 1e3);
}
