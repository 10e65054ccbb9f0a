/* SPDX-License-Identifier: GPL-2.0 */
/* Sites: the source's marked operations. All copies that the compiler makes of one share it. */
#ifndef LOCKLAB_CHECK_SITES_H
#define LOCKLAB_CHECK_SITES_H

#include "base/intern.h"
#include "base/label.h"
#include "check/run/op.h"

/* @site has an entry for each of @keys. Start with all zero. */
struct sites {
	struct intern keys;
	const struct locklab_site **site;
};

/* NULL for a plain access. */
const struct locklab_site *site_for(struct sites *sites, const struct spot *spot,
				    const struct op *op);
const struct spot *spot_of(const struct locklab_site *site);
/* At the call of a helper: its name, and which of its operations this is. Else both are empty. */
struct label helper_of(const struct locklab_site *site);
struct label inside_of(const struct locklab_site *site);

static inline struct place place_of_site(const struct locklab_site *site)
{
	return spot_of(site)->place;
}

#endif
