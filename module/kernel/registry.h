/* SPDX-License-Identifier: GPL-2.0 */
/* The algorithms that a run can use: those built in, and those of other modules. */
#ifndef LOCKLAB_REGISTRY_H
#define LOCKLAB_REGISTRY_H

#include <linux/seq_file.h>

#include "harness/names.h"

/* Keeps an algorithm's code in memory. @entry is NULL for one that is built in. */
struct locklab_hold {
	const struct locklab_algorithm *algorithm;
	struct locklab_entry *entry;
};

int locklab_hold(struct locklab_hold *hold, const char *name, struct locklab_error *error);
void locklab_reset_statics(const struct locklab_hold *hold);
void locklab_release(struct locklab_hold *hold);
void locklab_list(struct seq_file *file);

#endif
