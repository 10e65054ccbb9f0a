// SPDX-License-Identifier: GPL-2.0
/*
 * Weaken each barrier and ordered access in turn, and check again. Some matter
 * only when a third thread is there, so what two can do without is tried with more.
 */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "check/automaton.h"
#include "check/findings.h"
#include "harness/catalogue.h"

#define MAX_SITES 256
#define MAX_WEAKER 3

/* @verdict is on the weakened algorithm: it fails, or has held so far, or is unknown. */
struct trial {
	int to;
	enum verdict verdict;
	json_t *result;
};

struct ordering {
	const struct locklab_site *site;
	struct op op;
	struct label variable;
	int trials;
	struct trial trial[MAX_WEAKER];
};

struct orderings {
	int count;
	struct ordering ordering[MAX_SITES];
};

static const char *strength_name(const struct op *op, int strength)
{
	static const char *const orders[] = { "relaxed", "acquire", "release", "full" };
	static const char *const fences[] = { "nothing", "smp_mb()", "smp_rmb()", "smp_wmb()" };

	return op->kind == OP_FENCE ? fences[strength - NO_FENCE] : orders[strength];
}

/* Weakest first. */
static void list_trials(struct ordering *ordering)
{
	const struct op *op = &ordering->op;
	bool fence = op->kind == OP_FENCE;

	ordering->trial[ordering->trials++].to = fence ? NO_FENCE : LOCKLAB_RELAXED;
	if (fence ? op->what != LOCKLAB_MB : op->order != LOCKLAB_FULL)
		return;
	ordering->trial[ordering->trials++].to = fence ? (int)LOCKLAB_RMB : (int)LOCKLAB_ACQUIRE;
	ordering->trial[ordering->trials++].to = fence ? (int)LOCKLAB_WMB : (int)LOCKLAB_RELEASE;
}

/* The lock that an algorithm is built on is not its own business. */
static bool is_ordering(const struct point *point)
{
	const struct object *own = image.object;

	return (const u8 *)point->site >= own->base && (const u8 *)point->site < own->end &&
	       (point->op.kind == OP_FENCE ||
		(point->op.order != LOCKLAB_RELAXED && point->op.order != LOCKLAB_VOID));
}

/* It tells two accesses on one line apart. Indexes are left out: they vary with the thread. */
static struct label variable_of(const struct point *point)
{
	struct label name = {};
	bool in_index = false;
	char *kept = name.text;

	if (point->location)
		name = name_of(point->op.address, point->op.size);
	for (const char *c = name.text; *c; c++) {
		in_index &= *c != ']';
		if (!in_index)
			*kept++ = *c;
		in_index |= *c == '[';
	}
	*kept = '\0';
	return name;
}

static int by_place(const void *a, const void *b)
{
	const struct ordering *x = a, *y = b;

	return strcmp(x->site->file, y->site->file)  ?:
		       x->site->line - y->site->line ?:
						       strcmp(x->variable.text, y->variable.text);
}

/* Add those that the last search has reached. */
static void collect(struct orderings *all)
{
	for (u32 i = 0; i < automaton.points; i++) {
		const struct point *point = &automaton.point[i];
		struct ordering *ordering = all->ordering;

		while (ordering < all->ordering + all->count && ordering->site != point->site)
			ordering++;
		if (!is_ordering(point) || ordering < all->ordering + all->count)
			continue;
		if (all->count++ == MAX_SITES)
			fail(STATUS_CANNOT, "more than %d barriers and ordered accesses",
			     MAX_SITES);
		*ordering = (struct ordering){ point->site, point->op, variable_of(point) };
		list_trials(ordering);
	}
	qsort(all->ordering, all->count, sizeof(struct ordering), by_place);
}

static void try_weaker(const struct ordering *ordering, struct trial *trial,
		       const struct check_options *options)
{
	struct findings findings;
	int fault;

	progress("%s: %s:%d as %s, with %d threads", image.algorithm->name,
		 kbasename(ordering->site->file), ordering->site->line,
		 strength_name(&ordering->op, trial->to), image.threads);
	machine.weakening = (struct weakening){ ordering->site, trial->to };
	investigate(&findings, options, true);
	machine.weakening = (struct weakening){};

	fault = first_fault(&findings);
	if (fault >= 0 || findings.error)
		trial->verdict = FAILS;
	else
		trial->verdict = findings.stopped_by ? UNKNOWN : HOLDS;
	json_decref(trial->result);
	trial->result = json_pack("{ss,ss,so,sO?}", "to", strength_name(&ordering->op, trial->to),
				  "result",
				  trial->verdict == FAILS ? "fails" :
				  trial->verdict == HOLDS ? "holds" :
							    "unknown",
				  "bounds", bounds_as_json(&findings), "trace",
				  fault >= 0 ? findings.trace[fault] : findings.error);
	findings_free(&findings);
}

