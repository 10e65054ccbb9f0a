// SPDX-License-Identifier: GPL-2.0
/*
 * Weaken each barrier and ordered access in turn, and check again. Some matter
 * only when a third thread is there, so what two can do without is tried with more.
 */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>
#include <linux/time64.h>

#include "check/check.h"
#include "check/choices.h"
#include "check/trace/trace.h"
#include "check/parallel.h"
#include "harness/catalogue.h"
#include "source/cross.h"

#define MAX_SITES 256

/* @verdict is on the weakened algorithm, so far. @limit is what has cut its check short. */
struct trial {
	int to;
	enum verdict verdict;
	enum stop limit;
	json_t *result;
};

struct ordering {
	const struct locklab_site *site;
	struct op op;
	struct label variable;
	struct label instruction;
	int trials;
	struct trial trial[MAX_FORMS];
};

/* @is_further: they are being tried with more threads than were asked for. */
struct orderings {
	bool is_further;
	int count;
	struct ordering ordering[MAX_SITES];
};

static struct label strength_name(const struct ordering *ordering, const struct trial *trial)
{
	return spell_strength(&ordering->op, ordering->site, trial->to);
}

static struct forms weaker_primitives(const struct op *op)
{
	bool c11 = op->dialect == DIALECT_C11, full, both;
	struct forms forms = {};

	if (op->kind == OP_FENCE) {
		full = op->what == LOCKLAB_MB;
		both = full || op->what == LOCKLAB_ACQ_REL_FENCE;
		add_form(&forms, NO_FENCE, true);
		add_form(&forms, c11 ? LOCKLAB_ACQUIRE_FENCE : LOCKLAB_RMB, both);
		add_form(&forms, c11 ? LOCKLAB_RELEASE_FENCE : LOCKLAB_WMB, both);
		add_form(&forms, LOCKLAB_ACQ_REL_FENCE, c11 && full);
		return forms;
	}
	full = op->order == LOCKLAB_FULL || op->order == LOCKLAB_SEQ_CST;
	both = full || op->order == LOCKLAB_ACQ_REL;
	add_form(&forms, LOCKLAB_RELAXED, true);
	add_form(&forms, LOCKLAB_ACQUIRE, both && op->kind != OP_STORE);
	add_form(&forms, LOCKLAB_RELEASE, both && op->kind != OP_LOAD);
	add_form(&forms, LOCKLAB_ACQ_REL, c11 && full && op->kind == OP_RMW);
	return forms;
}

static struct forms weakenings_of(const struct reached_site *reached, enum locklab_model model)
{
	if (is_assembly(reached->op.dialect))
		return weaker_forms(&reached->op, reached->site->primitive, model);
	return weaker_primitives(&reached->op);
}

/* The lock that an algorithm is built on is not its own business, nor is malloc(). */
static bool is_ordering(const struct reached_site *reached)
{
	const struct op *op = &reached->op;

	return !spot_of(reached->site)->borrowed && op->dialect != DIALECT_ALLOCATOR &&
	       (op->kind == OP_FENCE ||
		(op->order != LOCKLAB_RELAXED && op->order != LOCKLAB_VOID));
}

static int by_column(const struct spot *a, const struct spot *b)
{
	if (!a || !b)
		return !!a - !!b;
	return a->place.line - b->place.line		 ?:
		       a->place.column - b->place.column ?:
							   by_column(a->inner, b->inner);
}

static int by_place(const void *a, const void *b)
{
	const struct ordering *x = a, *y = b;
	int order = strcmp(x->site->file, y->site->file) ?: x->site->line - y->site->line;

	order = order ?: strcmp(x->variable.text, y->variable.text);
	return order ?: by_column(spot_of(x->site), spot_of(y->site));
}

