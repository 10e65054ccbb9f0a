/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the code can tell two threads apart. */
#ifndef LOCKLAB_CHECK_LIKENESS_H
#define LOCKLAB_CHECK_LIKENESS_H

#include "check/code/automaton.h"

/* Whether they make the same accesses, given the same values, but for their own variables. */
bool act_alike(struct automaton *a, int one, int other);
/* Whether it has more than loads and stores to tell such threads apart by. */
bool can_break_ties(const struct automaton *a);

#endif
