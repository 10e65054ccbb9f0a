/* SPDX-License-Identifier: GPL-2.0 */
/* A witness, told so that people understand it. */
#ifndef LOCKLAB_CHECK_TRACE_H
#define LOCKLAB_CHECK_TRACE_H

#include "check/explain/explain.h"

/* NULL for no witness. The @suspects are changes that make the fault, or mend it. */
json_t *trace_as_json(const struct witness *witness, const struct inquiry *inquiry,
		      const char *property, const struct amendments *suspects);

#endif
