// SPDX-License-Identifier: GPL-2.0
/* Whole programs: each thread makes one call, which runs main() or waits to be started. */
#include "check/kinds/kinds.h"
#include "check/run/program.h"

static struct invocation call_thread(const struct image *image, const struct call *call)
{
	return operation(image, visit, call->thread);
}

static enum op_kind after_thread(const struct image *image, const struct call *call, u64 result)
{
	return OP_DONE;
}

static struct label words(enum moment moment, int role, u64 result)
{
	return label_of("%s",
			moment == MOMENT_ENTER && result == PROCESS_ENDS ? "ends the process" : "");
}

const struct kind program_kind = {
	.protocol = { .enter = call_thread, .after = after_thread },
	.all_take_part = true,
	.words = words,
};
