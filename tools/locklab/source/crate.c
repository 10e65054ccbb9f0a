// SPDX-License-Identifier: GPL-2.0
/*
 * The adapter must be a module of the crate, or it could not name what is private. So the root is
 * copied, with one line more, into a folder that has links to all that lies around the real one.
 */
#include <ftw.h>
#include <ctype.h>
#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/decode.h"
#include "base/patterns.h"
#include "source/crate.h"
#include "source/cross.h"
#include "source/llvm.h"

#define MAX_OPEN_FOLDERS 8

/* So many folders above the root's are mirrored, for a path such as "../README.md". */
#define LEVELS_ABOVE 2
/* The first with #[unsafe(no_mangle)]. */
#define LEAST_MINOR 82
#define GET_RUSTC "Debian's package is rustc-web, and 'rustup default' chooses a version"

static char *temporary;
static pid_t owner;

/* A handler may not allocate, so it cannot walk the folder itself. */
static void remove_and_end(int number)
{
	pid_t child = getpid() == owner ? fork() : -1;

	if (!child) {
		execl("/bin/rm", "rm", "-rf", temporary, NULL);
		_exit(STATUS_CANNOT);
	}
	if (child > 0)
		waitpid(child, NULL, 0);
	signal(number, SIG_DFL);
	raise(number);
}

/* A signal that is caught or ignored stays so. */
static void handle_ends(sighandler_t old, sighandler_t new)
{
	static const int ends[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM };
	struct sigaction action;

	for (size_t i = 0; i < ARRAY_SIZE(ends); i++)
		if (!sigaction(ends[i], NULL, &action) && action.sa_handler == old)
			signal(ends[i], new);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	return remove(path);
}

