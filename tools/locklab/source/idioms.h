/* SPDX-License-Identifier: GPL-2.0 */
/* What a template of inline assembly does, as far as that can be told. */
#ifndef LOCKLAB_IDIOMS_H
#define LOCKLAB_IDIOMS_H

#include <locklab/thread.h>

#define MAX_TEMPLATE 256

enum effect { EFFECT_NONE, EFFECT_PAUSE, EFFECT_FENCE, EFFECT_UNKNOWN };

/* This spoils @text. It sets @fence for EFFECT_FENCE. */
enum effect effect_of(char *text, bool has_outputs, enum locklab_fence *fence);

#endif
