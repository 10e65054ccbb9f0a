/* SPDX-License-Identifier: GPL-2.0 */
/* The native engine: the module's harness on pinned pthreads, in a child process. */
#ifndef LOCKLAB_NATIVE_H
#define LOCKLAB_NATIVE_H

#include <jansson.h>

#include <linux/limits.h>

#include "harness/run.h"

/*
 * Make one run. Returns its result, or NULL with the reason in *@error, which
 * the caller frees. @tick, unless NULL, is called ten times a second meanwhile.
 */
json_t *native_run(const struct locklab_plan *plan, void (*tick)(void), char **error);

/* The same with stacks as small as a kernel's, for no result. Returns NULL, or the reason. */
char *native_trial(const struct locklab_plan *plan);

/* native_run() for any child that ends as native_child() does. */
struct last_words;
typedef void child_fn(const void *argument, FILE *out, struct last_words *words);
json_t *run_in_child(child_fn *main, const void *argument, const char *name, u64 duration_ms,
		     void (*tick)(void), char **error);

#define NO_LIMIT (U64_MAX / 2)

#endif
