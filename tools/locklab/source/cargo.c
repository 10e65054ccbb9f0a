// SPDX-License-Identifier: GPL-2.0
/*
 * A package of Cargo's. Cargo builds its dependencies, offline and in a folder of ours, through a
 * wrapper of rustc. That keeps their bitcode, and notes how the package itself would be compiled.
 */
#include <dirent.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/string.h>

#include "base/patterns.h"
#include "source/crate.h"

#define USER "locklab_user"

/* Build scripts and macros run on the host, and get no --target. */
static const char wrapper[] =
	"#!/bin/bash\n"
	"here=${0%/*}\n"
	"[[ \" $* \" == *' --target '* && -n $CARGO_CRATE_NAME ]] || exec \"$@\"\n"
	"for argument; do\n"
	"	[[ $argument -ef $LOCKLAB_ROOT ]] || continue\n"
	"	env -0 >\"$here/environment\"\n"
	"	printf '%s\\0' \"$@\" >\"$here/arguments\"\n"
	"	exit 1\n"
	"done\n"
	"mapfile -t options <\"$here/options\"\n"
	"exec \"$@\" \"${options[@]}\" \"--emit=llvm-bc=$here/$CARGO_CRATE_NAME.$$.bc\"\n";

/**
 * struct package - the one whose manifest the user has named
 * @crate: what is made of it
 * @manifest: that, by its real path
 * @folder: where it lies
 * @workspace: the folder of its workspace
 * @name: its own
 * @target: its library, or else its first program, as Cargo describes it
 * @is_library: which of them
 */
struct package {
	struct crate *crate;
	char *manifest;
	char *folder;
	const char *workspace;
	const char *name;
	const json_t *target;
	bool is_library;
};

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

/* Cargo finds its configuration, such as vendored sources, from where it runs. */
static void begin_cargo(struct words *command, const struct package *p, const char *verb)
{
	words_append(command, "env", "-C", p->folder, "CARGO_INCREMENTAL=0");
	if (p->target) {
		words_add(command, "RUSTC_WRAPPER=%s/wrapper", p->crate->folder);
		words_add(command, "LOCKLAB_ROOT=%s", p->crate->root);
	}
	words_append(command, getenv("CARGO") ?: "cargo", verb, "--offline", "--quiet");
}

static void choose_target(struct package *p, const json_t *package)
{
	json_t *target;
	size_t i;

	p->name = text_of(package, "name");
	json_array_foreach(json_object_get(package, "targets"), i, target) {
		const char *kind =
			json_string_value(json_array_get(json_object_get(target, "kind"), 0));

		if (is_named(kind ?: "", "*lib") || (!p->target && is_named(kind ?: "", "bin"))) {
			p->target = target;
			p->is_library = strcmp(kind, "bin");
		}
	}
}

static void read_manifest(struct package *p)
{
	const char *path = p->crate->source->path;
	struct words command = {};
	json_t *all, *package;
	char *text;
	int status;
	size_t i;

	begin_cargo(&command, p, "metadata");
	words_append(&command, "--no-deps", "--format-version=1");
	text = capture(&command, STDOUT_FILENO, &status);
	if (status == 127)
		fail(STATUS_CANNOT, "%s needs cargo; Debian's package is cargo-web", path);
	all = json_loads(text, 0, NULL);
	if (status || !all)
		fail(STATUS_USAGE, "Cargo cannot read %s", path);
	p->workspace = text_of(all, "workspace_root");
	json_array_foreach(json_object_get(all, "packages"), i, package)
		if (!strcmp(text_of(package, "manifest_path"), p->manifest))
			choose_target(p, package);
	if (!p->target)
		fail(STATUS_USAGE,
		     "%s has no library and no program; of a workspace, name a member's Cargo.toml",
		     path);
	free(text);
}

static void put(const struct crate *crate, const char *name, const char *text)
{
	char *path = xasprintf("%s/%s", crate->folder, name);

	write_text(path, text);
	chmod(path, 0700);
	free(path);
}

static char *read_in(const char *folder, const char *name, size_t *size)
{
	char *path = xasprintf("%s/%s", folder, name), *text = read_file(path, size);

	free(path);
	return text;
}

static void put_wrapper(const struct crate *crate)
{
	char *text = xstrdup(""), *longer;
	struct words options = {};

	add_code_options(&options, crate->source);
	for (size_t i = 0; i < options.count; i++) {
		longer = xasprintf("%s%s\n", text, options.list[i]);
		free(text);
		text = longer;
	}
	put(crate, "options", text);
	put(crate, "wrapper", wrapper);
	words_free(&options);
	free(text);
}

/*
 * Built as another's dependency, a library needs nothing that only its tests or its unused features
 * want, and nothing is written beside it. But that would lose its patches.
 */
static bool can_be_dependency(const struct package *p)
{
	const char *kind = json_string_value(json_array_get(json_object_get(p->target, "kind"), 0));
	char *text = read_in(p->workspace, "Cargo.toml", NULL);
	bool can = is_named(kind, "lib rlib") && text && !strstr(text, "[patch") &&
		   !strstr(text, "[replace");

	free(text);
	return can;
}

