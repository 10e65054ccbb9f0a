// SPDX-License-Identifier: GPL-2.0
/* The choice of an engine, the series of runs in user space, and progress for them all. */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "cli/plan.h"
#include "native/native.h"
#include "sim/sim.h"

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

static bool is_spoilt_pass(const json_t *result)
{
	return json_is_true(json_object_get(result, "disturbed")) &&
	       !strcmp(json_string_value(json_object_get(result, "verdict")), "pass");
}

static void run_natively(const struct batch *batch, size_t index)
{
	struct locklab_error refusal;
	struct ready_job ready;
	json_t *result;
	char *error;

	if (plan_job(&ready, batch, &batch->jobs[index], &refusal)) {
		batch->done(batch->context, index, NULL, refusal.text);
		return;
	}
	if (batch->engine == ENGINE_NATIVE)
		place_natively(&ready);
	job_begins(batch, index);
	for (unsigned int left = retries_of(batch, &batch->jobs[index]);; left--) {
		if (batch->engine == ENGINE_SIM)
			result = sim_run(&ready.plan, batch->jobs[index].subject.source, &error);
		else
			result = native_run(&ready.plan, job_tick, &error);
		if (!left || !is_spoilt_pass(result))
			break;
		json_decref(result);
	}
	batch->done(batch->context, index, result, error);
	json_decref(result);
	free(error);
}

void run_batch(const struct batch *batch)
{
	if (is_module(batch->engine)) {
		run_in_module(batch);
		return;
	}
	for (size_t index = 0; index < batch->count; index++)
		run_natively(batch, index);
}
