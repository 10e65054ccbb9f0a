// SPDX-License-Identifier: GPL-2.0
/* The summary of a run without end: who waits for what, and why that does not come. */
#include "check/trace/speech.h"

#define WAITS_TOLD 2
#define SLEEPS (BIT(DEED_ENLIST) | BIT(DEED_ENQUEUE))
#define WAKES (BIT(DEED_SIGNAL) | BIT(DEED_NOTIFY) | BIT(DEED_WAKE_NONE))

/* Gives how many there are. That a thread waits to join another goes without saying. */
static int tell_waits(struct speech *s)
{
	int waits = 0;

	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		int wait = wait_of(s->t, thread);

		if (wait == NO_ACT || s->act[wait].op.deed == DEED_JOIN || waits++ >= WAITS_TOLD)
			continue;
		say(s, "%s%s ", waits > 1 ? "; " : "", actor_of(s, wait).text);
		say_wait(s, wait);
		say_writer(s, wait);
	}
	if (waits > WAITS_TOLD)
		say(s, "; in all, %d threads wait", waits);
	end_sentence(s);
	return waits;
}

static void tell_standstill(struct speech *s)
{
	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		if (open_round(s, thread) == NO_ACT ||
		    last_step(s, thread, NULL) >= s->t->w->cycle_from)
			continue;
		say_moment(s, open_round(s, thread));
		say(s, ", and comes no further than step %d", cite(s, last_step(s, thread, NULL)));
		end_sentence(s);
		return;
	}
}

/* A store does not say what it has found. */
static bool changes_memory(const struct speech *s, int i)
{
	const struct act *act = &s->act[i];

	return s->t->step[i] && has_value(act) && act_writes(act) &&
	       (!act_reads(act) || written_by(act) != act->found);
}

static bool is_deed(const struct speech *s, int i, u32 deeds)
{
	return s->t->step[i] && deeds & BIT(s->act[i].op.deed);
}

/* Where the thread has gone to the sleep that @wait is; or NO_ACT. */
static int sleep_before(const struct speech *s, int wait)
{
	int i = s->act[wait].op.deed == DEED_SLEEP ? wait : NO_ACT;

	while (i != NO_ACT && (s->act[i].thread != s->act[wait].thread || !is_deed(s, i, SLEEPS)))
		i--;
	return i;
}

/* A wake-up that has found nobody, since the sleeper has only come later. */
static bool tell_early_waking(struct speech *s, int wait)
{
	int sleep = sleep_before(s, wait);

	for (int wake = sleep; wake != NO_ACT; wake--) {
		if (s->act[wake].thread == s->act[wait].thread ||
		    !overlap(&s->act[wake].op, &s->act[sleep].op) || !is_deed(s, wake, WAKES))
			continue;
		say_moment(s, wake);
		say(s, " before ");
		say_moment(s, sleep);
		say(s, ", and no wake-up follows");
		return true;
	}
	return false;
}

/* Whether the call that makes @wake has looked for the sleepers that @sleep has joined. */
static bool is_for_sleep(const struct speech *s, int wake, int sleep)
{
	for (int i = wake; i > sleep; i--)
		if (s->act[i].thread == s->act[wake].thread && WAKES & BIT(s->act[i].op.deed))
			return overlap(&s->act[i].op, &s->act[sleep].op);
	return false;
}

/* A wake-up has gone to another thread, and has left this one asleep. */
static bool tell_other_waking(struct speech *s, int wait)
{
	int sleep = sleep_before(s, wait);

	for (int wake = s->t->w->cycle_from - 1; sleep != NO_ACT && wake > sleep; wake--) {
		if (!is_deed(s, wake, BIT(DEED_WAKE)) || !is_for_sleep(s, wake, sleep))
			continue;
		say_moment(s, wake);
		say(s, ", but nothing wakes %s", actor_of(s, wait).text);
		return true;
	}
	return false;
}

