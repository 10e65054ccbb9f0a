// SPDX-License-Identifier: GPL-2.0
/* The result of a check as text: the answer, each property, and what the answer rests on. */
#include <stdio.h>
#include <stdlib.h>

#include <linux/kernel.h>

#include "cli/check_result.h"
#include "cli/check_trace.h"
#include "cli/layout.h"
#include "results/text.h"

#define LINES_SHOWN 12
#define VALUE_COLUMN 19

/* Each is explained where a result first has it. */
static struct {
	const char *term;
	const char *meaning;
	bool told;
} glossary[] = {
	{ "under sc", "all accesses in one order" },
	{ "under tso", "stores wait in a buffer, as on x86" },
	{ "under weak", "Linux's memory model" },
	{ "under c11", "the memory model of C, C++ and Rust" },
	{ "under armv8", "Arm's memory model" },
	{ "under armv8-2025", "Arm's memory model since 2025" },
	{ "under rvwmo", "RISC-V's memory model" },
	{ "load buffering", "a store passing an earlier load" },
	{ "doorway", "the step that takes its place in the queue" },
	{ "FCFS", "first come, first served" },
	{ "round", "a round is one use by one thread" },
	{ "rounds", "a round is one use by one thread" },
};

static void forget_glossary(void)
{
	for (int i = 0; i < ARRAY_SIZE(glossary); i++)
		glossary[i].told = false;
}

static void explain_term(FILE *out, const char *text, const char *end)
{
	for (int i = 0; i < ARRAY_SIZE(glossary); i++) {
		size_t length = strlen(glossary[i].term);

		if (glossary[i].told || end - text < length ||
		    strncmp(end - length, glossary[i].term, length))
			continue;
		fprintf(out, " (%s)", glossary[i].meaning);
		for (int j = 0; j < ARRAY_SIZE(glossary); j++)
			glossary[j].told |= !strcmp(glossary[j].meaning, glossary[i].meaning);
	}
}

/* Frees @text, and gives it with its new terms explained. */
static char *explained(char *text)
{
	struct buffer out;

	buffer_open(&out);
	for (const char *c = text; *c; c++) {
		fputc(*c, out.file);
		if (strchr(" ,;:", c[1]))
			explain_term(out.file, text, c + 1);
	}
	free(text);
	return buffer_close(&out);
}

static void print_explained(const char *label, char *text)
{
	text = explained(text);
	print_field(VALUE_COLUMN, label, "%s", text);
	free(text);
}

static bool is_fault(const json_t *result, const char *property)
{
	const json_t *fault;
	size_t i;

	json_array_foreach(json_object_get(result, "faults"), i, fault) {
		if (!strcmp(json_string_value(fault), property))
			return true;
	}
	return false;
}

static void print_property(const json_t *result, enum property which)
{
	const json_t *verdicts = json_object_get(result, "properties");
	const char *property = properties[which].key, *detail = NULL;
	const char *label = properties[which].label;

	if (!json_object_get(verdicts, property))
		return;
	if (which == SHARING && kind_has_readers(text_at(result, "kind")))
		label = "readers share";
	if (STARVATION_OF_SIDES & BIT(which) &&
	    !json_object_get(verdicts, properties[STARVATION_FREE].key))
		label = properties[which].promise;
	if (which == PROGRESS)
		detail = json_string_value(json_object_get(result, "progress_fault"));
	else if (has_text(verdicts, property, "fails") && !is_fault(result, property))
		detail = "no fault without --claim";
	if (is_fault(result, property))
		printf("  %-16s %sFAILS%s", label, ink(INK_BAD), ink(INK_NONE));
	else
		printf("  %-16s %s", label, text_at(verdicts, property));
	printf(detail ? " (%s)\n" : "\n", detail);
}

