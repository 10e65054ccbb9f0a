// SPDX-License-Identifier: GPL-2.0
/*
 * The least strengthening that removes a fault. The candidates come from the fault's own trace.
 * The cheapest set of them that makes the axioms forbid every trace so far is checked in earnest,
 * and if that finds another trace, the choice is made again.
 */
#include <stdlib.h>

#include <linux/kernel.h>
#include <linux/string.h>

#include "base/patterns.h"
#include "check/explain/explain.h"

#define MAX_TRACES 24
#define MAX_CANDIDATES 320

/* What each sort of change costs, to a reader as much as to a processor. */
enum {
	COST_OF_FENCE = 2,
	COST_OF_HALF,
	COST_OF_FULL = 5,
	COST_OF_NEW_HALF_FENCE = 7,
	COST_OF_NEW_MB = 8
};

struct candidate {
	struct amendment amendment;
	struct op op;
	struct place place;
	int cost;
};

struct workshop {
	struct inquiry inquiry;
	struct witness *trace[MAX_TRACES];
	int traces;
	struct candidate candidate[MAX_CANDIDATES];
	int candidates;
	/* The choice at hand, by number. */
	int chosen[MAX_AMENDMENTS];
	int count;
};

/* A reader would take it for less than it is, so the full barrier is named instead. */
static bool is_secretly_full(int fence, enum locklab_model model)
{
	struct op op = { OP_FENCE, .what = fence };

	map_to_machine(&op, model);
	return op.what == LOCKLAB_MB && fence != LOCKLAB_MB;
}

static void add_candidate(struct workshop *shop, const struct act *act, int how, int to, int cost)
{
	const struct amendment amendment = { act->site, how, to };
	int at = 0;

	if ((how != AMEND_ITSELF || act->op.kind == OP_FENCE) &&
	    is_secretly_full(to, shop->inquiry.options->model))
		return;
	for (int i = 0; i < shop->candidates; i++) {
		const struct amendment *known = &shop->candidate[i].amendment;

		if (known->site == act->site && known->how == amendment.how && known->to == to)
			return;
		at += shop->candidate[i].cost <= cost;
	}
	if (shop->candidates == MAX_CANDIDATES)
		return;
	memmove(&shop->candidate[at + 1], &shop->candidate[at],
		(shop->candidates++ - at) * sizeof(*shop->candidate));
	shop->candidate[at] = (struct candidate){ amendment, act->op, act->place, cost };
}

static void add_stronger_fences(struct workshop *shop, const struct act *act)
{
	const struct op *op = &act->op;

	if (op->what == LOCKLAB_MB)
		return;
	if (op->dialect == DIALECT_C11 && op->what != LOCKLAB_ACQ_REL_FENCE)
		add_candidate(shop, act, AMEND_ITSELF, LOCKLAB_ACQ_REL_FENCE, COST_OF_FENCE);
	add_candidate(shop, act, AMEND_ITSELF, LOCKLAB_MB,
		      op->dialect == DIALECT_C11 ? COST_OF_FULL : COST_OF_FENCE);
}

static void add_stronger_orders(struct workshop *shop, const struct act *act)
{
	const struct op *op = &act->op;
	bool unordered = op->order == LOCKLAB_RELAXED || op->order == LOCKLAB_VOID;

	if (op->order == LOCKLAB_FULL || op->order == LOCKLAB_SEQ_CST)
		return;
	if (unordered && op->kind != OP_STORE)
		add_candidate(shop, act, AMEND_ITSELF, LOCKLAB_ACQUIRE, COST_OF_HALF);
	if (unordered && op->kind != OP_LOAD)
		add_candidate(shop, act, AMEND_ITSELF, LOCKLAB_RELEASE, COST_OF_HALF);
	if (op->dialect == DIALECT_C11 && op->kind == OP_RMW && op->order != LOCKLAB_ACQ_REL)
		add_candidate(shop, act, AMEND_ITSELF, LOCKLAB_ACQ_REL, COST_OF_HALF + 1);
	if (op->dialect == DIALECT_C11 || op->kind == OP_RMW)
		add_candidate(shop, act, AMEND_ITSELF,
			      speaks_kernel(op) ? LOCKLAB_FULL : LOCKLAB_SEQ_CST, COST_OF_FULL);
}

/* The machine in whose instructions a change is put; ARCHES if the source has words for it. */
static enum arch terms_for(const struct image *image, const struct op *op,
			   const struct locklab_site *site)
{
	if (is_assembly(op->dialect))
		return arch_of_mnemonic(site->primitive);
	return op->dialect == DIALECT_VOLATILE ? machine_of(image) : ARCHES;
}

