/* SPDX-License-Identifier: GPL-2.0 */
/* A pause on the simulated machine. */
#ifndef LOCKLAB_LINUX_PROCESSOR_H
#define LOCKLAB_LINUX_PROCESSOR_H

#include <linux/compiler.h>

void sim_relax(void);
#define cpu_relax() sim_relax()

#endif
