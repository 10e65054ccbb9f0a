// SPDX-License-Identifier: GPL-2.0
/* The choice of an engine, and the series of runs in user space. */
#include <stdlib.h>
#include <string.h>

#include "base/interrupt.h"
#include "cli/engine.h"
#include "cli/module_engine.h"
#include "cli/plan.h"
#include "native/native.h"
#include "sim/sim.h"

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
	else
		sim_prepare(&ready.plan, batch->jobs[index].subject.source);
	job_begins(batch, index);
	if (batch->stoppable)
		catch_interrupt();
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