/* A dsb is for the sake of an sev. Of the other fences, the usual ones will do. */
static int cost_of_form(const struct image *image, const struct op *op, int form)
{
	if (op->kind != OP_FENCE)
		return COST_OF_HALF + (op->kind == OP_RMW && form >= LOCKLAB_ACQ_REL);
	if (form == FENCE_DSB)
		return image->has_events ? COST_OF_FULL : 0;
	return form > NO_FENCE ? 0 : COST_OF_FENCE + (form == LOCKLAB_MB);
}

/* A fence within an exclusive pair may keep it from ever succeeding. */
static void add_instructions(struct workshop *shop, const struct act *act, enum arch arch)
{
	static const int halves[] = { LOCKLAB_ACQUIRE_FENCE, LOCKLAB_WMB, LOCKLAB_RELEASE_FENCE };
	const struct image *image = shop->inquiry.code->image;
	const struct op *op = &act->op;
	const struct forms forms =
		stronger_forms(op, instruction_for(image, op, act->site, false).text, image->model);

	for (int i = 0; i < forms.count; i++)
		if (cost_of_form(image, op, forms.form[i]))
			add_candidate(shop, act, AMEND_ITSELF, forms.form[i],
				      cost_of_form(image, op, forms.form[i]));
	for (int how = AMEND_AFTER; how <= AMEND_BEFORE && is_access(op); how++) {
		if (how == AMEND_AFTER ? is_load_exclusive(op) : is_store_exclusive(op))
			continue;
		for (int i = 0; i < ARRAY_SIZE(halves); i++)
			if (strlen(fence_like(arch, "", halves[i]).text))
				add_candidate(shop, act, how, halves[i], COST_OF_NEW_HALF_FENCE);
		add_candidate(shop, act, how, LOCKLAB_MB, COST_OF_NEW_MB);
	}
}

static void add_candidates(struct workshop *shop, const struct act *act)
{
	const struct op *op = &act->op;
	enum arch arch = terms_for(shop->inquiry.code->image, op, act->site);
	bool kernel = speaks_kernel(op);

	if (arch != ARCHES) {
		add_instructions(shop, act, arch);
		return;
	}
	if (op->kind == OP_FENCE) {
		add_stronger_fences(shop, act);
		return;
	}
	if (op->dialect == DIALECT_ALLOCATOR)
		return;
	if (op->dialect != DIALECT_VOLATILE)
		add_stronger_orders(shop, act);
	for (int how = AMEND_AFTER; how <= AMEND_BEFORE; how++) {
		if (op->kind != OP_STORE)
			add_candidate(shop, act, how, kernel ? LOCKLAB_RMB : LOCKLAB_ACQUIRE_FENCE,
				      COST_OF_NEW_HALF_FENCE);
		if (op->kind != OP_LOAD)
			add_candidate(shop, act, how, kernel ? LOCKLAB_WMB : LOCKLAB_RELEASE_FENCE,
				      COST_OF_NEW_HALF_FENCE);
		add_candidate(shop, act, how, LOCKLAB_MB, COST_OF_NEW_MB);
	}
}

static void gather(const struct workshop *shop, struct amendments *amendments)
{
	amendments->count = shop->count;
	for (int i = 0; i < shop->count; i++)
		amendments->list[i] = shop->candidate[shop->chosen[i]].amendment;
}

static bool forbids_all(const struct workshop *shop)
{
	struct amendments amendments;

	gather(shop, &amendments);
	for (int i = shop->traces; i--;)
		if (witness_is_allowed(shop->trace[i], shop->inquiry.options->model, &amendments))
			return false;
	return true;
}

static bool has_time(const struct workshop *shop)
{
	return !lack_of_time(&shop->inquiry.code->automaton->allowance, 0);
}

static bool choose_one_or_two(struct workshop *shop)
{
	const struct candidate *candidate = shop->candidate;

	shop->count = 1;
	for (shop->chosen[0] = 0; shop->chosen[0] < shop->candidates; shop->chosen[0]++)
		if (forbids_all(shop))
			return true;
	shop->count = 2;
	for (int cost = 2 * COST_OF_FENCE; cost <= 2 * COST_OF_NEW_MB; cost++) {
		for (int i = 0; i < shop->candidates && has_time(shop); i++) {
			for (int j = i + 1; j < shop->candidates; j++) {
				shop->chosen[0] = i;
				shop->chosen[1] = j;
				if (candidate[i].cost + candidate[j].cost == cost &&
				    candidate[i].amendment.site != candidate[j].amendment.site &&
				    forbids_all(shop))
					return true;
			}
		}
	}
	return false;
}

