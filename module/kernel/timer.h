/* SPDX-License-Identifier: GPL-2.0 */
/* The timer that runs a handler, in hard interrupt context on its CPU. */
#ifndef LOCKLAB_TIMER_H
#define LOCKLAB_TIMER_H

#include "harness/run.h"

struct locklab_timer;

/* Returns NULL without memory. Destroy it only when no party of the run is left. */
struct locklab_timer *locklab_timer_create(struct locklab_worker *handler);
void locklab_timer_destroy(struct locklab_timer *timer);

/* Start it on the handler's CPU. Stopping waits for the handler, and needs a run that is over. */
void locklab_timer_start(struct locklab_timer *timer);
void locklab_timer_stop(struct locklab_timer *timer);

/* In an interrupt: the handler that runs, or NULL; and the way out of it. */
struct locklab_worker *locklab_current_handler(void);
void locklab_abandon_handler(void);

#endif
