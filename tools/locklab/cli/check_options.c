// SPDX-License-Identifier: GPL-2.0
/* The options of "check" and "fences". */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <linux/kernel.h>

#include "base/cpus.h"
#include "check/run/handlers.h"
#include "cli/check_options.h"
#include "cli/readings.h"
#include "harness/catalogue.h"

#define DEFAULT_MEMORY (4096UL << 20)
#define MOST_OVERTAKES 10000

static void set_bound(struct check_options *options, const char *assignment)
{
	static const char *const names[] = { "values", "buffer", "rounds", "retries", "stale" };
	const char *value = strchr(assignment, '=');
	char name[LOCKLAB_NAME_SIZE];

	if (!value)
		fail(STATUS_USAGE, "--bound %s: expected NAME=N, such as values=12", assignment);
	snprintf(name, sizeof(name), "%.*s", (int)(value++ - assignment), assignment);
	switch (parse_choice("--bound", name, names, ARRAY_SIZE(names))) {
	case 0:
		options->values = parse_count("--bound values", value, 3, MOST_VALUES);
		break;
	case 1:
		options->buffer = parse_count("--bound buffer", value, 1, MOST_BUFFER);
		break;
	case 2:
		options->rounds = parse_count("--bound rounds", value, 1, MOST_ROUNDS);
		break;
	case 3:
		options->retries = parse_count("--bound retries", value, 0, MOST_RETRIES) + 1;
		break;
	default:
		options->stale = parse_count("--bound stale", value, 1, MOST_STALE);
	}
}

size_t default_memory(void)
{
	return min_t(size_t, DEFAULT_MEMORY, sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / 2);
}

size_t parse_memory(const char *text)
{
	return parse_count("--memory", text, 1, 1 << 20) << 20;
}

const char *parse_trace(const char *text)
{
	const char *names[2 + PROPERTIES] = { "all", "none" };

	for (int property = 0; property < PROPERTIES; property++)
		names[2 + property] = properties[property].key;
	return names[parse_choice("--trace", text, names, ARRAY_SIZE(names))];
}

static enum race_choice parse_races(const char *text)
{
	static const char *const names[] = { "fail", "warn" };

	return ALL_RACES_FAIL + parse_choice("--races", text, names, ARRAY_SIZE(names));
}

/* Compilers and Debian have other names for two of them. */
static enum arch parse_arch(const char *text)
{
	if (locklab_same_name(text, "aarch64"))
		return ARCH_ARM64;
	if (locklab_same_name(text, "amd64"))
		return ARCH_X86_64;
	return parse_choice("--arch", text, arch_names, ARCHES);
}

static enum property parse_property(const char *option, const char *name)
{
	const char *names[PROPERTIES];

	for (int i = 0; i < PROPERTIES; i++)
		names[i] = properties[i].key;
	return parse_choice(option, name, names, PROPERTIES);
}

static void add_claim(struct check_options *options, char *name)
{
	char *number = strchr(name, '=');
	enum property property;

	if (number)
		*number++ = '\0';
	property = parse_property("--claim", name);
	if (property == OVERTAKES ? !number : !!number)
		fail(STATUS_USAGE,
		     "--claim %s: max_overtakes=N has a number, and no other claim has", name);
	if (number)
		options->overtakes = parse_count("--claim max_overtakes", number, 0,
						 MOST_OVERTAKES);
	options->claims |= BIT(property);
}

static void add_only(struct check_options *options, char *name)
{
	options->only |= BIT(parse_property("--only", name));
}

static void add_each(struct check_options *options, const char *list,
		     void (*add)(struct check_options *options, char *name))
{
	char *copy = xstrdup(list), *rest = copy;

	while (rest)
		add(options, strsep(&rest, ","));
	free(copy);
}

static void refuse_for_program(const struct check_request *request)
{
	const struct check_options *options = &request->options;

	if (!request->subject.source->program)
		fail(STATUS_USAGE,
		     "--program is for a file with a main(), and without a descriptor");
	if (options->config.threads)
		fail(STATUS_USAGE, "--threads: a program starts its own; pass it a number with -D");
	if (options->rounds)
		fail(STATUS_USAGE, "--bound rounds: a program runs once, and has no rounds");
	if (request->litmus)
		fail(STATUS_USAGE, "--litmus: a program's threads and mutexes have no such test");
}

/* "check" has seen to --sarif and --suite by now, and a suite to --expect. */
static void refuse_misplaced(int option)
{
	if (option == 'E')
		fail(STATUS_USAGE,
		     "--expect is for a line of a suite; see --suite in 'locklab check --help'");
	if (strcmp(current_command->name, "check"))
		fail(STATUS_USAGE, "--%s is for 'locklab check'",
		     option == 'S' ? "sarif" : "suite");
}