static void remove_temporary(void)
{
	handle_ends(remove_and_end, SIG_DFL);
	if (temporary && getpid() == owner)
		nftw(temporary, remove_entry, MAX_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
	free(temporary);
	temporary = NULL;
}

static void make_folder(struct crate *crate)
{
	char *pattern = xasprintf("%s/locklab-XXXXXX", getenv("TMPDIR") ?: "/tmp");

	crate->folder = mkdtemp(pattern) ? realpath(pattern, NULL) : NULL;
	if (!crate->folder)
		fail(STATUS_CANNOT, "cannot make a folder like %s: %m; set TMPDIR", pattern);
	if (!owner)
		atexit(remove_temporary);
	owner = getpid();
	temporary = crate->folder;
	handle_ends(SIG_DFL, remove_and_end);
	free(pattern);
}

void close_crate(struct crate *crate)
{
	remove_temporary();
	words_free(&crate->environment);
	words_free(&crate->arguments);
}

void write_text(const char *path, const char *text)
{
	FILE *file = fopen(path, "we");

	if (!file || fputs(text, file) < 0 || fclose(file))
		fail(STATUS_CANNOT, "%s: %m", path);
}

void keep_bitcode(struct source_file *source, const char *path)
{
	int fd = memory_file("bitcode");
	size_t size;
	char *bytes = read_file(path, &size);

	if (!bytes || write(fd, bytes, size) != size)
		fail(STATUS_CANNOT, "%s: %m", path);
	words_add(&source->bitcode, "/proc/self/fd/%d", fd);
	free(bytes);
}

char *capture(struct words *command, int stream, int *status)
{
	int fd = memory_file("output");
	char *path = fd_path(fd), *text;

	progress_clear();
	*status = wait_for(spawn(command, stream == STDOUT_FILENO ? fd : STDERR_FILENO,
				 stream == STDERR_FILENO ? fd : -1, SIGTERM));
	text = read_file(path, NULL);
	close_file(path);
	words_free(command);
	return text;
}

static const char *field_of(const char *text, const char *label)
{
	const char *at = strstr(text, label);

	return at ? at + strlen(label) : "";
}

/* LLVM reads the bitcode of any earlier version. Gives the target that rustc runs on. */
static char *expect_rustc(const struct source_file *source)
{
	int ours = llvm_version(), status, theirs, minor;
	struct words command = {};
	const char *host;
	char *text;

	words_append(&command, "sh", "-c", "command -v \"$0\" >/dev/null && exec \"$0\" -vV",
		     rustc());
	text = capture(&command, STDOUT_FILENO, &status);
	if (status)
		fail(STATUS_CANNOT,
		     "%s is Rust, which needs rustc, and %s cannot be run; " GET_RUSTC,
		     source->path, rustc());
	theirs = strtol(field_of(text, "\nLLVM version: "), NULL, 10);
	minor = strtol(field_of(text, "\nrelease: 1."), NULL, 10);
	if (theirs > ours)
		fail(STATUS_CANNOT,
		     "%s: rustc 1.%d is built on LLVM %d, which is too new for locklab's LLVM %d; build locklab with a newer LLVM, or set RUSTC to an older rustc",
		     source->path, minor, theirs, ours);
	if (minor < LEAST_MINOR)
		fail(STATUS_CANNOT, "%s: rustc 1.%d is too old, and 1.%d will do; " GET_RUSTC,
		     source->path, minor, LEAST_MINOR);
	host = field_of(text, "\nhost: ");
	return xasprintf("%.*s", (int)strcspn(host, "\n"), host);
}

/* A later -D or -U of the same name overrules it. */
static bool is_in_force(char **flag)
{
	size_t length = strcspn(*flag + 2, "=");

	for (char **later = flag + 1; *later; later++)
		if (!strncmp(*later, "-U", 2) && strlen(*later + 2) == length &&
		    !strncmp(*later + 2, *flag + 2, length))
			return false;
	return !strncmp(*flag, "-D", 2);
}

static void add_configuration(struct words *command, const char *setting)
{
	const char *value = strchr(setting, '=');

	if (!strcmp(setting, "debug_assertions"))
		words_append(command, "-Cdebug-assertions=on", "-Coverflow-checks=on");
	else if (!strcmp(setting, "overflow_checks"))
		words_append(command, "-Coverflow-checks=on");
	else if (!value || value[1] == '"')
		words_add(command, "--cfg=%s", setting);
	else
		words_add(command, "--cfg=%.*s=\"%s\"", (int)(value - setting), setting, value + 1);
}

/* Unoptimised, rustc leaves each access as it is written, and promises LLVM nothing of it. */
void add_code_options(struct words *command, const struct source_file *source)
{
	bool has_features = is_named(source->path, "*.toml");

	words_append(command, "-Copt-level=0", "-Cno-prepopulate-passes", "-Cdebuginfo=2",
		     "-Ccodegen-units=1", "-Cpanic=abort", "-Cdebug-assertions=off",
		     "-Coverflow-checks=off");
	for (char **flag = source->flags.list; flag && *flag; flag++)
		if (is_in_force(flag) && !(has_features && is_named(*flag, "-Dfeature=*")))
			add_configuration(command, *flag + 2);
}

/* Link each entry of @real into @mirror, but for @except. */
static void link_entries(const char *real, const char *mirror, const char *except)
{
	DIR *folder = opendir(*real ? real : "/");
	struct dirent *entry;

	while (folder && (entry = readdir(folder))) {
		char *from = xasprintf("%s/%s", real, entry->d_name);
		char *to = xasprintf("%s/%s", mirror, entry->d_name);

		if (!is_named(entry->d_name, ". ..") && strcmp(entry->d_name, except) &&
		    symlink(from, to))
			fail(STATUS_CANNOT, "%s: %m", to);
		free(from);
		free(to);
	}
	if (folder)
		closedir(folder);
}

/* Gives the place of @path in the mirror, where there is nothing yet. */
static char *mirror_of(const struct crate *crate, const char *path, int levels)
{
	char *parent, *mirror, *place;

	if (levels < 0 || !*path)
		return xasprintf("%s/mirror", crate->folder);
	parent = xasprintf("%.*s", (int)(kbasename(path) - 1 - path), path);
	mirror = mirror_of(crate, parent, levels - 1);
	if (mkdir(mirror, 0700))
		fail(STATUS_CANNOT, "%s: %m", mirror);
	link_entries(parent, mirror, kbasename(path));
	place = xasprintf("%s/%s", mirror, kbasename(path));
	free(mirror);
	free(parent);
	return place;
}

static void copy_root(struct crate *crate)
{
	int length = kbasename(crate->root) - crate->root;
	char *folder = xasprintf("%.*s.", length, crate->root), *real = realpath(folder, NULL);
	char *text = read_text_file(crate->root), *path, *whole;

	if (!real || !text)
		fail(STATUS_USAGE, "%s: %m", crate->root);
	path = xasprintf("%s/%s", real[1] ? real : "", kbasename(crate->root));
	crate->copy = mirror_of(crate, path, LEVELS_ABOVE);
	whole = xasprintf("%s\n#[path = r#\"%s/adapter.rs\"#] mod __locklab;\n", text,
			  crate->folder);
	write_text(crate->copy, whole);
	words_add(&crate->arguments, "--remap-path-prefix=%.*s=%.*s",
		  (int)(kbasename(crate->copy) - crate->copy), crate->copy, length, crate->root);
	words_add(&crate->arguments, "--remap-path-prefix=%s/adapter.rs=" ADAPTER_NAME,
		  crate->folder);
	free(whole);
	free(path);
	free(text);
	free(real);
	free(folder);
}

static void take_root(struct crate *crate)
{
	const struct source_file *source = crate->source;

	crate->root = xstrdup(source->path);
	crate->name = xstrdup(kbasename(source->path));
	*strrchr(crate->name, '.') = '\0';
	for (char *c = crate->name; *c; c++)
		*c = isalnum(*c) ? *c : '_';
	words_add(&crate->arguments, "--crate-name=%s%s", isalpha(*crate->name) ? "" : "_",
		  crate->name);
	words_add(&crate->arguments, "--edition=%s",
		  source->standard ? strchr(source->standard, '=') + 1 : "2021");
}

void open_crate(struct crate *crate, struct source_file *source)
{
	char *host = expect_rustc(source);

	expect_library(source);
	*crate = (struct crate){ source };
	if (is_cross(source))
		words_append(&crate->arguments, "--target", rust_targets[arch_of(source)]);
	make_folder(crate);
	if (is_named(source->path, "*.toml"))
		ask_cargo(crate, is_cross(source) ? rust_targets[arch_of(source)] : host);
	else
		take_root(crate);
	copy_root(crate);
	free(host);
}

static void begin_rustc(struct words *command, const struct crate *crate, const char *module)
{
	char *path = xasprintf("%s/adapter.rs", crate->folder);

	write_text(path, module);
	if (crate->environment.count)
		words_append(command, "env");
	words_extend(command, (const char *const *)crate->environment.list);
	words_append(command, rustc(), crate->copy, "--crate-type=rlib", "--cap-lints=allow");
	words_extend(command, (const char *const *)crate->arguments.list);
	add_code_options(command, crate->source);
	words_add(command, "--out-dir=%s", crate->folder);
	free(path);
}

char *question_crate(const struct crate *crate, const char *module)
{
	struct words command = {};
	int status;

	begin_rustc(&command, crate, module);
	words_append(&command, "--emit=metadata", "--error-format=short");
	return capture(&command, STDERR_FILENO, &status);
}

void compile_crate(const struct crate *crate, const char *module)
{
	char *path = xasprintf("%s/root.bc", crate->folder);
	struct words command = {};

	begin_rustc(&command, crate, module);
	words_add(&command, "--emit=llvm-bc=%s", path);
	run_compiler(&command, crate->source, &(struct target){});
	keep_bitcode(crate->source, path);
	free(path);
}

char *build_standard_library(struct crate *crate)
{
	struct words command = {};
	char *path;

	make_folder(crate);
	path = xasprintf("%s/std.a", crate->folder);
	words_append(&command, rustc(), "-", "--crate-type=staticlib", "-Cpanic=abort", "-o", path);
	run_compiler(&command, crate->source, &(struct target){});
	return path;
}
