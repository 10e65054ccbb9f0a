// SPDX-License-Identifier: GPL-2.0
/* All searches of one look at the code, begun again for as long as they learn more of it. */
#include <linux/time64.h>

#include "check/plan/inquiry.h"
#include "check/run/slicer.h"

static bool applies(const struct code *code, enum property property)
{
	if (code->image->source->program)
		return property <= PROGRESS;
	if (property == SHARING)
		return code->kind->sharing && readers_of(code->image) > 1;
	/* Interrupts without end can hold up any thread, whatever the algorithm. */
	if (code->image->cpus)
		return property <= PROGRESS;
	if (property == READERS_STARVATION_FREE && !readers_of(code->image))
		return false;
	return property <= OVERTAKES || code->kind->has_readers;
}

static struct terms terms_of(const struct inquiry *inquiry)
{
	const struct check_options *options = inquiry->options;
	const struct image *image = inquiry->code->image;
	struct terms terms = { threads_proper(image), .claimed = options->claims,
			       .most_overtakes = image->claimed_overtakes,
			       .is_program = image->source->program };

	for (int property = 0; property < PROPERTIES; property++) {
		terms.applies |= applies(inquiry->code, property) << property;
		terms.claimed |= is_claimed(property, image->algorithm) << property;
	}
	terms.left_out = options->only ? terms.applies & ~with_sides(options->only) : 0;
	terms.applies &= ~terms.left_out;
	terms.claimed |= with_sides(options->claims);
	if (options->claims & BIT(OVERTAKES))
		terms.most_overtakes = options->overtakes;
	if (image->algorithm->traits->max_overtakes)
		terms.claimed |= BIT(OVERTAKES);
	terms.expected = (terms.claimed | BIT(SAFETY) | BIT(PROGRESS) | BIT(SHARING)) &
			 terms.applies;
	return terms;
}

void begin_findings(struct findings *findings, const struct inquiry *inquiry)
{
	const struct code *code = inquiry->code;
	u64 begin_ns = inquiry->deadline_ns - inquiry->options->time_ms * NSEC_PER_MSEC;

	*findings = (struct findings){ terms_of(inquiry) };
	if (!findings->terms.applies)
		fail(STATUS_USAGE, "--only %s: too few threads read for that to mean anything",
		     properties[__builtin_ctz(inquiry->options->only)].key);
	findings->executions.wanted = has_axioms(inquiry->options->model) && !code->kind->system &&
				      !findings->terms.is_program &&
				      (asks_safety(findings) || asks_progress(findings));
	code->automaton->allowance = (struct allowance){ begin_ns, inquiry->deadline_ns,
							 inquiry->options->memory };
	automaton_amend(code->automaton, &inquiry->amendments);
}

static void inherit(struct findings *findings, const struct inquiry *inquiry)
{
	const struct findings *known = inquiry->known;

	findings->overtakes_grow = known->overtakes_grow;
	memcpy(findings->side, known->side, sizeof(findings->side));
	findings->values_of_waits = known->values_of_waits;
	findings->most_values = known->most_values;
	/* What was not searched for it will not be searched now. */
	findings->narrowed_by = known->narrowed_by;
	if (!inquiry->same_states)
		return;
	findings->states = known->states;
	findings->states.inherited = true;
}

static void search_shared_memory(struct findings *findings, const struct inquiry *inquiry)
{
	const struct slicer *slicer = inquiry->code->image->slicer;
	enum locklab_model model = inquiry->options->model;

	if (inquiry->known)
		inherit(findings, inquiry);
	if (!inquiry->same_states && (!inquiry->known || model == LOCKLAB_SC))
		widen_values(findings, inquiry);
	if (findings->executions.wanted && inquiry->axioms_first)
		widen_rounds(findings, inquiry);
	if (model != LOCKLAB_SC && !inquiry->same_states)
		widen_buffers(findings, inquiry);
	if (findings->executions.wanted && !inquiry->axioms_first)
		widen_rounds(findings, inquiry);
	/* A real clock would be set forward by centuries. */
	if (!(slicer->noise_matters && slicer->how & SLICE_EXACTLY))
		search_late_rounds(findings, inquiry);
}

/* After a lesson the code itself is another, and nothing that was known of it stands. */
static void search_all(struct findings *findings, struct inquiry inquiry, unsigned int slicing)
{
	struct code *code = inquiry.code;

	begin_slicing(code->image, slicing);
	for (;; findings_free(findings)) {
		if (has_learnt(code)) {
			code_close(code);
			code_open(code, code->image, code->kind);
			inquiry.known = NULL;
			inquiry.same_states = false;
		}
		begin_findings(findings, &inquiry);
		if (findings->terms.is_program)
			search_program(findings, &inquiry);
		else if (code->kind->system)
			widen_messages(findings, &inquiry);
		else
			search_shared_memory(findings, &inquiry);
		if (!has_learnt(code))
			return;
	}
}

static bool may_be_guarded(const struct witness *w, const struct image *image)
{
	return w->failure.kind == OP_ERROR || is_guarded(image, w->racing[0].place) ||
	       is_guarded(image, w->racing[1].place);
}

