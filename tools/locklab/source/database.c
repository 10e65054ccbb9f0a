// SPDX-License-Identifier: GPL-2.0
/* The entry of a compile_commands.json that a file is read with. */
#include <jansson.h>
#include <stdlib.h>
#include <sys/stat.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/decode.h"
#include "base/paths.h"
#include "base/patterns.h"
#include "base/shell.h"
#include "source/database.h"

#define DEEPEST_RESPONSE 16
#define OTHER_ABI                                                                                 \
	"%s: %s is compiled with %s, for another ABI than that of x86_64, arm64 or riscv64. Use " \
	"the database of a build for one of those, or give -I and -D yourself"
#define OTHER_MACHINE                                                                         \
	"%s: %s is compiled for %s, which only 'locklab check' and 'fences' can do. Use the " \
	"database of a build for this machine, or give -I and -D yourself"

/* @file is a real path, and @folder is where @json's command has run. */
struct entry {
	const json_t *json;
	char *folder;
	char *file;
	long rank;
};

struct database {
	char *path;
	json_t *json;
	struct entry *entries;
	size_t count;
};

static const char *member(const json_t *json, const char *key)
{
	return json_string_value(json_object_get(json, key));
}

static char *real_path(const char *folder, const char *name)
{
	char *path = path_from(folder, name), *real = realpath(path, NULL);

	if (!real)
		return path;
	free(path);
	return real;
}

static void add_entry(struct database *db, const json_t *json, size_t index)
{
	char *beside = folder_of(db->path), *folder;

	if (!member(json, "file") || !member(json, "directory"))
		fail(STATUS_USAGE, "%s: entry %zu lacks its \"file\" or its \"directory\"",
		     db->path, index + 1);
	folder = real_path(beside, member(json, "directory"));
	array_append(db->entries, db->count,
		     (struct entry){ json, folder, real_path(folder, member(json, "file")) });
	free(beside);
}

static void load(struct database *db, const char *given)
{
	struct stat status;
	json_error_t error;
	char *text;

	db->path = !stat(given, &status) && S_ISDIR(status.st_mode) ?
			   xasprintf("%s/compile_commands.json", given) :
			   xstrdup(given);
	text = read_text_file(db->path);
	if (!text)
		fail(STATUS_USAGE, "--compile-commands %s: %m", db->path);
	db->json = json_loads(text, 0, &error);
	free(text);
	if (!db->json)
		fail(STATUS_USAGE, "%s:%d: this is no JSON: %s", db->path, error.line, error.text);
	if (!json_is_array(db->json))
		fail(STATUS_USAGE, "%s: expected an array of compile commands", db->path);
	for (size_t i = 0; i < json_array_size(db->json); i++)
		add_entry(db, json_array_get(db->json, i), i);
}

static void unload(struct database *db)
{
	for (size_t i = 0; i < db->count; i++) {
		free(db->entries[i].folder);
		free(db->entries[i].file);
	}
	free(db->entries);
	json_decref(db->json);
	free(db->path);
}

static int depth_of(const char *path)
{
	int depth = 0;

	while (*path)
		depth += *path++ == '/';
	return depth;
}

/*
 * How well @file stands in for @header, or 0. What counts is, in this order: its language, the
 * folders that they share, the same name, and few folders of its own.
 */
static long nearness(const char *file, const char *header, enum language language)
{
	const char *name = kbasename(file), *rest = file;
	bool akin = is_named(name, CXX_SOURCES) == (language == LANGUAGE_CXX);
	bool namesake = !strncmp(name, kbasename(header), strcspn(name, ".") + 1);
	long shared = 0;

	if (!is_named(name, BUILT_FILES) || is_named(name, "cmake_pch.*"))
		return 0;
	for (; *rest && *rest == *header; rest++, header++)
		shared += *rest == '/';
	return ((akin * PATH_MAX + shared) * 2 + namesake + 1) * PATH_MAX - depth_of(rest);
}

/* Gives the highest rank, which is LONG_MAX for an entry of the file itself. */
static long rank_entries(struct database *db, const char *file, enum language language)
{
	bool header = !is_named(kbasename(file), BUILT_FILES);
	long best = 0;

	for (struct entry *entry = db->entries; entry < db->entries + db->count; entry++) {
		if (!strcmp(entry->file, file))
			entry->rank = LONG_MAX;
		else if (header)
			entry->rank = nearness(entry->file, file, language);
		best = max(best, entry->rank);
	}
	return best;
}

