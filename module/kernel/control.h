/* SPDX-License-Identifier: GPL-2.0 */
/* The module's one set of parameters and its one run. Any task may call any of this at any time. */
#ifndef LOCKLAB_CONTROL_H
#define LOCKLAB_CONTROL_H

#include "harness/run.h"

enum locklab_state { LOCKLAB_IDLE, LOCKLAB_RUNNING, LOCKLAB_DONE };

/* A refusal returns a negative error, changes nothing, and leaves its reason to be read. */
int locklab_set(const struct locklab_parameter *parameter, const char *text);
int locklab_start(void);
int locklab_refused(int err, const struct locklab_error *error);
void locklab_last_refusal(struct locklab_error *error);

void locklab_get(struct locklab_config *copy);
enum locklab_state locklab_state(void);

/* Both return when the run is over, or -ERESTARTSYS at a signal. */
int locklab_stop(void);
int locklab_wait(void);

/* Abort any run and refuse new ones, or allow them again. */
void locklab_suspend(bool suspend);

/* The latest run, or NULL. No other replaces it until locklab_put_run(). */
const struct locklab_run *locklab_get_run(void);
void locklab_put_run(void);

/* @changed is called after each change of state, until locklab_control_exit() returns. */
void locklab_control_init(void (*changed)(void));
void locklab_control_exit(void);

#endif