static void put_user(const struct package *p, bool with_defaults)
{
	json_t *folder = json_string(p->folder);
	char *lock = read_in(p->workspace, "Cargo.lock", NULL);
	char *text = xasprintf("[workspace]\nresolver = \"2\"\n"
			       "[package]\nname = \"" USER "\"\nversion = \"0.0.0\"\n"
			       "[lib]\npath = \"user.rs\"\n"
			       "[dependencies]\n%s = { path = %s, default-features = %s }\n",
			       p->name, json_dumps(folder, JSON_ENCODE_ANY),
			       with_defaults ? "true" : "false");

	put(p->crate, "Cargo.toml", text);
	put(p->crate, "user.rs", "");
	if (lock)
		put(p->crate, "Cargo.lock", lock);
	json_decref(folder);
	free(lock);
	free(text);
}

/* Gives whether the default ones are wanted too. */
static bool add_features(struct words *command, const struct package *p, bool as_dependency)
{
	bool with_defaults = true;

	for (char **flag = p->crate->source->flags.list; flag && *flag; flag++) {
		const char *name = *flag + strlen("-Dfeature=");

		with_defaults &= !!strcmp(*flag, "-Ufeature");
		if (!is_named(*flag, "-Dfeature=*"))
			continue;
		name += *name == '"';
		words_add(command, "--features=%s%s%.*s", as_dependency ? p->name : "",
			  as_dependency ? "/" : "", (int)strcspn(name, "\""), name);
	}
	return with_defaults;
}

/* Gives its messages. */
static char *build(const struct package *p, const char *target)
{
	bool as_dependency = can_be_dependency(p), with_defaults;
	struct words command = {};
	int status;

	begin_cargo(&command, p, "build");
	words_append(&command, "--target", target);
	words_add(&command, "--target-dir=%s/target", p->crate->folder);
	with_defaults = add_features(&command, p, as_dependency);
	if (as_dependency) {
		put_user(p, with_defaults);
		words_add(&command, "--manifest-path=%s/Cargo.toml", p->crate->folder);
	} else if (p->is_library) {
		words_append(&command, "--lib");
	} else {
		words_append(&command, "--bin", text_of(p->target, "name"));
	}
	if (!as_dependency && !with_defaults)
		words_append(&command, "--no-default-features");
	return capture(&command, STDERR_FILENO, &status);
}

static void take_arguments(struct crate *crate, const char *text, size_t size)
{
	const char *before = "";

	for (const char *at = text; at < text + size; before = at, at += strlen(at) + 1) {
		if (is_named(before, "--crate-name --cfg --extern -L"))
			words_append(&crate->arguments, before, at);
		else if (is_named(at, "--edition=* --cfg=*"))
			words_append(&crate->arguments, at);
		if (!strcmp(before, "--crate-name"))
			crate->name = xstrdup(at);
	}
}

/* env!() reads what Cargo and a build script have set. */
static void take_environment(struct crate *crate, char *text, size_t size)
{
	for (char *at = text; at < text + size; at += strlen(at) + 1) {
		char *name = xasprintf("%.*s", (int)strcspn(at, "="), at);

		if (!getenv(name) && !is_named(name, "*MAKEFLAGS MFLAGS"))
			words_append(&crate->environment, at);
		free(name);
	}
}

static void keep_dependencies(const struct crate *crate)
{
	struct dirent **found;
	int count = scandir(crate->folder, &found, NULL, alphasort);

	if (count < 0)
		fail(STATUS_CANNOT, "%s: %m", crate->folder);
	for (int i = 0; i < count; i++) {
		char *path = xasprintf("%s/%s", crate->folder, found[i]->d_name);

		if (is_named(found[i]->d_name, "*.bc"))
			keep_bitcode(crate->source, path);
		free(path);
		free(found[i]);
	}
	free(found);
}

void ask_cargo(struct crate *crate, const char *target)
{
	const char *path = crate->source->path;
	char *given = xasprintf("%.*s.", (int)(kbasename(path) - path), path), *messages, *text;
	struct package p = { crate, .folder = realpath(given, NULL) };
	size_t size;

	if (!p.folder)
		fail(STATUS_USAGE, "%s: %m", path);
	if (crate->source->standard)
		fail(STATUS_USAGE, "%s: %s gives the edition", crate->source->standard, path);
	p.manifest = xasprintf("%s/Cargo.toml", p.folder);
	read_manifest(&p);
	crate->root = xstrdup(text_of(p.target, "src_path"));
	put_wrapper(crate);
	messages = build(&p, target);
	text = read_in(crate->folder, "arguments", &size);
	if (!text) {
		fputs(messages, stderr);
		fail(STATUS_USAGE,
		     "cannot build what %s depends on. Cargo runs offline here; 'cargo fetch' gets what is missing",
		     path);
	}
	take_arguments(crate, text, size);
	free(text);
	text = read_in(crate->folder, "environment", &size);
	take_environment(crate, text, text ? size : 0);
	keep_dependencies(crate);
	free(text);
	free(messages);
	free(p.manifest);
	free(p.folder);
	free(given);
}
