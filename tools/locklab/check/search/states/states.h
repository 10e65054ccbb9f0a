/* SPDX-License-Identifier: GPL-2.0 */
/* The search through states, as the planner sees it: a graph, and what follows from that. */
#ifndef LOCKLAB_CHECK_STATES_H
#define LOCKLAB_CHECK_STATES_H

#include "check/search/states/graph.h"

/* properties.c: add the failures that @graph shows */
void find_failures(struct findings *findings, struct graph *graph);
/* Make *@witness the way over @edge, unless there is one already or that is NONE. */
void record_edge(struct witness **witness, const struct graph *graph, u32 edge, const char *title);

/* cuts.c */
struct state_record record_of_search(const struct graph *graph);
/* Whether the two together show that the waits which are cut off in both do end. */
bool shows_end_of_waits(const struct state_record *wide, const struct state_record *narrow);

/* waits.c: from the points of the last search */
void find_waits(struct findings *findings, const struct automaton *automaton);

#endif
