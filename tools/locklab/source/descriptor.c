// SPDX-License-Identifier: GPL-2.0
/*
 * The descriptor of a file that has none, in any language. It is compiled apart, so that no name of
 * locklab's can clash with one of the file's.
 */
#include <stdlib.h>

#include "base/buffer.h"
#include "source/duties.h"

#define PARAMETERS "(void *state, int me, int n%s)"
#define START ", unsigned int start"

static void write_nesting(FILE *out, enum duty duty, int depth)
{
	fprintf(out,
		"__LL_NEST(%d, %s__locklab_use_once_%s(state, me, n)%s, __locklab_own_%s(state, me, n));",
		depth, TRIES & BIT(duty) ? "" : "(", usual_name(duty),
		TRIES & BIT(duty) ? "" : ", true)", usual_name(closer_of(duty)));
}

static void write_head(FILE *out, const char *start, const char *stem, enum duty duty)
{
	fprintf(out, "%s%s __locklab_%s%s" PARAMETERS, start,
		ANSWERS & BIT(duty)	? "bool" :
		duty == DUTY_READ_BEGIN ? "unsigned int" :
					  "void",
		stem, duty == DUTY_BARRIER && *start ? "wait" : usual_name(duty),
		duty == DUTY_READ_RETRY ? START : "");
}

static void write_operation(FILE *out, const struct duties *duties, enum duty duty, int depth)
{
	enum duty first = duties->shape->first;
	bool nests = depth > 1 && (duty == first || duty == try_beside(first));
	bool tries = TRIES & BIT(duty);

	write_head(out, "static inline ", nests ? "use_once_" : "use_", duty);
	fprintf(out, " { return %s__locklab_own_%s(state, me, n%s); }\n",
		duties->negated & BIT(duty) ? "!" : "", usual_name(duty),
		duty == DUTY_READ_RETRY ? ", start" : "");
	if (!nests)
		return;
	write_head(out, "static inline ", "use_", duty);
	fprintf(out, " { %s", tries ? "return " : "");
	write_nesting(out, duty, depth);
	fputs(" }\n", out);
}

void describe(struct source_file *source, const struct duties *duties, int depth, const char *state,
	      size_t per_thread)
{
	char *nesting = data_path("tools/locklab/source/include/locklab/nesting.h");
	struct buffer out;

	if (depth && duties->shape->first == DUTY_BARRIER)
		fail(STATUS_USAGE, "--depth %d: a barrier has no owner", depth);
	buffer_open(&out);
	fprintf(out.file,
		"#line 1 \"<descriptor>\"\n#define LOCKLAB_NAME \"%s\"\n"
		"#include <locklab/algorithm.h>\n#include \"%s\"\n%s\n",
		source->name, nesting, state);
	for_each_duty(duty, duties->used) {
		write_head(out.file, "", "own_", duty);
		fputs(";\n", out.file);
	}
	for_each_duty(duty, duties->used)
		write_operation(out.file, duties, duty, depth);
	fprintf(out.file,
		"static void prepare(void *state, const struct locklab_setup *setup) { %s }\n"
		"%s(__locklab_use) = { .per_thread = %zu, .init = prepare",
		duties->used & BIT(DUTY_INIT) ? "__locklab_use_init(state, 0, setup->threads);" :
						"",
		duties->shape->macro, per_thread);
	for_each_duty(duty, duties->used & (duties->shape->optional | BIT(DUTY_THREAD_INIT) |
					    BIT(DUTY_HANDLER)))
		fprintf(out.file, ", .%s = __locklab_use_%s", usual_name(duty), usual_name(duty));
	fputs(source->only_one ? ", .only_one = true };\n" : " };\n", out.file);
	source->descriptor = buffer_close(&out);
	free(nesting);
}
