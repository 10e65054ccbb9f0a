// SPDX-License-Identifier: GPL-2.0
/* The phrases of a summary. */
#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>

#include "check/trace/speech.h"

void say(struct speech *s, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = xvasprintf(format, args);
	va_end(args);
	if (!s->in_sentence) {
		fputs(ftell(s->out.file) ? " " : "", s->out.file);
		*text = toupper(*text);
	}
	fputs(text, s->out.file);
	s->in_sentence = true;
	free(text);
}

void end_sentence(struct speech *s)
{
	if (s->in_sentence)
		fputc('.', s->out.file);
	s->in_sentence = false;
	s->named = (struct label){};
}

int cite(struct speech *s, int act)
{
	s->t->importance[act] = ESSENTIAL;
	return s->t->number[act];
}

struct label actor_of(const struct speech *s, int act)
{
	return thread_name(s->t->image, s->act[act].thread);
}

struct label variable_in(const struct speech *s, const struct act *act)
{
	return name_in_trace(s->t->image, &act->op, act->place);
}

struct label words_of(const struct speech *s, int act)
{
	struct label words = label_of("%s",
				      json_string_value(json_object_get(s->t->step[act], "text")));

	for (char *c = words.text; s->act[act].action && *c; c++)
		*c = tolower(*c);
	return words;
}

/* Most steps of a library are such as "waits for m", and can follow their subject. */
static struct label predicate_of(const struct speech *s, int act)
{
	const struct label words = words_of(s, act);
	const struct act *own = &s->act[act];
	size_t verb = strcspn(words.text, " ,");

	if (own->op.deed == DEED_AWAIT_EVENT && !act_writes(own))
		return label_of("sleeps in wfe");
	if (is_store_exclusive(&own->op))
		return label_of("%s a store-exclusive to %.120s",
				act_writes(own) ? "makes" : "fails", variable_in(s, own).text);
	if (has_value(own))
		return label_of("%s %.150s", act_writes(own) ? "writes" : "reads",
				variable_in(s, own).text);
	if (verb && words.text[verb - 1] == 's' && strncmp(words.text, "its ", strlen("its ")))
		return words;
	return label_of("comes to '%.140s'", words.text);
}

/* A waiter that has undone the write which it waits for has lost a hand-over. */
static const char *sort_of_write(const struct speech *s, int write)
{
	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		int wait = wait_of(s->t, thread),
		    lost = wait == NO_ACT ? NO_ACT : lost_write(s->t, wait);

		if (lost == NO_ACT || !finds_initialisation(s->t, wait))
			continue;
		if (write == lost)
			return "hand-over through";
		if (write == writer_of(s->t, wait))
			return "initialisation of";
	}
	return s->act[write].op.kind == OP_STORE || is_store_exclusive(&s->act[write].op) ?
		       "store to" :
		       "update of";
}

bool is_freeing(const struct speech *s, const struct act *act)
{
	return act->op.expires &&
	       is_on_heap(region_near(s->t->image->storage, (uintptr_t)act->op.address));
}

void say_access(struct speech *s, int i)
{
	const struct act *act = &s->act[i];
	const char *sort = act_writes(act) ? sort_of_write(s, i) : "load of";
	bool is_new = s->t->importance[i] != ESSENTIAL;

	if (act->section && s->t->inquiry->code->kind->episodes)
		say(s, "use of the data");
	else if (act->section && act->reads_only && s->t->image->protocol->reads_are_tentative)
		say(s, "copy of the data");
	else if (act->section)
		say(s, "critical section");
	else if (act->action || act->op.deed || !is_access(&act->op))
		say(s, "'%s'", words_of(s, i).text);
	else if (act->op.expires)
		say(s, "%s %s", is_freeing(s, act) ? "freeing of" : "return from the call that has",
		    variable_in(s, act).text);
	else if (!strcmp(variable_in(s, act).text, s->named.text))
		say(s, "%.*s", (int)strcspn(sort, " "), sort);
	else
		say(s, "%s %s", sort, (s->named = variable_in(s, act)).text);
	say(s, " (step %d", cite(s, i));
	if (is_new && *json_string_value(json_object_get(s->t->step[i], "file")))
		say(s, ", %s:%d", file_name(act->place), act->place.line);
	say(s, ")");
}

