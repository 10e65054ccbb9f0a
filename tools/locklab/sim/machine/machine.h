/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The simulated machine. It is a library of its own, with a second copy of the harness in which
 * the compiler announces each access. This header is all that the command sees of it.
 */
#ifndef LOCKLAB_SIM_MACHINE_H
#define LOCKLAB_SIM_MACHINE_H

#include <stdio.h>

#include "harness/run.h"

/* What an access to @size bytes at @address has caused. */
struct traffic {
	const u8 *address;
	size_t size;
	enum { OF_ALGORITHM, OF_MESSAGES, OF_DATA, OF_HARNESS } owner;
	u64 transfers;
	u64 remote;
};

/* A run that has ended. */
struct simulation {
	struct locklab_run *run;
	struct traffic *traffic;
	size_t traffics;
};

/*
 * Once in a process. With a duration of 0 the run is as long as a fixed amount of work allows.
 * Writes the harness's JSON to @out. Returns 0, or an error number.
 */
int simulate(const struct locklab_plan *plan, struct simulation *result, FILE *out,
	     struct locklab_error *error);

#endif
