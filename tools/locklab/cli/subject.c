// SPDX-License-Identifier: GPL-2.0
/* What NAME, FILE or linux:NAME stands for, and the options that go with a file. */
#include <ctype.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "cli/cli.h"
#include "harness/catalogue.h"
#include "results/text.h"
#include "source/duties.h"

#define FOR_NO_DESCRIPTOR "that is for a file without a descriptor"
#define MOST_DEPTH 16

static void __noreturn refuse_absent(const char *path)
{
	char *name = xstrdup(kbasename(path)), *reason = xasprintf("%m");
	struct locklab_guess guess = {};

	*strchrnul(name, '.') = '\0';
	if (locklab_find_builtin(name, &guess))
		fail(STATUS_USAGE, "%s: %s; the built-in one is called %s", path, reason, name);
	fail(STATUS_USAGE, "%s: %s", path, reason);
}

static void check_file(const char *path)
{
	struct stat status;

	if (stat(path, &status))
		refuse_absent(path);
	if (!S_ISREG(status.st_mode))
		fail(STATUS_USAGE, "%s: expected a source file, and this is %s", path,
		     S_ISDIR(status.st_mode) ? "a folder" : "no regular file");
}

struct subject builtin_subject(const struct locklab_algorithm *builtin)
{
	struct source_file *source = source_of(builtin, (struct aim){});

	return (struct subject){ builtin, source->path, source };
}

/* FNV-1a. */
static u32 add_to_hash(u32 hash, const char *bytes, size_t size)
{
	while (size--)
		hash = (hash ^ (u8)*bytes++) * 16777619;
	return hash;
}

/* Of the file's text and its flags, but not of what it includes. */
static u32 fingerprint_of(const struct source_file *source, const struct source_options *options)
{
	const char *standard = options->database ? source->standard : options->standard;
	size_t size = 0;
	char *text = read_file(source->root ?: source->path, &size);
	u32 hash = add_to_hash(2166136261, text, size);

	for (char **flag = source->flags.list; flag && *flag; flag++)
		hash = add_to_hash(hash, *flag, strlen(*flag) + 1);
	for (char **flag = source->dialect.list; flag && *flag; flag++)
		hash = add_to_hash(hash, *flag, strlen(*flag) + 1);
	if (standard)
		hash = add_to_hash(hash, standard, strlen(standard) + 1);
	for (const struct source_file *next = source->next; next; next = next->next)
		hash = hash * 16777619 ^ fingerprint_of(next, options);
	if (source->use)
		hash = add_to_hash(hash, source->use, strlen(source->use));
	if (options->depth)
		hash = add_to_hash(hash, (const char *)&options->depth, sizeof(options->depth));
	/* It has the type and the calls. */
	if (source->language != LANGUAGE_C)
		hash = add_to_hash(hash, source->adapter, strlen(source->adapter));
	free(text);
	return hash;
}

void find_subject(struct subject *subject, const char *argument,
		  const struct source_options *options)
{
	const struct locklab_algorithm *builtin;
	struct locklab_guess guess = {};
	struct locklab_error error;

	builtin = locklab_find_builtin(argument, &guess);
	*subject = (struct subject){ builtin, argument, .options = options };
	if (builtin) {
		subject->source = source_of(builtin, options->aim);
		subject->path = subject->source->path;
		return;
	}
	if (is_linux_name(argument)) {
		subject->source = open_linux_lock(argument + strlen(LINUX_PREFIX), options);
		subject->fingerprint = fingerprint_of(subject->source, options);
		return;
	}
	if (!strpbrk(argument, "./") && access(argument, F_OK)) {
		locklab_refuse_name(&error, "algorithm", argument, &guess,
				    "'locklab list' names them all");
		fail(STATUS_USAGE, "%s", error.text);
	}
	check_file(argument);
	subject->source = open_source(argument, options);
	subject->fingerprint = fingerprint_of(subject->source, options);
}

static bool takes_database(const struct subject *subject)
{
	return !subject->builtin && !is_linux_name(subject->path) &&
	       subject->source->language != LANGUAGE_RUST;
}

