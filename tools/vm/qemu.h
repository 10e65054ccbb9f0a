/* SPDX-License-Identifier: GPL-2.0 */
/* QEMU's process, and the serial lines to the guest. */
#ifndef LOCKLAB_QEMU_H
#define LOCKLAB_QEMU_H

#include "vm/guest.h"

/* In the order of the guest's ports. QEMU's own messages join the console's. */
enum channel { CHANNEL_CONSOLE, CHANNEL_STDIO, CHANNEL_STDERR, CHANNEL_STATUS, CHANNELS };

/* Builds what is missing first. QEMU ends with this process, however that ends. */
pid_t start_qemu(const struct guest *guest, int channels[CHANNELS]);

/* Give each vCPU a core of its own. A busy host would stack them, and they would never race. */
void pin_vcpus(const struct guest *guest, pid_t qemu);

#endif
