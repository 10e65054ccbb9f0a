/* SPDX-License-Identifier: GPL-2.0 */
/* Short texts that are passed by value. What does not fit is cut off. */
#ifndef LOCKLAB_LABEL_H
#define LOCKLAB_LABEL_H

#include "base/base.h"

struct label {
	char text[160];
};

__printf(1, 2) struct label label_of(const char *format, ...);
__printf(2, 3) void label_append(struct label *label, const char *format, ...);
/* "node[].next" for "node[2].next". */
struct label without_indexes(struct label name);

#endif
