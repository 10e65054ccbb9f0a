/* SPDX-License-Identifier: GPL-2.0 */
/* Sites: the source's marked operations. All copies that the compiler makes of one share it. */
#ifndef LOCKLAB_CHECK_SITES_H
#define LOCKLAB_CHECK_SITES_H

#include "base/intern.h"
#include "check/run/op.h"

/* @site has an entry for each of @keys. Start with all zero. */
struct sites {
	struct intern keys;
	const struct locklab_site **site;
};

/* NULL for a plain access. */
const struct locklab_site *site_for(struct sites *sites, const struct spot *spot,
				    const struct op *op);
/* Whether it lies in the lock that the algorithm is built on. */
bool is_borrowed(const struct locklab_site *site);

#endif
