/* SPDX-License-Identifier: GPL-2.0 */
/* The kinds of algorithm, as the checker uses them. Each is one file of this folder. */
#ifndef LOCKLAB_CHECK_KINDS_H
#define LOCKLAB_CHECK_KINDS_H

#include <linux/bitops.h>

#include "check/search/kind.h"

#define KIND_OF(KIND, name) name##_kind
extern const struct kind LOCKLAB_EACH_KIND(KIND_OF), program_kind;

/* Load the file, and give the image its protocol. */
const struct kind *load_kind(struct image *image, const struct source_file *source,
			     const struct locklab_config *config);

/* lock.c, for the kinds that lock or unlock in the same way */
struct invocation call_lock(const struct image *image, const struct call *call);
struct invocation call_unlock(const struct image *image, const struct call *call);

/* trylock.c, for the kinds with tries: each first call gives whether the thread has entered */
struct invocation always_entering(struct invocation lock);
enum op_kind after_attempt(const struct image *image, const struct call *call, u64 entered);
struct label attempt_words(enum moment moment, int role, u64 result);

#endif
