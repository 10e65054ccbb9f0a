/* SPDX-License-Identifier: GPL-2.0 */
/* The kinds of algorithm, as the checker uses them. Each is one file of this folder. */
#ifndef LOCKLAB_CHECK_KINDS_H
#define LOCKLAB_CHECK_KINDS_H

#include <linux/bitops.h>

#include "check/search/kind.h"

extern const struct kind lock_kind, barrier_kind, splitter_kind, await_kind, group_kind,
	message_kind;

/* Load the file, and give the image its protocol. */
const struct kind *load_kind(struct image *image, const char *path,
			     const struct locklab_config *config);

/* lock.c, for the kinds that end in the same way */
void call_unlock(const struct image *image, const struct call *call);

#endif
