// SPDX-License-Identifier: GPL-2.0
/* A whole execution, held against a model. */
#include <string.h>

#include "check/model/axioms.h"

/* The relations only grow from pass to pass, so this ends even on a cycle. */
void derive_all(struct execution *x, void (*derive)(struct execution *x, int e))
{
	bool grown = true;

	memset(x->derived, 0, x->events * sizeof(*x->derived));
	while (grown) {
		grown = false;
		for (int e = 0; e < x->events; e++) {
			struct derived before = x->derived[e];

			derive(x, e);
			grown |= memcmp(&before, &x->derived[e], sizeof(before)) != 0;
		}
	}
}

bool is_allowed(struct execution *x, const struct axioms *axioms)
{
	if (!is_coherent(x))
		return false;
	derive_all(x, axioms->derive);
	for (int e = x->events; e--;)
		if (!allows_event(x, axioms, e))
			return false;
	return true;
}
