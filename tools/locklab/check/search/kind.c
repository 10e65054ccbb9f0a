// SPDX-License-Identifier: GPL-2.0
/* The words that most kinds share. */
#include <linux/minmax.h>

#include "check/search/kind.h"

struct label usual_words(enum moment moment, int role, u64 result)
{
	static const char *const words[] = {
		[MOMENT_START] = "wants to enter",
		[MOMENT_ENTER] = "ENTERS",
		[MOMENT_LEAVE] = "leaves",
	};

	if (moment == MOMENT_VERDICT)
		return label_of("%s", result ? "KEEPS its copy" : "must read again");
	if (moment == MOMENT_TEST)
		return label_of("its condition %s", result ? "holds" : "is false");
	return label_of("%s", words[moment]);
}

struct act *tell_moment(struct witness *w, const struct kind *kind, int thread, enum moment moment,
			int role, u64 result)
{
	static const char *const actions[] = { "start", "test", "enter", "leave", "verdict" };
	struct act *act = witness_words(w, thread, actions[moment], (struct place){}, "%s",
					(kind->words ?: usual_words)(moment, role, result).text);

	act->reads_only = only_reads(kind, role);
	return act;
}

void tell_start(struct witness *w, const struct image *image, const struct kind *kind, int thread,
		int role)
{
	if (is_handler(image, thread))
		witness_words(w, thread, "interrupt", (struct place){}, "INTERRUPTS thread %d",
			      cpu_of(image, thread));
	if (!is_own_handler(image, thread))
		tell_moment(w, kind, thread, MOMENT_START, role, 0);
}

void tell_return(struct witness *w, int thread)
{
	if (is_handler_in(w, thread))
		witness_words(w, thread, "resume", (struct place){}, "returns to thread %d",
			      cpu_in(w, thread));
}

static u8 liberties_of(const struct op *question, bool answer)
{
	if (is_sliced_question(question))
		return BY_SLICED_BRANCH | (question->order ? BY_SLICED_ORDER : 0);
	if (question->what == ASK_DEADLINE)
		return answer ? BY_DEADLINE : BY_GARBAGE;
	if (question->what == ASK_BIT)
		return BY_CHOICE;
	return question->what == ASK_UNWRITTEN ? BY_GARBAGE : 0;
}

/* Of the two that may fail so, only a store-exclusive comes with a name: its mnemonic. */
static void tell_failure(struct witness *w, int thread, const struct locklab_site *site)
{
	if (*spot_of(site)->primitive)
		witness_words(w, thread, "spurious", place_of_site(site),
			      "its %s fails, as it always may", site->primitive);
	else
		witness_words(w, thread, "spurious", place_of_site(site),
			      "its weak compare-and-swap fails, as it always may");
}

void tell_answer(struct witness *w, int thread, const struct op *question,
		 const struct locklab_site *site, bool answer)
{
	const struct place place = place_of_site(site);

	w->liberties |= liberties_of(question, answer);
	if (question->deed == DEED_SLEEP && !answer)
		witness_words(w, thread, "spurious", place, "its wait ends for no reason");
	else if (question->deed == DEED_TRY_DOWN && !answer)
		witness_words(w, thread, "spurious", place, "its try fails for no reason");
	else if (question->deed)
		return;
	else if (question->what == ASK_SUCCESS && !answer)
		tell_failure(w, thread, site);
	else if (question->what == ASK_DEADLINE && answer)
		witness_words(w, thread, "patience", place, "time passes");
	else if (question->what == ASK_SUCCESS || question->what == ASK_DEADLINE ||
		 question->what == ASK_BIT || is_sliced_question(question))
		return;
	else if (question->what == ASK_UNWRITTEN)
		witness_words(w, thread, "answer", place, "garbage decides: %s",
			      answer ? "true" : "false");
	else if (!strcmp(site->primitive, "locklab_impatient"))
		witness_words(w, thread, "patience", place, "is %spatient", answer ? "im" : "");
	else
		witness_words(w, thread, "answer", place, "%s() is %s", site->primitive,
			      answer ? "true" : "false");
}

void tell_overlap(struct witness *w, const struct kind *kind, int thread, int other)
{
	w->overlaps |= !w->title;
	if (is_handler_in(w, max(thread, other)))
		witness_title(w, "%s and %s are inside together", who(w, min(thread, other)).text,
			      who(w, max(thread, other)).text);
	witness_title(w, "threads %d and %d%s are inside together", min(thread, other),
		      max(thread, other), kind->apart ?: "");
}

static const char *const stall_titles[] = {
	[LOCKLAB_DEADLOCK] = "deadlock: those that wait can never proceed",
	[LOCKLAB_LIVELOCK] = "livelock: they keep moving, and none makes progress",
	[LOCKLAB_NEEDLESS_DELAY] =
		"needless delay: a thread waits for one that stays in its non-critical section",
};

const char *endless_title(enum locklab_flaw kind)
{
	return kind == LOCKLAB_DEADLOCK ?
		       stall_titles[kind] :
		       "livelock: the threads keep moving, and the program never ends";
}

/* With others busy, it may be one of those that a handler waits for. */
struct label stall_title(enum locklab_flaw kind, const struct image *image, u32 busy)
{
	u32 interrupted = (busy & handlers_of(image)) >> image->cpus & busy;
	int cpu = interrupted ? __ffs(interrupted) : 0;
	const char *flaw = kind == LOCKLAB_LIVELOCK ? "livelock" : "deadlock";

	if (!interrupted || kind == LOCKLAB_NEEDLESS_DELAY)
		return label_of("%s", stall_titles[kind]);
	return label_of("%s: handler %d %s the thread that it has interrupted", flaw, cpu,
			busy == (BIT(cpu) | BIT(partner_of(image, cpu))) ? "waits for" :
									   "never returns to");
}
