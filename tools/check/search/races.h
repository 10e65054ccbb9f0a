/* SPDX-License-Identifier: GPL-2.0 */
/* The words for a data race, whichever search has found it. */
#ifndef LOCKLAB_CHECK_RACES_H
#define LOCKLAB_CHECK_RACES_H

#include <linux/minmax.h>
#include <linux/string.h>

#include "check/model/witness.h"

static inline void tell_race(struct witness *w, const struct image *image, const struct act *plain,
			     const struct act *other)
{
	bool reads;

	if (!plain->op.plain)
		swap(plain, other);
	reads = plain->op.kind == OP_LOAD;
	witness_title(w, "%s:%d: data race: %s %s the plain variable %s while %s can %s it; use %s",
		      kbasename(plain->place.file ?: "?"), plain->place.line,
		      lane_name(image, plain->lane).text, reads ? "reads" : "writes",
		      name_at(image, &plain->op, plain->place).text,
		      lane_name(image, other->lane).text, reads ? "write" : "access",
		      reads ? "READ_ONCE()" : "WRITE_ONCE()");
}

#endif
