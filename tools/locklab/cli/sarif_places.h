/* SPDX-License-Identifier: GPL-2.0 */
/* Texts, places and traces as SARIF has them. */
#ifndef LOCKLAB_CLI_SARIF_PLACES_H
#define LOCKLAB_CLI_SARIF_PLACES_H

#include "cli/sarif.h"

/* A message in which nothing is a placeholder or a link. */
__printf(1, 2) json_t *sarif_message(const char *format, ...);
/* The run's originalUriBaseIds. */
json_t *sarif_bases(void);

/* Each of these gives NULL if there is none, and takes NULL for @trace and @repair. */
json_t *suite_location(const struct logged_check *check);
/* The repair or the last step, if possible in the file that was checked. */
json_t *fault_location(const struct logged_check *check, const json_t *trace, const json_t *repair);
json_t *repair_locations(const struct logged_check *check, const json_t *repair);
json_t *code_flows(const struct logged_check *check, const json_t *trace);

#endif
