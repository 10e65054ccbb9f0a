// SPDX-License-Identifier: GPL-2.0
/* What the subcommands' arguments have in common. */
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "base/patterns.h"
#include "cli/cli.h"
#include "vm/guest.h"

#define MAX_TIME_MS (7 * 24 * 3600 * MSEC_PER_SEC)

/* These take no abbreviation from an earlier option: --thread is still --threads. */
#define LATER_OPTIONS                                                                              \
	"arch barrier claim compile-commands depth expect local program races sarif shared suite " \
	"thread-init type writers *-trylock"

struct words given_options;
const char *other_options_advice;

/* getopt_long() has refused @argument. Say why. */
static void __noreturn refuse_option(const char *argument, const struct option *options)
{
	char *name = xstrdup(argument), *advice;
	struct locklab_guess guess = {};

	*strchrnul(name, '=') = '\0';
	if (!strcmp(name, "--help") || !strcmp(name, "-h")) {
		fputs(current_command->help, stdout);
		exit(STATUS_OK);
	}
	for (; options->name; options++) {
		if (!strncmp(name, "--", 2) && !strcmp(name + 2, options->name))
			fail(STATUS_USAGE, "%s takes no value", name);
		locklab_consider(&guess, name + strspn(name, "-"), options->name);
	}
	if (other_options_advice && !guess.name)
		fail(STATUS_USAGE, "%s: %s", name, other_options_advice);
	advice = guess.name ? xasprintf("did you mean --%s?", guess.name) :
			      xasprintf("'locklab %s --help' lists them", current_command->name);
	fail(STATUS_USAGE, "unknown option '%s'; %s", name, advice);
}

static bool takes_files(const struct option *options)
{
	while (options->name && options->val != TREE_OPTION)
		options++;
	return options->name;
}

/* getopt_long() has read -std=X or -include FILE as a letter with a value. Gives '?' for others. */
static int compilers_option(int letter, int argc, char **argv)
{
	const char *rest = letter == 's' ? "td" : "nclude";

	if (!optarg || strncmp(optarg, rest, strlen(rest)))
		return '?';
	optarg += strlen(rest);
	if (letter == 's' && (*optarg != '=' || !optarg[1]))
		fail(STATUS_USAGE, "-std needs '=' and a standard, as in -std=gnu23");
	if (letter == 's') {
		optarg++;
		return STANDARD_OPTION;
	}
	if (!*optarg && optind == argc)
		return ':';
	optarg = *optarg ? optarg : argv[optind++];
	return INCLUDE_OPTION;
}

/* The one of the first options that @word is short for, or NULL. */
static const char *first_meaning(const char *word, const struct option *options)
{
	const char *found = NULL;

	for (; options->name && !strncmp(word, "--", 2); options++) {
		if (is_named(options->name, LATER_OPTIONS) ||
		    strncmp(word + 2, options->name, strcspn(word + 2, "=")))
			continue;
		if (found)
			return NULL;
		found = options->name;
	}
	return found && strlen(found) > strcspn(word + 2, "=") ? found : NULL;
}

int next_option(int argc, char **argv, const struct option *options)
{
	const char *letters = takes_files(options) ? ":I:D:U:s::i::" : ":";
	int first = max(optind, 1), index = -1;
	int option = getopt_long(argc, argv, letters, options, &index);

	if (index < 0 && (option == 's' || option == 'i'))
		option = compilers_option(option, argc, argv);
	if (option == ':')
		fail(STATUS_USAGE, "%s needs a value", argv[optind - 1]);
	if (option != '?' && index >= 0 && option < TREE_OPTION)
		words_add(&given_options, "--%s%s%s", options[index].name, optarg ? "=" : "",
			  optarg ?: "");
	if (option != '?')
		return option;
	/* In the middle of "-abc", optind has not moved on. So look for the culprit. */
	while (first < argc - 1 && (argv[first][0] != '-' || !argv[first][1]))
		first++;
	if (!first_meaning(argv[first], options))
		refuse_option(argv[first], options);
	argv[first] = xasprintf("--%s%s", first_meaning(argv[first], options),
				strchrnul(argv[first], '='));
	optind = first;
	return next_option(argc, argv, options);
}

bool is_option(const char *word, const char *option)
{
	size_t length = strcspn(word, "=");

	/* One letter could stand for several options. */
	return length > strlen("--x") && !strncmp(word, option, length);
}

