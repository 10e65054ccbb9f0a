/* SPDX-License-Identifier: GPL-2.0 */
/* What is known of the algorithm in the image, and how to find it out. */
#ifndef LOCKLAB_CHECK_FINDINGS_H
#define LOCKLAB_CHECK_FINDINGS_H

#include "check/check.h"
#include "check/graph.h"

/* The first four are in the order of the bits of &enum locklab_claim. */
enum property { SAFETY, PROGRESS, STARVATION_FREE, FCFS, OVERTAKES, SHARING, PROPERTIES };

enum verdict { UNKNOWN, HOLDS, FAILS };

/**
 * struct findings - of one search or of several, with wider bounds each
 * @verdict: on each property; for OVERTAKES, on whether @overtakes is final and as claimed
 * @trace: for each, or NULL. What has a trace was seen, and no later search takes it back.
 * @error: the trace of an error that ended the search, or NULL
 * @progress_fault: how progress fails
 * @overtakes: the most that were seen, or UNBOUNDED
 * @overtakes_grow: they grow with a bound, so the bound hides whether a thread can starve
 * @bounds: of the search that the verdicts are from
 * @sightings: likewise
 * @cut_at: the variable that met the bound on values
 * @waits_on: what each lane spins on
 * @states: of that search
 * @memory: likewise
 * @all_states: of all searches
 * @stopped_by: the limit that left verdicts unknown, or NULL
 */
struct findings {
	enum verdict verdict[PROPERTIES];
	json_t *trace[PROPERTIES];
	json_t *error;
	enum locklab_flaw progress_fault;
	u32 overtakes;
	bool overtakes_grow;
	struct bounds bounds;
	struct sightings sightings;
	struct label cut_at;
	json_t *waits_on;
	u32 states;
	size_t memory;
	u64 all_states;
	const char *stopped_by;
};

extern const char *const property_keys[PROPERTIES];

/* properties.c: add the failures that @graph shows */
void find_failures(struct findings *findings, const struct graph *graph);

/* deepen.c */
void investigate(struct findings *findings, const struct check_options *options, bool until_fault);
bool is_expected(enum property property);
int first_fault(const struct findings *findings);
bool is_decided(const struct findings *findings);
void findings_free(struct findings *findings);

/* check.c */
json_t *bounds_as_json(const struct findings *findings);

#endif
