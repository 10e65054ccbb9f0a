// SPDX-License-Identifier: GPL-2.0
/* What follows from the sort of file that is checked, unless the user says otherwise. */
#include "check/choices.h"
#include "check/kinds/kinds.h"

/*
 * Under sc and tso the verdict is on the compiled code, to which a race means nothing. Code that
 * ships has such races, and its users cannot be asked to mend it before they get a verdict.
 */
static enum races meaning_of_races(const struct source_file *source, enum locklab_model model)
{
	if (model == LOCKLAB_C11 || source->program)
		return RACES_FAIL;
	return source->tree || (source->adapter && !has_axioms(model)) ? RACES_WARN : RACES_END;
}

/* Plain accesses and pauses belong to no vocabulary. */
static bool uses_kernel_primitives(const struct lowered *l)
{
	for (const struct instruction *at = l->instruction; at < l->instruction + l->instructions;
	     at++)
		if (at->opcode >= DO_LOAD && at->opcode <= DO_FENCE &&
		    at->dialect == DIALECT_KERNEL && !at->plain)
			return true;
	return false;
}

static enum locklab_model usual_model(const struct source_file *source, const struct object *object)
{
	if (source->tree || uses_kernel_primitives(&object->lowered))
		return LOCKLAB_WEAK;
	if (uses_atomics(object) || (source->program && !source->kernel))
		return LOCKLAB_C11;
	return LOCKLAB_WEAK;
}

const struct kind *load_for_check(struct image *image, struct check_options *options)
{
	const struct source_file *source = options->source;
	const struct kind *kind = load_kind(image, source, &options->config);

	if (options->model == LOCKLAB_MODELS)
		options->model = usual_model(source, image->object);
	image->races = meaning_of_races(source, options->model);
	image->fails_spuriously = has_axioms(options->model);
	return kind;
}
