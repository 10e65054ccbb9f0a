// SPDX-License-Identifier: GPL-2.0
/* What a result leaves out: notes, warnings, and the lines that were never run. */
#include <stdlib.h>

#include <linux/string.h>

#include "check/explain/explain.h"
#include "check/run/coverage.h"
#include "check/run/slicer.h"

#define AMENDED_NOTE "Arm has forbidden this execution since 2025; see --model armv8-2025."
#define VOLATILE_NOTE \
	"A volatile access counts as atomic and unordered here. C itself promises nothing for one that races."

#define DESTRUCTOR_NOTE "The destructors that run at the end of the process are not checked."

#define THREAD_END_NOTE "The destructors of thread-local variables are not checked."

#define UNWINDING_NOTE "pthread_exit() runs no destructors here, though glibc's does."

#define THRESHOLD_NOTE \
	"%s is tested against %llu, which it did not come to. Check again with a small number."

#define CPU_NOTE \
	"sched_getcpu() has given only the first CPUs, and multiples of a constant that it is divided by."

#define ACROSS_NOTE \
	"Load buffering across the start or the end of an interrupt %s; --bound rounds=N insists on it."

#define OUTGROWN_NOTE "The states are too many: what needs further rounds%s has not been searched."

static bool has_volatile_access(const struct automaton *a)
{
	for (int i = 0; i < a->sites; i++)
		if (a->site[i].op.dialect == DIALECT_VOLATILE)
			return true;
	return false;
}

/* The compiler may have made copies of one access. */
json_t *warnings_as_json(const struct image *image)
{
	const struct words *texts = &image->warnings->texts;
	json_t *warnings = json_array();

	for (size_t i = 0, first; i < texts->count; i++) {
		for (first = 0; strcmp(texts->list[first], texts->list[i]);)
			first++;
		if (first == i)
			json_array_append_new(warnings, any_text(texts->list[i]));
	}
	return warnings;
}

static json_t *outgrown_note(const struct findings *findings)
{
	const struct locklab_site *site = findings->uncovered;
	struct label line = {};

	if (site)
		line = label_of(", such as a way to %s:%d,", file_name(place_of_site(site)),
				site->line);
	return json_sprintf(OUTGROWN_NOTE, line.text) ?: json_string("");
}

static void add_note(json_t *caveats, char *text)
{
	json_array_append_new(caveats, any_text(text));
	free(text);
}

static void add_sliced_note(json_t *caveats, const struct automaton *a)
{
	struct intern names = {};
	struct label list = {};

	for (int i = 0; i < a->layout.count; i++) {
		const struct location *at = a->layout.location[i];
		u32 known = names.count;
		struct label name;

		if (!at->sliced || !at->size)
			continue;
		name = without_indexes(name_of(a->image, at->address, at->size));
		if (intern(&names, name.text, strlen(name.text)) == known)
			label_append(&list, "%s%s", known ? ", " : "", name.text);
	}
	if (names.count)
		add_note(caveats,
			 xasprintf("Only checked for races, since the value cannot matter: %s.",
				   list.text));
	intern_clear(&names);
}

static char *cut_note(const struct findings *findings, const struct inquiry *inquiry)
{
	const char *advice = " A narrower type, such as u8, would let it be.";
	const struct state_record *states = &findings->states;
	const char *name = states->counter->name.text;

	if (findings->late.wrapped & 1)
		return xasprintf("%s was cut off after %d values, and searched again at its wrap.",
				 name, states->bounds.values);
	if (inquiry->code->kind->system) {
		name = "A number in messages";
		advice = "";
	} else if (inquiry->options->values) {
		advice = states->counter->size == 1 ? " Without --bound values it would be." : "";
	} else if (has_fault(findings) || !states->counter->is_plain ||
		   inquiry->code->image->interrupts == INTERRUPTS_OTHER) {
		advice = "";
	}
	return xasprintf("%s was cut off after %d values: a full wrap was not reached.%s", name,
			 states->bounds.values, advice);
}

static void add_threshold_notes(json_t *caveats, const struct findings *findings)
{
	for (int i = 0; i < findings->states.counters && !has_fault(findings); i++)
		if (misses_threshold(findings, i))
			add_note(caveats,
				 xasprintf(THRESHOLD_NOTE, findings->states.counter[i].name.text,
					   findings->states.counter[i].threshold));
}

void put_left_out(json_t *json, const struct findings *findings)
{
	json_t *keys;

	if (!findings->terms.left_out)
		return;
	keys = json_array();
	for (u32 left = findings->terms.left_out; left; left &= left - 1)
		json_array_append_new(keys, json_string(properties[__builtin_ctz(left)].key));
	put(json, "left_out", keys);
}

