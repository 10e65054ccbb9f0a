/* SPDX-License-Identifier: GPL-2.0 */
/* What the makers of one trace share. */
#ifndef LOCKLAB_CHECK_TELLER_H
#define LOCKLAB_CHECK_TELLER_H

#include "check/model/cycle.h"
#include "check/trace/trace.h"

/* As in SARIF. The first sort is folded away, and the last is marked. */
enum importance { UNIMPORTANT, IMPORTANT, ESSENTIAL };

/**
 * struct teller - a trace in the making
 * @w: its witness
 * @image: the code
 * @inquiry: that has found it
 * @step: the JSON of each act, or NULL if that is not shown
 * @number: for each act, how many steps there are up to and with it
 * @importance: of each act
 * @packed: the addresses of the words that are shown in hexadecimal
 * @cycle: the critical one, between acts that are shown
 */
struct teller {
	const struct witness *w;
	const struct image *image;
	const struct inquiry *inquiry;
	json_t **step;
	int *number;
	enum importance *importance;
	struct intern packed;
	struct cycle cycle;
};

/* steps.c */
void find_packed_words(struct teller *t);
struct label value_text(const struct teller *t, const struct act *act, u64 value);
/* NULL for what is not worth a line. */
json_t *step_as_json(const struct teller *t, const struct act *act);

/* remarks.c */
void add_remarks(const struct teller *t);

/* causes.c: whether another thread touches that variable too, and either of the two writes */
bool is_contended(const struct teller *t, int access);
/* Whether it is a further turn of a wait, with nothing new to see. */
bool repeats_itself(const struct teller *t, int read);
/* Those that follow give an act, or NO_ACT. */
int start_of_round(const struct teller *t, int act);
/* The write that has given @read its value. */
int writer_of(const struct teller *t, int read);
/* The first write of another thread that changes what @read has found, and that it has not seen. */
int change_after(const struct teller *t, int read);
/* What has last failed or ended for no reason in that round, up to @act. */
int mishap_before(const struct teller *t, int act);
/* The last value that the thread of @act has read by then. */
int last_read(const struct teller *t, int act);
/* The load, if any, that has been its thread's last access to the variable of that store. */
int read_before(const struct teller *t, int write);
/* The read of that round which says the most about why its thread has come to @act. */
int decisive_read(const struct teller *t, int act);
/* A read that the thread makes again and again, in a cycle in which it begins no round. */
int wait_of(const struct teller *t, int thread);
/* A write that would have given @wait another value, and was overwritten before it was seen. */
int lost_write(const struct teller *t, int wait);
/* Of all threads' waits, one that has lost a write, or else the first. */
int main_wait(const struct teller *t);
/* Whether @wait finds what its own thread has written as it first came to that variable. */
bool finds_initialisation(const struct teller *t, int wait);

/* summary.c: what went wrong. The steps that it names become essential. */
char *summarise(const struct teller *t);

/* contents.c: gives memory as it is at the start, and each step what it changes there */
json_t *follow_memory(const struct teller *t);

/* edges.c: the relations between the steps that are not folded, if there is a critical cycle */
json_t *edges_as_json(const struct teller *t);

/* Whether it is an access of the code's own, whose value is known. */
static inline bool has_value(const struct act *act)
{
	return !act->action && is_access(&act->op) && !act->op.deed && !act->op.sliced &&
	       !act->op.expires;
}

#endif
