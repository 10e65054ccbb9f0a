/* SPDX-License-Identifier: GPL-2.0 */
/* What comes before kernel code: what Kbuild gives it, and the basics, whatever it includes. */
#ifndef LOCKLAB_PRELUDE_H
#define LOCKLAB_PRELUDE_H

#include <linux/compiler-version.h>
#include <linux/kconfig.h>
#include <linux/compiler_types.h>

#define __LL_PER_CPU __section(".data..locklab_per_cpu")

#include <linux/compiler.h>

#include <locklab/machine.h>

#include <linux/bug.h>

#include <locklab/assertions.h>

#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/bottom_half.h>
#include <linux/export.h>
#include <linux/init.h>
#include <linux/irqflags.h>
#include <linux/kernel.h>
#include <linux/lockdep.h>
#include <linux/preempt.h>
#include <linux/prefetch.h>
#include <linux/processor.h>
#include <linux/smp.h>

/* The headers of these have many names that a file without them may use for itself. */
#define need_resched() __locklab_need_resched()
#define migrate_disable() barrier()
#define migrate_enable() barrier()
#define MODULE_AUTHOR(text) struct module
#define MODULE_DESCRIPTION MODULE_AUTHOR
#define MODULE_LICENSE MODULE_AUTHOR

/* Nothing boots, so nothing that is only called then has to be linked. */
#undef ___define_initcall
#define ___define_initcall(function, id, section) struct __locklab_initcall

#endif
