/* SPDX-License-Identifier: GPL-2.0 */
/* That of the machines that locklab runs on, and checks for. */
#ifndef LOCKLAB_ARCH_ASM_BYTEORDER_H
#define LOCKLAB_ARCH_ASM_BYTEORDER_H

#include <linux/byteorder/little_endian.h>

#endif
