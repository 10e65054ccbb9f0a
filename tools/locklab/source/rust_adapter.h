/* SPDX-License-Identifier: GPL-2.0 */
/* The module that is added to a crate of Rust, and makes its calls. */
#ifndef LOCKLAB_RUST_ADAPTER_H
#define LOCKLAB_RUST_ADAPTER_H

#include <stdio.h>

#include "base/buffer.h"
#include "source/crate.h"
#include "source/interface.h"

#define PARAMETERS "__it: &'static __Type, __thread: __ll::Thread"

/**
 * struct rust_adapter - the work on one crate
 * @in: its calls
 * @crate: itself
 * @start: the text of <locklab/adapter.rs>
 * @type: the lock's, as the crate's root can name it
 * @constructor: an expression that makes one, or NULL
 * @call: for each duty, an expression
 */
struct rust_adapter {
	struct interface in;
	struct crate crate;
	char *start;
	char *type;
	char *constructor;
	char *call[DUTIES];
};

/* Open @text, with a first line that names the type. */
FILE *begin_module(const struct rust_adapter *a, struct buffer *text);
/* A macro for each call that is known, so that a later one can name the type of its result. */
char *macros_for(const struct rust_adapter *a);
char *write_rust_adapter(const struct rust_adapter *a);

#endif
