/* SPDX-License-Identifier: GPL-2.0 */
/* Which machine the files of a lock are compiled for. */
#ifndef LOCKLAB_SURVEY_H
#define LOCKLAB_SURVEY_H

#include "source/preprocess.h"
#include "source/source.h"

/* It adds to @notes what the user may not expect, and fails if they cannot be for --arch. */
struct aim choose_aim(const char *path, const struct source_options *options, struct words *notes);
/* Fail if @text, which is @source's C, has atomics of another machine than that of @target. */
void refuse_other_machine(const struct source_file *source, const char *text,
			  const struct target *target);

#endif
