// SPDX-License-Identifier: GPL-2.0
/* Splitters: each thread visits once. At most one stops, and not all go the same way. */
#include "check/kinds/kinds.h"

static const char *const directions[] = { "STOP", "DOWN", "RIGHT" };

static struct invocation call_visit(const struct image *image, const struct call *call)
{
	return operation(image, visit, call->thread);
}

static enum op_kind after_visit(const struct image *image, const struct call *call, u64 result)
{
	return OP_DONE;
}

static bool always(const struct image *image)
{
	return true;
}

static struct label words(enum moment moment, int role, u64 result)
{
	if (moment == MOMENT_START)
		return usual_words(moment, role, result);
	return label_of("%s", result > LOCKLAB_RIGHT ? "returns" : directions[result]);
}

static struct label judge(const struct image *image, u32 done, const u64 *result)
{
	int alike[LOCKLAB_RIGHT + 1] = {};

	for (int thread = 0; thread < image->threads; thread++) {
		if (!(done >> thread & 1))
			continue;
		if (result[thread] > LOCKLAB_RIGHT)
			return label_of("thread %d gets no direction", thread);
		alike[result[thread]]++;
	}
	for (int way = 0; way <= LOCKLAB_RIGHT; way++)
		if (alike[way] > (way == LOCKLAB_STOP ? 1 : image->threads - 1))
			return label_of("%d of %d threads get %s", alike[way], image->threads,
					directions[way]);
	return (struct label){};
}

const struct kind splitter_kind = {
	.protocol = { .enter = call_visit, .after = after_visit },
	.once = always,
	.words = words,
	.judge = judge,
};
