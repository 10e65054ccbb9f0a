/* SPDX-License-Identifier: GPL-2.0 */
/* Plain accesses, as the compiler's instrumentation and the linker's --wrap announce them. */
#ifndef LOCKLAB_CHECK_PLAIN_H
#define LOCKLAB_CHECK_PLAIN_H

#include <stddef.h>

/* Make the plain write that was announced last a step, before whatever follows it. */
void flush_plain_write(void);

/* memmove() for a hook that the code has called from @pc. */
void *copy_plainly(void *to, const void *from, size_t size, const void *pc);

#endif
