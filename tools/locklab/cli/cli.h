/* SPDX-License-Identifier: GPL-2.0 */
/* The subcommands, and what their arguments have in common. */
#ifndef LOCKLAB_CLI_H
#define LOCKLAB_CLI_H

#include <getopt.h>
#include <jansson.h>
#include <string.h>

#include "base/base.h"
#include "harness/config.h"
#include "source/source.h"

/*
 * @help is the whole text of "locklab NAME --help". @main gets the name as argv[0]. One that
 * @always_answers prints an object with --json even if it fails.
 */
struct command {
	const char *name;
	const char *summary;
	const char *help;
	int (*main)(int argc, char **argv);
	bool always_answers;
};

extern const struct command list_command, show_command, run_command, vm_command, check_command,
	fences_command, sweep_command, report_command, compare_command;

extern const struct command *current_command;

/* What an argument stands for. @path is a @builtin's source, or else the argument itself. */
struct subject {
	const struct locklab_algorithm *builtin;
	const char *path;
	const struct source_file *source;
	const struct source_options *options;
	u32 fingerprint;
};

/* These end the options of a command that takes files. With them it takes a compiler's too. */
enum {
	TREE_OPTION = 256,
	TYPE_OPTION,
	STANDARD_OPTION,
	INCLUDE_OPTION,
	DATABASE_OPTION,
	SHARED_OPTION,
	LOCAL_OPTION,
	DEPTH_OPTION,
	DUTY_OPTION
};

#define DUTY_OPTION_FOR(name, duty)                                      \
	{                                                                \
		name, required_argument, NULL, DUTY_OPTION + DUTY_##duty \
	}
#define SOURCE_OPTIONS                                                                        \
	{ "tree", required_argument, NULL, TREE_OPTION },                                     \
		{ "shared", required_argument, NULL, SHARED_OPTION },                         \
		{ "local", required_argument, NULL, LOCAL_OPTION },                           \
		{ "depth", required_argument, NULL, DEPTH_OPTION },                           \
		{ "compile-commands", required_argument, NULL, DATABASE_OPTION },             \
		{ "type", required_argument, NULL, TYPE_OPTION }, EACH_DUTY(DUTY_OPTION_FOR), \
	{                                                                                     \
	}

#define SOURCE_OPTIONS_HELP                                                                  \
	"A FILE is C or C++, perhaps a header; or a Rust crate's root, or its Cargo.toml.\n" \
	"For those, and for linux:NAME, where NAME is qspinlock, pv_qspinlock,\n"            \
	"rqspinlock, qrwlock, osq_lock, ticket, mcs, seqlock or bit_spinlock:\n"             \
	"  -I DIR             a folder with headers, as for the compiler\n"                  \
	"  -D NAME[=VALUE]    a macro, likewise; for Rust, --cfg\n"                          \
	"  -U NAME            no such macro\n"                                               \
	"  -include FILE      a header to read first\n"                                      \
	"  -std=STANDARD      such as gnu23 or c++20; for Rust, the edition\n"               \
	"  --compile-commands FILE  take these from a compile_commands.json, or from\n"      \
	"                     the one in a folder; a header gets its nearest source's\n"     \
	"  --tree DIR         the kernel whose headers it gets; by default Debian's\n"       \
	"  --type T           in C++ or Rust, a type with lock(), try_lock() and so on\n"    \
	"Without a descriptor, a CALL is a function's name, or an expression that may use\n" \
	"me, n, and what --shared and --local declare:\n"                                    \
	"  --lock CALL        by default the function lock\n"                                \
	"  --unlock CALL      and unlock\n"                                                  \
	"  --trylock CALL     a try, which fails with 0; or '!NAME' if it succeeds with 0\n" \
	"  --write-lock CALL  in place of those, where there are readers\n"                  \
	"  --write-unlock CALL\n"                                                            \
	"  --write-trylock CALL\n"                                                           \
	"  --read-lock CALL   for a reader-writer lock\n"                                    \
	"  --read-unlock CALL\n"                                                             \
	"  --read-trylock CALL\n"                                                            \
	"  --read-begin CALL  for a sequence lock\n"                                         \
	"  --read-retry CALL  true if the copy is void; or '!NAME'\n"                        \
	"  --barrier CALL     for a barrier\n"                                               \
	"  --init CALL        once, before all\n"                                            \
	"  --thread-init CALL  then once on each thread\n"                                   \
	"  --shared DECLARATIONS  variables of which there is one copy\n"                    \
	"  --local DECLARATIONS   and one for each thread, kept between rounds\n"            \
	"  --depth N          the owner takes the lock up to N times over\n"

/* subject.c: all of these fail with STATUS_USAGE, and suggest what a near miss meant */
void find_subject(struct subject *subject, const char *argument,
		  const struct source_options *options);
/* The same for the one argument that is left after the options. */
void find_only_subject(struct subject *subject, int argc, char **argv,
		       const struct source_options *options);
/* Or for the first; the others are further files of it. */
void find_subject_of_files(struct subject *subject, int argc, char **argv,
			   struct source_options *options);
struct subject builtin_subject(const struct locklab_algorithm *builtin);
/* False if what next_option() has given is none of SOURCE_OPTIONS. */
bool take_source_option(struct source_options *options, int option);
void refuse_unused_options(const struct subject *subjects, size_t count,
			   const struct source_options *options);
/* Add those that concern @subject to another command, with these @calls. */
void pass_source_options(struct words *command, const struct subject *subject,
			 const struct calls *calls);
/* Note in a record or a result which file it is about, unless @subject is built in. */
void add_origin(json_t *json, const struct subject *subject);
/* The source text of each; it is empty for a file with a descriptor. */
json_t *calls_as_json(const struct source_file *source);
/* Say what has been assumed of a file. */
void tell_notes(const struct source_file *source);

/* arguments.c: likewise */
/* getopt_long() for long options only. It answers --help itself, and gives -1 at the end. */
int next_option(int argc, char **argv, const struct option *options);
/* Those that it has given so far, but for SOURCE_OPTIONS, each as one word. */
extern struct words given_options;
/* If set, it is what next_option() says of an unknown option that is near to none. */
extern const char *other_options_advice;
/* Whether @word is @option, such as "--json", also if it is cut short or has "=VALUE". */
bool is_option(const char *word, const char *option);
/* A look ahead, which never fails: what follows the last such @option, or NULL if there is none. */
const char *find_option(int argc, char **argv, const char *option);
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

static inline const char *text_at(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

static inline bool has_text(const json_t *object, const char *key, const char *text)
{
	return !strcmp(text_at(object, key), text);
}

static inline long long number_at(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

#endif
