// SPDX-License-Identifier: GPL-2.0
/* The calls of C++ or Rust as source text, and what else their numbers and answers could mean. */
#include <string.h>

#include "base/buffer.h"
#include "source/interface.h"

/* Rust converts no number unasked. */
static void add_number(FILE *out, const struct interface *in, const char *number)
{
	const char *format = strchr(number, ' ') ? "%s(%s) as _" : "%s%s as _";

	fprintf(out, in->source->language == LANGUAGE_RUST ? format : "%s%s",
		ftell(out) ? ", " : "", number);
}

static char *spell_arguments(const struct interface *in, const struct found_call *call,
			     const char *number)
{
	struct buffer text;

	buffer_open(&text);
	if (call->is_function && in->options->type)
		fputs("&mut *__ll::place()", text.file);
	if (call->form == __LL_POINTERS)
		fputs("locklab_lock, locklab_own_node", text.file);
	else if (call->form >= __LL_POINTER && call->form != __LL_RESULT)
		fprintf(text.file, "%s%s", ftell(text.file) ? ", " : "",
			in->options->type ? "locklab_own_node" : "locklab_pointer");
	if (takes_number(call))
		add_number(text.file, in, number);
	if (call->form == __LL_NUMBERS || call->form == __LL_POINTER_NUMBERS)
		add_number(text.file, in, "n");
	if (call->form >= __LL_RESULT)
		fputs(ftell(text.file) ? ", result" : "result", text.file);
	return buffer_close(&text);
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
			 spell_arguments(in, call, duty == DUTY_INIT ? "n" : number),
			 call->is_retried ? ") {}" : "");
}

/* Whether the calls take the thread's number, and an expression could say all of each. */
static bool has_other_numbers(const struct interface *in)
{
	bool found = false;

	for_each_duty(duty, in->duties.used & ~in->duties.stated & ~BIT(DUTY_INIT)) {
		const struct found_call *call = &in->call[duty];

		if (call->form >= __LL_RESULT ||
		    (call->form == __LL_POINTER && in->source->language == LANGUAGE_RUST))
			return false;
		found |= takes_number(call);
	}
	return found;
}

/* A constructor of Rust's stays a name. */
static void add_reading(const struct interface *in, const char *number, unsigned long negated)
{
	struct calls calls = in->options->calls;
	bool states = has_other_numbers(in);
	struct interface other = *in;

	other.duties.negated |= negated;
	for_each_duty(duty, in->duties.used & ~in->duties.stated) {
		if (states && !(duty == DUTY_INIT && in->options->type))
			calls.call[duty] = spell_form(&other, number, duty);
		else if (negated & BIT(duty))
			calls.call[duty] = xasprintf("!%s", in->call[duty].name);
	}
	array_append(in->source->reading, in->source->readings, calls);
}

void spell_forms(const struct interface *in)
{
	unsigned long guessed = in->duties.used & ~in->duties.stated, open = 0;
	struct source_file *source = in->source;

	source->calls = in->options->calls;
	for_each_duty(duty, guessed)
		source->calls.call[duty] = spell_form(in, "me", duty);
	add_reading(in, "me", 0);
	for (const char *const *number = other_numbers(&in->duties);
	     has_other_numbers(in) && *number; number++)
		add_reading(in, *number, 0);
	for_each_duty(duty, guessed & ANSWERS & ~in->duties.negated)
		open |= in->call[duty].may_give_error || duty == DUTY_READ_RETRY ? BIT(duty) : 0;
	if (open)
		add_reading(in, "me", open);
	if (!may_have_one_writer(&in->duties))
		return;
	add_reading(in, "me", 0);
	source->reading[source->readings - 1].writers = 1;
}
