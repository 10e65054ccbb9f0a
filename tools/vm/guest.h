/* SPDX-License-Identifier: GPL-2.0 */
/* A busybox guest under QEMU, with the module at hand and no network or disk. */
#ifndef LOCKLAB_GUEST_H
#define LOCKLAB_GUEST_H

#include "base/process.h"

#define GUEST_MAX_CPUS 64

enum { KERNEL_STOCK, KERNEL_TEST, KERNEL_DEBUG, KERNEL_ARM64, KERNELS };

extern const char *const kernel_names[KERNELS];

#endif
