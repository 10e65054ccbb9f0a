/* SPDX-License-Identifier: GPL-2.0 */
/* The choice of an engine for a batch. */
#ifndef LOCKLAB_ENGINE_H
#define LOCKLAB_ENGINE_H

#include "cli/batch.h"

/* Fails with STATUS_CANNOT if the engine itself does. */
void run_batch(const struct batch *batch);

#endif