static void print_overtakes(const json_t *result)
{
	const json_t *claim = json_object_get(json_object_get(result, "claims"), "max_overtakes");
	const char *side;
	json_t *most;

	printf("  %-16s ", properties[OVERTAKES].label);
	if (has_text(result, "max_overtakes", "unknown"))
		printf("unknown, at least %lld", number_at(result, "overtakes_seen"));
	else if (has_text(result, "max_overtakes", "unbounded"))
		printf("unbounded");
	else
		printf("%lld", number_at(result, "max_overtakes"));
	if (is_fault(result, "max_overtakes"))
		printf(" (FAILS: %lld claimed)", json_integer_value(claim));
	else if (number_at(result, "max_overtakes") &&
		 has_text(json_object_get(result, "properties"), properties[FCFS].key, "holds"))
		printf(" (by those that came earlier)");
	putchar('\n');
	json_object_foreach(json_object_get(result, "overtakes_of"), side, most) {
		if (json_is_string(most))
			printf("    of %-11s %s\n", side, json_string_value(most));
		else
			printf("    of %-11s %lld\n", side, json_integer_value(most));
	}
}

static void print_counts(const json_t *result)
{
	const json_t *costs = json_object_get(result, "messages_per_entry"), *cost;
	const json_t *tokens = json_object_get(result, "tokens");
	size_t i;

	if (json_object_get(result, "max_inside"))
		printf("  %-16s %lld\n", "max inside", number_at(result, "max_inside"));
	json_array_foreach(costs, i, cost) {
		printf(i ? "%s %lld" : "  %-16s %lld", i ? " or" : "messages",
		       json_integer_value(cost));
		if (i + 1 == json_array_size(costs))
			puts(" for each entry");
	}
	if (tokens && number_at(tokens, "min") == number_at(tokens, "max"))
		printf("  %-16s always %lld\n", "tokens", number_at(tokens, "min"));
	else if (tokens)
		printf("  %-16s %lld to %lld\n", "tokens", number_at(tokens, "min"),
		       number_at(tokens, "max"));
}

static void print_calls(const json_t *result)
{
	const char *duty, *label = "calls";
	json_t *call;

	json_object_foreach(json_object_get(result, "calls"), duty, call) {
		print_field(VALUE_COLUMN, label, "%s: %s", duty, json_string_value(call));
		label = "";
	}
}

static bool queues(const json_t *result)
{
	return kind_queues(text_at(result, "kind"));
}

static const char *label_for(const char *key)
{
	int property = 0;

	while (strcmp(properties[property].key, key))
		property++;
	if (property == SHARING)
		return key;
	return STARVATION_OF_SIDES & BIT(property) ? properties[property].promise :
						     properties[property].label;
}

static const char *verb_for(const char *ground)
{
	if (!strncmp(ground, "under ", strlen("under ")))
		return "searched in full ";
	return strncmp(ground, "by ", strlen("by ")) ? "" : "shown ";
}

/* Properties that were decided in the same way share a line. */
static void print_grounds(const json_t *result)
{
	const json_t *further = json_object_get(result, "further"), *item;
	json_t *by_ground = json_object();
	const char *key, *label = "grounds";

	json_object_foreach(json_object_get(result, "decided"), key, item) {
		const char *ground = json_string_value(item), *before = text_at(by_ground, ground);

		if (queues(result) || !strcmp(key, properties[SAFETY].key) ||
		    !strcmp(key, properties[PROGRESS].key))
			json_object_set_new(by_ground, ground,
					    json_sprintf("%s%s%s", before, *before ? ", " : "",
							 label_for(key)));
	}
	json_object_foreach(by_ground, key, item) {
		print_explained(label,
				xasprintf("%s: %s%s", json_string_value(item), verb_for(key), key));
		label = "";
	}
	json_decref(by_ground);
	if (further)
		print_explained(number_at(further, "threads") < number_at(result, "threads") ?
					"fewer threads" :
					"more threads",
				xasprintf("no fault with %lld %s", number_at(further, "threads"),
					  text_at(further, "decided")));
}