const char *find_option(int argc, char **argv, const char *option)
{
	const char *value = NULL;

	for (int i = 0; i < argc && strcmp(argv[i], "--"); i++) {
		const char *equals = strchr(argv[i], '=');

		if (is_option(argv[i], option))
			value = equals ? equals + 1 : argv[i + 1] ?: "";
	}
	return value;
}

const char *only_argument(int argc, char **argv, const char *what)
{
	const char *extra = optind + 1 < argc ? argv[optind + 1] : NULL;

	if (optind >= argc)
		fail(STATUS_USAGE, "%s needs %s; see 'locklab %s --help'", current_command->name,
		     what, current_command->name);
	if (extra && strchr(extra, '='))
		fail(STATUS_USAGE, "unexpected argument '%s'; did you mean --set %s?", extra,
		     extra);
	if (extra)
		fail(STATUS_USAGE, "unexpected argument '%s'; %s takes only %s", extra,
		     current_command->name, what);
	return argv[optind];
}

/* Callers name an option with or without its dashes. */
static const char *bare(const char *option)
{
	return option + strspn(option, "-");
}

int parse_choice(const char *option, const char *text, const char *const *words, int count)
{
	struct locklab_guess guess = {};
	char list[256] = "";

	for (int i = 0; i < count; i++) {
		const char *joint = i < count - 1 ? ", " : " or ";
		size_t at = strlen(list);

		if (locklab_same_name(text, words[i]))
			return i;
		locklab_consider(&guess, text, words[i]);
		snprintf(list + at, sizeof(list) - at, "%s%s", i ? joint : "", words[i]);
	}
	if (guess.name)
		fail(STATUS_USAGE, "--%s %s: expected %s; did you mean %s?", bare(option), text,
		     list, guess.name);
	fail(STATUS_USAGE, "--%s %s: expected %s", bare(option), text, list);
}

u64 parse_count(const char *option, const char *text, u64 least, u64 most)
{
	char number[LOCKLAB_VALUE_SIZE];
	u64 value = 0;

	if (!locklab_trim(number, sizeof(number), text) || kstrtou64(number, 10, &value) ||
	    value < least || value > most)
		fail(STATUS_USAGE, "--%s %s: expected a whole number from %llu to %llu",
		     bare(option), number, least, most);
	return value;
}

u64 parse_time_ms(const char *option, const char *text)
{
	char time[LOCKLAB_VALUE_SIZE], *with_unit;
	bool whole = locklab_trim(time, sizeof(time), text);
	u64 ms = 0;

	with_unit = xasprintf("%s%s", time, time[strspn(time, "0123456789.")] ? "" : "s");
	if (!whole || locklab_parse_time(with_unit, NSEC_PER_MSEC, &ms) || !ms || ms > MAX_TIME_MS)
		fail(STATUS_USAGE, "--%s %s: expected a time from 1ms to 168h, such as 90s or 2m",
		     bare(option), time);
	free(with_unit);
	return ms;
}

void set_parameter(struct locklab_config *config, const char *name, const char *value)
{
	struct locklab_error error;
	const struct locklab_parameter *parameter = locklab_find_parameter(name, &error);

	if (!parameter || locklab_config_set(config, parameter, value, &error))
		fail(STATUS_USAGE, "%s", error.text);
}

void set_assignment(struct locklab_config *config, const char *assignment)
{
	char *name = xstrdup(assignment), *equals = strchr(name, '=');

	if (!equals)
		fail(STATUS_USAGE, "--set %s: expected PARAM=VALUE, such as hold_ns=100", name);
	*equals = '\0';
	if (locklab_same_name(name, "algorithm"))
		fail(STATUS_USAGE, "--set %s: give the algorithm as an argument", assignment);
	set_parameter(config, name, equals + 1);
	free(name);
}

/* A name comes before a folder, which "./" can force. */
const char *parse_kernel(const char *text)
{
	bool named = false;
	char *tree;

	for (int i = 0; i < KERNELS; i++)
		named |= locklab_same_name(text, kernel_names[i]);
	if (named || (!strchr(text, '/') && access(text, F_OK)))
		return kernel_names[parse_choice("kernel", text, kernel_names, KERNELS)];
	tree = realpath(text, NULL);
	if (!tree)
		fail(STATUS_USAGE, "--kernel %s: %m", text);
	return tree;
}
