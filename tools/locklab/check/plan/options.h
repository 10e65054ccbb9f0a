/* SPDX-License-Identifier: GPL-2.0 */
/* What the user can ask of the checker. */
#ifndef LOCKLAB_CHECK_OPTIONS_H
#define LOCKLAB_CHECK_OPTIONS_H

#include <jansson.h>

#include "check/run/image.h"
#include "harness/config.h"
#include "source/source.h"

#define MOST_VALUES 255
#define MOST_BUFFER 8
#define MOST_STALE 8
#define MOST_ROUNDS 16
#define MOST_RETRIES 16

enum race_choice { RACES_AS_USUAL, ALL_RACES_FAIL, ALL_RACES_WARN };

/*
 * A bound of 0 is left to the checker, which widens it while that is cheap; @retries is the bound
 * plus one. Any number of stale copies is searched, so each value of @stale is met.
 * @claims has a bit for each &enum property, beside the descriptor's; @overtakes goes with one.
 * @only has a bit for each that is to be decided, or is 0 for all.
 * @may_be_misread is asked after a fault, with @subject and the result.
 * With @catches_interrupt, Ctrl-C ends the searches and not the command.
 * A @model of LOCKLAB_MODELS is left to it as well.
 */
struct check_options {
	const struct source_file *source;
	struct locklab_config config;
	enum locklab_model model;
	enum race_choice races;
	enum interrupts interrupts;
	u64 time_ms;
	size_t memory;
	int cores;
	int values;
	int buffer;
	int stale;
	int rounds;
	int retries;
	unsigned int claims;
	int overtakes;
	unsigned int only;
	bool catches_interrupt;
	bool keep_going;
	bool unreduced;
	bool litmus;
	bool (*may_be_misread)(const void *subject, json_t *result);
	const void *subject;
};

#endif