static void print_notes(const json_t *result)
{
	const json_t *item;
	size_t i;

	json_array_foreach(json_object_get(result, "caveats"), i, item)
		print_field(VALUE_COLUMN, "note", "%s", json_string_value(item));
	json_array_foreach(json_object_get(result, "warnings"), i, item)
		print_field(VALUE_COLUMN, "warning", "%s", json_string_value(item));
}

/* Lines of one function share its name. A search that has ended early has not tried all. */
static void print_unreached(const json_t *result)
{
	const json_t *lines = json_object_get(result, "unreached"), *line, *last = NULL;
	struct buffer text;
	size_t i;

	if (!json_array_size(lines) || number_at(result, "status"))
		return;
	buffer_open(&text);
	json_array_foreach(lines, i, line) {
		if (i == LINES_SHOWN) {
			fprintf(text.file, "; and %zu more, which --json lists",
				json_array_size(lines) - i);
			break;
		}
		if (last && has_text(line, "file", text_at(last, "file")) &&
		    has_text(line, "function", text_at(last, "function")))
			fputs(", ", text.file);
		else
			fprintf(text.file, "%s%s() at %s:", last ? "; " : "",
				text_at(line, "function"), text_at(line, "file"));
		fprintf(text.file, "%lld", number_at(line, "line"));
		last = line;
	}
	print_field(VALUE_COLUMN, "never ran", "%s", buffer_close(&text));
	free(text.text);
}

static const json_t *trace_of(const json_t *result, const char *property)
{
	const json_t *trace;
	size_t i;

	json_array_foreach(json_object_get(result, "traces"), i, trace)
		if (has_text(trace, "property", property))
			return trace;
	return NULL;
}

static const char *first_fault(const json_t *result)
{
	return json_string_value(json_array_get(json_object_get(result, "faults"), 0));
}

static char *reason_for_status(const json_t *result)
{
	const char *fault = first_fault(result),
		   *title = fault ? text_at(trace_of(result, fault), "title") : "";

	if (number_at(result, "status") == STATUS_OK)
		return xasprintf("no fault%s within the bounds below",
				 json_object_get(result, "left_out") ? " of what --only names" :
								       "");
	if (number_at(result, "status") != STATUS_FAULT || !fault)
		return xstrdup(text_at(result, "advice"));
	return *title ? xstrdup(title) : xasprintf("%s fails", label_for(fault));
}

char *describe_terms(const json_t *result)
{
	const char *name = text_at(result, "algorithm"), *arch = text_at(result, "arch");
	char *model, *text;

	forget_glossary();
	if (json_object_get(result, "fifo"))
		return xasprintf("%s over %s channels", name,
				 json_is_true(json_object_get(result, "fifo")) ? "FIFO" :
										 "reordering");
	model = explained(xasprintf("under %s", text_at(result, "model")));
	text = xasprintf(strcmp(arch, arch_names[HOST_ARCH]) ? "%s %s, compiled for %s" : "%s %s",
			 name, model, arch);
	free(model);
	return text;
}

static void print_answer(const char *where, const json_t *result)
{
	static const char *const answers[] = { "HOLDS", "FAILS", "UNDECIDED", "UNDECIDED" };
	static const enum ink inks[] = { INK_GOOD, INK_BAD, INK_DOUBT, INK_DOUBT };
	char *terms = describe_terms(result), *reason = explained(reason_for_status(result));
	int status = number_at(result, "status");

	print_paragraph(0, inks[status], "%s%s: %s", where, answers[status], terms);
	print_paragraph(0, INK_STRONG, "%s", reason);
	putchar('\n');
	free(terms);
	free(reason);
}

