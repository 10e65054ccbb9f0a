/* SPDX-License-Identifier: GPL-2.0 */
/* The checker, as the commands see it. A process can use it for one file. */
#ifndef LOCKLAB_CHECK_H
#define LOCKLAB_CHECK_H

#include <jansson.h>

#include "base/base.h"
#include "harness/config.h"

#define CHECK_SCHEMA 1

/* A bound of 0 is left to the checker, which widens it while that is cheap. */
struct check_options {
	const char *path;
	struct locklab_config config;
	enum locklab_model model;
	u64 time_ms;
	size_t memory;
	int values;
	int buffer;
	int stale;
	bool keep_going;
};

/* Both give the exit status, and the result in @json. */
enum status check_algorithm(const struct check_options *options, json_t **json);
enum status weigh_fences(const struct check_options *options, json_t **json);

#endif
