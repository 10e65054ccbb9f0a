// SPDX-License-Identifier: GPL-2.0
/* The calls of C++ or Rust as source text, and what else their numbers and answers could mean. */
#include <string.h>

#include "source/interface.h"

static const char *const arguments[] = {
	[__LL_NOTHING] = "",
	[__LL_NUMBER_ONLY] = "%s",
	[__LL_NUMBERS] = "%s, n",
	[__LL_POINTER] = "&it",
	[__LL_POINTER_NUMBER] = "&it, %s",
	[__LL_POINTER_NUMBERS] = "&it, %s, n",
	[__LL_POINTERS] = "&it, &own_node",
	[__LL_RESULT] = "result",
	[__LL_POINTER_RESULT] = "&it, result",
};

/* Rust converts no number unasked. */
static char *spell_arguments(const struct interface *in, enum __locklab_form form,
			     const char *number)
{
	const char *text = arguments[form], *place = strstr(text, "%s");

	if (!place)
		return xstrdup(form == __LL_POINTER && in->options->type ? "&own_node" : text);
	if (in->source->language == LANGUAGE_RUST)
		return xasprintf(strchr(number, ' ') ? "(%s) as _%s" : "%s as _%s", number,
				 form == __LL_NUMBERS ? ", n as _" : "");
	return xasprintf("%.*s%s%s", (int)(place - text), text, number, place + strlen("%s"));
}

static char *spell_form(const struct interface *in, const char *number, enum duty duty)
{
	const struct found_call *call = &in->call[duty];
	bool is_kept = duty == opener_of(duty) && in->call[closer_of(duty)].form >= __LL_RESULT;

	if (call->form == __LL_DROP)
		return xstrdup("drop(result)");
	return xasprintf("%s%s%s%s%s(%s)%s", call->is_retried ? "while (!" : "",
			 is_kept ? "result = " : "", in->duties.negated & BIT(duty) ? "!" : "",
			 in->options->type && !call->is_function ? "the_lock." : "", call->name,
			 spell_arguments(in, call->form, duty == DUTY_INIT ? "n" : number),
			 call->is_retried ? ") {}" : "");
}

/* The calls that get the thread's number; none, if one has more than an option could say. */
static unsigned long numbered_duties(const struct interface *in)
{
	unsigned long numbered = 0;

	for_each_duty(duty, in->duties.used & ~in->duties.stated & ~BIT(DUTY_INIT)) {
		const struct found_call *call = &in->call[duty];

		if (!takes_number(call))
			continue;
		if (call->form >= __LL_POINTER || call->is_retried ||
		    (call->is_function && in->options->type) ||
		    in->call[closer_of(duty)].form >= __LL_RESULT)
			return 0;
		numbered |= BIT(duty);
	}
	return numbered;
}

static struct calls *add_reading(const struct interface *in, const char *number)
{
	struct calls calls = in->options->calls;

	for_each_duty(duty, numbered_duties(in))
		calls.call[duty] = spell_form(in, number, duty);
	return array_append(in->source->reading, in->source->readings, calls);
}

void spell_forms(const struct interface *in)
{
	unsigned long guessed = in->duties.used & ~in->duties.stated;

	in->source->calls = in->options->calls;
	for_each_duty(duty, guessed)
		in->source->calls.call[duty] = spell_form(in, "me", duty);
	add_reading(in, "me");
	for (const char *const *number = other_numbers(&in->duties); numbered_duties(in) && *number;
	     number++)
		add_reading(in, *number);
	for_each_duty(duty, guessed & ANSWERS & ~in->duties.negated & ~numbered_duties(in))
		if (in->call[duty].may_give_error || duty == DUTY_READ_RETRY)
			add_reading(in, "me")->call[duty] = xasprintf("!%s", in->call[duty].name);
	if (may_have_one_writer(&in->duties))
		add_reading(in, "me")->writers = 1;
}