static void drop_needless(struct workshop *shop)
{
	for (int i = shop->count; i--;) {
		int dropped = shop->chosen[i];

		shop->chosen[i] = shop->chosen[--shop->count];
		if (forbids_all(shop))
			continue;
		shop->chosen[shop->count++] = shop->chosen[i];
		shop->chosen[i] = dropped;
	}
}

static bool orders_all_later(const struct candidate *candidate)
{
	if (is_load_exclusive(&candidate->op))
		return candidate->amendment.how == AMEND_ITSELF;
	return candidate->cost == COST_OF_NEW_MB && candidate->amendment.how == AMEND_AFTER;
}

/* From a full barrier after every access, down to a set in which none can go or be cheaper. */
static bool choose_many(struct workshop *shop)
{
	shop->count = 0;
	for (int i = 0; i < shop->candidates && shop->count < MAX_AMENDMENTS; i++)
		if (orders_all_later(&shop->candidate[i]))
			shop->chosen[shop->count++] = i;
	if (!forbids_all(shop))
		return false;
	drop_needless(shop);
	for (int i = 0; i < shop->count; i++) {
		int dearest = shop->chosen[i];

		for (shop->chosen[i] = 0; shop->chosen[i] < dearest && !forbids_all(shop);)
			shop->chosen[i]++;
	}
	drop_needless(shop);
	return true;
}

/* Take over the witness, without the choice at hand, which each later trial makes anew. */
static void learn(struct workshop *shop, struct witness **found)
{
	const struct automaton *a = shop->inquiry.code->automaton;
	struct witness *w = *found;

	*found = NULL;
	shop->trace[shop->traces++] = w;
	for (struct act *act = w->act; act < w->act + w->acts; act++) {
		if (act->action || !act->site)
			continue;
		act->op = op_as_written(a, act);
		add_candidates(shop, act);
	}
}

static bool shares_line(const struct automaton *a, const struct candidate *candidate)
{
	const struct locklab_site *site = candidate->amendment.site;

	for (const struct reached_site *other = a->site; other < a->site + a->sites; other++)
		if (other->site != site && other->op.kind == candidate->op.kind &&
		    other->site->line == site->line && !strcmp(other->site->file, site->file))
			return true;
	return false;
}

/* Such as "load at f.c:7", or "load of victim at f.c:7" if its line has another. */
static char *name_operation(const struct automaton *a, const struct candidate *candidate)
{
	static const char *const things[] = { "load", "store", "atomic operation" };
	const struct locklab_site *site = candidate->amendment.site;
	const struct op *op = &candidate->op;
	struct label name, inside = {};

	if (!is_access(op))
		name = fence_as_written(op, site);
	else if (terms_for(a->image, op, site) != ARCHES)
		name = instruction_for(a->image, op, site, false);
	else
		name = label_of("%s", things[op->kind]);
	if (is_access(op) && shares_line(a, candidate))
		label_append(&name, " of %.80s", variable_at(a->image, op, site).text);
	if (spot_of(site)->inner)
		label_append(&name, " by %s()", helper_of(site).text);
	if (shares_line(a, candidate))
		inside = inside_of(site);
	return xasprintf(*inside.text ? "%s at %s:%d (%s)" : "%s at %s:%d%s", name.text,
			 file_name(candidate->place), candidate->place.line, inside.text);
}

/* A mnemonic is spelt out, and a fence of RISC-V is a word. */
static const char *article_for(const char *mnemonic)
{
	return is_named(mnemonic, "cas* dmb* dsb* fence*") ? "a" : "an";
}

static char *describe_in_assembly(const struct image *image, const struct candidate *candidate,
				  const char *operation)
{
	const struct amendment *amendment = &candidate->amendment;
	const struct op *op = &candidate->op;
	enum arch arch = terms_for(image, op, amendment->site);
	struct label to;

	if (amendment->how != AMEND_ITSELF)
		return xasprintf("put %s %s the %s", fence_like(arch, "", amendment->to).text,
				 amendment->how == AMEND_AFTER ? "after" : "before", operation);
	to = instruction_with(image, op, amendment->site, amendment->to);
	return xasprintf("make the %s %s %s", operation, article_for(to.text), to.text);
}

