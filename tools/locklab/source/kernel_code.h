/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a file of C gets a kernel's own headers, locklab's vocabulary, or neither. */
#ifndef LOCKLAB_KERNEL_CODE_H
#define LOCKLAB_KERNEL_CODE_H

#include "source/source.h"

/* These count on each thread being a CPU. */
#define PER_CPU_WORDS \
	"DEFINE_PER_CPU* smp_processor_id raw_smp_processor_id in_interrupt need_resched preempt_disable"

/* @source->kernel says at first whether it has a descriptor. @tree is that of --tree, or NULL. */
void choose_headers(struct source_file *source, const char *text, const char *tree);

#endif
