/* SPDX-License-Identifier: GPL-2.0 */
/* The further calls that source/rewrite.c puts into a file, for the simulated machine. */
#ifndef LOCKLAB_SIM_FOREIGN_H
#define LOCKLAB_SIM_FOREIGN_H

#include "../../../source/include/locklab/foreign.h"

void __locklab_count(const struct __locklab_site *__site) __LL_ALIAS(sim_count);
void __locklab_look(const struct __locklab_site *__site) __LL_ALIAS(sim_look);
int __locklab_refuse(const struct __locklab_site *__site) __LL_ALIAS(refuse_to_simulate);

#endif
