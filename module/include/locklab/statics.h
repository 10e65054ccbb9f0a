/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where a file's static variables lie in its module, so that each run can start from their first
 * values. The assembler puts a section's subsections in order, and the compiler uses only the first
 * two. This header needs no other, since it also goes into files that see none of the kernel's.
 */
#ifndef LOCKLAB_STATICS_H
#define LOCKLAB_STATICS_H

/* A list of these ends in one that is all zero. */
struct locklab_extent {
	char *start;
	char *end;
};

#define __LL_BRACKET(name, section, type)                               \
	extern char __locklab_##name##_from[], __locklab_##name##_to[]; \
	__asm__(".pushsection " section ", \"aw\", %" #type "\n"        \
		"__locklab_" #name "_from:\n"                           \
		".subsection 99\n"                                      \
		"__locklab_" #name "_to:\n"                             \
		".popsection")

#define __LL_EXTENT(name)                                      \
	{                                                      \
		__locklab_##name##_from, __locklab_##name##_to \
	}

/* Define locklab_file_statics[], with @linkage. */
#define __LL_STATICS(linkage)                                                   \
	__LL_BRACKET(data, ".data", progbits);                                  \
	__LL_BRACKET(bss, ".bss", nobits);                                      \
	__LL_BRACKET(mostly, ".data..read_mostly", progbits);                   \
	__LL_BRACKET(aligned, ".data..cacheline_aligned", progbits);            \
	__LL_BRACKET(copies, ".data..locklab_per_cpu", progbits);               \
	linkage const struct locklab_extent locklab_file_statics[] = {          \
		__LL_EXTENT(data),    __LL_EXTENT(bss),	   __LL_EXTENT(mostly), \
		__LL_EXTENT(aligned), __LL_EXTENT(copies), {}                   \
	}

#ifdef LOCKLAB_PART
__LL_STATICS();
#endif

#endif