/* A search for other properties may come upon these. */
void add_left_out_notes(json_t *caveats, const struct findings *findings,
			const struct findings *before)
{
	struct label with = {};

	if (before)
		with = label_of(" with %d threads", findings->terms.threads);
	for (int property = SAFETY; property <= PROGRESS; property++)
		if (findings->terms.left_out & BIT(property) && findings->witness[property] &&
		    !(before && before->witness[property]))
			add_note(caveats, xasprintf("--only leaves out %s, which fails%s: %s.",
						    properties[property].key, with.text,
						    findings->witness[property]->title));
}

/* Little holds after Ctrl-C, so say how far the searches had come. */
static void add_reach_note(json_t *caveats, const struct findings *findings,
			   const struct inquiry *inquiry)
{
	const struct judgement j = judge(findings);
	char *reach;

	if (j.limit != STOP_INTERRUPT || j.status != STATUS_CANNOT || j.worst)
		return;
	reach = describe_reach(findings, inquiry);
	add_note(caveats, xasprintf("Until Ctrl-C, there was no fault %s.", reach));
	free(reach);
}

static bool is_forbidden_since_2025(const struct witness *found)
{
	struct witness amended = *found;

	amended.model = LOCKLAB_ARMV8_2025;
	return found->model == LOCKLAB_ARMV8 && !witness_is_allowed(&amended, amended.model, NULL);
}

json_t *caveats_as_json(const struct findings *findings, const struct inquiry *inquiry)
{
	const struct image *image = inquiry->code->image;
	json_t *caveats = json_array();

	for (size_t i = 0; i < image->source->notes.count; i++)
		json_array_append_new(caveats, any_text(image->source->notes.list[i]));
	if (!inquiry->code->automaton->image->source->tree &&
	    has_volatile_access(inquiry->code->automaton))
		json_array_append_new(caveats, json_string(VOLATILE_NOTE));
	if (image->source->program && imports(image->object, "__cxa_atexit"))
		json_array_append_new(caveats, json_string(DESTRUCTOR_NOTE));
	if (image->source->program && imports(image->object, "__cxa_thread_atexit"))
		json_array_append_new(caveats, json_string(THREAD_END_NOTE));
	if (image->source->program && imports(image->object, "pthread_exit") &&
	    image->source->language == LANGUAGE_CXX)
		json_array_append_new(caveats, json_string(UNWINDING_NOTE));
	if (imports(image->object, "sched_getcpu") && image->slicer->noise_matters)
		json_array_append_new(caveats, json_string(CPU_NOTE));
	if (judge(findings).worst && is_forbidden_since_2025(judge(findings).worst))
		json_array_append_new(caveats, json_string(AMENDED_NOTE));
	if (image->cpus && findings->executions.extent.rounds > findings->rounds_across &&
	    axioms_of(image->model)->has_dependencies && !has_fault(findings))
		add_note(caveats, xasprintf(ACROSS_NOTE, findings->rounds_across ?
								 "was searched for 1 round" :
								 "was not searched"));
	if (findings->states.outgrown)
		json_array_append_new(caveats, outgrown_note(findings));
	add_sliced_note(caveats, inquiry->code->automaton);
	if (findings->states.sightings.values_cut)
		add_note(caveats, cut_note(findings, inquiry));
	add_threshold_notes(caveats, findings);
	add_left_out_notes(caveats, findings, NULL);
	if (!image->source->program)
		add_reach_note(caveats, findings, inquiry);
	return caveats;
}

static int by_place(const void *one, const void *other)
{
	const struct line *a = one, *b = other;

	return strcmp(a->place.file, b->place.file) ?: a->place.line - b->place.line;
}

/* What a branch that is sliced away passes over cannot matter either. */
json_t *unreached_as_json(const struct image *image)
{
	const struct coverage *coverage = image->coverage;
	struct line *lines = xcalloc(coverage->lines, sizeof(*lines));
	bool *listed = xcalloc(coverage->lines, sizeof(*listed));
	json_t *json = json_array();
	int count = 0;

	for (u32 i = 0; i < image->object->lowered.instructions; i++) {
		u32 id = coverage->line_of[i];

		if (coverage->line[id].reached || listed[id] ||
		    image->slicer->fate[i] & FATE_GUARDED)
			continue;
		listed[id] = true;
		lines[count++] = coverage->line[id];
	}
	qsort(lines, count, sizeof(*lines), by_place);
	for (const struct line *at = lines; at < lines + count; at++)
		json_array_append_new(json, with_place(json_pack("{so}", "function",
								 any_text(at->place.function)),
						       at->place));
	free(listed);
	free(lines);
	return json;
}
