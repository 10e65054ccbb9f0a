/* SPDX-License-Identifier: GPL-2.0 */
/* An algorithm's file as the user has it, and what must be added before it can be compiled. */
#ifndef LOCKLAB_SOURCE_H
#define LOCKLAB_SOURCE_H

#include <string.h>

#include <locklab/descriptor.h>

#include "base/arch.h"
#include "base/process.h"

#define LINUX_PREFIX "linux:"
#define NO_ALGORITHM "it defines no algorithm; end it with LOCKLAB_LOCK(name) = { ... };"

/* What a call into a file without a descriptor is for. The operations come before INIT. */
#define EACH_DUTY(each)                                                                         \
	each("lock", LOCK), each("unlock", UNLOCK), each("trylock", TRYLOCK),                   \
		each("read-lock", READ_LOCK), each("read-unlock", READ_UNLOCK),                 \
		each("write-lock", WRITE_LOCK), each("write-unlock", WRITE_UNLOCK),             \
		each("read-begin", READ_BEGIN), each("read-retry", READ_RETRY),                 \
		each("read-trylock", READ_TRYLOCK), each("write-trylock", WRITE_TRYLOCK),       \
		each("barrier", BARRIER), each("init", INIT), each("thread-init", THREAD_INIT), \
		each("handler", HANDLER)

#define DUTY_OF(option, name) DUTY_##name
enum duty { EACH_DUTY(DUTY_OF), DUTIES };

enum language { LANGUAGE_C, LANGUAGE_CXX, LANGUAGE_RUST, LANGUAGE_ASSEMBLY };

/*
 * The machine that a file is compiled for, and why; a later ground counts for more. Zero is this.
 */
struct aim {
	enum { AS_HOST, BY_MODEL, BY_ASSEMBLY, BY_BUILD, BY_OPTION } ground;
	enum arch arch;
};

/* The option that names each, without its dashes. */
extern const char *const duty_options[DUTIES];

/* The values of --shared, --local and each duty's option, or NULL; and of --writers, or 0. */
struct calls {
	const char *shared;
	const char *local;
	const char *call[DUTIES];
	int writers;
};

/*
 * What the user has said of a file. @flags are for the preprocessor, and @standard is -std. One
 * that is opened @for_checker is read with Clang. A @program has its own main() and threads. A
 * @type is the lock's, in C++ or Rust. @further files belong to the same lock. A @database has
 * compile commands. @aim is what --arch or --model asks for. Start with all zero.
 * open_source() sets @home, the first kernel's source that any of the files lies in.
 */
struct source_options {
	struct words flags;
	struct words further;
	struct calls calls;
	int depth;
	const char *type;
	const char *tree;
	const char *home;
	const char *database;
	const char *standard;
	struct aim aim;
	bool for_checker;
	bool program;
};

/**
 * struct source_file - a file that is ready to be compiled
 * @path: as the user has named it; for a lock of Linux, that of its descriptor
 * @name: the algorithm's, unless its descriptor gives that
 * @language: what it is written in
 * @aim: what it is compiled for
 * @type: as in &struct source_options
 * @root: of a crate, the file that it begins with
 * @bitcode: of any but C, the files that were made when it was opened
 * @exports: of assembly, the functions that other files can call
 * @converted: a copy in UTF-8, if the file is in another encoding
 * @flags: for the preprocessor
 * @dialect: from a database, the -f and -m options for each run of the compiler
 * @standard: the option -std, or NULL
 * @for_checker: as in &struct source_options
 * @home: as in &struct source_options
 * @tree: the kernel's source whose headers it gets, or NULL
 * @whole_tree: that, or what it lies over if it is only a part
 * @headers: the options for those
 * @kernel: it speaks the kernel's language; without a @tree, it gets locklab's vocabulary
 * @is_linuxs: it is a lock of Linux's, or a file of the @tree
 * @foreign: it is not written for locklab, so even the module gets it without its own headers
 * @numbered: it has no descriptor, takes a thread's number, and so may be meant for only two
 * @only_one: it has no descriptor, and its calls are given no lock that could be another
 * @program: it is checked as a whole, from its main()
 * @is_one_of_several: another file may call its functions
 * @next: the next of those
 * @use: the calls that are stated as expressions, in C that follows the file; or NULL
 * @adapter: without a descriptor, the code that makes all calls
 * @descriptor: and the file that describes that code
 * @calls: those calls, as source text
 * @reading: if they rest on guesses, options that state the same, and then those for other readings
 * @readings: how many
 * @notes: what has been assumed, in sentences
 */
struct source_file {
	const char *path;
	char *name;
	enum language language;
	struct aim aim;
	const char *type;
	const char *root;
	struct words bitcode;
	struct words exports;
	char *converted;
	struct words flags;
	struct words dialect;
	const char *standard;
	bool for_checker;
	const char *home;
	const char *tree;
	const char *whole_tree;
	struct words headers;
	bool kernel;
	bool is_linuxs;
	bool foreign;
	bool numbered;
	bool only_one;
	bool program;
	bool is_one_of_several;
	struct source_file *next;
	char *use;
	char *adapter;
	char *descriptor;
	struct calls calls;
	struct calls *reading;
	int readings;
	struct words notes;
};

static inline bool is_linux_name(const char *name)
{
	return name && !strncasecmp(name, LINUX_PREFIX, strlen(LINUX_PREFIX));
}

/* What the user has called it. */
static inline const char *subject_name(const struct source_file *source)
{
	return is_linux_name(source->name) ? source->name : source->path;
}

/* These fail with STATUS_USAGE. What they give lasts as long as the process. */
struct source_file *open_source(const char *path, const struct source_options *options);
/* linux.c: @name follows LINUX_PREFIX */
struct source_file *open_linux_lock(const char *name, const struct source_options *options);
/* source.c */
struct source_file *source_of(const struct locklab_algorithm *builtin, struct aim aim);
/* One with just its flags, and its @text, for a look at it. @first is NULL, or what it follows. */
struct source_file *sketch_source(const char *path, const struct source_file *first,
				  const struct source_options *options, char **text);

/* Make it fit to be an algorithm's, in place. */
char *as_name(char *text);
/* Fail if @options state any call, which is wrong for this @reason. */
void refuse_calls(const struct source_options *options, const char *reason);

/* program.c: make a whole program ready for a check */
void take_program(struct source_file *source, const struct source_options *options);

/* adapter.c: fill in @source->adapter and the rest; it takes over @text, the preprocessed file */
struct duties;
void adapt(struct source_file *source, char *text, const struct duties *duties,
	   const struct source_options *options);

#endif
