/* SPDX-License-Identifier: GPL-2.0 */
/* Ctrl-C as a request to stop. */
#ifndef LOCKLAB_INTERRUPT_H
#define LOCKLAB_INTERRUPT_H

#include "base/process.h"

/* From now on SIGINT only makes interrupted() true. One more, after a second, acts as before. */
void catch_interrupt(void);
bool interrupted(void);
/* Let the one that has come act as it would have, so that a shell leaves its loop. */
void pass_interrupt_on(void);

/* As spawn(), for a program that is not to get the terminal's Ctrl-C. */
pid_t spawn_sheltered(const struct words *command, int out, int err, int signal);

#endif
