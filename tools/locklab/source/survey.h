/* SPDX-License-Identifier: GPL-2.0 */
/* Which machine the files of a lock are compiled for. */
#ifndef LOCKLAB_SURVEY_H
#define LOCKLAB_SURVEY_H

#include "source/source.h"

/* It adds to @notes what the user may not expect, and fails if they cannot be for --arch. */
struct aim choose_aim(const char *path, const struct source_options *options, struct words *notes);
/* Fail if a run on @arch would come to another machine's atomics in @text, which is @source's C. */
void refuse_other_machine(const struct source_file *source, const char *text, enum arch arch);

#endif