void refuse_unused_options(const struct subject *subjects, size_t count,
			   const struct source_options *options)
{
	bool tree = false, file = false, adapted = false, typed = false, built = false;

	for (size_t i = 0; i < count; i++) {
		tree = tree || subjects[i].source->tree;
		typed |= subjects[i].source->language != LANGUAGE_C;
		file |= !subjects[i].builtin;
		built |= takes_database(&subjects[i]);
		adapted = adapted || subjects[i].source->adapter;
	}
	if (options->tree && !tree)
		fail(STATUS_USAGE,
		     "--tree is for a lock of Linux's, such as linux:qspinlock, or a file of C");
	if (options->flags.count && !file)
		fail(STATUS_USAGE, "%.*s is for a file, or a lock of Linux's",
		     options->flags.list[0][1] == 'i' ? (int)strlen("-include") : 2,
		     *options->flags.list);
	if (options->type && !typed)
		fail(STATUS_USAGE, "--type %s: that is for a file of C++ or Rust", options->type);
	if (options->database && !built)
		fail(STATUS_USAGE, "--compile-commands is for a file of C or C++");
	if (options->standard && !file)
		fail(STATUS_USAGE, "-std is for a file, or a lock of Linux's");
	if (!adapted)
		refuse_calls(options, options->calls.call[DUTY_LOCK] ? FOR_NO_DESCRIPTOR
					      "; an await's lock is --set lock=NAME" :
								       FOR_NO_DESCRIPTOR);
}

void find_only_subject(struct subject *subject, int argc, char **argv,
		       const struct source_options *options)
{
	find_subject(subject, only_argument(argc, argv, "an algorithm's name or a FILE.c"),
		     options);
	refuse_unused_options(subject, 1, options);
}

void find_subject_of_files(struct subject *subject, int argc, char **argv,
			   struct source_options *options)
{
	bool are_files = optind < argc && !access(argv[optind], F_OK);

	for (int i = optind + 1; i < argc; i++)
		are_files &= strchr(argv[i], '.') &&
			     (!strchr(argv[i], '=') || !access(argv[i], F_OK));
	for (int i = optind + 1; i < argc && are_files; i++) {
		check_file(argv[i]);
		words_append(&options->further, argv[i]);
	}
	find_only_subject(subject, argc - options->further.count, argv, options);
}

static char *source_text(const char *option)
{
	char *text = xstrdup(optarg);

	locklab_trim(text, strlen(optarg) + 1, optarg);
	if (!*text)
		fail(STATUS_USAGE, "--%s '': expected some source text", option);
	return text;
}

/* A directive needs a line of its own. */
static char *joined(const char *first, const char *second)
{
	return xasprintf("%s%s%s", first, strchr(first, '#') || *second == '#' ? "\n;\n" : "; ",
			 second);
}

static bool take_call_option(struct source_options *options, int option)
{
	struct calls *calls = &options->calls;
	const char **declarations = option == SHARED_OPTION ? &calls->shared : &calls->local;
	const char *text;

	if (option == DEPTH_OPTION) {
		options->depth = parse_count("depth", optarg, 1, MOST_DEPTH);
	} else if (option == SHARED_OPTION || option == LOCAL_OPTION) {
		text = source_text(option == SHARED_OPTION ? "shared" : "local");
		*declarations = *declarations ? joined(*declarations, text) : text;
	} else if (option == DUTY_OPTION + DUTY_HANDLER && !options->for_checker) {
		fail(STATUS_USAGE, "--handler is for 'locklab check' and 'locklab fences'");
	} else if (option >= DUTY_OPTION) {
		calls->call[option - DUTY_OPTION] = source_text(duty_options[option - DUTY_OPTION]);
	} else {
		return false;
	}
	return true;
}