char *describe_bounds(const json_t *json, bool messages)
{
	long long threads = number_at(json, "threads"), writers = number_at(json, "writers");
	struct buffer out;

	buffer_open(&out);
	fprintf(out.file, "%lld %s%s", threads, messages ? "node" : "thread", plural(threads));
	if (writers)
		fprintf(out.file, " (%lld writer%s, %lld reader%s)", writers, plural(writers),
			threads - writers, plural(threads - writers));
	if (*text_at(json, "interrupts"))
		fprintf(out.file, " with %s (%s)", threads == 1 ? "a handler" : "handlers",
			text_at(json, "interrupts"));
	if (number_at(json, "groups"))
		fprintf(out.file, ", %lld groups", number_at(json, "groups"));
	if (number_at(json, "nodes"))
		fprintf(out.file, " on %lld NUMA node%s", number_at(json, "nodes"),
			plural(number_at(json, "nodes")));
	if (number_at(json, "values") && messages)
		fprintf(out.file, ", %lld different numbers in messages",
			number_at(json, "values"));
	else if (number_at(json, "values"))
		fprintf(out.file, ", until %s has had %lld different values",
			text_at(json, "values_of"), number_at(json, "values"));
	if (number_at(json, "buffer"))
		fprintf(out.file, ", %lld %s", number_at(json, "buffer"),
			messages ? "messages in a channel" : "stores in a store buffer");
	if (number_at(json, "rounds"))
		fprintf(out.file, ", %lld round%s", number_at(json, "rounds"),
			plural(number_at(json, "rounds")));
	if (json_object_get(json, "retries"))
		fprintf(out.file, ", %lld %s in any loop that writes or counts",
			number_at(json, "retries"),
			number_at(json, "retries") == 1 ? "retry" : "retries");
	return buffer_close(&out);
}

static void print_work(const json_t *result)
{
	const char *limit = text_at(json_object_get(result, "bounds"), "stopped_by");
	struct label executions = {};

	if (number_at(result, "executions"))
		executions = label_of(" and %lld executions", number_at(result, "executions"));
	print_field(VALUE_COLUMN, "searched", "%lld states%s in %.2f s%s%s",
		    number_at(result, "states"), executions.text,
		    number_at(result, "elapsed_ns") / 1e9, *limit ? ", cut short by " : "", limit);
}

static void print_findings(const json_t *result)
{
	print_property(result, SAFETY);
	print_property(result, PROGRESS);
	/* Where all threads must take part, nobody queues. */
	if (queues(result)) {
		print_property(result, STARVATION_FREE);
		print_property(result, READERS_STARVATION_FREE);
		print_property(result, WRITERS_STARVATION_FREE);
		print_property(result, FCFS);
		if (json_object_get(result, "max_overtakes"))
			print_overtakes(result);
	}
	print_property(result, SHARING);
	print_counts(result);
	print_calls(result);
	print_explained("bounds", describe_bounds(json_object_get(result, "bounds"),
						  json_object_get(result, "fifo")));
	print_grounds(result);
	print_work(result);
	print_notes(result);
	print_unreached(result);
}

/* The first fault's trace; without a fault, how a thread can starve. */
static void print_traces(const struct check_request *request, const json_t *result)
{
	const char *usual = first_fault(result);
	const json_t *trace;
	size_t i;

	if (json_object_get(result, "readings") && !request->trace)
		return;
	usual = usual ?: *text_at(result, "error") ? "error" : properties[STARVATION_FREE].key;
	json_array_foreach(json_object_get(result, "traces"), i, trace) {
		const char *property = text_at(trace, "property");

		if (!wants_trace(request, trace, !strcmp(property, usual)))
			continue;
		if (!number_at(result, "status") && !request->trace)
			printf("\nWhat follows is a fault only with --claim %s.\n", property);
		print_trace("Trace", trace, request->unfold);
	}
}

void print_check(const struct check_request *request, const char *where, const json_t *result)
{
	narrow_page(RESULT_COLUMNS);
	print_answer(where, result);
	print_findings(result);
	print_traces(request, result);
	print_repair(result);
}

u32 faults_of(const json_t *result)
{
	u32 faults = 0;

	for (int property = 0; property < PROPERTIES; property++)
		faults |= is_fault(result, properties[property].key) << property;
	return faults;
}