/* What a compiler makes of the change, if the verdict is on a machine. */
static struct label compiled_change(const struct image *image, const struct candidate *candidate)
{
	const struct amendment *amendment = &candidate->amendment;
	const struct op fence = { OP_FENCE, .dialect = candidate->op.dialect };

	return instruction_with(image, amendment->how == AMEND_ITSELF ? &candidate->op : &fence,
				amendment->site, amendment->to);
}

static char *describe_in_source(const struct candidate *candidate, const char *operation)
{
	static const char *const orders[] = { "", "an acquire", "a release", "fully ordered" };
	const struct amendment *amendment = &candidate->amendment;
	const struct op *op = &candidate->op;

	if (amendment->how != AMEND_ITSELF)
		return xasprintf("put %s %s the %s",
				 spell_fence(op, amendment->site, amendment->to).text,
				 amendment->how == AMEND_AFTER ? "after" : "before", operation);
	if (op->kind == OP_FENCE)
		return xasprintf("make the %s an %s", operation,
				 spell_fence(op, amendment->site, amendment->to).text);
	return xasprintf("make the %s %s", operation,
			 speaks_kernel(op) ? orders[amendment->to] :
					     spell_order(op, amendment->site, amendment->to).text);
}

static char *describe(const struct image *image, const struct candidate *candidate,
		      const char *operation)
{
	struct label instruction;
	char *words, *both;

	if (terms_for(image, &candidate->op, candidate->amendment.site) != ARCHES)
		return describe_in_assembly(image, candidate, operation);
	words = describe_in_source(candidate, operation);
	instruction = compiled_change(image, candidate);
	if (!*instruction.text)
		return words;
	both = xasprintf("%s (%s)", words, instruction.text);
	free(words);
	return both;
}

static json_t *choice_as_json(const struct workshop *shop)
{
	json_t *changes = json_array();

	for (int i = 0; i < shop->count; i++) {
		const struct candidate *candidate = &shop->candidate[shop->chosen[i]];
		char *operation = name_operation(shop->inquiry.code->automaton, candidate);
		char *text = describe(shop->inquiry.code->image, candidate, operation);

		json_array_append_new(changes, with_place(json_pack("{so}", "text", any_text(text)),
							  candidate->place));
		free(operation);
		free(text);
	}
	return changes;
}

/* The fault, or else the error, that a stronger ordering could remove. */
static struct witness **weak_witness(struct findings *findings)
{
	const struct witness *worst = judge(findings).worst;
	struct witness **place = &findings->error;

	for (int property = 0; property < PROPERTIES; property++)
		if (findings->witness[property] == worst)
			place = &findings->witness[property];
	return worst && worst->model != LOCKLAB_SC ? place : NULL;
}

static bool fails_under_sc(const struct findings *findings)
{
	const struct judgement judgement = judge(findings);

	for (int property = 0; property < PROPERTIES; property++)
		if (judgement.verdict[property] == FAILS &&
		    findings->terms.expected & BIT(property) && witness_for(findings, property) &&
		    witness_for(findings, property)->model == LOCKLAB_SC)
			return true;
	return false;
}

json_t *repair_as_json(const struct findings *findings, const struct inquiry *inquiry,
		       struct amendments *changes)
{
	const struct witness *worst = judge(findings).worst;
	struct workshop *shop;
	json_t *json = NULL;
	bool chosen = true;

	changes->count = 0;
	if (!worst || worst->model == LOCKLAB_SC || fails_under_sc(findings))
		return NULL;
	shop = xcalloc(1, sizeof(*shop));
	shop->inquiry = *inquiry;
	shop->inquiry.until_fault = true;
	shop->inquiry.axioms_first = true;
	shop->inquiry.known = findings;
	while (chosen) {
		struct witness **found;
		struct findings trial;

		gather(shop, &shop->inquiry.amendments);
		investigate(&trial, &shop->inquiry);
		found = weak_witness(&trial);
		if (judge(&trial).status == STATUS_OK && shop->count) {
			json = choice_as_json(shop);
			gather(shop, changes);
		}
		chosen = found && shop->traces < MAX_TRACES;
		if (chosen)
			learn(shop, found);
		findings_free(&trial);
		chosen = chosen && (choose_one_or_two(shop) || choose_many(shop));
	}
	while (shop->traces)
		witness_free(shop->trace[--shop->traces]);
	free(shop);
	return json;
}
