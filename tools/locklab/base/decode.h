/* SPDX-License-Identifier: GPL-2.0 */
/* Text as editors and Windows shells save it, turned into plain UTF-8. */
#ifndef LOCKLAB_DECODE_H
#define LOCKLAB_DECODE_H

#include "base/base.h"

/* @bytes as UTF-8 with no byte-order mark, or NULL. Changes *@size to match. */
char *decode_text(const char *bytes, size_t *size);
/* The same for a whole file. */
char *read_text_file(const char *path);

#endif
