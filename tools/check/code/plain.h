/* SPDX-License-Identifier: GPL-2.0 */
/* Plain accesses, as the compiler's instrumentation and the linker's --wrap announce them. */
#ifndef LOCKLAB_CHECK_PLAIN_H
#define LOCKLAB_CHECK_PLAIN_H

#include <stddef.h>

/* Make the plain write that was announced last a step, before whatever follows it. */
void flush_plain_write(void);

void __tsan_read1(void *address);
void __tsan_read2(void *address);
void __tsan_read4(void *address);
void __tsan_read8(void *address);
void __tsan_read16(void *address);
void __tsan_write1(void *address);
void __tsan_write2(void *address);
void __tsan_write4(void *address);
void __tsan_write8(void *address);
void __tsan_write16(void *address);
void __tsan_read_range(void *address, size_t size);
void __tsan_write_range(void *address, size_t size);
void *__wrap_memset(void *to, int byte, size_t size);
void *__wrap_memmove(void *to, const void *from, size_t size);
void *__wrap_memcpy(void *to, const void *from, size_t size);

#endif