/* Add those that a search has reached. */
static void collect(struct orderings *all, const struct automaton *a)
{
	for (const struct reached_site *reached = a->site; reached < a->site + a->sites;
	     reached++) {
		const struct forms weaker = weakenings_of(reached, a->image->model);
		struct ordering *ordering = all->ordering;

		while (ordering < all->ordering + all->count && ordering->site != reached->site)
			ordering++;
		if (!is_ordering(reached) || !weaker.count || ordering < all->ordering + all->count)
			continue;
		if (all->count++ == MAX_SITES)
			fail(STATUS_CANNOT, "more than %d barriers and ordered accesses",
			     MAX_SITES);
		*ordering = (struct ordering){
			reached->site, reached->op,
			variable_at(a->image, &reached->op, reached->site),
			instruction_for(a->image, &reached->op, reached->site, false), weaker.count
		};
		for (int i = 0; i < weaker.count; i++)
			ordering->trial[i].to = weaker.form[i];
	}
	qsort(all->ordering, all->count, sizeof(struct ordering), by_place);
}

static void start_clock(struct inquiry *inquiry)
{
	inquiry->deadline_ns = monotonic_ns() + inquiry->options->time_ms * NSEC_PER_MSEC;
}

/* Puts the fault's trace into @json, and its litmus test if that is asked for. */
static void put_fault(json_t *json, const struct findings *findings, const struct inquiry *inquiry,
		      const struct amendments *suspects)
{
	const struct witness *witness = judge(findings).worst;
	int fault = judge(findings).fault;
	const char *property = fault < 0 ? "error" : properties[fault].key;

	put(json, "trace", trace_as_json(witness, inquiry, property, suspects) ?: json_null());
	if (witness && inquiry->options->litmus)
		put(json, "litmus", litmus_as_json(findings, inquiry->code));
}

/* An atomic operation empties the store buffer whatever its ordering. */
static bool matters_under_tso(struct op op, enum locklab_model model)
{
	map_to_machine(&op, model);
	return (fence_of(&op) | op.before | op.after) & DRAINING_FENCES ||
	       (is_access(&op) && op.order == LOCKLAB_SEQ_CST) || is_sequential_access(&op, model);
}

/* A machine may have one instruction for two orderings, and then its verdict tells nothing. */
static void put_instruction(const struct ordering *ordering, const struct trial *trial,
			    const struct image *image)
{
	const struct label made = instruction_with(image, &ordering->op, ordering->site, trial->to);

	put(trial->result, "instruction", any_text(made.text));
	put(trial->result, "same_instruction",
	    json_boolean(machine_of(image) != ARCHES &&
			 !strcmp(made.text, ordering->instruction.text)));
}

static void try_weaker(const struct ordering *ordering, struct trial *trial, struct inquiry inquiry)
{
	struct findings findings;

	inquiry.amendments = (struct amendments){ 1,
						  { { ordering->site, AMEND_ITSELF, trial->to } } };
	inquiry.same_states = !inquiry.options->unreduced &&
			      !matters_under_tso(ordering->op, inquiry.options->model);
	start_clock(&inquiry);
	investigate(&findings, &inquiry);
	trial->verdict = judge(&findings).as_trial;
	trial->limit = judge(&findings).limit;
	json_decref(trial->result);
	trial->result = json_pack("{ss,ss,so}", "to", strength_name(ordering, trial).text, "result",
				  verdict_name(trial->verdict), "bounds",
				  bounds_as_json(&findings, &inquiry));
	put_instruction(ordering, trial, inquiry.code->image);
	put_fault(trial->result, &findings, &inquiry, &inquiry.amendments);
	findings_free(&findings);
}

/* What lies between the weakest form and the present one need not be tried if that holds. */
static void try_ordering(struct ordering *ordering, const struct inquiry *inquiry)
{
	for (int i = 0; i < ordering->trials; i++) {
		if (ordering->trial[i].verdict != FAILS)
			try_weaker(ordering, &ordering->trial[i], *inquiry);
		if (ordering->trial[0].verdict == HOLDS)
			return;
	}
}

struct series {
	struct orderings *all;
	const struct inquiry *inquiry;
};

static json_t *try_one(void *context, int index)
{
	const struct series *series = context;
	struct ordering *ordering = &series->all->ordering[index];
	json_t *trials = json_array();

	try_ordering(ordering, series->inquiry);
	for (int i = 0; i < ordering->trials; i++)
		json_array_append_new(trials, json_pack("[i,i,O*]", ordering->trial[i].verdict,
							ordering->trial[i].limit,
							ordering->trial[i].result));
	return trials;
}