static bool tell_lack_of_reservation(struct speech *s, int wait)
{
	int read = last_read(s->t, wait);

	for (int i = s->t->w->cycle_from; i < s->t->w->acts; i++)
		if (s->act[i].thread == s->act[wait].thread && s->act[i].op.deed == DEED_WATCH)
			return false;
	if (s->act[wait].op.deed != DEED_AWAIT_EVENT)
		return false;
	if (read != NO_ACT && !is_load_exclusive(&s->act[read].op)) {
		say_whose(s, read);
		say(s, " is no load-exclusive, so");
	} else {
		say(s, "%s has no reservation left, so", actor_of(s, wait).text);
	}
	say(s, " no store can wake it; no sev comes either");
	return true;
}

static bool tell_mishap(struct speech *s, int wait)
{
	int mishap = mishap_before(s->t, wait);

	if (mishap == NO_ACT || mishap >= s->t->w->cycle_from || s->act[wait].op.deed)
		return false;
	say(s, "on %s's way there, %s (step %d); nothing ends the wait", actor_of(s, wait).text,
	    words_of(s, mishap).text, cite(s, mishap));
	return true;
}

static bool of_any_wait(struct speech *s, bool (*tell)(struct speech *s, int wait))
{
	for (int thread = 0; thread < s->t->image->all_threads; thread++) {
		int wait = wait_of(s->t, thread);

		if (wait != NO_ACT && tell(s, wait))
			return true;
	}
	return false;
}

static bool tell_why_stuck(struct speech *s)
{
	return of_any_wait(s, tell_other_waking) || of_any_wait(s, tell_early_waking) ||
	       of_any_wait(s, tell_lack_of_reservation) || of_any_wait(s, tell_mishap);
}

static void tell_lost_write(struct speech *s, int wait, int lost)
{
	int winner = writer_of(s->t, wait);

	say_whose(s, winner);
	say(s, " has overwritten ");
	if (s->act[lost].thread == s->act[winner].thread)
		say(s, "its own ");
	else
		say(s, "%s's ", actor_of(s, lost).text);
	say_access(s, lost);
	say(s, " before %s could see it", actor_of(s, wait).text);
}

/* What goes on in the cycle, or else why nothing does. */
static void tell_cause(struct speech *s)
{
	const struct teller *t = s->t;
	int wait = main_wait(t), lost = wait == NO_ACT ? NO_ACT : lost_write(t, wait);
	int round = NO_ACT, change = NO_ACT;

	for (int i = t->w->acts; i-- > t->w->cycle_from;) {
		round = is_action(&s->act[i], "start") ? i : round;
		change = changes_memory(s, i) ? i : change;
	}
	if (round != NO_ACT && last_step(s, s->act[round].thread, "leave") >= t->w->cycle_from)
		say(s, "meanwhile %s gets in again and again (step %d)", actor_of(s, round).text,
		    cite(s, last_step(s, s->act[round].thread, "enter")));
	else if (round != NO_ACT)
		say(s, "%s starts anew again and again (step %d)", actor_of(s, round).text,
		    cite(s, round));
	else if (change != NO_ACT)
		say(s, "%s keeps writing %s (step %d), but gets nowhere", actor_of(s, change).text,
		    variable_in(s, &s->act[change]).text, cite(s, change));
	else if (lost != NO_ACT)
		tell_lost_write(s, wait, lost);
	else if (!ftell(s->out.file) && last_step(s, -1, NULL) != NO_ACT)
		say(s, "%s goes round a loop that it never leaves (step %d)",
		    actor_of(s, last_step(s, -1, NULL)).text, cite(s, last_step(s, -1, NULL)));
	else if (!tell_why_stuck(s))
		say(s, "nothing comes to end that");
}

void tell_endless_run(struct speech *s)
{
	const struct teller *t = s->t;
	int from = t->w->cycle_from, first = t->number[from] + !t->step[from],
	    last = t->number[t->w->acts - 1];

	if (!tell_waits(s))
		tell_standstill(s);
	tell_cause(s);
	if (first == last)
		say(s, ", so step %d can repeat for ever", first);
	else if (first < last)
		say(s, ", so steps %d %s %d can repeat for ever", first,
		    first + 1 == last ? "and" : "to", last);
}
