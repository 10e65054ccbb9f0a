/* SPDX-License-Identifier: GPL-2.0 */
/* Per-CPU variables, in the room that <locklab/per_cpu.h> makes. */
#ifndef LOCKLAB_LINUX_PERCPU_H
#define LOCKLAB_LINUX_PERCPU_H

#include <linux/cache.h>
#include <linux/smp.h>

#define DECLARE_PER_CPU(type, name) extern typeof(type) name
#define DEFINE_PER_CPU(type, name) \
	__attribute__((__section__(".data..locklab_per_cpu"), __used__)) typeof(type) name
#define DEFINE_PER_CPU_ALIGNED(type, name) DEFINE_PER_CPU(type, name) ____cacheline_aligned
#define DEFINE_PER_CPU_SHARED_ALIGNED DEFINE_PER_CPU_ALIGNED
#define DEFINE_PER_CPU_READ_MOSTLY DEFINE_PER_CPU

/* The compiler must not learn that the pointer has left its variable. */
#define per_cpu_ptr(p, cpu)                                                    \
	({                                                                     \
		unsigned long __first;                                         \
		asm("" : "=r"(__first) : "0"(p));                              \
		(typeof(&*(p)))(__first + (long)(cpu)*__LOCKLAB_PER_CPU_SIZE); \
	})

#define per_cpu(variable, cpu) (*per_cpu_ptr(&(variable), cpu))
#define this_cpu_ptr(p) per_cpu_ptr(p, smp_processor_id())
#define raw_cpu_ptr this_cpu_ptr
#define get_cpu_ptr this_cpu_ptr
#define put_cpu_ptr(p) barrier()

/* These are atomic only against the CPU's own interrupts. */
#define this_cpu_read(variable) (*this_cpu_ptr(&(variable)))
#define this_cpu_write(variable, value) ((void)(this_cpu_read(variable) = (value)))
#define this_cpu_add_return(variable, value) (this_cpu_read(variable) += (value))
#define this_cpu_inc_return(variable) this_cpu_add_return(variable, 1)
#define this_cpu_dec_return(variable) this_cpu_add_return(variable, -1)
#define this_cpu_add(variable, value) ((void)this_cpu_add_return(variable, value))
#define this_cpu_sub(variable, value) this_cpu_add(variable, -(value))
#define this_cpu_inc(variable) this_cpu_add(variable, 1)
#define this_cpu_dec(variable) this_cpu_add(variable, -1)

#define __this_cpu_read this_cpu_read
#define __this_cpu_write this_cpu_write
#define __this_cpu_add this_cpu_add
#define __this_cpu_sub this_cpu_sub
#define __this_cpu_inc this_cpu_inc
#define __this_cpu_dec this_cpu_dec
#define __this_cpu_inc_return this_cpu_inc_return
#define __this_cpu_dec_return this_cpu_dec_return

#endif
