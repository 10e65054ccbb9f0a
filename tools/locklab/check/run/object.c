// SPDX-License-Identifier: GPL-2.0
/* From a source file to code that a thread can run. */
#include <elfutils/libdwfl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "check/run/object.h"
#include "check/run/posix.h"
#include "harness/catalogue.h"
#include "source/bitcode.h"
#include "source/compile.h"
#include "source/llvm.h"

static void __noreturn refuse(const struct source_file *source, const char *problem)
{
	fail(STATUS_USAGE, "%s: %s", subject_name(source), problem);
}

/* Gives the file with the debugging information. */
static int lower(struct lowered *lowered, const struct source_file *source, u32 segment)
{
	int code = memory_file("lowered"), debugging = memory_file("debugging"), status;
	struct words parts = {}, command = {};
	FILE *file;

	make_bitcode(&parts, source);
	words_append(&command, lower_program());
	words_add(&command, "%u", segment);
	words_append(&command, source->is_linuxs ? "linux" : source->foreign ? "foreign" : "own");
	words_add(&command, "/proc/self/fd/%d", code);
	words_add(&command, "/proc/self/fd/%d", debugging);
	words_extend(&command, (const char *const *)parts.list);
	status = wait_for(spawn(&command, -1, -1, SIGTERM));
	/* It has said why. */
	if (status == STATUS_CANNOT)
		exit(status);
	file = fdopen(code, "r");
	if (status || !file || !read_lowered(lowered, file))
		fail(STATUS_CANNOT, "%s has failed on %s, with status %d; try 'locklab run'",
		     command.list[0], source->path, status);
	fclose(file);
	words_free(&command);
	close_parts(&parts);
	return debugging;
}

/* libdwfl applies the object file's relocations. Without it, variables just have no names. */
static void read_debugging(struct object *object, int fd)
{
	static const Dwfl_Callbacks offline = { .find_debuginfo = dwfl_build_id_find_debuginfo,
						.section_address = dwfl_offline_section_address };
	Dwfl *dwfl = dwfl_begin(&offline);
	Dwfl_Module *module = dwfl_report_offline(dwfl, "debugging", "debugging", fd);
	u32 count = object->lowered.variables, number;
	Dwarf_Addr bias = 0, address;
	GElf_Sym symbol;

	dwfl_report_end(dwfl, NULL, NULL);
	object->dwarf = dwfl_module_getdwarf(module, &bias);
	object->symbol = memset(xcalloc(count, sizeof(u64)), 0xff, count * sizeof(u64));
	for (int i = dwfl_module_getsymtab(module); i-- > 0;) {
		const char *name = dwfl_module_getsym_info(module, i, &symbol, &address, NULL, NULL,
							   NULL);

		if (name && sscanf(name, "v.%u", &number) == 1 && number < count)
			object->symbol[number] = address - bias;
	}
}

static model_fn *model_in(const struct source_file *source, const char *name)
{
	model_fn *model = source->program ? model_for_program(name) : NULL;

	model = model ?: sleep_model_of(name);
	model = model ?: noise_model_of(name);
	return model ?: model_of(name);
}

static void prepare_tables(struct object *object, const struct source_file *source, bool borrowed)
{
	const struct lowered *l = &object->lowered;

	object->constant = xcalloc(l->constants, sizeof(*object->constant));
	object->spot = xcalloc(l->origins, sizeof(*object->spot));
	object->callee = xcalloc(l->routines, sizeof(*object->callee));
	for (u32 i = 0; i < l->constants; i++)
		object->constant[i] = (struct value){ l->constant[i].bits,
						      l->constant[i].unwritten };
	for (u32 i = 0; i < l->origins; i++) {
		const struct origin *origin = &l->origin[i];

		object->spot[i] = (struct spot){
			{ origin->file ? l->text + origin->file : NULL, origin->line,
			  origin->column, l->text + origin->function },
			l->text + origin->primitive,
			borrowed,
			origin->inner == ABSENT ? NULL : &object->spot[origin->inner],
		};
	}
	for (u32 i = 0; i < l->routines; i++) {
		const char *name = l->text + l->routine[i].name;

		object->callee[i] =
			(struct callee){ object, &l->routine[i], name,
					 l->routine[i].length ? NULL : model_in(source, name) };
	}
}

