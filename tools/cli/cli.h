/* SPDX-License-Identifier: GPL-2.0 */
/* The subcommands, and what their arguments have in common. */
#ifndef LOCKLAB_CLI_H
#define LOCKLAB_CLI_H

#include <getopt.h>
#include <jansson.h>

#include "base/base.h"
#include "harness/config.h"

/* @help is the whole text of "locklab NAME --help". @main gets the name as argv[0]. */
struct command {
	const char *name;
	const char *summary;
	const char *help;
	int (*main)(int argc, char **argv);
};

extern const struct command list_command, show_command, run_command, vm_command, check_command,
	fences_command, sweep_command, report_command, compare_command;

extern const struct command *current_command;

/* What NAME|FILE.c stands for: @builtin, or else NULL and the user's file. @path is the source. */
struct subject {
	const struct locklab_algorithm *builtin;
	const char *path;
};

/* All of these fail with STATUS_USAGE, and suggest what a near miss meant. */
void find_subject(struct subject *subject, const char *argument);
/* getopt_long() for long options only. It answers --help itself, and gives -1 at the end. */
int next_option(int argc, char **argv, const struct option *options);
/* The one argument that is left after the options; @what names it if it is missing. */
const char *only_argument(int argc, char **argv, const char *what);
/* The index of @text among @count @words, the values of @option. */
int parse_choice(const char *option, const char *text, const char *const *words, int count);
u64 parse_count(const char *option, const char *text, u64 least, u64 most);
void set_parameter(struct locklab_config *config, const char *name, const char *value);
/* The same for PARAM=VALUE. */
void set_assignment(struct locklab_config *config, const char *assignment);

/* A time such as 500ms, 90s or 2m, in milliseconds. A bare number means seconds. */
u64 parse_time_ms(const char *option, const char *text);
/* The value of --kernel. */
const char *parse_kernel(const char *text);

void print_json(const json_t *json);
/* A JSON string of any bytes: what is not UTF-8 is taken for Latin-1. NULL gives null. */
json_t *json_text(const char *text);

#endif
