/* SPDX-License-Identifier: GPL-2.0 */
/* The engines vm and host. */
#ifndef LOCKLAB_CLI_MODULE_ENGINE_H
#define LOCKLAB_CLI_MODULE_ENGINE_H

#include "cli/batch.h"

void run_in_module(const struct batch *batch);

#endif
