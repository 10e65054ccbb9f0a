/* SPDX-License-Identifier: GPL-2.0 */
/* The phrases of a summary. An act is given by its index, and must be one that is shown. */
#ifndef LOCKLAB_CHECK_SPEECH_H
#define LOCKLAB_CHECK_SPEECH_H

#include "base/buffer.h"
#include "check/trace/teller.h"

/* @named is the variable that was named last. */
struct speech {
	const struct teller *t;
	const struct act *act;
	struct buffer out;
	bool in_sentence;
	struct label named;
};

__printf(2, 3) void say(struct speech *s, const char *format, ...);
void end_sentence(struct speech *s);
/* Mark it as essential, and give its number. */
int cite(struct speech *s, int act);
struct label actor_of(const struct speech *s, int act);
struct label variable_in(const struct speech *s, const struct act *act);
/* A step such as "ENTERS to write", as a part of a sentence. */
struct label words_of(const struct speech *s, int act);
/* Such as "load of victim (step 4, peterson.c:25)". */
void say_access(struct speech *s, int i);
void say_whose(struct speech *s, int act);
/* @verb is "finds" or its like. A call of the library has its own. */
void say_read(struct speech *s, int read, const char *verb);
void say_writer(struct speech *s, int read);
/* Such as "thread 0 enters (step 5) after it finds held == 0 (step 2)". */
void say_reason(struct speech *s, int act);
void say_moment(struct speech *s, int act);
/* Of @thread, or of any if that is negative; with that @action, unless it is NULL. */
int last_step(const struct speech *s, int thread, const char *action);
/* The start of a round that the thread has not got through by the end; or NO_ACT. */
int open_round(const struct speech *s, int thread);
bool is_freeing(const struct speech *s, const struct act *act);
/* Such as "keeps finding held == 1 (step 6)", and "thread 0 fails the assertion". */
void say_wait(struct speech *s, int wait);
void say_failure(struct speech *s);

/* reordering.c, endless.c: whole summaries, but for the last full stop */
void tell_weak_execution(struct speech *s, const struct cycle *cycle);
void tell_endless_run(struct speech *s);

#endif
