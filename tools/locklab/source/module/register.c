// SPDX-License-Identifier: GPL-2.0
/* The module around a file that is built without the kernel's headers. */
#include <linux/module.h>

#include <locklab/descriptor.h>
#include <locklab/statics.h>

extern const struct locklab_algorithm *const locklab_file_algorithm;
extern const struct locklab_extent locklab_file_statics[];
void *__locklab_spread_per_cpu(unsigned long *size);

static int __init locklab_file_load(void)
{
	unsigned long size;

	__locklab_spread_per_cpu(&size);
	return locklab_register_file(locklab_file_algorithm, THIS_MODULE, locklab_file_statics);
}

static void __exit locklab_file_unload(void)
{
	locklab_unregister(locklab_file_algorithm);
}

module_init(locklab_file_load);
module_exit(locklab_file_unload);
MODULE_DESCRIPTION("An algorithm for locklab");
MODULE_LICENSE("GPL");
