/* SPDX-License-Identifier: GPL-2.0 */
/* QEMU's process, and the serial lines to the guest. */
#ifndef LOCKLAB_QEMU_H
#define LOCKLAB_QEMU_H

#include "vm/guest.h"

/* The guest's ports in their order, then QEMU's monitor. QEMU's own messages join the console's. */
enum channel {
	CHANNEL_CONSOLE,
	CHANNEL_STDIO,
	CHANNEL_STDERR,
	CHANNEL_STATUS,
	CHANNEL_MONITOR,
	CHANNELS
};

/* Builds what is missing first. QEMU ends with this process, however that ends. */
pid_t start_qemu(struct guest *guest, int channels[CHANNELS]);

#endif
