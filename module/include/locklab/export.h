/* SPDX-License-Identifier: GPL-2.0 */
/* How a file's descriptor reaches the engine. A file that another includes exports nothing. */
#ifndef LOCKLAB_EXPORT_H
#define LOCKLAB_EXPORT_H

#include <locklab/descriptor.h>

#define __LL_EXPORT(name, depth) __LL_EXPORT_AT(name, depth)
#define __LL_EXPORT_AT(name, depth) __LL_EXPORT_##depth(name)
#define __LL_EXPORT_1(name)
#define __LL_EXPORT_2(name)
#define __LL_EXPORT_3(name)
#define __LL_EXPORT_4(name)

#define __LL_PUBLISH(symbol, name)                           \
	extern const struct locklab_algorithm *const symbol; \
	const struct locklab_algorithm *const symbol = &name##_algorithm;

#if defined(LOCKLAB_BUILTIN)

/* Part of the catalogue, which the build lists by file name. */
#define __LL_EXPORT_0(name) __LL_PUBLISH(locklab_builtin_##name, name)

#elif defined(__KERNEL__)

/* A module of its own. */
#include <linux/module.h>

#include <locklab/sleeping.h>
#include <locklab/statics.h>

__LL_STATICS(static __maybe_unused);

#define __LL_EXPORT_0(name)                                                  \
	static int __init __##name##_load(void)                              \
	{                                                                    \
		return locklab_register_file(&name##_algorithm, THIS_MODULE, \
					     locklab_file_statics);          \
	}                                                                    \
	static void __exit __##name##_unload(void)                           \
	{                                                                    \
		locklab_unregister(&name##_algorithm);                       \
	}                                                                    \
	module_init(__##name##_load);                                        \
	module_exit(__##name##_unload);                                      \
	MODULE_DESCRIPTION("The algorithm " #name " for locklab");           \
	MODULE_LICENSE("GPL");

#else

/* A shared object. The checker reads the names of variables from the pointer's type. */
#define __LL_EXPORT_0(name)                     \
	extern struct name *locklab_file_state; \
	struct name *locklab_file_state;        \
	__LL_PUBLISH(locklab_file_algorithm, name)

#endif
#endif