void say_whose(struct speech *s, int act)
{
	say(s, "%s's ", actor_of(s, act).text);
	say_access(s, act);
}

void say_read(struct speech *s, int read, const char *verb)
{
	const struct act *act = &s->act[read];

	if (has_value(act) && !is_store_exclusive(&act->op))
		say(s, "%s %s == %s", verb, variable_in(s, act).text,
		    value_text(s->t, act, act->found).text);
	else
		say(s, "%s", predicate_of(s, read).text);
	say(s, " (step %d)", cite(s, read));
}

static bool has_several_sources(const struct act *read)
{
	return memcmp(read->source, read->source + 1, (read->op.size - 1) * sizeof(*read->source));
}

void say_writer(struct speech *s, int read)
{
	int write = writer_of(s->t, read);
	const struct act *act = &s->act[read];
	bool is_own = write != NO_ACT && s->act[write].thread == act->thread;

	if (write == NO_ACT || !s->t->step[write] || (is_own && act->op.deed))
		return;
	if (!has_value(&s->act[write]) || !has_value(act) || is_store_exclusive(&act->op))
		say(s, ", after %s %s", actor_of(s, write).text, predicate_of(s, write).text);
	else
		say(s, ", %swhich %s wrote%s", has_several_sources(act) ? "part of " : "",
		    is_own ? "it" : actor_of(s, write).text, is_own ? " itself" : "");
	say(s, " (step %d)", cite(s, write));
}

static bool finds_other_values(const struct speech *s, int wait)
{
	const struct act *own = &s->act[wait];

	for (const struct act *act = s->act + s->t->w->cycle_from; act < s->act + s->t->w->acts;
	     act++)
		if (act->thread == own->thread && act_reads(act) &&
		    act->op.address == own->op.address && act->found != own->found)
			return true;
	return false;
}

void say_wait(struct speech *s, int wait)
{
	say_read(s, wait, finds_other_values(s, wait) ? "now and then finds" : "keeps finding");
}

void say_failure(struct speech *s)
{
	const struct witness *w = s->t->w;

	say(s, "%s %s", thread_name(s->t->image, w->culprit).text,
	    w->failure.what == ERROR_ASSERTION ? "fails the assertion" : "comes to that point");
}

void say_reason(struct speech *s, int act)
{
	int read = decisive_read(s->t, act), change;
	int mishap = mishap_before(s->t, act);

	if (mishap > read)
		say(s, " although %s (step %d)", words_of(s, mishap).text, cite(s, mishap));
	if (mishap > read || read == NO_ACT)
		return;
	say(s, " after it ");
	say_read(s, read, "finds");
	change = change_after(s->t, read);
	if (change == NO_ACT)
		say_writer(s, read);
	else
		say(s, ", which %s changes only later (step %d)", actor_of(s, change).text,
		    cite(s, change));
}

void say_moment(struct speech *s, int act)
{
	say(s, "%s %s (step %d)", actor_of(s, act).text, predicate_of(s, act).text, cite(s, act));
}

int last_step(const struct speech *s, int thread, const char *action)
{
	int i = s->t->w->acts - 1;

	while (i != NO_ACT && (!s->t->step[i] || (thread >= 0 && s->act[i].thread != thread) ||
			       (action && !is_action(&s->act[i], action))))
		i--;
	return i;
}

int open_round(const struct speech *s, int thread)
{
	int start = last_step(s, thread, "start");

	return start > last_step(s, thread, "enter") ? start : NO_ACT;
}
