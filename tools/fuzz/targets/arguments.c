// SPDX-License-Identifier: GPL-2.0
/* The value of an option, in each of the forms that the command has. */
#include <sanitizer/lsan_interface.h>

#include "cli/cli.h"
#include "fuzz/fuzz.h"
#include "harness/catalogue.h"
#include "results/text.h"

enum form { COUNT, TIME, CHOICE, ASSIGNMENT, PERCENT, FORMS };

static const struct command command = { .name = "fuzz", .help = "" };
const struct command *current_command = &command;

static void read_as(enum form form, const char *text)
{
	struct locklab_config config = LOCKLAB_DEFAULT_CONFIG;
	double fraction;
	int choice;

	if (form == COUNT) {
		assert(parse_count("count", text, 1, 4096) == strtoull(text, NULL, 10));
	} else if (form == TIME) {
		assert(parse_time_ms("time", text) > 0);
	} else if (form == CHOICE) {
		choice = parse_choice("kind", text, locklab_kind_names, LOCKLAB_KINDS);
		assert(locklab_same_name(text, locklab_kind_names[choice]));
	} else if (form == ASSIGNMENT) {
		set_assignment(&config, text);
		assert(strchr(text, '=') && !*config.algorithm);
	} else if (parse_percent(text, &fraction)) {
		assert(fraction >= 0 && fraction <= 10);
	}
}

void fuzz(char *text, size_t size)
{
	static enum form form;

	/* A refusal ends the real command, so it frees nothing. */
	__lsan_disable();
	refusal_expected = true;
	for (form = 0; form < FORMS; form++)
		if (!setjmp(on_refusal))
			read_as(form, text);
	__lsan_enable();
}
