// SPDX-License-Identifier: GPL-2.0
/* The table of kinds. */
#include "check/kinds/kinds.h"

/* Its nodes share no memory, so its steps are those of a system of its own. */
const struct kind message_kind = { .system = &network_system };

const struct kind *load_kind(struct image *image, const char *path,
			     const struct locklab_config *config)
{
	static const struct kind *const kinds[LOCKLAB_KINDS] = {
		[LOCKLAB_KIND_LOCK] = &lock_kind,	  [LOCKLAB_KIND_BARRIER] = &barrier_kind,
		[LOCKLAB_KIND_SPLITTER] = &splitter_kind, [LOCKLAB_KIND_AWAIT] = &await_kind,
		[LOCKLAB_KIND_GROUP] = &group_kind,	  [LOCKLAB_KIND_MESSAGE] = &message_kind,
	};

	image_load(image, path, config);
	image->protocol = &kinds[image->algorithm->kind]->protocol;
	return kinds[image->algorithm->kind];
}
