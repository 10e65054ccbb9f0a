// SPDX-License-Identifier: GPL-2.0
/* An algorithm with one number of threads, and what has been learnt of it. */
#include <stdlib.h>

#include "check/plan/inquiry.h"

void code_open(struct code *code, struct image *image, const struct kind *kind)
{
	*code = (struct code){ image, kind, automaton_create(image), .frames.image = image };
}

void code_close(struct code *code)
{
	while (code->outsets)
		outset_free(&code->outset[--code->outsets]);
	free(code->outset);
	while (code->lates)
		free(code->late[--code->lates].store);
	free(code->late);
	frames_free(&code->frames);
	automaton_destroy(code->automaton);
}

struct code *code_create(struct image *image, const struct kind *kind, unsigned int threads)
{
	int most = kind->system ? MAX_NODES : MAX_THREADS;
	struct code *code = xcalloc(1, sizeof(*code));

	prepare_image(image, threads);
	if (image->threads > most)
		fail(STATUS_USAGE,
		     "threads=%d: the checker takes at most %d; most faults show with 2 or 3",
		     image->threads, most);
	if (image->all_threads > MAX_ALL_THREADS)
		fail(STATUS_USAGE,
		     "groups=%d: the checker takes at most %d threads and groups together",
		     (int)image->config.groups, MAX_ALL_THREADS);
	code_open(code, image, kind);
	return code;
}

void code_destroy(struct code *code)
{
	code_close(code);
	free(code);
}
