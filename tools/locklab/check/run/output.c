// SPDX-License-Identifier: GPL-2.0
/* What a program prints goes nowhere. But the texts are read, so they can race or be freed. */
#include <stdio.h>

#include "check/run/posix.h"

static u8 read_byte(struct thread *t, struct value text, u64 at)
{
	return read_word(t, plainly(OP_LOAD, 1), field(text, at));
}

static void read_text(struct thread *t, struct value text, u64 most)
{
	for (u64 at = 0; at < most && read_byte(t, text, at); at++)
		;
}

static const struct value *next_argument(struct thread *t, const struct value **rest,
					 const struct value *end)
{
	if (*rest == end)
		thread_fail(t, ERROR_REFUSED, "a call with more than 64 values");
	return (*rest)++;
}

/* The format is argument number @first. */
static struct value read_all(struct thread *t, const struct value *argument, int first)
{
	const struct value *rest = &argument[first + 1], *end = &argument[MAX_ARGUMENTS];
	u8 c;

	for (u64 at = 0; (c = read_byte(t, argument[first], at++));) {
		bool precise = false;
		int precision = 0;

		if (c != '%')
			continue;
		while ((c = read_byte(t, argument[first], at++)) &&
		       strchr("0123456789.*#-+ 'hlqLjzt", c)) {
			if (c == '*')
				precision = next_argument(t, &rest, end)->bits;
			else if (c == '.')
				precision = 0;
			else if (c >= '0' && c <= '9')
				precision = 10 * precision + c - '0';
			precise |= c == '.';
		}
		if (!c || c == 'n' || c == '$')
			thread_fail(t, ERROR_REFUSED, "a format with %n or $, or that ends in %");
		if (c == 's')
			read_text(t, *next_argument(t, &rest, end), precise ? precision : -1);
		else if (c != '%' && c != 'm')
			next_argument(t, &rest, end);
	}
	return known(1);
}

static struct value print(struct thread *t, const struct value *argument)
{
	return read_all(t, argument, 0);
}

static struct value print_to(struct thread *t, const struct value *argument)
{
	return read_all(t, argument, 1);
}

static struct value put_text(struct thread *t, const struct value *argument)
{
	read_text(t, argument[0], -1);
	return known(1);
}

static struct value put_error(struct thread *t, const struct value *argument)
{
	return given(t, argument) ? put_text(t, argument) : known(0);
}

static struct value put_block(struct thread *t, const struct value *argument)
{
	load_block(t, plainly(OP_LOAD, 0), argument,
		   given(t, &argument[1]) * given(t, &argument[2]));
	return argument[2];
}

static struct value put_byte(struct thread *t, const struct value *argument)
{
	return narrowed(argument[0], 8);
}

const struct modelled output_models[] = {
	{ "printf", print },
	{ "fprintf", print_to },
	{ "puts fputs", put_text },
	{ "fwrite", put_block },
	{ "putchar putc fputc", put_byte },
	{ "perror", put_error },
	{ "fflush setbuf setvbuf", succeed },
	{},
};