/* What lies between the weakest form and the present one need not be tried if that holds. */
static void try_ordering(struct ordering *ordering, const struct check_options *options)
{
	for (int i = 0; i < ordering->trials; i++) {
		if (ordering->trial[i].verdict != FAILS)
			try_weaker(ordering, &ordering->trial[i], options);
		if (ordering->trial[0].verdict == HOLDS)
			return;
	}
}

/* Whether all of it but smp_rmb() and smp_wmb() also keeps an earlier load before a later store. */
static bool orders_load_before_store(const struct op *op)
{
	return op->kind != OP_FENCE || (op->what != LOCKLAB_RMB && op->what != LOCKLAB_WMB);
}

static json_t *ordering_as_json(const struct ordering *ordering)
{
	const char *verdict = "needed", *enough = NULL;
	json_t *trials = json_array();

	for (int i = 0; i < ordering->trials; i++) {
		const struct trial *trial = &ordering->trial[i];

		if (!trial->result || (i && ordering->trial[0].verdict == HOLDS))
			continue;
		json_array_append(trials, trial->result);
		if (trial->verdict == UNKNOWN)
			verdict = "unknown";
		if (trial->verdict == HOLDS && !enough)
			enough = strength_name(&ordering->op, trial->to);
	}
	return json_pack("{so,si,ss,so,ss,ss?,sb,so}", "file",
			 any_text(kbasename(ordering->site->file)), "line", ordering->site->line,
			 "primitive", ordering->site->primitive, "variable",
			 any_text(ordering->variable.text), "verdict", enough ? "weaker" : verdict,
			 "could_be", enough, "may_order_load_store",
			 enough && orders_load_before_store(&ordering->op), "trials", trials);
}

static int more_threads(const struct check_options *options)
{
	const struct locklab_algorithm *lock = image.object[1].compiled.algorithm;
	int threads = image.algorithm->traits->power_of_two ? 4 : 3;

	if (options->config.threads || image.threads >= threads ||
	    image.algorithm->traits->only_threads || (lock && lock->traits->only_threads))
		return 0;
	return threads;
}

/* The algorithm as it is must be sound, or no weakening could be blamed. */
static enum status try_all(struct orderings *all, const struct check_options *options, json_t *json)
{
	enum status status = STATUS_OK;
	struct findings findings;
	int fault;

	investigate(&findings, options, true);
	fault = first_fault(&findings);
	if (fault >= 0 || findings.error) {
		json_object_set_new(json, "fault", json_true());
		json_object_set(json, "trace", fault >= 0 ? findings.trace[fault] : findings.error);
		status = fault >= 0 ? STATUS_FAULT : STATUS_CANNOT;
	} else if (findings.stopped_by) {
		notice("with %d threads, %s ended the check of %s as it is", image.threads,
		       findings.stopped_by, image.algorithm->name);
		status = all->count ? STATUS_OK : STATUS_CANNOT;
	} else {
		json_array_append_new(json_object_get(json, "threads"),
				      json_integer(image.threads));
		collect(all);
		for (int i = 0; i < all->count; i++)
			try_ordering(&all->ordering[i], options);
	}
	findings_free(&findings);
	return status;
}

enum status weigh_fences(const struct check_options *options, json_t **json)
{
	struct orderings *all = xcalloc(1, sizeof(*all));
	json_t *list = json_array();
	enum status status;

	image_load(options->path, &options->config);
	image_prepare(options->config.threads);
	*json = json_pack("{si,so,ss,s[],sb,so}", "schema", CHECK_SCHEMA, "algorithm",
			  any_text(image.algorithm->name), "model",
			  locklab_model_names[options->model], "threads", "fault", false, "fences",
			  list);
	status = try_all(all, options, *json);
	if (status == STATUS_OK && more_threads(options)) {
		image_prepare(more_threads(options));
		status = try_all(all, options, *json);
	}
	for (int i = 0; i < all->count; i++) {
		struct ordering *ordering = &all->ordering[i];

		if (!json_is_true(json_object_get(*json, "fault")))
			json_array_append_new(list, ordering_as_json(ordering));
		for (int j = 0; j < ordering->trials; j++) {
			if (ordering->trial[j].result && ordering->trial[j].verdict == UNKNOWN &&
			    !status)
				status = STATUS_CANNOT;
			json_decref(ordering->trial[j].result);
		}
	}
	free(all);
	return status;
}
