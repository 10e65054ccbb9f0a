/* SPDX-License-Identifier: GPL-2.0 */
/* This folder is for the harness and the catalogue alone. In a user's file it would be wrong. */
#ifndef LOCKLAB_BUILTIN_IRQFLAGS_H
#define LOCKLAB_BUILTIN_IRQFLAGS_H

#include_next <linux/irqflags.h>

#define irqs_disabled() false

#endif