void add_variables(const struct object *object, struct storage *storage)
{
	const struct lowered *l = &object->lowered;

	storage->segments = l->segment + 1;
	for (u32 i = 0; i < l->variables; i++) {
		const struct symbol *variable = &l->variable[i];
		bool for_each = variable->class == CLASS_THREAD_LOCAL ||
				variable->class == CLASS_PER_CPU;
		u32 copies = variable->class == CLASS_LOCAL ? THREAD_COPIES * CALL_COPIES :
			     for_each			    ? THREAD_COPIES :
							      1;
		struct region *region = add_region(storage, (enum region_kind)variable->class,
						   variable->size, variable->alignment, copies);

		region->object = object;
		region->number = i;
		while (variable->class != CLASS_LOCAL && copies--)
			write_slice((struct slice){ region, copies },
				    variable->data == ABSENT ? NULL : l->byte + variable->data,
				    variable->size);
	}
}

static void *copy_of(const struct storage *storage, const void *address, size_t size)
{
	void *copy = xcalloc(1, size);

	peek(storage, (uintptr_t)address, copy, size);
	return copy;
}

static void copy_text(const struct storage *storage, const char **text)
{
	const char *found = peek_text(storage, (uintptr_t)*text);

	*text = found ? xstrdup(found) : NULL;
}

static void read_descriptor(struct object *object, const struct storage *storage)
{
	struct locklab_algorithm *algorithm;
	struct locklab_traits *traits;
	const void *address = NULL;

	peek(storage, address_of_variable(&object->lowered, 0), &address, sizeof(address));
	algorithm = copy_of(storage, address, sizeof(*algorithm));
	traits = copy_of(storage, algorithm->traits, sizeof(*traits));
	object->ops = (uintptr_t)algorithm->ops;
	algorithm->ops = copy_of(storage, algorithm->ops, sizeof(*algorithm->ops));
	algorithm->traits = traits;
	copy_text(storage, &algorithm->name);
	copy_text(storage, &algorithm->source);
	copy_text(storage, &traits->summary);
	copy_text(storage, &traits->origin);
	copy_text(storage, &traits->instead);
	for (int i = 0; i < LOCKLAB_MESSAGE_TYPES; i++)
		copy_text(storage, &traits->message_types[i]);
	object->algorithm = algorithm;
}

void load_object(struct object *object, const struct source_file *source, struct storage *storage)
{
	int debugging = lower(&object->lowered, source, storage->segments);
	struct locklab_error error;

	if (!object->lowered.variables)
		refuse(source, NO_ALGORITHM);
	read_debugging(object, debugging);
	prepare_tables(object, source, storage->segments > FIRST_FILE_SEGMENT);
	add_variables(object, storage);
	read_descriptor(object, storage);
	if (locklab_check_descriptor(object->algorithm, &error))
		refuse(source, error.text);
}

const char *variable_name(const struct region *region)
{
	const struct lowered *l = &region->object->lowered;

	return l->text + l->variable[(region->start >> SEGMENT_SHIFT) - l->segment - 1].name;
}

const struct station *stations_of(struct callee *callee)
{
	callee->station = callee->station ?: study_flow(&callee->object->lowered, callee->routine);
	return callee->station;
}

struct callee *callee_at(const struct object *object, u64 address)
{
	u64 offset = address - address_of_routine(&object->lowered, 0);

	if (offset % ROUTINE_SPACING || offset / ROUTINE_SPACING >= object->lowered.routines)
		return NULL;
	return &object->callee[offset / ROUTINE_SPACING];
}

bool imports(const struct object *object, const char *name)
{
	for (u32 i = 0; i < object->lowered.routines; i++)
		if (!object->callee[i].routine->length && !strcmp(object->callee[i].name, name))
			return true;
	return false;
}

bool uses_atomics(const struct object *object)
{
	for (u32 i = 0; i < object->lowered.instructions; i++)
		if (object->lowered.instruction[i].dialect == DIALECT_C11)
			return true;
	return false;
}
