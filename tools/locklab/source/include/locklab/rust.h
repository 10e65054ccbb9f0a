/* SPDX-License-Identifier: GPL-2.0 */
/* What rustc would add when it links a program. lower/languages.c leads the calls here. */
#ifndef LOCKLAB_RUST_H
#define LOCKLAB_RUST_H

#include <stdlib.h>
#include <string.h>

void *__locklab_rust_alloc(size_t size, size_t alignment);
void *__locklab_rust_alloc_zeroed(size_t size, size_t alignment);
void *__locklab_rust_realloc(void *old, size_t old_size, size_t alignment, size_t size);
void __locklab_rust_dealloc(void *memory, size_t size, size_t alignment);

void *__locklab_rust_alloc(size_t size, size_t alignment)
{
	return aligned_alloc(alignment, size);
}

void *__locklab_rust_alloc_zeroed(size_t size, size_t alignment)
{
	void *memory = aligned_alloc(alignment, size);

	return memory ? memset(memory, 0, size) : NULL;
}

void *__locklab_rust_realloc(void *old, size_t old_size, size_t alignment, size_t size)
{
	void *memory = aligned_alloc(alignment, size);

	if (!memory)
		return NULL;
	memcpy(memory, old, size < old_size ? size : old_size);
	free(old);
	return memory;
}

void __locklab_rust_dealloc(void *memory, size_t size, size_t alignment)
{
	free(memory);
}

#endif