static void __noreturn refuse_absent(const struct database *db, const char *path)
{
	if (!is_named(kbasename(path), BUILT_FILES))
		fail(STATUS_USAGE, "%s has no entry for C or C++, whose flags %s could have",
		     db->path, path);
	for (size_t i = 0; i < db->count; i++)
		if (!strcmp(kbasename(db->entries[i].file), kbasename(path)))
			fail(STATUS_USAGE,
			     "%s has no entry for %s, only for %s; if the project has moved, make it again",
			     db->path, path, db->entries[i].file);
	fail(STATUS_USAGE,
	     "%s has no entry for %s; add it to the build, or give -I and -D yourself", db->path,
	     path);
}

static void add_expanded(struct words *command, const char *word, const struct entry *entry,
			 int depth)
{
	struct words words = {};
	char *path, *text;

	/* CMake writes a map of C++'s modules only while it builds. */
	if (*word != '@' || is_named(word, "*.modmap")) {
		words_append(command, word);
		return;
	}
	path = path_from(entry->folder, word + 1);
	text = read_text_file(path);
	if (!text)
		fail(STATUS_USAGE, "%s, which has flags for %s: %m", path, entry->file);
	if (depth == DEEPEST_RESPONSE || !split_text(&words, text))
		fail(STATUS_USAGE, "%s: %s", path,
		     depth == DEEPEST_RESPONSE ? "it includes itself" : "a quote is not closed");
	for (size_t i = 0; i < words.count; i++)
		add_expanded(command, words.list[i], entry, depth + 1);
	words_free(&words);
	free(text);
	free(path);
}

static bool read_words(struct words *words, const json_t *json)
{
	const json_t *arguments = json_object_get(json, "arguments"), *word;
	size_t i;

	if (!arguments)
		return split_text(words, member(json, "command") ?: "");
	json_array_foreach(arguments, i, word) {
		if (!json_is_string(word))
			return false;
		words_append(words, json_string_value(word));
	}
	return true;
}

static struct build build_of(const struct database *db, const struct entry *entry,
			     enum language language)
{
	struct words words = {}, command = {};
	bool valid = read_words(&words, entry->json);
	struct build build;

	for (size_t i = 0; valid && i < words.count; i++)
		add_expanded(&command, words.list[i], entry, 0);
	if (!command.count)
		fail(STATUS_USAGE,
		     "%s: the entry for %s needs \"arguments\", a list of strings, or a \"command\" whose quotes are closed",
		     db->path, entry->file);
	build = build_from(&command, entry->folder, language);
	words_free(&command);
	words_free(&words);
	return build;
}

static void note_choice(struct build *build, const struct database *db, const struct entry *chosen)
{
	int entries = 0;

	if (chosen->rank != LONG_MAX)
		words_add(&build->notes, "It has no entry in %s, and is read with the flags of %s.",
			  db->path, member(chosen->json, "file"));
	for (size_t i = 0; i < db->count; i++)
		entries += !strcmp(db->entries[i].file, chosen->file);
	if (entries > 1)
		words_add(&build->notes, "%s has %d entries for %s; the first for %s is used.",
			  db->path, entries, kbasename(chosen->file),
			  build->arch == HOST_ARCH ? "this machine" : arch_names[build->arch]);
}

/* How well it serves, or 0. The machine that is asked for is best, and then this one. */
static int fitness(const struct build *build, const struct source_options *options)
{
	if (build->other_abi)
		return 0;
	if (options->aim.ground && build->arch == options->aim.arch)
		return 3;
	return build->arch == HOST_ARCH ? 2 : options->for_checker;
}

/* The first of the fittest entries of that @rank. */
static struct build choose(const struct database *db, long rank, enum language language,
			   const struct source_options *options)
{
	const struct entry *chosen = NULL;
	struct build best = {};

	for (const struct entry *entry = db->entries; entry < db->entries + db->count; entry++) {
		struct build build;

		if (entry->rank != rank)
			continue;
		build = build_of(db, entry, language);
		if (!chosen || fitness(&build, options) > fitness(&best, options)) {
			swap(best, build);
			chosen = entry;
		}
		build_free(&build);
		if (fitness(&best, options) == (options->aim.ground ? 3 : 2))
			break;
	}
	if (best.other_abi)
		fail(STATUS_USAGE, OTHER_ABI, db->path, chosen->file, best.other_abi);
	if (!fitness(&best, options))
		fail(STATUS_USAGE, OTHER_MACHINE, db->path, chosen->file, arch_names[best.arch]);
	note_choice(&best, db, chosen);
	return best;
}

struct build find_build(const struct source_options *options, const char *path,
			enum language language)
{
	char *file = real_path(".", path);
	struct database db = {};
	struct build build;
	long rank;

	load(&db, options->database);
	rank = rank_entries(&db, file, language);
	if (!rank)
		refuse_absent(&db, path);
	build = choose(&db, rank, language, options);
	unload(&db);
	free(file);
	return build;
}
