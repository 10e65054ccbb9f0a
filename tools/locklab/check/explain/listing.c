// SPDX-License-Identifier: GPL-2.0
/* The registers of a thread in a litmus test, and the dependencies that go through them. */
#include <linux/kernel.h>
#include <linux/string.h>

#include "check/explain/listing.h"

/* Every machine can put so much into a register with one instruction. */
#define MAX_IMMEDIATE 2047

static struct label whole(const struct listing *l, int number)
{
	return l->syntax->name(number, sizeof(u64));
}

static int new_register(struct listing *l)
{
	if (l->registers < l->syntax->registers)
		return l->registers++;
	l->refusal = "a thread has more loads and variables than the machine has registers";
	return 0;
}

static int preset_to(struct listing *l, struct label value)
{
	int number = 0;

	while (number < l->registers && strcmp(l->preset[number].text, value.text))
		number++;
	if (number == l->registers)
		number = new_register(l);
	l->preset[number] = value;
	return number;
}

int base_of(struct listing *l, const struct variable *variable)
{
	return preset_to(l, variable->name);
}

void set_register(struct listing *l, int number, s64 value)
{
	const struct syntax *syntax = l->syntax;

	if (value >= -MAX_IMMEDIATE && value <= MAX_IMMEDIATE)
		words_add(&l->line, syntax->constant, whole(l, number).text, value);
	else
		words_add(&l->line, syntax->offset, whole(l, number).text,
			  whole(l, preset_to(l, number_text(value))).text, 0);
}

/* Leaves 0 in a register, by way of that load. Gives false if the test has none. */
static bool cancel_load(struct listing *l, int step)
{
	const struct label result = whole(l, l->result_at[step]);

	if (l->result_at[step])
		words_add(&l->line, l->syntax->cancel, whole(l, FOR_ZERO).text, result.text,
			  result.text);
	return l->result_at[step];
}

/* Gives @to, which has the value of @from and depends on these loads; or @from, without any. */
static int depend(struct listing *l, int to, int from, set steps)
{
	int step;

	for_each_member(step, steps & ~l->settled) {
		if (!cancel_load(l, step))
			continue;
		words_add(&l->line, l->syntax->add, whole(l, to).text, whole(l, from).text,
			  whole(l, FOR_ZERO).text);
		from = to;
	}
	return from;
}

int address_for(struct listing *l, const struct act *act)
{
	const struct variable *variable = variable_of(l->test, &act->op);
	int base = base_of(l, variable), offset = act->op.address - variable->op.address;

	if (offset)
		words_add(&l->line, l->syntax->offset, whole(l, FOR_ADDRESS).text,
			  whole(l, base).text, offset);
	return depend(l, FOR_ADDRESS, offset ? FOR_ADDRESS : base, act->on.addr);
}

/* A branch would order all later stores too. What orders only this one goes into its value. */
int value_for(struct listing *l, const struct act *act, s64 value)
{
	set_register(l, FOR_VALUE, value);
	return depend(l, FOR_VALUE, FOR_VALUE, act->on.data | (act->on.ctrl & ~l->branched));
}

/* herd7 tries both ways at a branch, unless it can see that the condition is 0. */
void branch_on_steps(struct listing *l, set steps)
{
	int step;

	for_each_member(step, steps & ~l->branched) {
		struct label label = label_of("L%d_%d", l->thread, step);

		if (!cancel_load(l, step))
			continue;
		words_add(&l->line, l->syntax->branch, whole(l, FOR_ZERO).text, label.text);
		words_add(&l->line, "%s:", label.text);
		l->branched |= only(step);
	}
}

static int required_register(struct listing *l, u64 value)
{
	int number = new_register(l);

	require(l->test, "%d:%s=%s", l->thread, whole(l, number).text, number_text(value).text);
	return number;
}

int result_for(struct listing *l, const struct act *act)
{
	int number = required_register(l, act->found);

	if (l->syntax->scratch)
		l->result_at[act->step] = number;
	return number;
}

int status_for(struct listing *l)
{
	return required_register(l, 0);
}
