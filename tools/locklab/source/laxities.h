/* SPDX-License-Identifier: GPL-2.0 */
/* What GCC takes and Clang does not, as far as no option and no macro can mend it. */
#ifndef LOCKLAB_LAXITIES_H
#define LOCKLAB_LAXITIES_H

#include "source/source.h"

/* @text is preprocessed C of @source that Clang has refused. No line moves. */
char *mended_for_clang(const char *text, const struct source_file *source);

#endif
