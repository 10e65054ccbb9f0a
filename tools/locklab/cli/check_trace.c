// SPDX-License-Identifier: GPL-2.0
/* A trace as text, one column a thread, and the bounds that a finding holds within. */
#include <stdio.h>
#include <string.h>

#include <linux/kernel.h>

#include "check/run/op.h"
#include "cli/check_trace.h"
#include "results/text.h"

#define GAP 2
#define ORDER_WIDTH 9

/* A thread that takes no step has no column. Nor have the instructions, if there are none. */
struct columns {
	int start[MAX_ALL_THREADS];
	int width[MAX_ALL_THREADS];
	int end;
	int instruction_width;
};

/* A fence in assembly is its own text. */
static const char *instruction_of(const json_t *step)
{
	const char *instruction = text_at(step, "instruction");

	return strcmp(instruction, text_at(step, "text")) ? instruction : "";
}

static struct columns lay_out(const json_t *threads, const json_t *steps)
{
	struct columns columns = { .end = 6 };
	const json_t *step;
	size_t i;

	json_array_foreach(steps, i, step) {
		int *width = &columns.width[number_at(step, "lane")];

		*width = max_t(int, *width, strlen(text_at(step, "text")));
		if (*instruction_of(step))
			columns.instruction_width = max_t(int, columns.instruction_width,
							  strlen(instruction_of(step)) + GAP);
	}
	for (i = 0; i < json_array_size(threads); i++) {
		const char *name = json_string_value(json_array_get(threads, i));

		if (!columns.width[i])
			continue;
		columns.width[i] = max_t(int, columns.width[i], strlen(name));
		columns.start[i] = columns.end;
		columns.end += columns.width[i] + GAP;
	}
	return columns;
}

/* Returns the column after @text. */
static int print_at(int at, int column, const char *text)
{
	return *text ? at + printf("%*s%s", column - at, "", text) : at;
}

static void print_step(const struct columns *columns, size_t number, const json_t *step)
{
	int start = columns->start[number_at(step, "lane")];
	int at = print_at(printf("%4zu", number), start, text_at(step, "text"));

	at = print_at(at, columns->end, text_at(step, "order"));
	at = print_at(at, columns->end + ORDER_WIDTH, instruction_of(step));
	if (print_at(at, columns->end + ORDER_WIDTH + columns->instruction_width,
		     text_at(step, "file")) != at)
		printf(":%lld", number_at(step, "line"));
	putchar('\n');
	if (*text_at(step, "note"))
		printf("%*s^ %s\n", start, "", text_at(step, "note"));
}

void print_trace(const json_t *trace)
{
	const json_t *threads = json_object_get(trace, "lanes"),
		     *steps = json_object_get(trace, "steps");
	const json_t *cycle = json_object_get(trace, "cycle_from"), *item;
	struct columns columns = lay_out(threads, steps);
	int at = 0;
	size_t i;

	printf("%s\n\n", text_at(trace, "title"));
	json_array_foreach(threads, i, item) {
		if (columns.width[i])
			at = print_at(at, columns.start[i], json_string_value(item));
	}
	if (at)
		putchar('\n');
	json_array_foreach(steps, i, item) {
		if (json_is_integer(cycle) && (size_t)json_integer_value(cycle) == i)
			puts("      --- the cycle, which can repeat for ever ---");
		print_step(&columns, i + 1, item);
	}
}

void print_bounds(const json_t *json, bool messages)
{
	long long threads = number_at(json, "threads"), writers = number_at(json, "writers");

	printf("%lld %s%s", threads, messages ? "node" : "thread", threads == 1 ? "" : "s");
	if (writers)
		printf(" (%lld writer%s, %lld reader%s)", writers, plural(writers),
		       threads - writers, plural(threads - writers));
	if (*text_at(json, "interrupts"))
		printf(" with %s (%s)", threads == 1 ? "a handler" : "handlers",
		       text_at(json, "interrupts"));
	if (number_at(json, "groups"))
		printf(", %lld groups", number_at(json, "groups"));
	if (number_at(json, "nodes"))
		printf(" on %lld NUMA node%s", number_at(json, "nodes"),
		       plural(number_at(json, "nodes")));
	if (number_at(json, "values") && messages)
		printf(", %lld different numbers in messages", number_at(json, "values"));
	else if (number_at(json, "values"))
		printf(", %lld values of a variable (met by %s)", number_at(json, "values"),
		       text_at(json, "values_of"));
	if (number_at(json, "buffer"))
		printf(", %lld %s", number_at(json, "buffer"),
		       messages ? "messages in a channel" : "stores in a buffer");
	if (number_at(json, "rounds"))
		printf(", %lld round%s", number_at(json, "rounds"),
		       plural(number_at(json, "rounds")));
	if (json_object_get(json, "retries"))
		printf(", %lld %s", number_at(json, "retries"),
		       number_at(json, "retries") == 1 ? "retry" : "retries");
}

void print_repair(const json_t *result)
{
	const json_t *change;
	size_t i;

	json_array_foreach(json_object_get(result, "repair"), i, change)
		printf("%s%s\n", i ? "  and " : "\nRepair: ", text_at(change, "text"));
}
