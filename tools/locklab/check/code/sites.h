/* SPDX-License-Identifier: GPL-2.0 */
/* Sites for the operations that no macro of locklab's has marked. */
#ifndef LOCKLAB_CHECK_SITES_H
#define LOCKLAB_CHECK_SITES_H

#include "base/intern.h"
#include "check/code/op.h"

struct image;

/* @site_of has an entry for each of @calls; @site, for each of @places. Start with all zero. */
struct sites {
	struct intern calls;
	const struct locklab_site **site_of;
	struct intern places;
	const struct locklab_site **site;
};

/* The thread has just been suspended. Give it its site, or make it an error. */
void settle_frame(const struct image *image, struct frame *frame);

#endif
