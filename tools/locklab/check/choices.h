/* SPDX-License-Identifier: GPL-2.0 */
/* What follows from the sort of file that is checked, unless the user says otherwise. */
#ifndef LOCKLAB_CHECK_CHOICES_H
#define LOCKLAB_CHECK_CHOICES_H

#include "check/plan/options.h"
#include "check/search/kind.h"

/* Load the file, and complete @options. */
const struct kind *load_for_check(struct image *image, struct check_options *options);

#endif
