// SPDX-License-Identifier: GPL-2.0
/* What follows from the sort of file that is checked, unless the user says otherwise. */
#include "base/properties.h"
#include "check/choices.h"
#include "check/kinds/kinds.h"
#include "check/run/influence.h"
#include "harness/catalogue.h"
#include "source/cross.h"

/*
 * On a machine the verdict is on the compiled code, to which a race means nothing. Code that
 * ships has such races, and its users cannot be asked to mend it before they get a verdict.
 */
static enum races meaning_of_races(const struct check_options *options)
{
	const struct source_file *source = options->source;
	enum locklab_model model = options->model;

	if (options->races == ALL_RACES_WARN && source->program)
		fail(STATUS_USAGE,
		     "--races warn: in a program, a race is how a broken lock shows; make the accesses that may race relaxed atomics");
	if (options->races == ALL_RACES_WARN)
		return RACES_WARN;
	if (options->races == ALL_RACES_FAIL || model == LOCKLAB_C11 || source->program)
		return RACES_FAIL;
	return source->is_linuxs || (source->adapter && model != LOCKLAB_WEAK) ? RACES_WARN :
										 RACES_END;
}

static void expect_properties(const struct image *image, const struct kind *kind,
			      const char *option, u32 named)
{
	const char *name = image->source->program ? PROGRAM_KIND :
						    locklab_kind_names[image->algorithm->kind];

	if (named & ~(BIT(SAFETY) | BIT(PROGRESS)) && !kind_queues(name))
		fail(STATUS_USAGE,
		     "--%s: nobody queues in a %s, so it has only safety and progress", option,
		     name);
	if (named & ~(BIT(SAFETY) | BIT(PROGRESS) | BIT(SHARING)) && image->interrupts)
		fail(STATUS_USAGE,
		     "--%s: interrupts can hold up any thread, so fairness is decided only without them",
		     option);
	if (named >= BIT(WRITERS_STARVATION_FREE) && !kind->has_readers)
		fail(STATUS_USAGE, "--%s: a %s has no readers; name starvation_free", option, name);
	if (named & BIT(SHARING) && !kind->sharing)
		fail(STATUS_USAGE, "--%s sharing: no two threads may be inside a %s", option, name);
}

static void check_properties(const struct image *image, const struct kind *kind,
			     const struct check_options *options)
{
	u32 left_out = options->only ? options->claims & ~with_sides(options->only) : 0;

	expect_properties(image, kind, "claim", options->claims);
	expect_properties(image, kind, "only", options->only);
	if (left_out)
		fail(STATUS_USAGE, "--claim %s: --only leaves it out; name it there too",
		     properties[__builtin_ctz(left_out)].key);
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

/* A mere fence has a meaning in the languages' models too, and what they find holds anywhere. */
static bool has_machine_access(const struct lowered *l)
{
	for (const struct instruction *at = l->instruction; at < l->instruction + l->instructions;
	     at++)
		if (is_single_access(at) && is_assembly(at->dialect))
			return true;
	return false;
}

static enum locklab_model usual_model(const struct source_file *source, const struct object *object)
{
	if (source->aim.ground >= BY_BUILD ||
	    (arch_of(source) < ARCHES && has_machine_access(&object->lowered)))
		return model_of_arch(arch_of(source));
	if (imports(object, SEND_EVENT) || imports(object, WAIT_FOR_EVENT))
		return LOCKLAB_ARMV8;
	if (source->tree || uses_kernel_primitives(&object->lowered))
		return LOCKLAB_WEAK;
	if (uses_atomics(object) || (source->program && !source->kernel))
		return LOCKLAB_C11;
	return source->aim.ground == BY_ASSEMBLY ? model_of_arch(arch_of(source)) : LOCKLAB_WEAK;
}

static void check_assembly(const struct source_file *source, const struct lowered *l,
			   enum locklab_model model)
{
	for (enum arch arch = 0; arch < ARCHES; arch++) {
		if (!(l->assembly & BIT(arch)))
			continue;
		if (source->aim.ground >= BY_BUILD && arch != source->aim.arch)
			fail(STATUS_USAGE,
			     "%s is to be compiled for %s, and has assembly of %s; use --arch %s",
			     source->path, arch_names[source->aim.arch], arch_names[arch],
			     arch_names[arch]);
		if (arch_of_model(model) != ARCHES && arch != arch_of_model(model))
			fail(STATUS_USAGE,
			     "%s has assembly of %s, which has no meaning under %s; use --model %s",
			     source->path, arch_names[arch], locklab_model_names[model],
			     locklab_model_names[model_of_arch(arch)]);
	}
}

/* These order a pair of accesses that no barrier of Linux or C11 orders alone. */
static void check_fences(const struct lowered *l, enum locklab_model model)
{
	static const char *const sets[] = { "r, w", "w, r", "w, rw", "rw, r" };

	for (const struct instruction *at = l->instruction; at < l->instruction + l->instructions;
	     at++)
		if (at->opcode == DO_FENCE && at->what >= FENCE_R_W && at->what <= FENCE_RW_R)
			fail(STATUS_USAGE,
			     "%s:%u: 'fence %s' has no meaning under %s; use --model rvwmo",
			     l->text + l->origin[at->origin].file, l->origin[at->origin].line,
			     sets[at->what - FENCE_R_W], locklab_model_names[model]);
}

const struct kind *load_for_check(struct image *image, struct check_options *options)
{
	const struct source_file *source = options->source;
	const struct kind *kind = load_kind(image, source, &options->config);

	if (options->model == LOCKLAB_MODELS)
		options->model = usual_model(source, image->object);
	check_assembly(source, &image->object->lowered, options->model);
	if (options->model == LOCKLAB_WEAK || options->model == LOCKLAB_C11)
		check_fences(&image->object->lowered, options->model);
	if (image->sends_events && image->has_events && has_axioms(options->model) &&
	    !is_arm(options->model))
		fail(STATUS_USAGE, "%s: 'sev' has no meaning under %s; use --model armv8",
		     source->path, locklab_model_names[options->model]);
	choose_interrupts(image, options->interrupts);
	check_properties(image, kind, options);
	image->races = meaning_of_races(options);
	image->model = options->model;
	image->fails_spuriously = has_axioms(options->model);
	return kind;
}
