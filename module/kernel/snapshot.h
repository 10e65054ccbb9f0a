/* SPDX-License-Identifier: GPL-2.0 */
/* The first values of a module's variables. */
#ifndef LOCKLAB_SNAPSHOT_H
#define LOCKLAB_SNAPSHOT_H

#include <locklab/statics.h>

struct locklab_snapshot;
struct module;

/* Of @statics, and of @owner's per-CPU variables. NULL without memory; kvfree() frees it. */
struct locklab_snapshot *locklab_take_snapshot(const struct locklab_extent *statics,
					       struct module *owner);
void locklab_restore_snapshot(struct locklab_snapshot *snapshot);

#endif