static void take_trials(void *context, int index, const json_t *trials)
{
	const struct series *series = context;
	struct ordering *ordering = &series->all->ordering[index];
	const struct image *image = series->inquiry->code->image;

	progress("%s: %d of %d orderings, with %d threads", image->algorithm->name, index + 1,
		 series->all->count, threads_proper(image));
	for (int i = 0; i < ordering->trials; i++) {
		const json_t *trial = json_array_get(trials, i);

		json_decref(ordering->trial[i].result);
		ordering->trial[i].verdict = json_integer_value(json_array_get(trial, 0));
		ordering->trial[i].limit = json_integer_value(json_array_get(trial, 1));
		ordering->trial[i].result = json_incref(json_array_get(trial, 2));
	}
}

static bool has_lacked_memory(const struct ordering *ordering)
{
	for (int i = 0; i < ordering->trials; i++)
		if (ordering->trial[i].limit == STOP_MEMORY)
			return true;
	return false;
}

/* Each starts from what the first check has learnt, and has its share of the memory. */
static void try_side_by_side(struct orderings *all, const struct inquiry *inquiry)
{
	struct check_options options = *inquiry->options;
	int workers = clamp_t(int, options.memory / (4 * resident_bytes()), 1, options.cores);
	struct inquiry own = *inquiry;
	struct series series = { all, &own };

	options.memory /= workers;
	options.cores /= min(workers, max(all->count, 1));
	own.options = &options;
	in_parallel(&(struct tasks){ all->count, try_one, take_trials, &series }, workers);
	/* Or a verdict would depend on the number of cores. */
	for (int i = 0; i < all->count && workers > 1; i++)
		if (has_lacked_memory(&all->ordering[i]))
			try_ordering(&all->ordering[i], inquiry);
}

static json_t *site_as_json(const struct ordering *ordering)
{
	const struct locklab_site *site = ordering->site;
	json_t *json = with_place(json_object(), place_of_site(site));
	bool is_call = spot_of(site)->inner;

	put(json, "primitive", any_text(is_call ? helper_of(site).text : site->primitive));
	put(json, "inside", is_call ? any_text(inside_of(site).text) : json_null());
	put(json, "variable", any_text(ordering->variable.text));
	put(json, "instruction", any_text(ordering->instruction.text));
	return json;
}

static json_t *ordering_as_json(const struct ordering *ordering)
{
	const char *verdict = "needed";
	struct label enough = {};
	json_t *trials = json_array(), *json = site_as_json(ordering);

	for (int i = 0; i < ordering->trials; i++) {
		const struct trial *trial = &ordering->trial[i];

		if (!trial->result || (i && ordering->trial[0].verdict == HOLDS))
			continue;
		json_array_append(trials, trial->result);
		if (trial->verdict == UNKNOWN)
			verdict = "unknown";
		if (trial->verdict == HOLDS && !*enough.text)
			enough = strength_name(ordering, trial);
	}
	put(json, "verdict", json_string(*enough.text ? "weaker" : verdict));
	put(json, "could_be", *enough.text ? json_string(enough.text) : json_null());
	put(json, "may_order_load_store", json_false());
	put(json, "trials", trials);
	return json;
}

/* What has held with fewer threads cannot be tried with these. */
static void leave_open(struct orderings *all, const struct findings *findings,
		       const struct inquiry *inquiry)
{
	for (struct ordering *ordering = all->ordering; ordering < all->ordering + all->count;
	     ordering++) {
		for (int i = 0; i < ordering->trials; i++) {
			struct trial *trial = &ordering->trial[i];

			if (trial->verdict != HOLDS)
				continue;
			trial->verdict = judge(findings).as_trial;
			put(trial->result, "result", json_string(verdict_name(trial->verdict)));
			put(trial->result, "bounds", bounds_as_json(findings, inquiry));
		}
	}
}

