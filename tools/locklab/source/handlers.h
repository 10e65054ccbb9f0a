/* SPDX-License-Identifier: GPL-2.0 */
/* Which functions of a file of C look as if an interrupt called them. */
#ifndef LOCKLAB_SOURCE_HANDLERS_H
#define LOCKLAB_SOURCE_HANDLERS_H

#include "source/outline.h"
#include "source/source.h"

/* Add a note for each that is not reached. */
void note_handlers(struct source_file *source, const struct outline *o);

#endif