bool take_source_option(struct source_options *options, int option)
{
	struct stat status;

	if (option == 'I' && (stat(optarg, &status) || !S_ISDIR(status.st_mode)))
		fail(STATUS_USAGE, "-I %s: there is no such folder", optarg);
	if (option == 'D' && !isalpha(*optarg) && *optarg != '_')
		fail(STATUS_USAGE, "-D %s: expected NAME or NAME=VALUE", optarg);
	if (option == 'U' && !isalpha(*optarg) && *optarg != '_')
		fail(STATUS_USAGE, "-U %s: expected a macro's name", optarg);
	if (option == INCLUDE_OPTION && (!*optarg || strpbrk(optarg, "\"\n")))
		fail(STATUS_USAGE, "-include '%s': expected a header's name", optarg);
	if (option == TYPE_OPTION && (!*optarg || strchr(optarg, '\n')))
		fail(STATUS_USAGE, "--type '%s': expected a type, such as spin or 'Lock<4>'",
		     optarg);
	if (option == 'I' || option == 'D' || option == 'U')
		words_add(&options->flags, "-%c%s%s", option, *optarg == '-' ? "./" : "", optarg);
	else if (option == INCLUDE_OPTION)
		words_add(&options->flags, "-include%s%s", strchr("-=", *optarg) ? "./" : "",
			  optarg);
	else if (option == STANDARD_OPTION)
		options->standard = xasprintf("-std=%s", optarg);
	else if (option == TYPE_OPTION)
		options->type = optarg;
	else if (option == DATABASE_OPTION)
		options->database = optarg;
	else if (option == TREE_OPTION)
		options->tree = optarg;
	else
		return take_call_option(options, option);
	return true;
}

static void pass_option(struct words *command, const char *name, const char *value)
{
	if (!value)
		return;
	words_add(command, "--%s", name);
	words_append(command, value);
}

void pass_source_options(struct words *command, const struct subject *subject,
			 const struct calls *calls)
{
	const struct source_options *options = subject->options;

	if (subject->builtin)
		return;
	words_extend(command, (const char *const *)options->flags.list);
	words_append(command, options->standard);
	pass_option(command, "compile-commands",
		    takes_database(subject) ? options->database : NULL);
	pass_option(command, "type", options->type);
	pass_option(command, "tree", options->tree ? subject->source->tree : NULL);
	if (!subject->source->adapter)
		return;
	pass_option(command, "shared", calls->shared);
	pass_option(command, "local", calls->local);
	for (int duty = 0; duty < DUTIES; duty++)
		pass_option(command, duty_options[duty], calls->call[duty]);
	if (options->depth)
		words_add(command, "--depth=%d", options->depth);
	if (calls->writers)
		words_add(command, "--writers=%d", calls->writers);
}

json_t *calls_as_json(const struct source_file *source)
{
	const struct calls *calls = &source->calls;
	json_t *json = json_object();

	if (calls->shared)
		json_object_set_new(json, "shared", json_text(calls->shared));
	if (calls->local)
		json_object_set_new(json, "local", json_text(calls->local));
	for (int duty = 0; duty < DUTIES; duty++)
		if (calls->call[duty])
			json_object_set_new(json, usual_name(duty), json_text(calls->call[duty]));
	return json;
}

void add_origin(json_t *json, const struct subject *subject)
{
	if (subject->builtin)
		return;
	json_object_set_new(json, "file", json_text(subject->path));
	json_object_set_new(json, "fingerprint", json_sprintf("%08x", subject->fingerprint));
	if (subject->source->readings)
		json_object_set_new(json, "calls", calls_as_json(subject->source));
}

static void tell_calls(const struct source_file *source)
{
	json_t *calls = calls_as_json(source), *call;
	struct buffer text;
	const char *duty;

	buffer_open(&text);
	json_object_foreach(calls, duty, call)
		fprintf(text.file, "%s%s: %s", ftell(text.file) ? "; " : "", duty,
			json_string_value(call));
	if (*buffer_close(&text))
		notice("the calls are %s", text.text);
	free(text.text);
	json_decref(calls);
}

void tell_notes(const struct source_file *source)
{
	tell_calls(source);
	for (size_t i = 0; i < source->notes.count; i++)
		notice("%s", source->notes.list[i]);
}