void parse_check_request(struct check_request *request, int argc, char **argv)
{
	static const struct option known[] = {
		{ "model", required_argument, NULL, 'm' },
		{ "arch", required_argument, NULL, 'a' },
		{ "threads", required_argument, NULL, 'n' },
		{ "writers", required_argument, NULL, 'w' },
		{ "set", required_argument, NULL, 's' },
		{ "claim", required_argument, NULL, 'c' },
		{ "only", required_argument, NULL, 'o' },
		{ "races", required_argument, NULL, 'R' },
		{ "interrupts", required_argument, NULL, 'i' },
		{ "bound", required_argument, NULL, 'b' },
		{ "time", required_argument, NULL, 't' },
		{ "memory", required_argument, NULL, 'M' },
		{ "trace", required_argument, NULL, 'T' },
		{ "litmus", required_argument, NULL, 'L' },
		{ "keep-going", no_argument, NULL, 'k' },
		{ "unreduced", no_argument, NULL, 'u' },
		{ "unfold", no_argument, NULL, 'f' },
		{ "program", no_argument, NULL, 'P' },
		{ "sarif", required_argument, NULL, 'S' },
		{ "suite", required_argument, NULL, 'F' },
		{ "expect", required_argument, NULL, 'E' },
		{ "json", no_argument, NULL, 'j' },
		SOURCE_OPTIONS,
	};
	static struct source_options given = { .for_checker = true };
	struct check_options *options = &request->options;
	struct subject subject;
	int option;

	*request = (struct check_request){};
	*options = (struct check_options){
		.config = LOCKLAB_DEFAULT_CONFIG,
		.model = LOCKLAB_MODELS,
		.time_ms = DEFAULT_TIME_MS,
		.memory = default_memory(),
		.cores = usable_cpu_count(),
	};
	while ((option = next_option(argc, argv, known)) != -1) {
		if (option == 'm')
			options->model = parse_choice("--model", optarg, locklab_model_names,
						      ARRAY_SIZE(locklab_model_names));
		else if (option == 'a')
			given.aim = (struct aim){ BY_OPTION, parse_arch(optarg) };
		else if (option == 'n')
			set_parameter(&options->config, "threads", optarg);
		else if (option == 'w')
			set_parameter(&options->config, "writers", optarg);
		else if (option == 's')
			set_assignment(&options->config, optarg);
		else if (option == 'c')
			add_each(options, optarg, add_claim);
		else if (option == 'o')
			add_each(options, optarg, add_only);
		else if (option == 'R')
			options->races = parse_races(optarg);
		else if (option == 'i')
			options->interrupts = 1 + parse_choice("--interrupts", optarg,
							       interrupt_modes + 1,
							       INTERRUPT_MODES - 1);
		else if (option == 'b')
			set_bound(options, optarg);
		else if (option == 't')
			options->time_ms = parse_time_ms("--time", optarg);
		else if (option == 'M')
			options->memory = parse_memory(optarg);
		else if (option == 'k')
			options->keep_going = true;
		else if (option == 'u')
			options->unreduced = true;
		else if (option == 'P')
			given.program = true;
		else if (option == 'L')
			request->litmus = optarg;
		else if (option == 'T')
			request->trace = parse_trace(optarg);
		else if (option == 'f')
			request->unfold = true;
		else if (option == 'S' || option == 'F' || option == 'E')
			refuse_misplaced(option);
		else if (!take_source_option(&given, option))
			request->json = true;
	}
	if (!given.aim.ground && arch_of_model(options->model) != ARCHES)
		given.aim = (struct aim){ BY_MODEL, arch_of_model(options->model) };
	find_subject_of_files(&subject, argc, argv, &given);
	if (subject.builtin && subject.builtin->traits->module_only)
		fail(STATUS_USAGE,
		     "%s calls the kernel, so it is for the module only; try 'locklab run %s'",
		     subject.builtin->name, subject.builtin->name);
	request->subject = subject;
	if (given.program)
		refuse_for_program(request);
	options->source = subject.source;
	options->litmus = request->litmus;
	options->may_be_misread = may_be_misread;
	options->subject = &request->subject;
}

bool wants_trace(const struct check_request *request, const json_t *trace, bool usual)
{
	if (!trace || !request->trace)
		return trace && usual;
	return !strcmp(request->trace, "all") ||
	       !strcmp(request->trace, text_at(trace, "property"));
}
