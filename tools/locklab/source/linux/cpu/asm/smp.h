/* SPDX-License-Identifier: GPL-2.0 */
/* Each thread is on a CPU of its own. */
#ifndef LOCKLAB_CPU_ASM_SMP_H
#define LOCKLAB_CPU_ASM_SMP_H

#include_next <asm/smp.h>

#undef raw_smp_processor_id
#undef __smp_processor_id
#define raw_smp_processor_id() __locklab_cpu()
#define __smp_processor_id() __locklab_cpu()

#endif
