/* SPDX-License-Identifier: GPL-2.0 */
/* An algorithm's descriptor and a run's result, for programs and for people. */
#ifndef LOCKLAB_DESCRIBE_H
#define LOCKLAB_DESCRIBE_H

#include "cli/cli.h"

/* describe.c: the caller frees each. @source is the file to name. */
json_t *descriptor_json(const struct locklab_algorithm *algorithm, const char *source);
char *threads_in_words(const struct locklab_algorithm *algorithm);
/* The flaw if there is one, else the strongest claim. */
char *promise_in_words(const struct locklab_algorithm *algorithm);

/* print_result.c */
void print_result(json_t *result);

#endif