/* Time does pass, so an endless run in which every deadline comes is a real one. */
static bool is_doubtful(const struct witness *w, const struct image *image, int property)
{
	bool is_error = property == PROPERTIES, is_finite = is_error || property == SAFETY;

	if (!w)
		return false;
	if (image->slicer->noise_matters &&
	    (is_error || w->liberties & (BY_GARBAGE | (is_finite ? BY_DEADLINE : 0))))
		return true;
	if (!is_finite || !(w->liberties & BY_SLICED_BRANCH || image->slicer->how & SLICE_ORDERLY))
		return false;
	return (w->liberties & BY_SLICED_ORDER && w->model != LOCKLAB_SC) ||
	       may_be_guarded(w, image);
}

static void drop_witness(struct findings *findings, enum property property)
{
	witness_free(findings->witness[property]);
	findings->witness[property] = NULL;
	findings->unconfirmed |= BIT(property);
	if (is_starvation(property) || property == PROGRESS)
		findings->unconfirmed |= BIT(STARVATION_FREE);
	if (property == OVERTAKES)
		findings->overtakes = 0;
}

/* An endless run may need a coin that always falls the wrong way. A deadlock needs no luck. */
static void drop_bad_luck(struct findings *findings)
{
	if (findings->witness[PROGRESS] && findings->progress_fault != LOCKLAB_LIVELOCK)
		return;
	for (int property = 0; property < PROPERTIES; property++) {
		const struct witness *w = findings->witness[property];

		if (w && w->liberties & BY_CHOICE &&
		    (property == PROGRESS || is_starvation(property)))
			drop_witness(findings, property);
	}
}

static void drop_missed_wakings(struct findings *findings, struct automaton *a)
{
	for (int property = 0; property < PROPERTIES; property++) {
		const struct witness *w = findings->witness[property];

		if (w && (property == PROGRESS || is_starvation(property)) &&
		    may_miss_waking(w, a)) {
			drop_witness(findings, property);
			findings->by_monitor = true;
		}
	}
}

/* Drop each witness that the code may be unable to follow. Gives whether one was of a fault. */
static bool drop_doubtful(struct findings *findings, const struct image *image)
{
	bool of_error = is_doubtful(findings->error, image, PROPERTIES);

	for (int property = 0; property < PROPERTIES; property++)
		if (is_doubtful(findings->witness[property], image, property))
			drop_witness(findings, property);
	return of_error || findings->unconfirmed & findings->terms.expected;
}

static void take_witnesses(struct findings *findings, struct findings *other)
{
	if (!findings->witness[PROGRESS])
		findings->progress_fault = other->progress_fault;
	for (int property = 0; property < PROPERTIES; property++)
		if (property != OVERTAKES)
			take_witness(&findings->witness[property], &other->witness[property]);
	findings_free(other);
}

static bool confirm_with_orderings(struct findings *findings, struct inquiry glance,
				   unsigned int slicing)
{
	struct findings other;

	search_all(&other, glance, slicing | SLICE_ORDERLY);
	drop_doubtful(&other, glance.code->image);
	take_witness(&findings->witness[SAFETY], &other.witness[SAFETY]);
	findings_free(&other);
	return findings->witness[SAFETY];
}

/*
 * Exact values may be without end, so a glance that finds the fault comes before a whole search.
 * With a few values of noise nothing can hold, so there the glance is all.
 */
static void confirm(struct findings *findings, const struct inquiry *inquiry, unsigned int slicing)
{
	bool by_noise = inquiry->code->image->slicer->noise_matters;
	struct inquiry glance = *inquiry;
	struct findings other;

	glance.glance = true;
	glance.until_fault = true;
	if (!by_noise && findings->unconfirmed & BIT(SAFETY) &&
	    confirm_with_orderings(findings, glance, slicing))
		return;
	if (!findings->error && !findings->terms.is_program) {
		search_all(&other, glance, slicing | SLICE_EXACTLY);
		take_witnesses(findings, &other);
		if (by_noise || has_fault(findings))
			return;
	}
	other = *findings;
	search_all(findings, by_noise ? glance : *inquiry, slicing | SLICE_EXACTLY);
	if (inquiry->code->image->slicer->noise_matters)
		findings->unconfirmed = findings->terms.applies;
	else if (findings->states.sightings.values_cut)
		findings->unconfirmed = other.unconfirmed | (other.error ? BIT(SAFETY) : 0);
	take_witnesses(findings, &other);
}

/* No trace is shown that the model's axioms do not allow. */
static void verify(const struct findings *findings, enum locklab_model model)
{
	for (int i = 0; i <= PROPERTIES; i++) {
		const struct witness *witness = i < PROPERTIES ? findings->witness[i] :
								 findings->error;

		if (witness && !witness_is_allowed(witness, model, NULL))
			fail(STATUS_CANNOT, "internal error: the axioms forbid the trace of \"%s\"",
			     witness->title);
	}
}

void investigate(struct findings *findings, const struct inquiry *inquiry)
{
	unsigned int slicing = inquiry->options->unreduced ? SLICE_NOTHING : 0;

	for (;; findings_free(findings)) {
		search_all(findings, *inquiry, slicing);
		if (drop_doubtful(findings, inquiry->code->image))
			confirm(findings, inquiry, slicing);
		drop_bad_luck(findings);
		if (has_fault(findings) || !(findings->unconfirmed & findings->terms.expected) ||
		    !trust_deadlines(inquiry->code->image))
			break;
	}
	drop_missed_wakings(findings, inquiry->code->automaton);
	name_lost_waking(findings, inquiry->code->image);
	if (findings->executions.wanted)
		verify(findings, inquiry->options->model);
	progress_clear();
}
