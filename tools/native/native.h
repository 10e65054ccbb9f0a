/* SPDX-License-Identifier: GPL-2.0 */
/* The native engine: the module's harness on pinned pthreads, in a child process. */
#ifndef LOCKLAB_NATIVE_H
#define LOCKLAB_NATIVE_H

#include <jansson.h>

#include "harness/run.h"

/*
 * Make one run. Returns its result, or NULL with the reason in *@error, which
 * the caller frees. @tick, unless NULL, is called ten times a second meanwhile.
 */
json_t *native_run(const struct locklab_plan *plan, void (*tick)(void), char **error);

#endif
