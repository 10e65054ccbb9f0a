/* SPDX-License-Identifier: GPL-2.0 */
/* How a file's descriptor reaches the engine. A file that another includes exports nothing. */
#ifndef LOCKLAB_EXPORT_H
#define LOCKLAB_EXPORT_H

#include <locklab/descriptor.h>

#define __LL_EXPORT(tag, stem, text, depth) __LL_EXPORT_AT(depth, tag, stem, text)
#define __LL_EXPORT_AT(depth, ...) __LL_EXPORT_##depth(__VA_ARGS__)
#define __LL_EXPORT_1(...)
#define __LL_EXPORT_2(...)
#define __LL_EXPORT_3(...)
#define __LL_EXPORT_4(...)

#define __LL_PUBLISH(symbol, stem)                           \
	extern const struct locklab_algorithm *const symbol; \
	const struct locklab_algorithm *const symbol = &stem##algorithm;

#if defined(LOCKLAB_BUILTIN)

/* Part of the catalogue, which the build lists by file name. */
#define __LL_EXPORT_0(tag, stem, text) __LL_PUBLISH(locklab_builtin_##stem, stem)

#elif defined(MODULE)

/* A module of its own. */
#include <linux/module.h>

#include <locklab/sleeping.h>
#include <locklab/statics.h>

/* Only a build that has seen what the file calls can tell that its variables may be put back. */
#ifdef LOCKLAB_SELF_CONTAINED
__LL_STATICS(static __maybe_unused);
#else
#define locklab_file_statics NULL
#endif

#define __LL_EXPORT_0(tag, stem, text)                                                             \
	static int __init __##stem##load(void)                                                     \
	{                                                                                          \
		return locklab_register_file(&stem##algorithm, THIS_MODULE, locklab_file_statics); \
	}                                                                                          \
	static void __exit __##stem##unload(void)                                                  \
	{                                                                                          \
		locklab_unregister(&stem##algorithm);                                              \
	}                                                                                          \
	module_init(__##stem##load);                                                               \
	module_exit(__##stem##unload);                                                             \
	MODULE_DESCRIPTION("The algorithm " text " for locklab");                                  \
	MODULE_LICENSE("GPL");

#else

/* A shared object. The checker reads the names of variables from the pointer's type. */
#define __LL_EXPORT_0(tag, stem, text)         \
	extern struct tag *locklab_file_state; \
	struct tag *locklab_file_state;        \
	__LL_PUBLISH(locklab_file_algorithm, stem)

#endif
#endif
