/* SPDX-License-Identifier: GPL-2.0 */
/* Data races, whichever search has found them. */
#ifndef LOCKLAB_CHECK_RACES_H
#define LOCKLAB_CHECK_RACES_H

#include "check/model/witness.h"

void tell_race(struct witness *w, const struct image *image, const struct act *plain,
	       const struct act *other);
/* Whether the race of these two accesses is only worth a warning, which is then noted. */
bool excuse_race(const struct image *image, const struct frame *one, const struct frame *other);
/* Whether it has had that warning. */
bool is_excused(const struct image *image, const struct frame *one, const struct frame *other);

#endif
