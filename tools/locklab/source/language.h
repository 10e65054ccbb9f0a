/* SPDX-License-Identifier: GPL-2.0 */
/* Files of C++ and Rust. Every engine that takes them gets them as LLVM bitcode. */
#ifndef LOCKLAB_LANGUAGE_H
#define LOCKLAB_LANGUAGE_H

#include "source/compile.h"

/* The compilers' own default. Its <atomic> is read three times as fast as a later one. */
#define USUAL_CXX "-std=gnu++17"
#define ASSEMBLY_FILES "*.S *.s *.sx"
/* In either of its manglings. */
#define RUST_SYMBOLS "_R[A-Z]* _ZN*17h????????????????E"

extern const char *const language_names[];

/* language.c: by its name and @options. It fails for any other, and for options that do not fit. */
enum language language_of(const char *path, const struct source_options *options);
/* Whether that option -std, which may be NULL, is one of the language's. */
bool fits_language(const char *standard, enum language language);
/* @text is that of a file that has been taken for C. */
void refuse_script(const char *path, const char *text);
/* Whether only C++ would include a header of that name. */
bool is_cxx_header(const char *name);
/* A symbol as its language spells it, without parameters. */
const char *demangled(const char *symbol);

/* cxx.c: both add to @parts as make_bitcode() does */
void open_cxx(struct source_file *source, const struct source_options *options);
void compile_cxx(struct words *parts, const struct source_file *source, bool for_checker);
/* With the calls that are stated. It is quiet, and gives NULL if it fails. */
char *preprocess_cxx(const struct source_file *source);
/* Into &source_file.bitcode, with the first standard that it compiles under. */
void compile_first(struct source_file *source);

/* rust.c */
void open_rust(struct source_file *source, const struct source_options *options);

/* instrumented.c: link @source, with the calls that a run needs, into @result->fd */
void link_instrumented(struct compiled *result, const struct source_file *source,
		       const struct target *target);

#endif
