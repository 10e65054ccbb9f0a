/* SPDX-License-Identifier: GPL-2.0 */
/* The module in the running kernel. Everything here fails with STATUS_CANNOT and the way out. */
#ifndef LOCKLAB_HOST_H
#define LOCKLAB_HOST_H

#include "base/lines.h"

/* Make sure of root and debugfs, and that nobody else's run is going on. */
void host_check(void);
/* The running kernel's headers. */
char *host_kdir(void);
/* Load the module unless it is there, run @script, and leave the kernel as it was found. */
void host_run(const char *script, struct lines *output, void (*tick)(void *context));
/* End the run that is going on, if any. Returns whether there is none now. */
bool host_stop(void);

#endif
