// SPDX-License-Identifier: GPL-2.0
/* The table of kinds. */
#include "check/kinds/kinds.h"

#define ADDRESS_OF(KIND, name) (&KIND_OF(KIND, name))

const struct kind *load_kind(struct image *image, const struct source_file *source,
			     const struct locklab_config *config)
{
	static const struct kind *const kinds[] = { LOCKLAB_EACH_KIND(ADDRESS_OF) };
	const struct kind *kind;

	image_load(image, source, config);
	kind = source->program ? &program_kind : kinds[image->algorithm->kind];
	image->protocol = &kind->protocol;
	return kind;
}