static void forget_orderings(struct orderings *all)
{
	for (; all->count; all->count--)
		for (int i = 0; i < MAX_FORMS; i++)
			json_decref(all->ordering[all->count - 1].trial[i].result);
}

/* It takes a thread's number, and fails with a third. So what two can do without may be all. */
static struct judgement weigh_for_two(struct orderings *all, const struct findings *three,
				      const struct inquiry *inquiry)
{
	struct findings two = { three->terms, .states.count = 1 };

	if (!is_for_two(three, inquiry->code)) {
		two.further = (struct further_record){ three->terms.threads,
						       .failed = BIT(SAFETY) };
		notice("with %d threads it fails as it is; if it is meant for two, say --threads 2",
		       three->terms.threads);
		leave_open(all, &two, inquiry);
	}
	return judge(&two);
}

/* The algorithm as it is must be sound, or no weakening could be blamed. Gives its status. */
static enum status try_all(struct orderings *all, struct inquiry inquiry, json_t *json)
{
	const struct code *code = inquiry.code;
	struct judgement judgement;
	struct findings findings;
	struct amendments repair;
	char *advice;

	start_clock(&inquiry);
	investigate(&findings, &inquiry);
	if (!findings.terms.expected)
		fail(STATUS_USAGE,
		     "--only: a failure of these is no fault, so no ordering could be needed; add --claim");
	put_left_out(json, &findings);
	findings.may_be_misread = has_fault(&findings) && !all->is_further &&
				  inquiry.options->may_be_misread(inquiry.options->subject, json);
	judgement = judge(&findings);
	/* Later ones may come of a weakening. */
	if (!all->is_further)
		put(json, "warnings", warnings_as_json(code->image));
	if (judgement.as_trial == FAILS && all->is_further && code->image->source->numbered) {
		judgement = weigh_for_two(all, &findings, &inquiry);
	} else if (judgement.as_trial == FAILS) {
		put(json, "fault", json_true());
		put(json, "repair", repair_as_json(&findings, &inquiry, &repair) ?: json_null());
		put_fault(json, &findings, &inquiry, &repair);
		forget_orderings(all);
	} else if (judgement.as_basis) {
		advice = advice_on(&findings);
		notice("%s as it is, with %d threads: %s", code->image->algorithm->name,
		       threads_proper(code->image), advice);
		free(advice);
		leave_open(all, &findings, &inquiry);
	} else {
		json_array_append_new(json_object_get(json, "threads"),
				      json_integer(threads_proper(code->image)));
		collect(all, code->automaton);
		inquiry.known = &findings;
		try_side_by_side(all, &inquiry);
	}
	findings_free(&findings);
	code_destroy(inquiry.code);
	return judgement.as_basis;
}

enum status weigh_fences(struct check_options *options, json_t **json)
{
	struct orderings *all = xcalloc(1, sizeof(*all));
	struct image image;
	const struct kind *kind = load_for_check(&image, options);
	struct inquiry inquiry = { .options = options, .until_fault = true };
	json_t *list = json_array();
	enum status status;
	int unknown = 0;

	*json = json_pack("{si,so,ss,s[],sb,so}", "schema", CHECK_SCHEMA, "algorithm",
			  any_text(image.algorithm->name), "model",
			  locklab_model_names[options->model], "threads", "fault", false, "fences",
			  list);
	put(*json, "arch", json_string(arch_names[arch_of(image.source)]));
	inquiry.code = code_create(&image, kind, options->config.threads);
	status = try_all(all, inquiry, *json);
	if (status == STATUS_OK && more_threads(&image, options)) {
		all->is_further = true;
		inquiry.code = code_create(&image, kind, more_threads(&image, options));
		status = try_all(all, inquiry, *json);
	}
	for (int i = 0; i < all->count; i++) {
		struct ordering *ordering = &all->ordering[i];

		json_array_append_new(list, ordering_as_json(ordering));
		for (int j = 0; j < ordering->trials; j++)
			unknown += ordering->trial[j].result &&
				   ordering->trial[j].verdict == UNKNOWN;
	}
	status = judge_trials(status, unknown);
	forget_orderings(all);
	free(all);
	return status;
}
