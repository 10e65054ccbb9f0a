/* SPDX-License-Identifier: GPL-2.0 */
/* For a run: waits, pauses and assertions, made into calls of <locklab/foreign.h>. */
#ifndef LOCKLAB_REWRITE_H
#define LOCKLAB_REWRITE_H

#include "source/outline.h"

enum purpose { FOR_THREADS, FOR_SIMULATION, PURPOSES };

struct rewriting {
	struct tokens *tokens;
	enum purpose purpose;
	bool foreign;
};

/*
 * In @foreign code each turn of a loop is announced, so that any wait can be ended, and functions
 * that are never called lose their bodies. A simulation refuses what it cannot model, and must
 * know which waits count their turns.
 */
char *rewritten(const char *text, enum purpose purpose, bool foreign);

/* loops.c: call the first once, before the second */
void find_pauses(struct outline *o);
void announce_turns(struct outline *o, const struct function *function, const struct rewriting *r);

#define PAUSE_CALLS "__builtin_ia32_pause _mm_pause"
#define YIELD_CALLS "sched_yield pthread_yield thrd_yield"

/* rewrite.c: "@hook(SITE)", for the line of @token. The text of @what is quoted already. */
char *call_of(const char *hook, const struct token *token, const char *what);

#endif
